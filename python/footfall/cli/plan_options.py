"""The flags that limit a plan and steer the search, for every command that solves."""

import argparse
from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

from .._base.errors import InputError
from .market_options import ID_LIST, columns_from_args
from .values import parse_count, parse_share

if TYPE_CHECKING:
    from .._model.market import MarketData

_SEARCH = ("method", "tolerance", "gap", "time_limit", "threads", "formulation", "backend")
_RULES = ("required", "excluded", "budget", "min_spacing", "group_least", "group_most")


def add_plan_options(parser: argparse.ArgumentParser) -> None:
    """Add all such flags but `--max-sites`, which each command reads in its own way."""
    add = parser.add_argument_group("rules").add_argument
    add("--required", **ID_LIST, help="sites that must open; they count towards --max-sites")
    add("--excluded", **ID_LIST, help="sites that must not open")
    add("--budget", type=float, metavar="SUM", help="limit on the new sites' cost column")
    add("--min-spacing", type=float, metavar="D", help="least distance between two new sites")
    for side in ("least", "most"):
        add(
            f"--group-{side}",
            nargs="+",
            action="extend",
            default=[],
            metavar="[GROUP=]N",
            help=f"at {side} so many new sites in this group, or in every group",
        )
    add(
        "--constraints",
        metavar="FILE",
        help="linear rules: a row for each, with columns least, most and one for each site in it",
    )

    add = parser.add_argument_group("search").add_argument
    add(
        "--method",
        choices=("auto", "exact", "greedy", "local_search", "pia", "tla", "oa"),
        default="auto",
        help="default: auto, which proves its answer",
    )
    add(
        "--gap",
        type=_gap,
        metavar="G",
        help="stop at this proven gap, as 0.001 or 0.1%% (default: 1e-6)",
    )
    add("--time-limit", type=float, metavar="SECONDS", help="then return the best plan so far")
    add("--threads", type=int, metavar="N", help="for the search (default: every core)")
    add("--tolerance", type=float, metavar="EPS", help="error allowed per zone, for pia and tla")
    add("--formulation", metavar="NAME", help="an explicit MILP: ia-milp, milp-2 or milp-3")
    add("--backend", metavar="NAME", help="the MILP solver: cbc (default), highs or gurobi")


def _gap(text: str) -> float:
    try:
        return parse_share("--gap", text)
    except InputError:
        raise argparse.ArgumentTypeError(f"write 0.001 or 0.1%, not {text!r}") from None


def plan_from_args(args: argparse.Namespace, market: "MarketData") -> dict[str, Any]:
    """The keywords of `solve` that the flags spell."""
    from .._input.linear_rows import read_linear_rows
    from .._input.reading import Dialect
    from .._model.constraints import Budget, GroupLimits, MinSpacing

    constraints: list[object] = []
    if args.budget is not None:
        constraints.append(Budget(args.budget))
    if args.min_spacing is not None:
        constraints.append(MinSpacing(args.min_spacing))
    if args.group_least or args.group_most:
        least = _group_limits("--group-least", args.group_least, market)
        most = _group_limits("--group-most", args.group_most, market)
        constraints.append(GroupLimits(least=least, most=most))
    if args.constraints is not None:
        dialect = Dialect(args.encoding, args.decimal)
        constraints += read_linear_rows(args.constraints, market, columns_from_args(args), dialect)
    return {
        **{name: getattr(args, name) for name in _SEARCH if getattr(args, name) is not None},
        "required": site_ids("--required", args.required, market),
        "excluded": site_ids("--excluded", args.excluded, market),
        "constraints": constraints,
    }


def plan_settings(args: argparse.Namespace) -> dict[str, Any]:
    """The flags that were given, as JSON values for the record."""
    given = {name: getattr(args, name) for name in (*_RULES, "constraints", *_SEARCH)}
    return {name: value for name, value in given.items() if value not in (None, [])}


def site_ids(flag: str, typed: list[str], market: "MarketData") -> list[Hashable]:
    """The sites that a flag names, matched as ids in tables are."""
    from .._input.reading.cells import cell_text
    from .._input.tables.ids import positions_in

    ids = list(map(str, market.site_ids))
    positions = positions_in(ids, list(map(cell_text, typed)))
    for label, position in zip(typed, positions, strict=True):
        if position < 0:
            raise InputError(
                f"{flag} names {label!r}, which is not one of our sites. Give ids such as "
                f"{' '.join(map(repr, ids[:3]))}, with spaces between them."
            )
    return [market.site_ids[position] for position in positions]


def _group_limits(flag: str, items: list[str], market: "MarketData") -> dict[Hashable, int]:
    """A limit for a named group wins over the one for every group."""
    labels = (market.origin and market.origin.site_groups) or ()
    groups = {str(label).casefold(): label for label in labels if label is not None}
    if items and not groups:
        raise InputError(f"{flag} needs a group column in the sites table (--column sites.group=).")
    limits: dict[Hashable, int] = {}
    for item in sorted(items, key=lambda item: "=" in item):
        name, equals, limit = item.rpartition("=")
        named = [groups.get(name.strip().casefold(), name)] if equals else groups.values()
        limits |= dict.fromkeys(named, parse_count(flag, limit))
    return limits
