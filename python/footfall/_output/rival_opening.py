"""What new rivals cost each of our sites."""

import numpy as np

from .._base.wording import counted
from .._model.figures import Figures
from .._model.new_rivals import NewRivals
from .colours import MARKER_COLOURS
from .extras import NO_EXTRAS, Extras, Spots
from .words import Words, beside, in_a_list

_MOST_NAMED = 3
_MOST_LABELLED = 12


def rival_names(rivals: NewRivals) -> list[str]:
    """Each one's name beside its id."""
    return list(map(beside, rivals.ids, rivals.names or [None] * len(rivals.ids), strict=True))


def rival_words(rivals: NewRivals) -> str:
    """Such as `the new rival Aldi North` or `the 5 new rivals`."""
    names = rival_names(rivals)
    if len(names) == 1:
        return f"the new rival {names[0]}"
    if 1 < len(names) <= _MOST_NAMED:
        return f"the new rivals {in_a_list(names)}"
    return f"the {len(names):,} new rivals" if names else "the new rivals"


def rival_sentence(plan: Figures, words: Words) -> str:
    """Their cost in all, and the sites that bear most of it. Empty for a plan without any."""
    if (rivals := plan.new_rivals) is None or (losses := rivals.losses) is None:
        return ""
    lost, who = sum(losses.values()), rival_words(rivals)
    if abs(lost) <= 1e-9 * plan.captured_demand:
        return f"We lose nothing to {who}."
    if lost < 0:
        return f"With {who} the market grows, and we gain {words.demand(-lost)}."
    worst = sorted(losses, key=lambda site: -losses[site])[:_MOST_NAMED]
    named = [f"{words.cell(losses[s])} at {words.site(s)}" for s in worst if losses[s] > lost / 100]
    profit = f", and so {words.money(rivals.objective_loss)} of profit" if words.is_profit else ""
    where = f" The largest losses: {'; '.join(named)}." if len(losses) > 1 and named else ""
    return f"We lose {words.demand(lost)} to {who}{profit}.{where}"


def rival_extras(plan: Figures) -> Extras:
    """The column of losses, the rivals' places on the map, and their record."""
    if (rivals := plan.new_rivals) is None or rivals.losses is None:
        return NO_EXTRAS
    names, spots = rival_names(rivals), None
    if rivals.points is not None and np.isfinite(rivals.points).all():
        spots = Spots(
            rivals.points,
            names,
            ["New competitor"] * len(names),
            [0] * len(names),
            [(MARKER_COLOURS["rival"], "New competitor")],
            radii=[8.0] * len(names),
            labelled=len(names) * (len(names) <= _MOST_LABELLED),
            after_only=True,
        )
    record = {
        "ids": rivals.ids,
        "names": rivals.names,
        "lost": sum(rivals.losses.values()),
        "objective_loss": rivals.objective_loss,
        "findings": rivals.findings,
    }
    alone = not (plan.sites or plan.closed)
    count = counted(len(names), "new rival") if names else "new rivals"
    return Extras(
        headline=f"What {count} would cost us" if alone else None,
        caveats=[f"Check the new rivals. {finding}" for finding in rivals.findings],
        site_columns={"lost_to_new_rivals": rivals.losses},
        spots=spots,
        document={"new_rivals": record},
        assumptions=[f"The figures after the change count {rival_words(rivals)}. Today's do not."],
    )
