"""Which terms a fit has, what they multiply, and what is believed of them before the data."""

import re
import warnings
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..._base.checks import Floats, Positions, number
from ..._base.errors import InputError, InputWarning
from ..._core import Flows
from ..._input.attributes import own_columns
from ..._input.findings import some
from ..._input.fitted import report_unknown
from ..._input.reading.cells import text_number
from ..._input.reading.table import Mask
from ..._model.choice import Term, category_key, pivot
from ..._model.columns import name_key
from .places import FitPlaces

_FORM = re.compile(r"(log|category)(?:\((.+)\)|:(.+))")
_MOST_DIVISIONS = 8
_MOST_CATEGORIES = 300
# Standard deviations before the data. Those of numbers are so wide that they matter only where the
# data say nothing. Few stores are new, so that effect is shrunk like a category's.
_SPREADS = {"exponent": 3.0, "new": 0.7, "competitor": 2.0, "place": 3.0}
_NUMBER_SPREAD = 5.0
"""For each standard deviation of the attribute."""
_CATEGORY_SPREAD = 0.7
_BETA_SPREAD = 0.3
"""Of the categories' betas, as a part of their mean."""
_SPREAD_WEIGHT = 2
"""Those two are learned from the data, and count as so many categories."""
_ALIASED = 1e-3
"""An eigenvalue of the information's correlations: standard errors 30 times their own."""


@dataclass(frozen=True)
class FitOptions:
    """What the user asks of either kind of fit."""

    attributes: tuple[str, ...] = ()
    same: tuple[str, ...] = ()
    decay_by: str | None = None
    anchor: bool = False
    exponent: float | None = None
    """Held at this value."""

    @classmethod
    def checked(
        cls,
        attributes: object,
        same: object,
        decay_by: object,
        anchor: object,
        exponent: float | None,
    ) -> FitOptions:
        """From the public arguments."""
        if not isinstance(decay_by, str | None):
            raise InputError(f"decay_by must be one column's name, not {decay_by!r}.")
        if not isinstance(anchor, bool | np.bool_):
            raise InputError(f"anchor must be True or False, not {anchor!r}.")
        if exponent is not None:
            exponent = number("attractiveness_exponent", exponent)
        divisions = _names("same", same)
        if len(divisions) > _MOST_DIVISIONS:
            raise InputError(f"same (--same) takes at most {_MOST_DIVISIONS} columns.")
        return cls(_names("attributes", attributes), divisions, decay_by, bool(anchor), exponent)

    @property
    def columns(self) -> list[str]:
        """All that it names."""
        named = [_split(text)[1] for text in self.attributes]
        return [*named, *self.same, *filter(None, [self.decay_by])]

    @property
    def is_plain(self) -> bool:
        """Whether only beta and the exponent are fitted."""
        return not (self.columns or self.anchor)


def _names(name: str, given: object) -> tuple[str, ...]:
    if given is None or isinstance(given, str):
        return () if given is None else (given,)
    names = tuple(given) if isinstance(given, Iterable) else (given,)
    if not all(isinstance(each, str) for each in names):
        raise InputError(f"{name} must be a list of column names, not {given!r}.")
    return tuple(dict.fromkeys(map(str, names)))


def _split(attribute: str) -> tuple[str | None, str]:
    """The form that is asked for, and the column."""
    found = _FORM.fullmatch(attribute.strip())
    return (found[1], found[2] or found[3]) if found else (None, attribute)


class Design:
    """Terms come in the core's order: betas, shared districts, and then the places' features."""

    def __init__(
        self,
        places: FitPlaces,
        options: FitOptions,
        is_open: Mask,
        *,
        is_new: Mask | None = None,
        rate: Term | None = None,
        known: Positions | None = None,
    ) -> None:
        """Only places that are open shape the terms. A fit to sales has a `rate`, and `known` ones.

        A term's `value` is where its fit starts. It is held if its `standard_error` is 0.
        """
        self._places, self._is_open = places, is_open
        self._known = np.flatnonzero(is_open) if known is None else known
        self._traits = places.traits(is_new)
        self.notes: list[str] = []
        self.is_plain, self._of_sales = options.is_plain, rate is not None
        betas = self._betas(options.decay_by)
        same = [Term("same", self._district(name), standard_error=1) for name in options.same]
        own = self._attributes(options.attributes)
        terms = [self._exponent(options.exponent), *own]
        names = {name_key(term.column) for term in own}
        if is_new is not None and np.ptp(is_new[is_open].astype(int)) and "new" not in names:
            terms.append(Term("new", standard_error=1))
        blank = np.isnan(self._raw(own)).any(axis=1)
        if (blank & is_open & ~places.is_ours).any() and places.is_ours.any():
            terms.append(Term("competitor", standard_error=1))
        terms = self._centred(terms)
        if rate is not None:
            # Centred attributes leave open how a mean place compares with buying nowhere.
            terms += [Term("place", standard_error=1)] * bool(own and places.origin.has_outside)
            terms.append(rate)
        self.terms = [*betas, *same, *terms]
        self.beta_count, self.paired = len(betas), len(betas) + len(same)
        self.classes: Positions = np.concatenate([t.classes(betas) for t in self._traits])
        self.features = np.vstack([traits.features(terms) for traits in self._traits])
        turn = pivot(places.origin.customers.model.decay, places.travel) * (len(betas) > 1)
        pivots = np.vstack([traits.pivots(betas, turn) for traits in self._traits])
        self.level_features = np.hstack([self.features, pivots]) if turn else self.features
        """The features, and then any that the betas multiply."""
        self.start = np.array([term.value for term in self.terms])
        self.free = np.array([term.standard_error > 0 for term in self.terms])
        self.same = [term.column for term in same]
        self._groups = self._shrunk_groups()
        for traits, group in zip(self._traits, places.groups, strict=True):
            report_unknown(
                self.terms, traits, group.ids, is_open[places.is_ours != traits.are_rivals]
            )

    def utility(
        self, values: Floats, offsets: Floats | float = 0.0
    ) -> tuple[Floats, Floats, Floats]:
        """As `Shoppers.flows` takes it. An offset of -inf closes a place."""
        betas = np.r_[values[: self.beta_count], self.mean_beta(values)]
        factors = np.r_[values[self.paired :], betas][: self.level_features.shape[1]]
        levels = self.level_features @ factors + offsets
        return levels, betas[self.classes], values[self.beta_count : self.paired].copy()

    def folded(self, derivatives: Floats) -> Floats:
        """From the last axis in the paired terms and the `level_features`, to one in the terms."""
        size = len(self.terms)
        own, more = derivatives[..., :size].copy(), derivatives[..., size:]
        own[..., : more.shape[-1]] += more
        return own

    def slopes(self, flows: Flows) -> Floats:
        """Of each place's captured demand, in the paired terms and the `level_features`."""
        slopes = flows.slopes(*self.core_classes, self.level_features.ravel())
        return slopes.reshape(len(self.features), -1)

    def categories(self, rows: Positions) -> dict[str, list[str]]:
        """By column of categories: the keys of the places at `rows`."""
        columns = {
            t.column: None for t in self.terms if t.column and t.kind in ("beta", "category")
        }
        keys = {column: [k for own in self._traits for k in own.keys(column)] for column in columns}
        return {column: [own[row] for row in rows.tolist()] for column, own in keys.items()}

    def mean_beta(self, values: Floats) -> float:
        """Over the open places."""
        shares = [term.centre for term in self.terms[: self.beta_count]]
        return float(values[: self.beta_count] @ shares)

    @property
    def core_classes(self) -> tuple[Positions, int]:
        """For the core's derivatives, in which no place of an unseen category is open."""
        return self.classes.clip(0), self.beta_count

    def precision(self, beta_scale: float) -> Floats:
        """The prior's, around `start`. A column's categories lie around their own mean."""
        spreads = np.full(len(self.terms), np.inf)
        for at, term in enumerate(self.terms):
            if self._of_sales or not self.is_plain:
                spreads[at] = _SPREADS.get(term.kind, np.inf)
            if term.kind == "same":
                spreads[at] = _NUMBER_SPREAD
            elif term.kind in ("number", "log"):
                spreads[at] = _NUMBER_SPREAD / self.features[self._is_open, at - self.paired].std()
        precision = np.diag(spreads**-2.0)
        for members, _, variance in self._groups:
            scale = beta_scale if members[0] == 0 else 1.0
            centring = np.eye(members.size) - 1 / members.size
            precision[np.ix_(members, members)] += centring / (variance * scale**2)
        return precision

    def learn_spreads(self, values: Floats, covariance: Floats, beta_scale: float) -> bool:
        """One step of EM on how far each column's categories differ. False once that is settled."""
        moved = False
        for at, (members, first, variance) in enumerate(self._groups):
            scale, block = (
                beta_scale if members[0] == 0 else 1.0,
                covariance[np.ix_(members, members)],
            )
            squares = (
                members.size * values[members].var() + block.trace() - block.sum() / members.size
            )
            found = (squares / scale**2 + _SPREAD_WEIGHT * first) / (
                members.size - 1 + _SPREAD_WEIGHT
            )
            self._groups[at] = members, first, float(found)
            moved |= bool(abs(found / variance - 1) > 0.1)
        return moved

    def warn_of_aliases(self, information: Floats) -> None:
        """Name the terms that the data's own `information` cannot tell apart."""
        rows = [
            at
            for at, term in enumerate(self.terms)
            if self.free[at] and term.kind != "place" and information[at, at] > 0
        ]
        scales = np.sqrt(information.diagonal()[rows])
        sizes, directions = np.linalg.eigh(
            information[np.ix_(rows, rows)] / np.outer(scales, scales)
        )
        weights = np.linalg.norm(directions[:, sizes < _ALIASED], axis=1)
        terms = [self.terms[rows[at]] for at in np.flatnonzero(weights > 0.15)]
        names = [t.column if t.kind == "category" else t.name for t in terms if t.kind != "rate"]
        if len(names := list(dict.fromkeys(names))) > 1:
            self.notes.append(
                f"The data cannot tell {' and '.join(map(repr, names))} apart: they change in "
                "step. Their joint effect holds, but not that of each. Drop one, or add places "
                "that differ."
            )
            warnings.warn(self.notes[-1], InputWarning, stacklevel=5)

    def _shrunk_groups(self) -> list[tuple[Positions, float, float]]:
        """The terms of each column of categories, with their first and their present variance."""
        members: dict[tuple[str, str], list[int]] = {}
        for at, term in enumerate(self.terms):
            if term.kind in ("beta", "category"):
                members.setdefault((term.kind, term.column), []).append(at)
        spreads = {"beta": _BETA_SPREAD, "category": _CATEGORY_SPREAD}
        return [
            (np.array(own), spreads[kind] ** 2, spreads[kind] ** 2)
            for (kind, _), own in members.items()
            if len(own) > 1
        ]

    def _raw(self, terms: Sequence[Term]) -> Floats:
        return np.vstack([traits.raw_features(terms) for traits in self._traits])

    def _find(self, name: str) -> str:
        return own_columns(self._places.tables.site_columns).find(name)

    def _exponent(self, held: float | None) -> Term:
        sizes = np.concatenate([traits.attractiveness for traits in self._traits])[self._is_open]
        if self.is_plain:
            # Visits only to equal places among unequal ones are refused later, with the cause.
            tables = self._places.tables
            sizes = np.r_[sizes, tables.competitors.attractiveness]
            if not self._of_sales:
                sizes = np.r_[sizes, tables.sites.attractiveness]
        is_free = held is None and np.ptp(sizes) > 0
        return Term("exponent", value=1.0 if held is None else held, standard_error=float(is_free))

    def _categories(self, column: str) -> list[tuple[str, int]]:
        """Each one's first spelling and count among the open places. The most observed is first."""
        texts = np.array([text for t in self._traits for text in t.texts(column)], object)
        spellings: dict[str, str] = {}
        counts = Counter(spellings.setdefault(category_key(t), t) for t in texts[self._is_open])
        if len(counts) > _MOST_CATEGORIES:
            raise InputError(
                f"{column!r} has {len(counts):,} categories, past the limit of {_MOST_CATEGORIES}. "
                "Merge the rare ones. For an effect of each place, use anchor (--anchor)."
            )
        observed = Counter(spellings[category_key(text)] for text in texts[self._known])
        return sorted(counts.items(), key=lambda item: (-observed[item[0]], -item[1]))

    def _betas(self, name: str | None) -> list[Term]:
        if name is None:
            return [Term("beta", centre=1.0, standard_error=1)]
        column = self._find(name)
        counts, total = self._categories(column), int(self._is_open.sum())
        if len(counts) < 2:
            raise _constant(column)
        return [
            Term("beta", column, text, count / total, standard_error=1) for text, count in counts
        ]

    def _district(self, name: str) -> str:
        column = self._find(name)
        zones, places = self._places.districts([column])[0]
        if not (places[self._is_open] >= 0).any() or not np.ptp(zones):
            ours = [text for text, _ in self._categories(column)]
            theirs = list(dict.fromkeys(own_columns(self._places.tables.zone_columns).text(column)))
            raise InputError(
                f"Sharing a {column!r} has no effect to fit: the places have {some(ours, 3)}, and "
                f"the zones {some(theirs, 3)}. Give several districts, named alike in both."
            )
        return column

    def _attributes(self, attributes: Sequence[str]) -> list[Term]:
        terms: dict[Term, None] = {}
        roles = own_columns(self._places.tables.site_columns).roles if attributes else {}
        for attribute in attributes:
            form, name = _split(attribute)
            column = self._find(name)
            if roles.get(column) == "attractiveness" and form != "category":
                self.notes.append(f"{column} is the attractiveness, so its effect is the exponent.")
            elif form == "log" or (form is None and self._holds_numbers(column)):
                terms[Term("log" if form else "number", column, standard_error=1)] = None
            else:
                counts = [(text, count) for text, count in self._categories(column) if text]
                if len(counts) < 2:
                    raise _constant(column)
                for rank, (text, _) in enumerate(counts):
                    terms[Term("category", column, text, standard_error=float(rank > 0))] = None
        return list(terms)

    def _holds_numbers(self, column: str) -> bool:
        """A stray word among many numbers is a fault, which reading them as numbers then names."""
        sides = [own for own in self._places.columns if own is not None and column in own]
        if all(
            not isinstance(own.values(column), list) or not any(own.text(column)) for own in sides
        ):
            return True
        texts = {text for own in sides for text in own.text(column)} - {""}
        numbers = {t for t in texts if any(text_number(t, mark) is not None for mark in ".,")}
        return len(numbers) > max(5, len(texts) / 2) and numbers != texts

    def _centred(self, terms: list[Term]) -> list[Term]:
        centred = []
        for term, values in zip(terms, self._raw(terms)[self._is_open].T, strict=True):
            known = values[~np.isnan(values)]
            if term.kind in ("number", "log") and not (known.size and np.ptp(known)):
                raise _constant(term.column)
            centred.append(replace(term, centre=float(known.mean())) if term.column else term)
        return centred


def _constant(column: str) -> InputError:
    return InputError(
        f"{column!r} does not differ between the open places, so its effect cannot be fitted. "
        "Drop it."
    )
