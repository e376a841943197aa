"""Catchments as tables, a layer and the map's outlines."""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.checks import Floats
from .._base.errors import InputError
from .._base.wording import amount
from .._model.catchments import CatchmentData
from .._model.shapes import Paths
from .extras import NO_EXTRAS, Extras, Layer, Outlines, Section
from .formats import plain
from .words import Words

if TYPE_CHECKING:
    import pandas as pd

CATCHMENT_FILES = ("catchments.csv", "catchments.geojson", "catchments_together.csv")
# A tenth of a metre, where the polygons are good to some tens of metres.
_DEGREE_DECIMALS = 6
_UNFOLDED_SITES = 10
_INNER_COLOUR, _OUTER_COLOUR = (0x2A, 0x0A, 0x6E), (0xC0, 0x6C, 0xE0)
_COUNTING = (
    "A zone counts in full for every site that its point reaches, whichever site its people use. "
    "In the first row each zone counts once."
)


def catchment_extras(catchments: object, open_sites: Iterable[Hashable]) -> Extras:
    """What the public argument `catchments` adds to the output of a plan with these sites."""
    if catchments is None:
        return NO_EXTRAS
    if not isinstance(catchments, CatchmentData) or set(catchments.sites) != set(open_sites):
        raise InputError("catchments must be what this plan's catchments(market) returned.")
    layer, together = catchment_layer(catchments), catchment_table(catchments, together=True)
    document = {
        "manner": catchments.manner,
        "notes": catchments.notes,
        "sites": layer.table.to_dict("records"),
        "together": together.to_dict("records"),
    }
    return Extras(
        sections=_sections(catchments),
        tables={"catchments_together": together},
        layers={"catchments": layer},
        outlines=_outlines(catchments),
        document={"catchments": plain(document)},
    )


def catchment_table(catchments: CatchmentData, *, together: bool = False) -> "pd.DataFrame":
    """A row for each site and band; or for each band, with a zone in reach of any site once."""
    import pandas as pd

    from .frames import id_column

    bands, count = catchments.bands, len(catchments.sites)
    rows = slice(count, None) if together else slice(count)
    sites: dict[str, Any] = {}
    if not together:
        each = np.repeat(np.arange(count), len(bands))
        sites["site"] = id_column(catchments.sites[site] for site in each)
        if catchments.names is not None:
            sites["name"] = [catchments.names[site] for site in each]
        sites["existing"] = each >= catchments.new_count
    return pd.DataFrame(
        {
            **sites,
            "within": np.tile(bands, 1 if together else count),
            "unit": catchments.unit,
            "zones": catchments.zone_counts[rows].ravel().astype(np.int64),
            **{name: sums[rows].ravel() for name, sums in catchments.sums.items()},
        }
    )


def catchment_layer(catchments: CatchmentData) -> Layer:
    """The table with its polygons. An empty area has no shape."""
    table, polygons = catchment_table(catchments), catchments.polygons
    if polygons is not None and catchments.geographic:
        points = polygons.rings.points.round(_DEGREE_DECIMALS)
        polygons = replace(polygons, rings=Paths(points, polygons.rings.starts))
    return Layer(table, polygons, np.full((len(table), 2), np.nan))


def _sections(catchments: CatchmentData) -> list[Section]:
    """One for each sum, with the new sites before the existing ones."""
    words = Words(dict(_named(catchments)))
    sites = ["Any open site", *map(words.site, catchments.sites)]
    sections: list[Section] = []
    for name, sums in _shown_sums(catchments).items():
        rows = zip(sites, np.roll(sums, 1, axis=0), strict=True)
        sections.append(
            Section(
                f"Catchments: {name} in reach {catchments.manner}",
                () if sections else (_COUNTING, *catchments.notes),
                ["Site", *_band_words(catchments)],
                [[site, *map(amount, row)] for site, row in rows],
                shown=1 + max(catchments.new_count, _UNFOLDED_SITES),
            )
        )
    return sections


def _named(catchments: CatchmentData) -> list[tuple[Hashable, str]]:
    pairs = zip(catchments.sites, catchments.names or (), strict=False)
    return [(site, name) for site, name in pairs if name]


def _shown_sums(catchments: CatchmentData) -> dict[str, Floats]:
    """The demand is left out where a column that was asked for repeats it."""
    sums = dict(catchments.sums)
    demand = sums.pop("demand")
    repeated = any(np.array_equal(demand, other) for other in sums.values())
    return sums if repeated else {"demand": demand, **sums}


def _band_words(catchments: CatchmentData) -> list[str]:
    """Such as `5 min`."""
    unit = "min" if catchments.unit == "minutes" else catchments.unit
    return [f"{band:,.12g} {unit}".rstrip() for band in catchments.bands]


def _outlines(catchments: CatchmentData) -> list[Outlines]:
    if catchments.polygons is None:
        return []
    count = len(catchments.bands)
    mixed = np.linspace(_INNER_COLOUR, _OUTER_COLOUR, count).astype(np.uint8)
    colours = [f"#{colour.tobytes().hex()}" for colour in mixed]
    within = [f"within {band}" for band in _band_words(catchments)]
    return [
        Outlines(
            f"Catchments of the open sites, {catchments.manner}",
            catchments.polygons,
            kinds=[*range(count)] * len(catchments.sites),
            legend=list(zip(colours, within, strict=True)),
            sites=[site for site in catchments.sites for _ in range(count)],
            button="Catchments",
        )
    ]
