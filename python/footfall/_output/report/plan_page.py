"""The report of a plan."""

from ..._model.basemap import Basemap
from ..pack import Pack
from ..story import headline
from ..targets import report_path
from ..writing import Location, write_files
from .assumptions import assumptions
from .briefs import brief_anchors, brief_pages
from .decision import decision
from .findings import findings_section
from .map_section import map_section
from .markup import section, tag
from .page import page_bytes
from .tables import decision_tables, other_tables, runners_up_tables


def write_report(
    path: Location, pack: Pack, basemap: Basemap | None = None, *, briefs: bool = True
) -> None:
    """Write the report, whole or not at all."""
    target = report_path(path, pack.market)
    write_files({target: report_bytes(pack, basemap, briefs=briefs)})


def report_bytes(pack: Pack, basemap: Basemap | None = None, *, briefs: bool = True) -> bytes:
    """What is decided comes first, and what only follows from it later."""
    places, basemap = pack.market.places, basemap or Basemap()
    title = headline(pack)
    return page_bytes(
        title,
        tag("header", tag("h1", title), decision(pack)),
        findings_section(pack.market),
        tag("p", "There is no map, because the market has no coordinates.", class_="note")
        if places is None
        else map_section(pack, places, basemap),
        tag(
            "div",
            decision_tables(pack, brief_anchors(pack) if briefs else {}),
            *map(section, pack.extras.sections),
            runners_up_tables(pack),
            other_tables(pack),
            id="sites",
        ),
        assumptions(pack),
        brief_pages(pack, basemap.credits) if briefs else "",
        mapped=places is not None,
        tiles=basemap.tiles,
    )
