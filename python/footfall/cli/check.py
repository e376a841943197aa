"""`footfall check`: show how the files were understood, and solve nothing."""

import argparse
import json
import textwrap
import warnings
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from .._base.errors import InputError, InputWarning
from .._base.wording import amount, counted, percent
from .console import aligned, printable
from .market_options import read_market
from .plan_options import plan_from_args, plot_column, profit_from_args

if TYPE_CHECKING:
    from .._model.market import MarketData

_WIDTH = 100
_MOST_STORES = 20


def add_parser(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    """Register the command, after `solve`."""
    parser = subparsers.add_parser(
        "check",
        help="show how the files are understood, and what is suspect in them",
        description="Read a market and show what was understood. It takes every flag of solve, "
        "but solves nothing and writes no file. Without --beta it leaves out today's shares.",
        usage="%(prog)s --zones FILE --sites FILE [--beta B] [options]",
        parents=[subparsers.choices["solve"]],
        add_help=False,
    )
    parser.set_defaults(run=run, beta_required=False)


def run(args: argparse.Namespace) -> int:
    """Read, and print what was understood."""
    from .._input.overview import overview
    from .._methods.problem import Problem

    market = _quiet_market(args)
    Problem.checked(market, plan_from_args(args, market) | {"profit": profit_from_args(args)})
    has_beta = (
        args.beta is not None
        or args.model is not None
        or (bool(args.segment) and all(any(i.startswith("beta=") for i in s) for s in args.segment))
    )
    found = overview(market, with_shares=has_beta)
    print(json.dumps(found, indent=2) if args.json else "\n".join(_lines(found)))
    return 0


def _quiet_market(args: argparse.Namespace) -> "MarketData":
    """The findings are part of the answer here, and so are warned of only before an error."""
    caught: list[warnings.WarningMessage] = []
    shown: set[str] = set()
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", InputWarning)
            market = read_market(args, **plot_column(args))
        if market.origin is None:
            raise InputError("There are no tables to check. Give --zones and --sites.")
        shown = {finding.message for finding in market.origin.findings}
        return market
    finally:
        for warning in caught:
            if str(warning.message) not in shown:
                warnings.warn(warning.message, stacklevel=1)


def _lines(found: Mapping[str, Any]) -> Iterator[str]:
    for name, table in found["tables"].items():
        yield printable(f"{name}: {table['source']}, {counted(table['rows'], 'row')}")
        yield from _wrapped(", ".join(f"{role}={name}" for role, name in table["columns"].items()))
        if table["unused_columns"]:
            yield from _wrapped(f"not used: {', '.join(table['unused_columns'])}")
        for text in table["notes"]:
            yield from _wrapped(text)

    sites = [f"{count:,} {status}" for status, count in found["sites"].items() if count]
    yield ""
    yield f"{counted(found['zones'], 'zone')} with a demand of {amount(found['demand'])}"
    yield f"{counted(sum(found['sites'].values()), 'site')}: {', '.join(sites)}"
    yield counted(found["competitors"], "competitor")
    trips = found["trips"]
    yield printable(f"Trips are {trips['kind']}, in {trips['unit']}.")
    if trips["nearest"] is not None:
        yield (
            f"A typical zone is {amount(trips['nearest'])} from its nearest place and "
            f"{amount(trips['farthest'])} from its farthest."
        )

    yield ""
    yield from _today(found["today"])
    yield ""
    findings = found["findings"]
    yield f"{counted(len(findings), 'finding')}:" if findings else "No findings."
    for finding in findings:
        yield from _wrapped(finding["message"], "- ")


def _today(today: Mapping[str, Any] | None) -> list[str]:
    if today is None:
        return ["Give --beta or --model to see today's shares."]
    ranked = sorted(today["sites"].items(), key=lambda item: -item[1])
    size = today["market_size"]
    rows = [*ranked[:_MOST_STORES]]
    if others := ranked[_MOST_STORES:]:
        rows.append((f"{len(others):,} more", sum(captured for _, captured in others)))
    rows += [("all ours", today["captured_demand"]), ("others", size - today["captured_demand"])]
    cells = [[name, amount(value), percent(value / (size or 1))] for name, value in rows]
    return aligned([["today", "demand", "share"], *cells])


def _wrapped(text: str, bullet: str = "  ") -> list[str]:
    return textwrap.wrap(
        printable(text),
        _WIDTH,
        initial_indent=bullet,
        subsequent_indent="  ",
        break_long_words=False,
        break_on_hyphens=False,
    )
