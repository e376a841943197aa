"""Finished scenarios on disk: one JSON file each, named by a digest of all that decides it."""

import hashlib
import json
from collections.abc import Iterator
from dataclasses import asdict, fields, is_dataclass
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
_FIGURES = ("objective", "captured_demand", "market_share", "bound", "gap", "seconds")


class Checkpoint:
    """A folder that any number of sweeps may share."""

    def __init__(self, folder: Location, study: Study, problem: Problem) -> None:
        self._folder = as_path("checkpoint", folder)
        check_file(self._folder / "scenario.json")
        self._market = study.market
        # The rules stand in for the arguments that state them. Threads change no answer.
        stated = ("required", "excluded", "constraints", "threads")
        self._question = _digest(
            FORMAT_VERSION,
            _ANSWERS_SINCE,
            sorted((key, value) for key, value in study.options.items() if key not in stated),
            (study.market.existing, problem.required, problem.excluded, problem.rows),
            [repr(site) for site in study.market.site_ids],
        )
        self._by_beta: dict[float | None, str] = {}

    def load(self, scenario: Scenario) -> Answer | None:
        """The kept answer. A file that is missing or damaged means that it must be solved."""
        name = self._name(scenario)
        path = self._folder / f"{name}.json"
        try:
            kept = json.loads(path.read_bytes())
            if (kept["format_version"], kept["key"]) != (FORMAT_VERSION, name):
                return None
            answer, positions = kept["answer"], kept["answer"]["positions"]
            return Answer(
                status=answer["status"],
                positions=None if positions is None else tuple(positions),
                reason=answer["reason"],
                **{key: float(answer[key]) for key in _FIGURES},
            )
        except (FileNotFoundError, ValueError, LookupError, TypeError):
            return None
        except OSError as error:
            raise InputError(
                f"Cannot read {path}: {error.strerror}. Choose another folder."
            ) from None

    def store(self, scenario: Scenario, answer: Answer) -> None:
        """Keep an answer. Figures are text, since JSON has no NaN or infinity."""
        name = self._name(scenario)
        figures = {key: repr(float(getattr(answer, key))) for key in _FIGURES}
        kept = {"format_version": FORMAT_VERSION, "key": name, "answer": asdict(answer) | figures}
        write_files({self._folder / f"{name}.json": json_bytes(kept)})

    def _name(self, scenario: Scenario) -> str:
        variant = scenario.variant
        if variant.beta not in self._by_beta:
            # The utilities under one beta do not settle those under another, so each is built.
            segments = Variant(variant.beta).of(self._market).segments
            self._by_beta[variant.beta] = _digest(segments)
        curve = None if variant.expansion is None else curve_spec(variant.expansion)
        market = self._by_beta[variant.beta], curve, variant.surplus_weight
        return _digest(self._question, market, scenario.max_sites)[:32]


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
        yield from _chunks([getattr(value, part.name) for part in fields(value)])
    elif isinstance(value, list | tuple):
        yield f"[{len(value)}]".encode()
        for item in value:
            yield from _chunks(item)
    else:
        yield f"{value!a};".encode()
