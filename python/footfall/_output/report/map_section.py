"""The map of a plan: shares, trade areas and white space."""

from ..._model.basemap import Basemap
from ..._model.origin import Places
from ..pack import Pack
from ..trade_areas import WhiteSpace, white_space
from .map_data import map_data
from .map_frame import map_markup
from .markup import Html, tag

_MOST_NEXT_SITES = 5


def map_section(pack: Pack, places: Places, basemap: Basemap) -> Html:
    """The map with its controls, its legend and its data."""
    after, before = pack.plan.site_demand.keys(), pack.before.site_demand.keys()
    room = white_space(pack.market, pack.plan)
    themes = {"share": "Our share"}
    if after or before:
        themes["areas"] = "Trade areas"
    if room.sites.size:
        themes["gain"] = "White space"
    return map_markup(
        map_data(pack, places, room, basemap),
        "Our share of each zone",
        themes,
        bool(before) and (before != after or pack.plan.new_rivals is not None),
        basemap,
        pack.extras.outlines,
        _next_sites(pack, room),
    )


def _next_sites(pack: Pack, room: WhiteSpace) -> Html:
    best = pack.market.sites.take(room.sites[:_MOST_NEXT_SITES])
    buttons = [
        tag(
            "button",
            tag("bdi", pack.words.site(site)),
            f": {'+' * int(gain >= 0)}{pack.words.objective(gain)}".replace("-", "−"),
            data_candidate=str(number),
            title="Show on the map",
        )
        for number, (site, gain) in enumerate(zip(best, room.gains, strict=False))
    ]
    return tag("div", tag("b", "Best next sites:"), *buttons, id="next-sites", hidden="")
