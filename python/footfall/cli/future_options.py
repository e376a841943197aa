"""The flags for a roll-out and for a rival's reply."""

import argparse
from typing import TYPE_CHECKING, Any

from .._base.errors import InputError
from .market_options import ID_LIST, columns_from_args, read_market
from .plan_options import add_stopping_options, plot_column, profit_from_args, site_ids
from .values import parse_count, parse_number, parse_share

if TYPE_CHECKING:
    from .._api.evaluation import Evaluation
    from .._model.futures import Rival
    from .._model.market import MarketData
    from .._model.proof import Proof

_PERIODS = ("openings", "period_budgets")
_OF_PERIODS = ("discount", "period_demand", "period_competitors")
_RIVAL = ("rival_sites", "rival_candidates")
_NOT_IN_A_ROLL_OUT = (
    *("max_sites", "target_share", "rival_sites", "closable", "min_closures", "max_closures"),
    *("alternatives", "min_difference", "start", "tolerance", "formulation", "backend"),
)


def add_roll_out_options(parser: argparse.ArgumentParser) -> None:
    """Add the flags that spread the openings over periods."""
    add = parser.add_argument_group("roll-out").add_argument
    several: dict[str, Any] = {"nargs": "+", "action": "extend"}
    add("--openings", **several, metavar="N", help="the most new sites in each period, or: pause")
    add("--period-budgets", **several, metavar="SUM", help="or each period's opening costs")
    add("--discount", metavar="RATE", help="for each period, as 0.08 or 8%% (default: 0)")
    add("--period-demand", **several, metavar="COLUMN", help="the zones' demand in each period")
    add(
        "--period-competitors",
        **several,
        metavar="FILE",
        help="for each period, a table of all its competitors",
    )


def add_rival_options(parser: argparse.ArgumentParser, *, stopping: bool = False) -> None:
    """Add the flags that let a rival reply, with those for `stopping` its search."""
    group = parser.add_argument_group("a rival's reply")
    add = group.add_argument
    add("--rival-sites", metavar="N", help="a rival then opens the N sites that hurt us most")
    add("--rival-candidates", **ID_LIST, help="its choice (default: all candidates that we leave)")
    if stopping:
        add_stopping_options(group)


def _given(args: argparse.Namespace, *names: str) -> list[str]:
    """The flags among `names` that were given."""
    given = (name for name in names if getattr(args, name, None) not in (None, []))
    return [f"--{name.replace('_', '-')}" for name in given]


def is_roll_out(args: argparse.Namespace) -> bool:
    """Whether the flags ask for one. Those that do not fit in with that are refused."""
    asked = _given(args, *_PERIODS)
    if not asked:
        for flag in _given(args, *_OF_PERIODS):
            raise InputError(f"{flag} applies to a roll-out. Give --openings too.")
        return False
    others = asked[1:] + _given(args, *_NOT_IN_A_ROLL_OUT)
    for flag in others + ["--method"] * (args.method not in ("auto", "exact")):
        raise InputError(f"A roll-out ({asked[0]}) takes no {flag}. Drop one of the two.")
    periods = len(args.openings or args.period_budgets)
    for name in ("period_demand", "period_competitors"):
        if (values := getattr(args, name)) and len(values) != periods:
            raise InputError(
                f"{_given(args, name)[0]} has {len(values)} entries, and {asked[0]} has {periods}. "
                "Give one for each period."
            )
    return True


def roll_out_from_args(args: argparse.Namespace) -> dict[str, Any]:
    """The `openings` and the `discount` of `roll_out`."""
    from .._model.constraints import Budget

    counts = [n if n == "pause" else parse_count("--openings", n) for n in args.openings or ()]
    budgets = [Budget(parse_number("--period-budgets", n)) for n in args.period_budgets or ()]
    discount = 0.0 if args.discount is None else parse_share("--discount", args.discount)
    return {"openings": counts or budgets, "discount": discount}


def period_arguments(
    args: argparse.Namespace, period: int
) -> tuple[argparse.Namespace, dict[str, Any]]:
    """The flags, and the changes to them, that give one period's market."""
    changes = plot_column(args)
    if args.period_demand:
        columns = changes.get("columns") or columns_from_args(args)
        changes["columns"] = columns | {"zones.demand": args.period_demand[period]}
    if args.period_competitors:
        args = argparse.Namespace(
            **{**vars(args), "competitors": [args.period_competitors[period]]}
        )
    return args, changes


def earlier_markets(args: argparse.Namespace, last: MarketData) -> list[MarketData]:
    """Those of all periods but the last."""
    count = len(args.openings or args.period_budgets) - 1
    if not (args.period_demand or args.period_competitors):
        return [last] * count
    each = (period_arguments(args, period) for period in range(count))
    return [read_market(flags, **changes) for flags, changes in each]


def rival_from_args(args: argparse.Namespace, market: MarketData) -> Rival | None:
    """None where no rival replies."""
    from .._model.futures import Rival

    if args.rival_sites is None:
        if args.rival_candidates:
            raise InputError("--rival-candidates needs the rival's count. Give --rival-sites too.")
        return None
    sites = site_ids("--rival-candidates", args.rival_candidates, market)
    return Rival(parse_count("--rival-sites", args.rival_sites), sites or None)


def reply_from_args(
    args: argparse.Namespace, market: MarketData, plan: Evaluation
) -> tuple[Evaluation, Proof | None]:
    """A given `plan` after any rival's reply, with that search's proof."""
    from .._api.base_market import wrap
    from .._api.market import Market
    from .._api.result import proof_of
    from .._api.rival import best_reply

    if (rival := rival_from_args(args, market)) is None:
        return plan, None
    if plan.new_rivals is not None:
        raise InputError(
            "--rival-sites takes no --rival-opens. Add those rivals to --competitors, or drop one."
        )
    search = {name: getattr(args, name) for name in ("gap", "time_limit", "threads")}
    result = best_reply(
        wrap(market, Market),
        plan.sites,
        rival,
        closed=plan.closed,
        profit=profit_from_args(args),
        **{name: value for name, value in search.items() if value is not None},
    )
    return result.evaluation, proof_of(result)


def future_settings(args: argparse.Namespace) -> dict[str, Any]:
    """The flags that were given, as JSON values for the record."""
    given = {name: getattr(args, name, None) for name in (*_PERIODS, *_OF_PERIODS, *_RIVAL)}
    return {name: value for name, value in given.items() if value not in (None, [])}
