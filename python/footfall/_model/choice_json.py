"""A fitted model as the text of a JSON file, and back."""

import json
import math
from dataclasses import asdict
from datetime import date
from typing import Any, get_args

from .._base.errors import InputError
from .choice import PROBABILITIES, Accuracy, Anchors, ChoiceModel, Term, TermKind, TravelUnit

FORMAT = "footfall-model"
FORMAT_VERSION = 1
SETTINGS = (
    "decay",
    "cutoff",
    "min_distance",
    "outside_utility",
    "expansion",
    "reference",
    "nest_scale",
)
_NAMED_KINDS = ("same", "number", "log", "category")


def model_text(model: ChoiceModel) -> str:
    """A line for each term, place and zone, so that two fits can be compared line by line."""
    document = {"format": FORMAT, "format_version": FORMAT_VERSION, **asdict(model)}
    document["terms"] = [
        {key: value for key, value in term.items() if value != ""} for term in document["terms"]
    ]
    for long in ("correlations", "anchors"):
        document[long] = document.pop(long)
    return _laid_out(document, 0) + "\n"


def _laid_out(value: Any, depth: int) -> str:
    indent = "  " * (depth + 1)
    if isinstance(value, dict) and value and "standard_error" not in value:
        lines = [f"{_line(key)}: {_laid_out(item, depth + 1)}" for key, item in value.items()]
        ends = "{}"
    elif isinstance(value, list | tuple) and value and isinstance(value[0], dict | tuple):
        lines, ends = [_laid_out(item, depth + 1) for item in value], "[]"
    else:
        return _line(value)
    return f"{ends[0]}\n{indent}" + f",\n{indent}".join(lines) + f"\n{indent[2:]}{ends[1]}"


def _line(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False)


def parse_model(content: bytes, source: str) -> ChoiceModel:
    """The model in a file's bytes. `source` is what messages call the file."""
    remedy = "Save it again with footfall calibrate --save."
    try:
        document = json.loads(content)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{source} is damaged, or is not JSON: {error}. {remedy}") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(
            f"{source} is not a saved model. Give the file that footfall calibrate --save writes."
        )
    version = document.get("format_version")
    if type(version) is int and version > FORMAT_VERSION:
        raise InputError(
            f"{source} was saved by a later footfall, in version {version} of the format, and "
            f"this one reads version {FORMAT_VERSION}. Upgrade footfall, or fit again."
        )
    try:
        return _model(_Entry(document, ""))
    except _DamageError as damage:
        raise InputError(f"{source} is damaged: {damage}. {remedy}") from None


class _DamageError(Exception):
    """What is wrong with an entry."""


class _Entry:
    """A JSON value that knows its path."""

    def __init__(self, value: Any, path: str) -> None:
        self.value, self.path = value, path

    def require(self, good: object, expected: str) -> None:
        if not good:
            raise _DamageError(f"{self.path or 'it'} must be {expected}")

    def __getitem__(self, key: str) -> _Entry:
        path = f"{self.path}.{key}".lstrip(".")
        self.require(isinstance(self.value, dict), "an object")
        if key not in self.value:
            raise _DamageError(f"{path} is missing")
        return _Entry(self.value[key], path)

    def named(self) -> dict[str, _Entry]:
        self.require(isinstance(self.value, dict), "an object")
        return {key: self[key] for key in self.value}

    def listed(self, *lengths: int) -> list[_Entry]:
        self.require(isinstance(self.value, list), "a list")
        if lengths:
            self.require(len(self.value) in lengths, f"a list of {lengths[-1]}")
        return [_Entry(item, f"{self.path}[{at}]") for at, item in enumerate(self.value)]

    def number(self, least: float = -1e100, most: float = 1e100) -> float:
        self.require(type(self.value) in (int, float), "a number")
        self.require(least <= self.value <= most, f"a number from {least:g} to {most:g}")
        return float(self.value)

    def text(self, *options: str) -> Any:
        self.require(isinstance(self.value, str), "text")
        self.require(not options or self.value in options, f"one of {', '.join(options)}")
        return self.value

    def flag(self) -> bool:
        self.require(isinstance(self.value, bool), "true or false")
        return bool(self.value)

    def day(self) -> str:
        try:
            return date.fromisoformat(self.text()).isoformat()
        except ValueError:
            raise _DamageError(f"{self.path} must be a date") from None


def _model(root: _Entry) -> ChoiceModel:
    root["format_version"].require(root["format_version"].value == FORMAT_VERSION, "a version")
    terms = tuple(map(_term, root["terms"].listed()))
    kinds = [term.kind for term in terms]
    betas = [term for term in terms if term.kind == "beta"]
    source = root["source"].text("sales", "visits")
    is_whole = kinds.count("exponent") == 1 and kinds.count("rate") == (source == "sales")
    is_whole &= math.isclose(sum(term.centre for term in betas), 1, abs_tol=1e-6)
    root["terms"].require(is_whole, "complete, with the betas, the exponent and any rate")
    root["terms"].require(len({(t.kind, t.name) for t in terms}) == len(terms), "distinct")
    rows = root["correlations"].listed(len(terms))
    travel, period = root["travel"], root["period"]
    days = [] if period.value is None else [day.day() for day in period.listed(2)]
    return ChoiceModel(
        source=source,
        settings=_settings(root["settings"]),
        travel=TravelUnit(
            travel["kind"].text(),
            None if travel["unit"].value is None else travel["unit"].text(),
            travel["typical_trip"].number(0),
        ),
        terms=terms,
        correlations=tuple(
            tuple(entry.number(-1, 1) for entry in row.listed(at)) for at, row in enumerate(rows)
        ),
        accuracy=None if root["accuracy"].value is None else _accuracy(root["accuracy"]),
        anchors=None if root["anchors"].value is None else _anchors(root["anchors"]),
        period=(days[0], days[1]) if days else None,
        new=tuple(entry.text() for entry in root["new"].listed()),
        closed=tuple(entry.text() for entry in root["closed"].listed()),
        has_competitors=root["has_competitors"].flag(),
    )


def _settings(entry: _Entry) -> dict[str, Any]:
    settings = entry.named()
    entry["decay"].text("exponential", "power")
    for name, setting in settings.items():
        entry.require(name in SETTINGS, f"without {name!r}")
        if name == "expansion":
            setting.text()
        elif name != "decay" and setting.value not in (None, "competitors", "per zone"):
            setting.number()
    return {name: setting.value for name, setting in settings.items()}


def _term(entry: _Entry) -> Term:
    kind = entry["kind"].text(*get_args(TermKind.__value__))
    has_column = kind in _NAMED_KINDS or (kind == "beta" and "column" in entry.value)
    limit = 200.0 if kind == "rate" else 1e100
    return Term(
        kind,
        entry["column"].text() if has_column else "",
        entry["category"].text() if kind == "category" or "category" in entry.value else "",
        entry["centre"].number(),
        entry["value"].number(0 if kind == "beta" else -limit, limit),
        entry["standard_error"].number(0),
    )


def _accuracy(entry: _Entry) -> Accuracy:
    quantiles = [each.number(-700, 700) for each in entry["quantiles"].listed(PROBABILITIES.size)]
    entry["quantiles"].require(quantiles == sorted(quantiles), "in rising order")
    low, high = entry["overall_range"].listed(2)
    return Accuracy(
        int(entry["places"].number(1)),
        entry["error"].number(0, 700),
        entry["regression_error"].number(0, 700),
        entry["comparison"].text("better", "same", "worse"),
        (low.number(0), high.number(low.value)),
        tuple(quantiles),
        {
            column: {key: width.number(0, 100) for key, width in known.named().items()}
            for column, known in entry["widths"].named().items()
        },
        entry["shared_error"].number(0, 100),
        entry["drift"].number(0, 100),
        entry["drift_measured"].flag(),
    )


def _anchors(entry: _Entry) -> Anchors:
    def places(side: str) -> dict[str, tuple[float, ...]]:
        return {
            place: tuple(number.number() for number in row.listed(1, 3))
            for place, row in entry[side].named().items()
        }

    zones = {zone: factor.number(0) for zone, factor in entry["zones"].named().items()}
    return Anchors(places("sites"), places("competitors"), zones, entry["any_status"].flag())
