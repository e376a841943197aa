"""How a plan does in each scenario or period, or against a rival."""

from collections.abc import Hashable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from .._base.errors import InputError
from .._base.wording import counted, label, percent
from .._model.figures import Figures
from .._model.futures import Future, Replies, Reply, ScenarioScores, Schedule
from .._model.market import MarketData
from .._model.proof import Proof, Status
from .certainty import proof_opening, rounded_up
from .extras import NO_EXTRAS, Extras, Section
from .words import Words

if TYPE_CHECKING:
    import pandas as pd

_MEASURES = {"mean": "weighted mean", "worst": "worst case", "regret": "largest shortfall"}
_TABLE_NAMES = {ScenarioScores: "scenarios", Schedule: "periods", Replies: "replies"}
_MOST_NAMED = 12


def future_table(plan: Figures) -> pd.DataFrame:
    """Sites are tuples of ids."""
    import pandas as pd

    if plan.future is None:
        raise InputError(
            "This plan was found for one future. The table comes with solve_scenarios, roll_out, "
            "best_reply and solve(rival=...)."
        )
    return pd.DataFrame(_rows(plan.future))


def _rows(future: Future) -> list[dict[str, Any]]:
    if isinstance(future, Schedule):
        parts = zip(future.periods, future.objectives, future.weights, strict=True)
        return [
            {"period": at, "sites": sites, "objective": objective, "weight": weight}
            for at, (sites, objective, weight) in enumerate(parts, start=1)
        ]
    if isinstance(future, Replies):
        return [
            {"plan": name, **vars(own), "cost": own.before - own.after}
            for name, own in _plans(future)
        ]
    return [
        {"scenario": score.name, "objective": score.objective}
        | (
            {"weight": score.weight}
            if score.own_objective is None
            else {
                "own_objective": score.own_objective,
                "shortfall": score.own_objective - score.objective,
                "own_sites": score.own_sites,
            }
        )
        for score in future.scores
    ]


def _plans(replies: Replies) -> list[tuple[str, Reply]]:
    plans = ("this plan", replies.own), ("ignoring the rival", replies.ignoring)
    return [(name, plan) for name, plan in plans if plan is not None]


def future_extras(market: MarketData | None, plan: Figures, proof: Proof | None) -> Extras:
    """Without a `market` the plan shows itself alone, and has room only for sentences."""
    if (future := plan.future) is None:
        return NO_EXTRAS
    words = Words.of(plan)
    if isinstance(future, Schedule):
        extras, measure = _schedule(future, words, alone=market is None), "discounted total"
    elif isinstance(future, Replies):
        extras, measure = _replies(future, words), "objective after the reply"
    else:
        extras, measure = _scenarios(future, words), _MEASURES[future.criterion]
    objective = plan.objective if isinstance(future, Replies) else future.objective
    name, rows = _TABLE_NAMES[type(future)], _rows(future)
    extras += Extras(
        certainty=None if proof is None else _certainty(future, objective, measure, proof, words),
        document={"objective": objective, name: rows},
    )
    if market is None:
        return replace(extras, caveats=[*extras.caveats, *extras.sections[0].sentences])
    table = future_table(plan)
    for column in {"sites", "closed", "reply", "own_sites"}.intersection(table.columns):
        table[column] = ["; ".join(map(label, sites)) for sites in table[column]]
    return extras + Extras(tables={name: table})


def _certainty(future: Future, objective: float, measure: str, proof: Proof, words: Words) -> str:
    opening = proof_opening(proof)
    if proof.bound is None or proof.gap is None:
        return f"{opening} A better plan may exist, and this run does not say by how much."
    lead = proof.gap * abs(objective) if objective else abs(proof.bound - objective)
    exact = proof.status is Status.OPTIMAL and proof.gap <= 1e-6
    size = "0.0001%" if exact else words.marked(rounded_up(lead)) if lead else None
    if isinstance(future, Replies) and future.ignoring is None:
        verdict = "Proved." if proof.status is Status.OPTIMAL else opening.replace(" best", "")
        return f"{verdict} No other reply leaves us less by more than {size or 0}."
    if size is None:
        return (
            f"{opening} The scenarios' own best plans are not proved, so the regret may be larger."
        )
    if proof.status is Status.OPTIMAL and not exact:
        opening = "Proved close to the best."
    return f"{opening} No plan within the same limits betters its {measure} by more than {size}."


def _named(sites: tuple[Hashable, ...], words: Words) -> str:
    return words.sites(sites, _MOST_NAMED) or "no site"


def _scenarios(future: ScenarioScores, words: Words) -> Extras:
    scores, value = future.scores, words.objective(future.objective)
    header = ["Scenario", "This plan"]
    rows = [[label(score.name), words.objective(score.objective)] for score in scores]
    if future.criterion == "mean":
        sentence = f"Over {counted(len(scores), 'scenario')}, the weighted mean is {value}."
        header.append("Weight")
    else:
        header += ["Its own best", "Shortfall", "Its own best plan"]
        if future.criterion == "worst":
            worst = min(scores, key=lambda score: score.objective)
            sentence = f"The worst case is {value}, in the scenario {label(worst.name)}."
        else:
            sentence = f"The plan falls at most {value} short of any scenario's own best plan."
    for row, score in zip(rows, scores, strict=True):
        if score.own_objective is None:
            row.append(percent(score.weight or 0.0))
        else:
            figures = score.own_objective, score.own_objective - score.objective
            row += [*map(words.objective, figures), _named(score.own_sites or (), words)]
    return Extras(
        caveats=[f"Captured demand and shares are those of the scenario {label(scores[0].name)}."],
        sections=[Section("Scenarios", [sentence], header, rows)],
    )


def _schedule(future: Schedule, words: Words, *, alone: bool) -> Extras:
    numbered = list(enumerate(future.periods, start=1))
    periods = {site: at for at, sites in numbered for site in sites}
    sentences = [f"Period {at} opens {_named(sites, words)}." for at, sites in numbered if alone]
    sentences.append(f"The discounted total is {words.objective(future.objective)}.")
    if future.myopic_objective is not None:
        lead = future.objective - future.myopic_objective
        sentences.append(
            f"That is {words.objective(lead)} more than from solving period by period."
            if lead > 1e-9 * abs(future.objective)
            else "Solving period by period gives the same."
        )
    rows = [
        [str(at), _named(sites, words), words.objective(objective), f"{weight:.3f}"]
        for (at, sites), objective, weight in zip(
            numbered, future.objectives, future.weights, strict=True
        )
    ]
    header = "Period", "Opens", "Profit" if words.is_profit else "Objective", "Discount factor"
    opened = f"{counted(len(periods), 'new site')} over {counted(len(numbered), 'period')}"
    return Extras(
        headline=f"Open {opened}" if periods else None,
        caveats=["Captured demand and shares are those of the last period."] * (len(numbered) > 1),
        sections=[Section("Roll-out", sentences, header, rows, shown=None)],
        site_columns={"period": periods},
        site_cells={"Period": {site: str(at) for site, at in periods.items()}},
    )


def _replies(future: Replies, words: Words) -> Extras:
    own, ignoring = future.own, future.ignoring
    cost = words.objective(own.before - own.after)
    sentences = [
        f"The rival's most harmful reply opens {_named(own.reply, words)}, and costs us {cost}."
    ]
    is_same = ignoring is not None and (ignoring.sites, ignoring.closed) == (own.sites, own.closed)
    if is_same:
        sentences.append("The plan that ignores the rival is the same.")
    elif ignoring is not None:
        lead = words.objective(own.after - ignoring.after)
        sentences.append(f"We keep {lead} more than with the plan that ignores the rival.")
    rows = [
        [
            name,
            _named(plan.sites, words),
            _named(plan.reply, words),
            *map(words.objective, (plan.before, plan.after)),
        ]
        for name, plan in _plans(future)[: 1 if is_same else 2]
    ]
    header = "Plan", "We open", "The rival opens", "Before", "After"
    unproved = ignoring is not None and own.guaranteed < own.after - 1e-6 * abs(own.before)
    doubt = f"The reply is not proved: a worse one may leave us {words.objective(own.guaranteed)}."
    return Extras(
        caveats=[doubt] * unproved,
        sections=[Section("The rival's reply", sentences, header, rows)],
        document={"reply": own.reply},
        rivals_react=True,
    )
