"""Each store's load under its rules, every breach, and what the rules cost."""

from typing import TYPE_CHECKING

from .._base.errors import InputError
from .._base.wording import counted, percent
from .._model.figures import Figures
from .._model.market import MarketData
from .._model.store_rules import Load, RuleCost
from .extras import NO_EXTRAS, Extras, Section
from .words import Words, capitalised

if TYPE_CHECKING:
    import pandas as pd

_LOAD_COLUMNS = ("rule", "site", "load", "limit", "room", "breached")
_RULE_COLUMNS = ("rule", "binds", "cost", "proved", "breached_at")


def load_table(plan: Figures) -> pd.DataFrame:
    """Rule by rule, from the site with the least room."""
    import pandas as pd

    return pd.DataFrame(_load_rows(plan), columns=list(_LOAD_COLUMNS))


def rule_table(plan: Figures) -> pd.DataFrame:
    """A row for each rule that a search has priced."""
    import pandas as pd

    _load_rows(plan)
    return pd.DataFrame(_rule_rows(plan), columns=list(_RULE_COLUMNS))


def _load_rows(plan: Figures) -> list[dict[str, object]]:
    if plan.loads is None:
        raise InputError(
            "This plan has no rule on a store's load. Pass MaxLoss, MinDemand or Capacity in "
            "constraints=, to solve or to market.evaluate."
        )
    return [{name: getattr(load, name) for name in _LOAD_COLUMNS} for load in plan.loads]


def _rule_rows(plan: Figures) -> list[dict[str, object]]:
    return [{name: getattr(cost, name) for name in _RULE_COLUMNS} for cost in plan.rule_costs]


def store_rule_extras(market: MarketData | None, plan: Figures) -> Extras:
    """Without a `market` the plan shows itself alone, and has room only for sentences."""
    if plan.loads is None:
        return NO_EXTRAS
    words = Words.of(plan)
    breaches = [load for load in plan.loads if load.breached]
    costs = [_cost_sentence(cost, plan, words) for cost in plan.rule_costs]
    warnings = _breach_sentences(breaches, words)
    if market is None:
        return Extras(caveats=[*warnings, *costs])
    # Breaches are never folded away.
    loads = sorted(plan.loads, key=lambda load: (not load.breached, _tightness(load)))
    section = Section(
        "Rules on each store",
        [f"{counted(len(breaches), 'limit')} broken." if breaches else "All are kept.", *costs],
        ("Site", "Rule", "Load", "Limit", "Room"),
        [_cells(load, words) for load in loads],
        shown=max(10, len(breaches)),
    )
    return Extras(
        caveats=warnings,
        sections=[section],
        tables={"loads": load_table(plan)},
        document={"loads": _load_rows(plan), "rule_costs": _rule_rows(plan)},
    )


def _tightness(load: Load) -> float:
    return load.room / load.limit if load.limit else load.room


def _cells(load: Load, words: Words) -> list[str]:
    room = f"breach of {words.cell(-load.room)}" if load.breached else words.cell(max(load.room, 0))
    figures = words.cell(load.load), words.cell(load.limit), room
    return [words.site(load.site), load.rule.removeprefix("the "), *figures]


def _breach_sentences(breaches: list[Load], words: Words) -> list[str]:
    return [
        f"The plan breaks {rule} at {words.sites(b.site for b in breaches if b.rule == rule)}."
        for rule in dict.fromkeys(load.rule for load in breaches)
    ]


def _cost_sentence(cost: RuleCost, plan: Figures, words: Words) -> str:
    rule = capitalised(cost.rule)
    if not cost.binds:
        return (
            f"{rule} costs nothing."
            if cost.proved
            else f"No better plan was found without {cost.rule}."
        )
    size = f", or {percent(cost.cost / abs(plan.objective))}" if plan.objective else ""
    about, found = ("", "") if cost.proved else ("about ", " found")
    return (
        f"{rule} binds, and costs {about}{words.objective(cost.cost)}{size}: "
        f"the best plan{found} without it breaks it at {words.sites(cost.breached_at)}."
    )
