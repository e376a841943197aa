"""From the columns of places to the features that a model's terms multiply.

Calibration and the building of a market both go through this, so they agree on every utility.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._base.checks import Floats, Positions
from .._base.errors import InputError
from .._model.choice import Term, category_key
from .._model.columns import Columns
from .reading.table import Mask


@dataclass(frozen=True, eq=False)
class PlaceTraits:
    """Our sites, or the competitors. A column that they lack counts as blank."""

    cells: Columns | None
    attractiveness: Floats
    is_new: Mask
    are_rivals: bool

    def __len__(self) -> int:
        return self.attractiveness.size

    def texts(self, column: str) -> list[str]:
        """Empty where there is no data."""
        if self.cells is None or column not in self.cells:
            return [""] * len(self)
        return self.cells.text(column)

    def keys(self, column: str) -> list[str]:
        """The same, in the form in which categories are compared."""
        return list(map(category_key, self.texts(column)))

    def numbers(self, column: str, *, logarithm: bool = False) -> Floats:
        """NaN where there is no data."""
        if self.cells is None or column not in self.cells:
            return np.full(len(self), np.nan)
        values = self.cells.numbers(column)
        if (bad := np.isinf(values) | (logarithm & (values <= 0))).any():
            row = int(bad.argmax())
            fault = (
                "has no logarithm. Give a number above 0" if logarithm else "is not finite. Mend it"
            )
            raise InputError(
                f"{self.cells.place(row, column)}: {values[row]:g} {fault}, or leave the cell "
                "empty."
            )
        return np.log(values) if logarithm else values

    def raw_features(self, terms: Sequence[Term]) -> Floats:
        """Places × terms. NaN for a blank cell, and for a category that has no term."""
        features = np.zeros((len(self), len(terms)))
        categories: dict[str, list[int]] = {}
        for at, term in enumerate(terms):
            match term.kind:
                case "exponent":
                    features[:, at] = np.log(self.attractiveness)
                case "number" | "log":
                    features[:, at] = self.numbers(term.column, logarithm=term.kind == "log")
                case "category":
                    categories.setdefault(term.column, []).append(at)
                case "new":
                    features[:, at] = self.is_new
                case "competitor":
                    features[:, at] = self.are_rivals
                case "place":
                    features[:, at] = 1
        for columns in categories.values():
            codes = self.classes([terms[at] for at in columns])[:, None]
            features[:, columns] = np.where(codes < 0, np.nan, codes == np.arange(len(columns)))
        return features

    def features(self, terms: Sequence[Term]) -> Floats:
        """The same from each term's centre, so that what is unknown counts as the mean."""
        centres = [term.centre * (term.kind != "beta") for term in terms]
        return np.nan_to_num(self.raw_features(terms) - centres)

    def pivots(self, betas: Sequence[Term], pivot: float) -> Floats:
        """Places × betas: what each beta multiplies in a place's level. See `choice.pivot`."""
        classes, shares = self.classes(betas)[:, None], [term.centre for term in betas]
        return np.asarray(
            pivot * (classes >= 0) * ((classes == np.arange(len(betas))) - np.array(shares))
        )

    def classes(self, terms: Sequence[Term]) -> Positions:
        """Which of one column's `terms` has each place's category, or -1."""
        if not terms[0].column:
            return np.zeros(len(self), np.int64)
        known = {category_key(term.category): at for at, term in enumerate(terms)}
        return np.array([known.get(key, -1) for key in self.keys(terms[0].column)], np.int64)


def district_codes(
    zones: Columns | None, column: str, places: Sequence[str]
) -> tuple[Positions, Positions]:
    """A number for the district of each zone and of each of the `places`' keys; -1 for none."""
    keys = list(map(category_key, own_columns(zones).text(column)))
    codes = {key: code for code, key in enumerate(dict.fromkeys(filter(None, keys)))}
    of_zones, of_places = ([codes.get(key, -1) for key in side] for side in (keys, places))
    return np.array(of_zones, np.int64), np.array(of_places, np.int64)


def own_columns(columns: Columns | None) -> Columns:
    """They are missing only in a market that an earlier release pickled."""
    if columns is None:
        raise InputError("This market does not keep its columns. Build it again from its tables.")
    return columns
