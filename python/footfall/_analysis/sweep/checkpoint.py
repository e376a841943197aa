"""Finished scenarios on disk: one JSON file each, named by a digest of all that decides it."""

import hashlib
import json
from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from ..._base.errors import InputError
from ..._methods.problem import Problem
from ..._model.expansion import curve_spec
from ..._output.formats import json_bytes
from ..._output.writing import Location, as_path, check_file, write_files
from .scenario import Answer, Scenario, Variant
from .study import Study

FORMAT_VERSION = 1
# Part of every key. It is not footfall's version, so that a later release resumes a sweep.
_ANSWERS_SINCE = "0.1.0"
# The options that every key holds. Any other argument joins the key only where it is given, so
# that the keys of earlier releases stay. Threads change no answer.
_FIRST_OPTIONS = ("backend", "formulation", "gap", "method", "time_limit", "tolerance")
_FIGURES = ("objective", "captured_demand", "market_share", "bound", "gap", "seconds")


class Checkpoint:
    """A folder that any number of sweeps may share."""

    def __init__(self, folder: Location, study: Study, problem: Problem) -> None:
        self._folder = as_path("checkpoint", folder)
        check_file(self._folder / "scenario.json")
        self._market = study.market
        # The rows stand in for the arguments that state them.
        self._question = _digest(
            FORMAT_VERSION,
            _ANSWERS_SINCE,
            [(name, study.options[name]) for name in _FIRST_OPTIONS],
            (study.market.existing, problem.required, problem.excluded, problem.rows),
            [repr(site) for site in study.market.site_ids],
        )
        if problem.closable.size:
            self._question = _digest(self._question, "closable", problem.closable)
        if problem.profit is not None:
            self._question = _digest(
                self._question, problem.profit[1].margin, problem.profit[1].costs
            )
        if problem.limits is not None:
            self._question = _digest(self._question, problem.limits.rules)
        if wanted := study.options["alternatives"]:
            self._question = _digest(self._question, wanted, study.options["min_difference"])
        if (start := study.options["start"]) is not None:
            plan = [*getattr(start, "sites", start), *getattr(start, "closed", ())]
            self._question = _digest(self._question, "start", sorted(map(repr, plan)))
        self._by_choice: dict[Variant, str] = {}

    def load(self, scenario: Scenario) -> Answer | None:
        """The kept answer. A file that is missing or damaged means that it must be solved."""
        name = self._name(scenario)
        path = self._folder / f"{name}.json"
        try:
            kept = json.loads(path.read_bytes())
            if (kept["format_version"], kept["key"]) != (FORMAT_VERSION, name):
                return None
            return _read(kept["answer"])
        except FileNotFoundError, ValueError, LookupError, TypeError:
            return None
        except OSError as error:
            raise InputError(
                f"Cannot read {path}: {error.strerror}. Choose another folder."
            ) from None

    def store(self, scenario: Scenario, answer: Answer) -> None:
        """Keep an answer."""
        name = self._name(scenario)
        kept = {"format_version": FORMAT_VERSION, "key": name, "answer": _written(answer)}
        write_files({self._folder / f"{name}.json": json_bytes(kept)})

    def _name(self, scenario: Scenario) -> str:
        variant = scenario.variant
        choice = Variant(variant.beta, draw=variant.draw)
        if choice not in self._by_choice:
            # The utilities under one beta do not settle those under another, so each is built.
            self._by_choice[choice] = _digest(choice.of(self._market).segments)
        curve = None if variant.expansion is None else curve_spec(variant.expansion)
        market = self._by_choice[choice], curve, variant.surplus_weight
        margin = [] if scenario.margin is None else [scenario.margin]
        return _digest(self._question, market, scenario.max_sites, *margin)[:32]


def _written(answer: Answer) -> dict[str, Any]:
    """Figures are text, since JSON has no NaN or infinity."""
    figures = {key: repr(float(getattr(answer, key))) for key in _FIGURES}
    others = None if answer.alternatives is None else list(map(_written, answer.alternatives))
    return vars(answer) | figures | {"alternatives": others}


def _read(kept: dict[str, Any]) -> Answer:
    positions = kept["positions"]
    others = kept.get("alternatives")
    return Answer(
        status=kept["status"],
        positions=None if positions is None else tuple(positions),
        reason=kept["reason"],
        closed=tuple(kept.get("closed", ())),
        alternatives=None if others is None else tuple(map(_read, others)),
        **{key: float(kept[key]) for key in _FIGURES},
    )


def _digest(*values: Any) -> str:
    digest = hashlib.sha256()
    for chunk in _chunks(values):
        digest.update(chunk)
    return digest.hexdigest()


def _chunks(value: Any) -> Iterator[bytes | memoryview]:
    """Bytes that differ wherever the values do, and that no process or run changes."""
    if isinstance(value, np.ndarray):
        yield f"{value.dtype.str}{value.shape}".encode()
        yield np.ascontiguousarray(value).reshape(-1).data
    elif is_dataclass(value):
        yield type(value).__name__.encode()
        yield from _chunks([getattr(value, part.name) for part in fields(value) if part.compare])
    elif isinstance(value, list | tuple):
        yield f"[{len(value)}]".encode()
        for item in value:
            yield from _chunks(item)
    else:
        yield f"{value!a};".encode()
