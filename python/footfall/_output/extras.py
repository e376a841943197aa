"""What other parts of footfall add to a plan's text, report, folder and workbook."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

    from .._base.checks import Floats
    from .._model.shapes import Polygons


@dataclass(frozen=True)
class Section:
    """Sentences and a table, for the terminal and the report. All strings are plain text."""

    title: str
    sentences: Sequence[str] = ()
    header: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()
    shown: int | None = 10
    """Later rows are folded away, so put the weightiest first. None shows all."""
    markup: str = ""
    """Stands after the table in the report alone: a chart, say, made with `report.markup`."""


@dataclass(frozen=True, eq=False)
class Layer:
    """A table whose rows have a shape, in the coordinates of the market's places."""

    table: "pd.DataFrame"
    polygons: "Polygons | None" = None
    points: "Floats | None" = None
    """For the rows that have no polygon."""


@dataclass(frozen=True, eq=False)
class Outlines:
    """Polygons that get a view of their own on the map, earlier kinds on top."""

    title: str
    polygons: "Polygons"
    kinds: Sequence[int]
    """For each row, its entry in `legend`."""
    legend: Sequence[tuple[str, str]]
    """A colour as `#rrggbb`, and its meaning."""
    sites: Sequence[Hashable] | None = None
    """The site of each row. The map of one site, as in its brief, then outlines its own."""
    button: str = ""
    """A word for the view, where the title is long."""


@dataclass(frozen=True, eq=False)
class Spots:
    """Places that the map draws as coloured discs, later ones on top."""

    points: "Floats"
    names: Sequence[str]
    notes: Sequence[str]
    """What shows where the reader points at each."""
    kinds: Sequence[int]
    legend: Sequence[tuple[str, str]]
    radii: Sequence[float] | None = None
    """In pixels."""
    labelled: int = 0
    """So many of the last ones have their names written on the map."""
    after_only: bool = False
    """Whether the view of today is without them."""


@dataclass(frozen=True, eq=False)
class Extras:
    """Add two with `+`: sequences are joined, and otherwise the second has the last word."""

    headline: str | None = None
    """In place of "Open 3 new sites"."""
    caveats: Sequence[str] = ()
    """Sentences that stand before the proof, such as the forecast's error."""
    certainty: str | None = None
    """In place of the sentence on what is proved."""
    sections: Sequence[Section] = ()
    site_columns: Mapping[str, Mapping[Hashable, Any]] = field(default_factory=dict)
    """Values by column and site, for the site table, its files and `result.json`."""
    site_cells: Mapping[str, Mapping[Hashable, str]] = field(default_factory=dict)
    """Text by heading and site, for the tables that people read and for the briefs."""
    tables: Mapping[str, "pd.DataFrame"] = field(default_factory=dict)
    """By a name without a suffix: a CSV file in the folder, and a sheet in the workbook."""
    layers: Mapping[str, Layer] = field(default_factory=dict)
    """Likewise, and a GeoJSON file too."""
    outlines: Sequence[Outlines] = ()
    spots: Spots | None = None
    document: Mapping[str, Any] = field(default_factory=dict)
    """More keys for `result.json` and `--json`."""
    assumptions: Sequence[str] = ()
    rivals_react: bool | None = None
    """True drops the assumption that they do not."""
    digits: int | None = None
    """The significant digits that a forecast amount can bear, where people read it."""
    unit: str | None = None
    """What demand is counted in, such as `visits` or `$`."""
    currency: str | None = None
    """That of a profit and its costs."""

    def __add__(self, other: "Extras") -> "Extras":
        def both(first: Any, second: Any) -> Any:
            if isinstance(first, Mapping):
                return {**first, **second}
            if isinstance(first, list | tuple):
                return (*first, *second)
            return first if second is None else second

        names = (part.name for part in fields(self))
        return Extras(**{name: both(getattr(self, name), getattr(other, name)) for name in names})


NO_EXTRAS = Extras()
