"""The report's tables of sites and segments."""

from collections.abc import Hashable

from ..._base.wording import amount, label, percent
from ..._model.figures import Figures, ranked_sites
from .markup import Html, join, table, tag

_SOURCES = {
    "from_competitors": "From competitors",
    "new_to_market": "New to the market",
    "from_own_sites": "From our own sites",
}


def site_tables(after: Figures, before: Figures, *, mapped: bool) -> Html:
    """New sites, existing sites and segments, each where there are any."""
    order = {site: position for position, site in enumerate(after.site_demand)}

    def name(site: Hashable) -> Html:
        text = tag("bdi", label(site))
        if not mapped:
            return text
        return tag("button", text, data_site=str(order[site]), title="Show on the map")

    sections = []
    if after.sites:
        least = 1e-9 * after.captured_demand
        demands = [after.site_demand[site] for site in ranked_sites(after)]
        shown = [key for key in _SOURCES if any(abs(getattr(d, key)) > least for d in demands)]
        columns = ["captured", *shown] if len(shown) > 1 else ["captured"]
        rows = [
            [
                join(tag("span", str(rank), class_="rank"), name(site)),
                _share(demand.captured, after),
                *(amount(getattr(demand, column)) for column in columns),
            ]
            for rank, (site, demand) in enumerate(zip(ranked_sites(after), demands, strict=True), 1)
        ]
        totals = [sum(getattr(demand, column) for demand in demands) for column in columns]
        rows.append(["Together", _share(totals[0], after), *map(amount, totals)])
        header = [
            "Site",
            "Market share",
            "Captured demand",
            *map(_SOURCES.__getitem__, columns[1:]),
        ]
        sections += [tag("h2", "New sites"), table(header, rows, class_="numbers totalled")]
    if before.site_demand:
        rows = [
            [name(site), *_change(today.captured, after.site_demand[site].captured)]
            for site, today in before.site_demand.items()
        ]
        header = ["Site", "Captured today", "With the plan", "Change"]
        sections += [tag("h2", "Our existing sites"), table(header, rows, class_="numbers")]
    if after.segments:
        rows = [
            [
                label(segment),
                amount(before.segments[segment].captured_demand),
                amount(part.captured_demand),
                percent(part.market_share),
            ]
            for segment, part in after.segments.items()
        ]
        header = ["Segment", "Captured today", "With the plan", "Market share"]
        sections += [tag("h2", "Kinds of customer"), table(header, rows, class_="numbers")]
    return tag("section", *sections, id="sites")


def _share(captured: float, plan: Figures) -> str:
    return percent(captured / plan.market_size if plan.market_size else 0.0)


def _change(today: float, planned: float) -> list[str]:
    change = f"{planned / today - 1:+.1%}".replace("-", "−") if today else "–"
    return [amount(today), amount(planned), change]
