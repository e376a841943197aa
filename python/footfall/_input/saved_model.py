"""The `model` argument: find the fitted model, and join its settings with those given."""

import math
import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from .._base.errors import InputError
from .._model.choice import ChoiceModel
from .._model.choice_json import parse_model
from .._model.expansion import Expansion, Exponential, Fixed, Logistic, Ratio
from .findings import report
from .settings import Model

# Where a keyword of `from_tables` has this value, the model's own is taken.
_UNSAID: Mapping[str, Any] = {
    "decay": "exponential",
    "cutoff": None,
    "min_distance": None,
    "outside_utility": None,
    "expansion": "fixed",
    "reference": "competitors",
    "nest_scale": 1.0,
}


def load_model(given: object) -> tuple[ChoiceModel, Path | None]:
    """The model of a fit or in a file, and that file."""
    if isinstance(given, str | os.PathLike):
        path = Path(given).expanduser()
        try:
            return parse_model(path.read_bytes(), str(path)), path.absolute()
        except OSError as error:
            raise InputError(
                f"The model {path} cannot be read: {error.strerror or error}. Check its path."
            ) from None
    model = getattr(given, "_model", given)
    if not isinstance(model, ChoiceModel):
        raise InputError(
            "model must be what calibrate or calibrate_sales returns, or the path of a saved "
            f"one, not {type(given).__name__}."
        )
    check_usable(model)
    return model, None


def check_usable(model: ChoiceModel) -> None:
    """Refuse a model in which far places are the attractive ones."""
    for term in model.of_kind("beta"):
        if term.value < 0:
            raise InputError(
                f"The fitted {term.name} is negative ({term.value:.3g}), so no market can use "
                "this model. Check the ids and the distances"
                + ", or drop decay_by" * bool(term.column)
                + "."
            )


def joined_settings(given: Model, fitted: ChoiceModel) -> Model:
    """The model's settings, and the user's where it has none. A clash is refused or warned of."""
    for name, is_given in (
        ("beta", given.beta is not None),
        ("attractiveness_exponent", given.attractiveness_exponent != 1),
        ("decay", given.decay not in (_UNSAID["decay"], fitted.settings["decay"])),
    ):
        if is_given:
            raise InputError(f"The model (--model) has its own {name}. Drop {_flag(name)}.")
    changes: dict[str, Any] = {"beta": fitted.beta, "attractiveness_exponent": fitted.exponent}
    said = given.as_json()
    for name, value in fitted.settings.items():
        if said[name] == _UNSAID[name] and value == "per zone":
            raise InputError(
                f"The model was fitted with one {name} for each zone, which it does not keep. "
                "Give the same again."
            )
        if said[name] == _UNSAID[name]:
            if value is not None:
                changes[name] = _curve(value) if name == "expansion" else value
        elif said[name] != value and (value is not None or fitted.source == "sales"):
            report(
                "model_setting",
                f"The model was fitted with {name} {'unset' if value is None else value}, and "
                f"this market has {said[name]}, so its forecasts and errors are not the fit's.",
                f"Drop {_flag(name)}, or fit again with it.",
            )
    if not fitted.has_competitors and given.outside_utility is None:
        changes.setdefault("outside_utility", -math.inf)
    return replace(given, **changes)


def _flag(name: str) -> str:
    return f"{name} (--{name.replace('_', '-')})"


def _curve(text: str) -> Expansion:
    curves: dict[str, Any] = {c.__name__.lower(): c for c in (Fixed, Exponential, Ratio, Logistic)}
    name, _, listed = text.partition(":")
    try:
        curve: Expansion = curves[name](*map(float, filter(None, listed.split(","))))
    except KeyError, TypeError, ValueError:
        raise InputError(f"The model is damaged: {text!r} is no expansion. Fit again.") from None
    return curve
