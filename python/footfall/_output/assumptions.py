"""What the answer rests on: the model in words, and every setting."""

import json
import math
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from .._base.wording import amount, counted
from .._model.expansion import Fixed, curve_text
from .._model.question import Question, sentences, with_statuses
from .formats import plain
from .pack import Pack
from .provenance import provenance
from .writing import footfall_version

_MOST_NAMED = 10


def record_rows(record: Mapping[str, Any]) -> list[list[str]]:
    """The settings, inputs and notes of a `provenance`."""
    rows = [
        [key.replace("_", " "), setting_text(value)]
        for key, value in record["settings"].items()
        if value is not None and value not in ([], {})
    ]
    rows += [[f"{name} file", file] for name, file in record["inputs"].items()]
    rows += [
        [f"note on {name}", note]
        for name, reading in record["tables"].items()
        for note in reading["notes"]
    ]
    return rows


def setting_rows(pack: Pack) -> list[list[str]]:
    """Each setting, input and note with its value."""
    plan, proof = pack.plan, pack.proof
    rows = record_rows(plain(provenance(pack.market, pack.settings)))
    rows.append(["objective", f"{plan.objective:,.10g}"])
    if proof is not None:
        if proof.bound is not None:
            rows.append(["bound", f"{proof.bound:,.10g}"])
        rows.append(["search", f"{proof.method}, {proof.status}, {proof.seconds:.2f} s"])
    if version := footfall_version():
        rows.append(["footfall version", version])
    return rows


def assumption_sentences(pack: Pack) -> Iterator[str]:
    """The market, the question and the model."""
    market, plan, extras = pack.market, pack.plan, pack.extras
    settings = plain(provenance(market, pack.settings))["settings"]
    segments = market.segments
    yield (
        f"The market has {counted(len(market.zone_ids), 'zone')} with a demand of "
        f"{pack.words.demand(plan.total_demand)} in all, and "
        f"{counted(len(market.site_ids) - len(market.existing_ids), 'possible site')}."
    )
    yield (
        "Customers divide their demand between our sites and the competitors, favouring the "
        "nearer and the more attractive (a logit, or Huff, model). "
        + "Competitors do not react. " * (not extras.rivals_react)
        + "The figures are this model's estimates, in the unit of the demand given."
    )
    yield from extras.assumptions
    if plan.question is not None:
        yield from sentences(_by_name(pack, with_statuses(plan.question, market.site_table)))
    if plan.closed:
        yield "A closed site's customers choose anew. Closing costs nothing in this model."
    yield from _distance(settings)
    if len(segments) > 1:
        yield f"There are {len(segments):,} kinds of customer, each with its own preferences."
    curves = {curve_text(s.expansion): None for s in segments if not isinstance(s.expansion, Fixed)}
    if curves:
        yield f"The market grows where customers get a better choice (curve: {'; '.join(curves)})."
    else:
        yield "The market has a fixed size: what we gain, others lose."
    if settings.get("outside_utility") is not None:
        yield "Customers may also buy nowhere. That choice counts among the competitors."
    if all(segment.nest_scale == 0 for segment in segments):
        yield "Customers weigh only the site of ours that suits them best against the competitors."
    elif any(segment.nest_scale < 1 for segment in segments):
        yield "Customers see our sites as closer substitutes for each other than for a competitor."
    if plan.accounts is not None:
        benefit = ", plus a weight on customers' benefit" if market.weighs_surplus else ""
        yield (
            f"A plan is scored by its profit: {plan.accounts.margin:,.10g} for each unit of demand "
            f"captured{benefit}, less the running costs of all open sites."
        )
    elif market.weighs_surplus and not (plan.question and plan.question.target_share is not None):
        yield "A plan is scored by the demand it captures plus a weight on customers' benefit."


def _by_name(pack: Pack, question: Question) -> Question:
    """The question with words in place of its sites' ids, only to be read."""

    def named(sites: tuple[Hashable, ...]) -> tuple[str, ...]:
        return (pack.words.sites(sites, _MOST_NAMED),) if sites else ()

    closable = named(question.closable)
    if len(question.closable) == pack.market.existing.size > _MOST_NAMED:
        closable = (f"all {len(question.closable):,} of them",)
    required, excluded = named(question.required), named(question.excluded)
    return replace(question, required=required, excluded=excluded, closable=closable)


def _distance(settings: Mapping[str, Any]) -> Iterator[str]:
    beta, cutoff = settings.get("beta"), settings.get("cutoff")
    unit = settings.get("distance_unit") or "units of distance"
    if isinstance(beta, int | float):
        if beta == 0:
            yield "Distance does not matter to customers."
        elif settings.get("decay") == "power":
            yield f"A site twice as far away has {100 * 2.0**-beta:.3g}% of the pull."
        else:
            yield f"A site's pull halves with every {amount(math.log(2) / beta)} {unit}."
    if isinstance(cutoff, int | float):
        yield f"Nobody travels farther than {cutoff:,.10g} {unit}."


def setting_text(value: Any) -> str:
    """A JSON value as people read it."""
    if isinstance(value, list):
        return "; ".join(map(setting_text, value))
    if isinstance(value, dict):
        return ", ".join(
            f"{key}: {setting_text(item)}" for key, item in value.items() if item is not None
        )
    if isinstance(value, float):
        return f"{value:.10g}"
    return value if isinstance(value, str) else json.dumps(value)
