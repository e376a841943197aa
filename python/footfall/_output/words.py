"""Sites by name, and amounts with their unit, as people read them."""

import re
import unicodedata
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from .._base.errors import InputError
from .._base.records import filled
from .._base.wording import amount, label
from .._model.figures import Figures
from .extras import NO_EXTRAS, Extras

_MOST_NAMED = 6
_LONGEST_UNIT = 30


@dataclass(frozen=True, eq=False)
class _Labelled(Figures):
    labels: Extras = NO_EXTRAS


def labelled(plan: Figures, extras: Extras) -> Figures:
    """A copy for which `Words.of` takes the units and digits of `extras` without being told."""
    labels = Extras(unit=extras.unit, currency=extras.currency, digits=extras.digits)
    return filled(_Labelled, **vars(plan) | {"labels": labels})


@dataclass(frozen=True)
class Words:
    """How one plan's sites and figures are written."""

    names: Mapping[Hashable, str] = field(default_factory=dict)
    unit: str | None = None
    currency: str | None = None
    digits: int | None = None
    is_profit: bool = False

    @classmethod
    def of(cls, plan: Figures, extras: Extras = NO_EXTRAS) -> "Words":
        """A profit is in the demand's unit if that is a currency and no other is given."""
        if isinstance(plan, _Labelled):
            extras = plan.labels + extras
        unit = checked_unit("unit", extras.unit)
        currency = checked_unit("currency", extras.currency)
        if currency is None and unit is not None and is_sign(unit):
            currency = unit
        return cls(plan.site_names or {}, unit, currency, extras.digits, plan.accounts is not None)

    def site(self, site: Hashable) -> str:
        """Such as `Main Street (2658)`, or the id alone."""
        return beside(site, self.names.get(site))

    def sites(self, sites: Iterable[Hashable], most: int = _MOST_NAMED) -> str:
        """The first few sites, and how many more there are."""
        sites = list(sites)
        texts = list(map(self.site, sites[:most]))
        more = f" and {len(sites) - most:,} more" if sites[most:] else ""
        return ("; " if any("," in text for text in texts) else ", ").join(texts) + more

    def demand(self, value: float) -> str:
        """For a sentence: `$1,200` or `1,200 visits`."""
        return _with_unit(self._rounded(value), self.unit)

    def cell(self, value: float) -> str:
        """Demand for a table, which has no room for a unit that is a word."""
        return _with_unit(self._rounded(value), _sign(self.unit))

    def change(self, value: float) -> str:
        """A `cell` with its plus or minus."""
        return f"{'+' * (value > 0)}{self.cell(value)}"

    def money(self, value: float) -> str:
        """A profit, or a part of it that is forecast."""
        return _with_unit(self._rounded(value), self.currency)

    def cost(self, value: float) -> str:
        """Money that the user gave, which needs no rounding."""
        return _with_unit(amount(value), self.currency)

    def objective(self, value: float) -> str:
        """A profit, or else a `cell`."""
        return self.money(value) if self.is_profit else self.cell(value)

    def marked(self, number: str) -> str:
        """An amount of the objective that is written out already."""
        return _with_unit(number, self.currency if self.is_profit else _sign(self.unit))

    def _rounded(self, value: float) -> str:
        if self.digits is None:
            return amount(value)
        return amount(float(f"{value:.{self.digits}g}"))


def beside(identifier: Hashable, name: str | None) -> str:
    """A name with its id, where it has a name."""
    text = label(identifier)
    return f"{name} ({text})" if name and name != text else text


def in_a_list(parts: Sequence[str]) -> str:
    """Such as `a, b and c`."""
    return f"{', '.join(parts[:-1])} and {parts[-1]}" if parts[1:] else "".join(parts)


def capitalised(text: str) -> str:
    """Only the first letter changes, so that names keep their spelling."""
    return text[:1].upper() + text[1:]


def relative_change(before: float, after: float) -> str:
    """Such as `−3.2%`. A change that rounds to nothing has no sign."""
    if not before:
        return "–"
    text = f"{after / before - 1:+.1%}"
    return text[1:] if text[1:] == "0.0%" else text.replace("-", "−")


def checked_unit(name: str, value: object) -> str | None:
    """The argument `name` as a short line of text."""
    if value is None:
        return None
    text = value.strip() if isinstance(value, str) else ""
    if not 0 < len(text) <= _LONGEST_UNIT or not text.isprintable():
        raise InputError(
            f"{name} (--{name}) must be a word or a sign of at most {_LONGEST_UNIT} characters, "
            f"such as 'visits' or '$', not {value!r}."
        )
    return text


def is_sign(unit: str) -> bool:
    """Whether it is written before a number, as `$`, `€` and `R$` are."""
    return unicodedata.category(unit[-1]) == "Sc" and bool(re.fullmatch("[A-Z]{0,3}", unit[:-1]))


def _sign(unit: str | None) -> str | None:
    return unit if unit and is_sign(unit) else None


def _with_unit(number: str, unit: str | None) -> str:
    if unit is None:
        return number
    if not is_sign(unit):
        return f"{number} {unit}"
    return f"-{unit}{number[1:]}" if number.startswith("-") else unit + number
