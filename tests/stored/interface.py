"""All that a program may rely on, as JSON values: names, arguments, members and flags."""

import argparse
import dataclasses
import enum
import inspect
from importlib import import_module

from footfall.cli import build_parser

MODULES = ("footfall", "footfall.paper", "footfall.plotting")
_PROTOCOLS = ("__len__", "_repr_html_")


def interface():
    """By dotted name or by flag: what is promised of it."""
    found = {}
    for module in map(import_module, MODULES):
        for name in module.__all__:
            found |= _describe(f"{module.__name__}.{name}", getattr(module, name))
    return found | dict(_flags("footfall", build_parser()))


def _describe(name, value):
    found = {name: {}}
    if isinstance(value, enum.EnumType):
        return found | {f"{name}.{member.name}": {"value": member.value} for member in value}
    if inspect.isclass(value) and issubclass(value, Exception):
        return found | {f"{name} is a {base.__name__}": {} for base in value.__mro__[1:-3]}
    if dataclasses.is_dataclass(value):
        found |= {f"{name}.{field.name}": {} for field in dataclasses.fields(value)}
    if inspect.isclass(value):
        for member in dir(value):
            if member in _PROTOCOLS or not member.startswith("_"):
                found |= _describe(f"{name}.{member}", getattr(value, member))
    # Only `sweep` and `build_milp` make these two.
    if callable(value) and name not in ("footfall.Sweep", "footfall.MilpModel"):
        parameters = inspect.signature(value).parameters.values()
        for position, parameter in enumerate(parameters):
            found[f"{name}({parameter.name})"] = _argument(position, parameter)
        needed = [p.name for p in parameters if p.default is p.empty and p.kind != p.VAR_KEYWORD]
        found[name] = {"needs": needed}
    return found


def _argument(position, parameter):
    promised = {}
    if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
        promised["position"] = position
    if parameter.default is not parameter.empty:
        promised["default"] = repr(parameter.default)
    return promised


def _flags(command, parser):
    yield command, {"needs": [a.option_strings[0] for a in parser._actions if _is_needed(a)]}
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, subparser in action.choices.items():
                yield from _flags(f"{command} {name}", subparser)
        for flag in action.option_strings:
            yield f"{command} {flag}", {"values": action.nargs}
            for choice in action.choices or ():
                yield f"{command} {flag} {choice}", {}


def _is_needed(action):
    return action.required and action.option_strings


def losses(promised, present):
    """What breaks a program written against `promised`. Additions are no loss."""
    lost = [f"{name} is gone" for name in promised if name not in present]
    for name in promised.keys() & present.keys():
        for key, then in promised[name].items():
            now = present[name].get(key)
            if (not set(now or ()) <= set(then)) if key == "needs" else now != then:
                lost.append(f"{name}: {key} was {then}, is {now}")
    return lost
