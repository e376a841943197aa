"""A page for each site that the plan opens or closes."""

import math
from collections.abc import Hashable, Mapping, Sequence

import numpy as np

from ..._base.wording import amount, counted, label, percent
from ..._model.futures import Replies, ScenarioScores, Schedule
from ..._model.runners_up import Replacement
from ..briefs import Brief, Partner, briefs_of
from ..colours import MARKER_COLOURS
from ..folding import named_places
from ..geography import FlatMap
from ..pack import Pack, People
from ..provenance import model_settings
from ..words import beside, capitalised, in_a_list
from .decision import cards
from .map_data import site_numbers
from .map_frame import key
from .markup import Html, join, table, tag

_MOST_PARTNERS = 5
# A map shows at least so many zones, however small the trade area is.
_FEWEST_ZONES = 5
_RANGE = "80% range"


def brief_anchors(pack: Pack) -> dict[Hashable, str]:
    """The id of each site's brief in the page."""
    numbers = site_numbers(pack)
    return {site: f"brief-{numbers[site]}" for site in (*pack.plan.sites, *pack.plan.closed)}


def brief_pages(pack: Pack, credits: Sequence[str] = ()) -> Html:
    """Nothing for a plan that changes no site. `credits` are those of the maps' background."""
    if not (anchors := brief_anchors(pack)):
        return Html()
    runners_up = pack.proof and pack.proof.runners_up
    found = (runners_up.replacements if runners_up else ()) or pack.lookups.replacements()
    replacements = {one.site: one for one in found}
    flat = FlatMap.of(places) if (places := pack.market.places) else None
    numbers, people = site_numbers(pack), pack.lookups.people()
    pages = [
        tag(
            "article",
            _title(pack, brief, rank),
            cards(_figures(pack, brief, people)),
            _map(pack, brief, flat, numbers[brief.site], credits) if flat else "",
            tag("p", _area_words(pack, brief), _catchment_words(pack, brief.site)),
            tag("p", _flow_words(brief)),
            _partners(pack, brief),
            _replacement(pack, brief, replacements.get(brief.site)),
            tag("p", " ".join(pack.extras.caveats), class_="note") if pack.extras.caveats else "",
            id=anchors[brief.site],
            class_="brief",
        )
        for rank, brief in enumerate(briefs_of(pack), 1)
    ]
    return tag("section", tag("h2", "A brief for each site"), *pages, id="briefs")


def _title(pack: Pack, brief: Brief, rank: int) -> Html:
    sign = tag("span", str(rank), class_="rank")
    if not brief.is_new:
        sign = tag("span", "×", class_="rank shut", aria_hidden="true")
    verb = "Open " if brief.is_new else "Close "
    return tag("h3", sign, verb, tag("bdi", pack.words.site(brief.site)))


def _figures(pack: Pack, brief: Brief, people: People | None) -> list[tuple[str, str, str]]:
    words, site = pack.words, brief.site
    remark = "no range: the model's error was not measured" if brief.is_new else ""
    if span := pack.site_cells.get(_RANGE, {}).get(site):
        remark = f"{_RANGE} {span}"
    ours = sum(partner.demand for partner in brief.own_sites)
    net, kept = max(brief.captured - ours, 0), ours / brief.captured if brief.captured else 0.0
    figures = [
        ("Forecast" if brief.is_new else "Captured today", words.demand(brief.captured), remark)
    ]
    if not brief.is_new:
        figures.append(("Leaves us", words.cell(net), f"our other sites keep {percent(kept)}"))
    elif pack.before.site_demand:
        figures.append(("New to us", words.cell(net), f"the other {percent(kept)} is ours today"))
    if (accounts := pack.plan.accounts) is not None:
        cost = accounts.site_costs[site]
        earned = words.money(accounts.margin * brief.captured - cost)
        figures.append(("Its own profit", earned, f"after running costs of {words.cost(cost)}"))
    if (area := brief.area) is not None:
        what, values = people or ("demand", pack.plan.zone_demand)
        total, zones = float(values[area.zones].sum()), counted(area.zones.size, "zone")
        if what != "people" and words.unit and np.array_equal(values, pack.plan.zone_demand):
            figures.append(("Trade area", words.demand(total), f"in {zones}"))
        else:
            figures.append(("Trade area", amount(total), f"{what} in {zones}"))
    return figures + [
        (capitalised(heading), cells[site], "")
        for heading, cells in pack.site_cells.items()
        if cells.get(site) and heading != _RANGE
    ]


def _map(pack: Pack, brief: Brief, flat: FlatMap, number: int, credits: Sequence[str]) -> Html:
    """`start.js` draws it."""
    apart = np.hypot(*(flat.zones - flat.sites[pack.market.sites.position_of(brief.site)]).T)
    if not (nearest := np.sort(apart[np.isfinite(apart)])[:_FEWEST_ZONES]).size:
        return Html()
    reach = float(nearest[-1])
    if (area := brief.area) is not None:
        inside = np.nan_to_num(apart[area.zones])
        reach = max(reach, np.quantile(inside, 0.8, weights=area.captured, method="inverted_cdf"))
    signs = [
        tag("span", key(shape, MARKER_COLOURS[colour], words))
        for is_there, shape, colour, words in (
            (pack.plan.sites, "disc", "new", "New site"),
            (pack.before.site_demand, "square", "existing", "Our existing site"),
            (pack.plan.closed, "cross", "closed", "Closed"),
            (flat.competitors.size, "triangle", "rival", "Competitor"),
        )
        if is_there
    ]
    title = f"Its share of each zone{'' if brief.is_new else ' today'}"
    return tag(
        "figure",
        tag("canvas", role="img", aria_label=f"Map of {pack.words.site(brief.site)}. {title}."),
        tag(
            "figcaption",
            tag("div", tag("b", f"{title}:"), tag("div", class_="classes")),
            tag("div", *signs, *(tag("small", credit) for credit in credits)),
            class_="legend",
        ),
        data_brief=str(number),
        data_reach=f"{1.3 * reach or 1:.6g}",
    )


def _area_words(pack: Pack, brief: Brief) -> str:
    if (area := brief.area) is None:
        return "No customer chooses this site."
    share = area.part * brief.captured / area.market_size
    count = area.zones.size
    text = (
        f"Its trade area is the {counted(count, 'zone') if count > 1 else 'zone'} where its share "
        f"is highest, which bring{'s' * (count == 1)} {area.part:.0%} of its demand. There it has "
        f"{percent(share)} of a market of {pack.words.demand(area.market_size)}."
    )
    # A site at a zone's own point has a trip of nothing, which would say only that.
    if not area.median_trip or count == 1:
        return text
    unit = model_settings(pack.market).get("distance_unit") or "units of distance"
    return f"{text} Half of its demand comes from within {_length(area.median_trip)} {unit}."


def _catchment_words(pack: Pack, site: Hashable) -> str:
    if (layer := pack.extras.layers.get("catchments")) is None:
        return ""
    rows = layer.table[[other == site for other in layer.table["site"]]]
    sums = list(rows.columns[list(rows.columns).index("zones") + 1 :])
    return "".join(
        f" {capitalised(name)} within "
        + "; ".join(
            f"{band:,.12g} {unit}".rstrip() + f": {amount(value)}"
            for band, unit, value in zip(rows["within"], rows["unit"], rows[name], strict=True)
        )
        + "."
        for name in (sums[1:] or sums)[:2]
        if len(rows)
    )


def _flow_words(brief: Brief) -> str:
    amounts = (
        sum(partner.demand for partner in brief.competitors),
        sum(partner.demand for partner in brief.own_sites),
        brief.market,
    )
    verbs = "goes to competitors", "goes to our other sites", "leaves the market"
    if brief.is_new:
        verbs = "comes from competitors", "comes from our own sites", "is new to the market"
    parts = [
        f"{percent(demand / brief.captured)} {verb}"
        for demand, verb in zip(amounts, verbs, strict=True)
        if demand > 1e-9 * brief.captured
    ]
    opening = "Of its demand" if brief.is_new else "Of its own customers' demand"
    return f"{opening}, {in_a_list(parts)}." if parts else ""


def _partners(pack: Pack, brief: Brief) -> Html:
    verb = "From" if brief.is_new else "To"
    rest = "Others"
    if model_settings(pack.market).get("outside_utility") is not None:
        rest = "Others, and buying nowhere"
    tables = [
        _partner_table(pack, f"{verb} {whom}", partners, brief.captured, others)
        for whom, partners, others in (
            ("our sites", brief.own_sites, "Others"),
            ("competitors", brief.competitors, rest),
        )
        if any(partner.kind != "others" for partner in partners)
    ]
    return tag("div", *tables, class_="partners")


def _partner_table(
    pack: Pack, heading: str, partners: Sequence[Partner], whole: float, others: str
) -> Html:
    places, words = pack.market.places, pack.words
    flows = [partner.demand for partner in partners if partner.kind != "others"]
    named = partners[: named_places(flows, whole, _MOST_PARTNERS)]
    states: Mapping[str, str] = {"new site": ", new", "closed site": ", closed"}
    rows = [
        [
            tag("bdi", _name(partner) + states.get(partner.kind, "")),
            "" if partner.distance is None else _length(partner.distance),
            words.cell(partner.demand),
        ]
        for partner in named
    ]
    rest = sum(partner.demand for partner in partners[len(named) :])
    if rest > 1e-4 * named[0].demand:
        rows.append([Html(others), "", words.cell(rest)])
    header = [heading, "km" if places and places.geographic else "Apart", "Demand"]
    if all(partner.distance is None for partner in named):
        header, rows = header[::2], [row[::2] for row in rows]
    return table(header, rows, class_="numbers")


def _name(partner: Partner) -> str:
    return (
        capitalised(partner.name or "") if partner.id is None else beside(partner.id, partner.name)
    )


def _length(value: float) -> str:
    return f"{value:,.0f}" if value >= 10 else f"{value:.1f}" if value >= 1 else f"{value:.2g}"


def _replacement(pack: Pack, brief: Brief, found: Replacement | None) -> Html:
    words, verb = pack.words, "open" if brief.is_new else "close"
    if found is None:
        return Html()
    if found.loss == math.inf:
        text = join("none within the rules.")
    else:
        other = "no other site"
        if found.replacement is not None:
            other = f"{words.site(found.replacement)} instead"
        measure = "profit" if words.is_profit else "captured demand"
        if not words.is_profit and pack.market.weighs_surplus:
            measure = "the objective"
        size = abs(found.loss)
        effect = f"{'cost' if found.loss > 0 else 'gain'} {words.objective(size)} in {measure}"
        if size <= 1e-9 * abs(pack.plan.objective):
            effect = f"leave {measure} the same"
        text = join(f"{verb} ", tag("bdi", other), f". That would {effect}.")
    return tag("p", tag("b", f"Best replacement{_scope(pack)}: "), text)


def _scope(pack: Pack) -> str:
    """What a replacement overlooks of the reasons for the plan."""
    match pack.plan.future:
        case Schedule(periods=periods) if periods[1:]:
            return ", for the last period alone"
        case ScenarioScores(scores=scores) if scores[1:]:
            return f", for the scenario {label(scores[0].name)} alone"
        case Replies():
            return ", if the rival did not change its reply"
    if pack.plan.question is None and pack.plan.loads:
        return ", whatever the rules on each store"
    return ""
