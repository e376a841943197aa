"""The flags that limit a plan and steer the search, for every command that solves."""

import argparse
from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

from .._base.errors import InputError
from .market_options import FILES, ID_LIST, columns_from_args
from .values import parse_count, parse_share

if TYPE_CHECKING:
    from .._model.market import MarketData
    from .._model.profit import Profit

_SEARCH = ("method", "tolerance", "gap", "time_limit", "threads", "formulation", "backend")
_RULES = ("required", "excluded", "budget", "min_spacing", "group_least", "group_most")
_COUNTS = ("min_closures", "max_closures", "alternatives", "min_difference")
STORE_RULES = ("max_loss", "min_demand", "capacity")
CHAIN_QUESTIONS = ("margin", "running_cost", "closable", *_COUNTS)
"""The flags that ask for more than the best new sites."""


def add_profit_options(parser: argparse.ArgumentParser) -> None:
    """Add the flags that make the objective a profit."""
    add = parser.add_argument_group("profit").add_argument
    add(
        "--margin",
        type=float,
        metavar="M",
        help="earnings per unit of captured demand; the objective is then those less the "
        "running_cost column of all open sites",
    )
    add(
        "--running-cost",
        type=float,
        metavar="C",
        help="one running cost for every site, in place of the column",
    )


def profit_from_args(args: argparse.Namespace, margin: float | None = None) -> "Profit | None":
    """The profit that the flags spell. `margin` stands in for `--margin`."""
    from .._model.profit import Profit

    margin = args.margin if margin is None else margin
    if margin is None and args.running_cost is not None:
        raise InputError("--running-cost counts only in a profit. Give --margin too.")
    return None if margin is None else Profit(margin, args.running_cost)


def add_plan_options(parser: argparse.ArgumentParser) -> None:
    """Add all such flags but `--max-sites`, which each command reads in its own way."""
    add_profit_options(parser)
    add_closure_options(parser)

    add = parser.add_argument_group("alternatives").add_argument
    add(
        "--alternatives",
        type=int,
        metavar="K",
        help="also find the K next-best plans, and each choice's best replacement",
    )
    add(
        "--min-difference",
        type=int,
        metavar="N",
        help="those plans differ in at least N sites; an exchange counts 2 (default: 1)",
    )

    add_rule_options(parser)
    add_store_rule_options(parser)

    search = parser.add_argument_group("search")
    add = search.add_argument
    add(
        "--method",
        choices=("auto", "exact", "greedy", "local_search", "pia", "tla", "oa"),
        default="auto",
        help="default: auto, which proves its answer",
    )
    add_stopping_options(search)
    add("--start", **ID_LIST, help="the new sites of a plan to begin from")
    add("--tolerance", type=float, metavar="EPS", help="error allowed per zone, for pia and tla")
    add("--formulation", metavar="NAME", help="an explicit MILP: ia-milp, milp-2 or milp-3")
    add("--backend", metavar="NAME", help="the MILP solver: cbc (default), highs or gurobi")


def add_closure_options(parser: argparse.ArgumentParser) -> None:
    """Add the flags that let existing sites close."""
    add = parser.add_argument_group("closures").add_argument
    add("--closable", **ID_LIST, help="existing sites that may close, or: all")
    add("--min-closures", type=int, metavar="N", help="at least so many of them close (default: 0)")
    add("--max-closures", type=int, metavar="N", help="at most so many close (default: all)")


def add_rule_options(parser: argparse.ArgumentParser) -> None:
    """Add the flags for required and excluded sites, and for the linear rules."""
    add = parser.add_argument_group("rules").add_argument
    add("--required", **ID_LIST, help="sites that must open; they count towards --max-sites")
    add("--excluded", **ID_LIST, help="sites that must not open")
    add("--budget", type=float, metavar="SUM", help="limit on the new sites' opening costs")
    add("--min-spacing", type=float, metavar="D", help="least distance between two new sites")
    add(
        "--space-from-existing",
        action="store_true",
        default=None,
        help="keep --min-spacing from the existing sites that stay open too",
    )
    add("--one-per", metavar="COLUMN", help="at most one open site for each value of this column")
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
        **FILES,
        help="linear rules: a row for each, with columns least, most and one for each site in it",
    )


def add_store_rule_options(parser: argparse.ArgumentParser) -> None:
    """Add the flags for the rules on each store's load."""
    add = parser.add_argument_group("rules on each store").add_argument
    add("--max-loss", metavar="SHARE", help="the most that an existing site may lose, as 10%%")
    add("--min-demand", metavar="N|COLUMN", help="the least that each new site must capture")
    add("--capacity", metavar="N|COLUMN", help="the most that any open site may capture")


def store_rules_from_args(args: argparse.Namespace, market: MarketData) -> list[object]:
    """The rules that those flags spell."""
    from .._model.store_rules import Capacity, MaxLoss, MinDemand

    rules: list[object] = []
    if args.max_loss is not None:
        rules.append(MaxLoss(parse_share("--max-loss", args.max_loss)))
        if not market.existing.size:
            raise InputError(
                "--max-loss finds no existing site. Give your stores the status existing, or "
                "name them with --existing."
            )
    for flag, kind, text in (
        ("--min-demand", MinDemand, args.min_demand),
        ("--capacity", Capacity, args.capacity),
    ):
        if text is not None:
            rules.append(kind(_amounts(flag, text, market)))
    return rules


def _amounts(flag: str, text: str, market: MarketData) -> Any:
    """One number, or a column of the sites. An empty cell is no limit."""
    try:
        return float(text)
    except ValueError:
        if (columns := market.site_table.columns) is None:
            raise InputError(f"{flag} needs a number, such as 5000, not {text!r}.") from None
    return columns.numbers(text)


def add_stopping_options(group: "argparse._ArgumentGroup") -> None:
    """Add the flags that every search takes."""
    add = group.add_argument
    add(
        "--gap",
        type=_gap,
        metavar="G",
        help="stop at this proven gap, as 0.001 or 0.1%% (default: 1e-6); auto also stops once "
        "more work no longer pays",
    )
    add("--time-limit", type=float, metavar="SECONDS", help="then return the best plan so far")
    add("--threads", type=int, metavar="N", help="for the search (default: every core)")


def _gap(text: str) -> float | str:
    try:
        return text if text == "auto" else parse_share("--gap", text)
    except InputError:
        raise argparse.ArgumentTypeError(f"write auto, 0.001 or 0.1%, not {text!r}") from None


def plan_from_args(args: argparse.Namespace, market: "MarketData") -> dict[str, Any]:
    """The keywords of `solve` that the flags spell."""
    from .._input.linear_rows import read_linear_rows
    from .._input.reading import Dialect
    from .._model.constraints import Budget, GroupLimits, MinSpacing, OnePer

    start = getattr(args, "start", None)
    constraints: list[object] = []
    if args.budget is not None:
        constraints.append(Budget(args.budget))
    if args.min_spacing is not None:
        constraints.append(
            MinSpacing(args.min_spacing, from_existing=bool(args.space_from_existing))
        )
    elif args.space_from_existing:
        raise InputError("--space-from-existing needs a distance. Give --min-spacing too.")
    if args.one_per is not None:
        constraints.append(OnePer())
    if args.group_least or args.group_most:
        least = _group_limits("--group-least", args.group_least, market)
        most = _group_limits("--group-most", args.group_most, market)
        constraints.append(GroupLimits(least=least, most=most))
    for path in dict.fromkeys(args.constraints or ()):
        dialect = Dialect(args.encoding, args.decimal)
        constraints += read_linear_rows(path, market, columns_from_args(args), dialect)
    # `footfall access` has a --capacity of its own, and none of these rules.
    if hasattr(args, "max_loss"):
        constraints += store_rules_from_args(args, market)
    return {
        **{
            name: value
            for name in (*_SEARCH, *_COUNTS)
            if (value := getattr(args, name, None)) is not None
        },
        "required": site_ids("--required", args.required, market),
        "excluded": site_ids("--excluded", args.excluded, market),
        "constraints": constraints,
        **({"start": site_ids("--start", start, market)} if start else {}),
        **({"closable": _closable(args.closable, market)} if args.closable else {}),
    }


def plot_column(args: argparse.Namespace) -> dict[str, Any]:
    """The arguments of `from_tables` by which `--one-per` has its column read."""
    if args.one_per is None:
        return {}
    if not args.one_per.strip():
        raise InputError("--one-per needs the name of a column of the sites table.")
    return {"columns": columns_from_args(args) | {"sites.plot": args.one_per}}


def _closable(typed: list[str], market: "MarketData") -> list[Hashable]:
    if typed != ["all"]:
        return site_ids("--closable", typed, market)
    if not market.existing.size:
        raise InputError(
            "--closable all finds no existing site. Give your stores the status existing, or "
            "name them with --existing."
        )
    return list(market.existing_ids)


def plan_settings(args: argparse.Namespace) -> dict[str, Any]:
    """The flags that were given, as JSON values for the record."""
    names = (*_RULES, "space_from_existing", "one_per", *CHAIN_QUESTIONS, "constraints", *_SEARCH)
    given = {name: getattr(args, name) for name in names}
    given |= {name: getattr(args, name, None) for name in STORE_RULES}
    if args.constraints and len(args.constraints) == 1:
        given["constraints"] = args.constraints[0]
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
    labels = market.site_table.groups or ()
    groups = {str(label).casefold(): label for label in labels if label is not None}
    if items and not groups:
        raise InputError(f"{flag} needs a group column in the sites table (--column sites.group=).")
    limits: dict[Hashable, int] = {}
    for item in sorted(items, key=lambda item: "=" in item):
        name, equals, limit = item.rpartition("=")
        named = [groups.get(name.strip().casefold(), name)] if equals else groups.values()
        limits |= dict.fromkeys(named, parse_count(flag, limit))
    return limits
