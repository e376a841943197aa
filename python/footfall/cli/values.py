"""The small languages of the flags' values."""

from dataclasses import fields
from typing import TYPE_CHECKING, Any

from .._base.errors import InputError

if TYPE_CHECKING:
    from .._model.expansion import Expansion


def parse_number(flag: str, text: str) -> float:
    """`text` as a number."""
    try:
        return float(text)
    except ValueError:
        raise InputError(f"{flag} needs a number, such as 0.5, not {text!r}.") from None


def parse_count(flag: str, text: str) -> int:
    """`text` as a whole number."""
    if not text.strip().isdecimal():
        raise InputError(f"{flag} needs a whole number of at least 0, not {text!r}.")
    return int(text)


def parse_share(flag: str, text: str) -> float:
    """A fraction, from `0.25` or `25%`."""
    return parse_number(flag, text.removesuffix("%")) / (100 if text.endswith("%") else 1)


def parse_expansion(text: str) -> "Expansion":
    """A curve, from such as `exponential`, `logistic:5,4` or `logistic:midpoint=2`."""
    from .._model.expansion import Exponential, Fixed, Logistic, Ratio

    curves: dict[str, type[Expansion]] = {
        curve.__name__.lower(): curve for curve in (Fixed, Exponential, Ratio, Logistic)
    }
    name, _, listed = (part.strip() for part in text.lower().partition(":"))
    if name not in curves:
        raise InputError(f"The expansion {text!r} is unknown. Use one of: {', '.join(curves)}.")
    known = [field.name for field in fields(curves[name])]
    parameters = {}
    for position, item in enumerate(listed.split(",") if listed else ()):
        key, _, value = (part.strip() for part in item.rpartition("="))
        key = key or "".join(known[position : position + 1])
        if key not in known or key in parameters:
            form = f"{name}:{','.join(known).upper()}" if known else f"{name}, with no parameters"
            raise InputError(f"The expansion {text!r} cannot be read. Write {form}.")
        parameters[key] = parse_number(f"The expansion's {key}", value)
    return curves[name](**parameters)


def parse_segments(given: list[list[str]]) -> dict[str, dict[str, Any]]:
    """The `segments` argument, from each `--segment NAME KEY=VALUE ...`."""
    segments: dict[str, dict[str, Any]] = {}
    for name, *items in given:
        if name in segments or "=" in name:
            raise InputError(
                f"--segment {name}: start each segment with a name of its own, as in "
                "--segment walk share=0.3 beta=2."
            )
        settings = segments[name] = {}
        for item in items:
            key, equals, value = item.partition("=")
            key, flag = key.replace("-", "_"), f"--segment {name} {key}"
            if not equals or key in settings:
                raise InputError(f"{flag}: give each setting once, as KEY=VALUE.")
            if key in ("demand", "decay"):
                settings[key] = value
            elif key == "expansion":
                settings[key] = parse_expansion(value)
            else:
                settings[key] = (parse_share if key == "share" else parse_number)(flag, value)
    return segments
