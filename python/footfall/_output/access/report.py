"""The report of a plan's access: one HTML file that works offline."""

from ..._base.wording import counted
from ..._model.basemap import Basemap
from ..._model.proof import Status
from ..assumptions import record_rows
from ..formats import plain
from ..report.decision import cards
from ..report.findings import findings_section
from ..report.markup import Html, join, section, table, tag
from ..report.page import page_bytes
from ..targets import report_path
from ..writing import Location, footfall_version, write_files
from .bands import band_demand, band_names
from .folder import record
from .map import access_map, band_colours
from .pack import AccessPack
from .sections import sections
from .story import Story

_MOST_NAMED = 12
_BARS = "display:grid;grid-template-columns:auto 1fr;gap:4px 12px;align-items:center;margin:14px 0"
_KEY = "display:inline-block;margin-right:14px"


def write_report(path: Location, pack: AccessPack, basemap: Basemap) -> None:
    """Write the report, whole or not at all."""
    story, market = pack.story, pack.data.market
    target, places = report_path(path, market), market.places
    page = page_bytes(
        story.headline,
        tag("header", tag("h1", story.headline), _decision(story, _manner(pack))),
        findings_section(market),
        tag("p", "There is no map, because the tables have no coordinates.", class_="note")
        if places is None
        else access_map(story, places, pack.extras.outlines, basemap),
        tag("div", *map(section, (*sections(story), *pack.extras.sections)), id="sites"),
        _assumptions(pack),
        mapped=places is not None,
        tiles=basemap.tiles,
    )
    write_files({target: page})


def _manner(pack: AccessPack) -> str:
    """How the trips were measured, where that is known."""
    settings = pack.data.origin.settings if pack.data.origin else {}
    if (travel := settings.get("travel")) is not None:
        return f" Trips are {'on' if travel == 'foot' else 'by'} {travel}, along the roads."
    return " Trips are straight lines." * (pack.data.unit == "km")


def _decision(story: Story, manner: str) -> Html:
    """The sites by name, the figures before and after, and how far to trust them."""
    plan, today = story.plan, story.figures(story.plan.before)
    proved = story.proof is not None and story.proof.status is Status.OPTIMAL
    figures = []
    for name, value in story.figures(plan.after).items():
        # A share in brackets would not fit on the card's large line.
        large, _, share = value.removesuffix(")").partition(" (")
        remarks = [share, f"today {today[name]}" * story.compares]
        figures.append((name, large, "; ".join(filter(None, remarks))))
    caveats = list(story.caveats)
    return join(
        _names(story, "new", "chosen"),
        _names(story, "closed", "closing"),
        tag("p", story.lead, manner, class_="lead"),
        cards(figures),
        _bars(story),
        tag("p", " ".join(caveats), id="caveats") if caveats else "",
        tag("p", story.certainty, id="proof", class_="proved" if proved else "unproved"),
    )


def _names(story: Story, status: str, kind: str) -> Html:
    pairs = zip(story.site_names, story.sites.statuses, strict=True)
    names = [name for name, own in pairs if own == status]
    items = [
        tag(
            "li",
            tag("span", str(rank), class_="rank")
            if status == "new"
            else tag("span", "×", class_="rank shut"),
            tag("bdi", name),
        )
        for rank, name in enumerate(names[:_MOST_NAMED], 1)
    ]
    if names[_MOST_NAMED:]:
        more = f"and {counted(len(names) - _MOST_NAMED, 'other site')}"
        items.append(tag("li", tag("a", more, href="#sites")))
    return tag("ul", *items, class_=kind) if items else Html()


def _bars(story: Story) -> Html:
    """All demand by band, in the map's colours: a bar for today and one for the plan."""
    plan, colours = story.plan, band_colours(story)
    names = band_names(story.bands, plan.unit)
    times = [("Today", plan.before), ("With the plan", plan.after)]
    rows, used = [], set[int]()
    for when, service in times if story.compares else [("All demand", plan.after)]:
        shares = band_demand(service, story.bands) / (plan.total_demand or 1)
        used |= set(shares.nonzero()[0].tolist())
        parts = (
            tag("span", title=f"{name}: {share:.1%}", style=f"flex:{share:.5f};background:{colour}")
            for name, share, colour in zip(names, shares, colours, strict=True)
        )
        rows += [tag("small", when), tag("div", *parts, style="display:flex;height:18px")]
    key = (
        tag("span", tag("span", "■ ", style=f"color:{colours[at]}"), names[at], " ", style=_KEY)
        for at in sorted(used)
    )
    return tag("div", *rows, tag("span"), tag("small", *key), style=_BARS)


def _assumptions(pack: AccessPack) -> Html:
    story = pack.story
    rows = record_rows(plain(record(pack)))
    if (proof := story.proof) is not None:
        rows.append(["objective", f"{story.plan.goal_value:,.10g}"])
        rows.append(["bound", f"{proof.bound:,.10g}"])
        rows.append(["search", f"{proof.status}, {proof.seconds:.2f} s"])
    if version := footfall_version():
        rows.append(["footfall version", version])
    return tag(
        "section",
        tag("h2", "Assumptions"),
        tag("ul", *(tag("li", sentence) for sentence in story.assumptions)),
        table(["Setting", "Value"], rows, class_="settings"),
        id="assumptions",
    )
