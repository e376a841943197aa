"""A plan's map in a notebook."""

from dataclasses import dataclass, field

from ..._base.errors import InputError
from ..._model.basemap import Basemap
from ..pack import Pack
from ..story import headline
from .map_section import map_section
from .markup import tag
from .page import page_bytes


@dataclass(frozen=True)
class NotebookMap:
    """Shows as a map where it is the last value of a cell, or is passed to `display`."""

    title: str
    page: str = field(repr=False)

    def _repr_html_(self) -> str:
        # A frame keeps the page's styles, ids and scripts apart from the notebook's and from
        # those of other maps.
        style = "width:100%;height:720px;border:0;background:#fff"
        return tag(
            "iframe", srcdoc=self.page, sandbox="allow-scripts", title=self.title, style=style
        )


def notebook_map(pack: Pack, basemap: Basemap) -> NotebookMap:
    """The report's map, alone."""
    if (places := pack.market.places) is None:
        raise InputError(
            "This market has no coordinates, so there is no map. Build it with Market.from_tables, "
            "from tables that have lat and lon, or x and y."
        )
    section = tag("div", map_section(pack, places, basemap), class_="alone")
    title = headline(pack)
    return NotebookMap(title, page_bytes(title, section, mapped=True, tiles=basemap.tiles).decode())
