"""Check a request of the page, and carry it out. A request names sites and plans, never files."""

import inspect
import json
from collections.abc import Callable
from typing import Any

from .._base.errors import InputError
from .edits import EDITS
from .session import Session

_COMMANDS: dict[str, Callable[..., None]] = {
    method.__name__: method
    for method in (
        *(Session.select, Session.undo, Session.redo),
        *(Session.keep, Session.load, Session.delete),
        *(Session.find, Session.stop, Session.accept, Session.runner_up),
    )
}
_LARGEST_COUNT = 10**9
_FARTHEST = 1e15


def _is_count(value: object) -> bool:
    return type(value) is int and 0 <= value <= _LARGEST_COUNT


def _is_point(value: object) -> bool:
    pair: list[Any] = value if isinstance(value, list) and len(value) == 2 else [None]
    return all(type(number) in (int, float) and abs(number) <= _FARTHEST for number in pair)


_TEXT = lambda value: isinstance(value, str), "text"
_COUNT = _is_count, f"a whole number from 0 to {_LARGEST_COUNT:,}"
_ARGUMENTS: dict[str, tuple[Callable[[object], bool], str]] = {
    **dict.fromkeys(("site", "instead_of", "place", "name"), _TEXT),
    **dict.fromkeys(("max_sites", "plan", "rank"), _COUNT),
    "keep_open": (lambda value: isinstance(value, bool), "true or false"),
    "point": (_is_point, "two numbers: longitude and latitude, or x and y"),
    "values": (lambda value: isinstance(value, dict), "an object with a value for each column"),
}
_MAY_BE_NULL = {("select", "site"), ("limit", "max_sites")}


def carry_out(session: Session, body: bytes) -> None:
    """`body` is a JSON object with an `action`, and that action's arguments."""
    action, arguments = _parsed(body)
    if "point" in arguments:
        arguments["point"] = _point(session, *arguments["point"])
    if action in EDITS:
        session.apply(EDITS[action](session.plan, **arguments))
    else:
        _COMMANDS[action](session, **arguments)
    session.revision += 1


def _parsed(body: bytes) -> tuple[str, dict[str, Any]]:
    try:
        request = json.loads(body)
    except ValueError, RecursionError:
        raise InputError('The request is not JSON. Send such as {"action": "undo"}.') from None
    known = EDITS | _COMMANDS
    action = request.pop("action", None) if isinstance(request, dict) else None
    if not isinstance(action, str) or action not in known:
        raise InputError(f"The request needs an action, which is one of: {', '.join(known)}.")
    _, *names = inspect.signature(known[action]).parameters
    if request.keys() != set(names):
        raise InputError(f"The action {action} takes {' and '.join(names) or 'nothing more'}.")
    for name, value in request.items():
        fits, wanted = _ARGUMENTS[name]
        if not (fits(value) or (value is None and (action, name) in _MAY_BE_NULL)):
            raise InputError(f"{name} must be {wanted}.")
    return action, request


def _point(session: Session, x: float, y: float) -> tuple[float, float]:
    places = session.plan.today.places
    if places is not None and places.geographic and not (abs(x) <= 180 and abs(y) <= 90):
        raise InputError("A longitude must be within ±180, and a latitude within ±90.")
    return float(x), float(y)
