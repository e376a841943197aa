"""`footfall sweep`: the best plan under each of many scenarios."""

import argparse
import io
import json
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._base.errors import InputError
from .console import note, printable
from .market_options import add_market_options, market_from_args
from .plan_options import (
    add_plan_options,
    plan_from_args,
    plan_settings,
    plot_column,
    profit_from_args,
)
from .settings_file import repeating_settings
from .values import parse_count, parse_expansion

if TYPE_CHECKING:
    from .._analysis.sweep import Sweep
    from .._model.market import MarketData

_PICTURES = (".png", ".svg", ".pdf")
_CONNECT_SECONDS = 10
_INTERRUPTED = 130


def add_parser(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    """Register the command."""
    parser = subparsers.add_parser(
        "sweep",
        help="compare the best plans for 1 to N sites, or under other assumptions",
        description="Solve every combination of the values given, and count how often each site "
        "is chosen.",
        usage="%(prog)s --zones FILE --sites FILE --beta B --max-sites N [options]",
    )
    add = parser.add_argument_group("scenarios").add_argument
    add("--max-sites", metavar="N", help="the most new sites")
    add(
        "--min-sites",
        metavar="N",
        help="the first site count (default: 1, or --max-sites where something else varies)",
    )
    several: dict[str, Any] = {"nargs": "+", "action": "extend"}
    add("--betas", **several, type=float, metavar="B", help="in place of --beta")
    add("--expansions", **several, metavar="CURVE", help="in place of --expansion")
    add(
        "--surplus-weights", **several, type=float, metavar="A", help="in place of --surplus-weight"
    )
    add("--margins", **several, type=float, metavar="M", help="in place of --margin")
    add("--draws", type=int, metavar="N", help="so many draws of the parameters of --model")
    add(
        "--least-regret",
        action="store_true",
        help="also find the one plan that falls least short of each scenario's own best",
    )
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster, not on this machine")
    add_market_options(parser)
    add_plan_options(parser)
    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print one JSON object and nothing else")
    add("--out", metavar="DIR", help="write the tables, and keep finished scenarios for a rerun")
    add("--plot", metavar="FILE", help="draw the trade-off curve, as .png, .svg or .pdf")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    """Sweep, write the files, then print."""
    from .._analysis.sweep import sweep
    from .._analysis.sweep.saving import document, sweep_folder, write_sweep
    from .._analysis.sweep.tables import text_lines
    from .._api.base_market import wrap
    from .._api.market import Market

    ranges = _ranges(args)
    profit = profit_from_args(args, 1.0 if args.margins else None)
    first_beta = {"beta": args.betas[0]} if args.betas and args.model is None else {}
    market = market_from_args(args, **first_beta, **plot_column(args))
    counts = _counts(args, market)
    options = plan_from_args(args, market)
    folder = (
        None if args.out is None else sweep_folder(args.out, market, closures=bool(args.closable))
    )
    picture = None if args.plot is None else _picture_path(args.plot, market)
    checkpoint = None if folder is None else folder.path / "finished"
    with _cluster(args.scheduler) as client:
        found = sweep(
            wrap(market, Market),
            counts,
            **ranges,
            profit=profit,
            least_regret=args.least_regret,
            executor=client,
            checkpoint=checkpoint,
            **options,
        )
    if found.reused:
        note(f"{found.reused:,} of {len(found):,} scenarios were kept from an earlier run.")
    try:
        if folder is not None:
            write_sweep(folder, market, found, plan_settings(args), repeating_settings(args))
        if picture is not None:
            _draw(found, picture, profit=profit is not None)
    finally:
        if args.json:
            print(json.dumps(document(found), indent=2, allow_nan=False))
        else:
            print("\n".join(map(printable, text_lines(found))))
    regret = found.least_regret
    unfinished = args.least_regret and (regret is None or regret.status == "interrupted")
    if unfinished or (found.table()["status"] == "interrupted").any():
        advice = "Run the same command to do the rest." if folder else "With --out a rerun resumes."
        note(f"footfall: interrupted. {advice}")
        return _INTERRUPTED
    return 0


def _ranges(args: argparse.Namespace) -> dict[str, Any]:
    for flag, both in (
        ("--beta", args.betas and args.beta is not None),
        ("--expansion", args.expansions and args.expansion != "fixed"),
        ("--surplus-weight", args.surplus_weights and args.surplus_weight),
        ("--margin", args.margins and args.margin is not None),
    ):
        if both:
            raise InputError(f"{flag}s takes the place of {flag}. Give one of the two.")
    if args.beta is None and not (args.betas or args.segment or args.model):
        raise InputError("Give --beta or --model, or several values with --betas.")
    curves = args.expansions and list(map(parse_expansion, args.expansions))
    return {
        "beta": args.betas,
        "expansion": curves,
        "surplus_weight": args.surplus_weights,
        "margin": args.margins,
        "draws": args.draws,
    }


def _counts(args: argparse.Namespace, market: "MarketData") -> int | range | None:
    from .._analysis.sweep.scenario import site_counts

    if args.max_sites is None:
        if args.min_sites is not None or not (
            args.betas or args.expansions or args.surplus_weights or args.margins or args.draws
        ):
            raise InputError("Give --max-sites, the last site count to try.")
        return None
    most = parse_count("--max-sites", args.max_sites)
    if args.min_sites is None:
        return most
    least = parse_count("--min-sites", args.min_sites)
    if least > most:
        raise InputError(f"--min-sites {least} is above --max-sites {most}. Lower it.")
    return site_counts(market, least, most)


def _picture_path(name: str, market: "MarketData") -> Path:
    from .._output.writing import as_path, check_file

    path = as_path("--plot", name)
    if path.suffix.lower() not in _PICTURES:
        raise InputError(f"--plot {name}: end the name in one of {', '.join(_PICTURES)}.")
    check_file(path, market)
    try:
        from .. import plotting  # noqa: F401
    except ImportError as error:
        raise InputError(str(error)) from None
    return path


def _draw(found: "Sweep", path: Path, *, profit: bool) -> None:
    from matplotlib.figure import Figure

    from .._output.writing import write_files
    from ..plotting import plot_trade_off

    figure, content = Figure(figsize=(7, 4.5), layout="constrained"), io.BytesIO()
    axes = plot_trade_off(found, "objective" if profit else "captured_demand", ax=figure.subplots())
    if profit:
        axes.set_ylabel("Profit")
    figure.savefig(content, format=path.suffix[1:].lower(), dpi=150)
    write_files({path: content.getvalue()})


@contextmanager
def _cluster(address: str | None) -> Iterator[Any]:
    if address is None:
        yield None
        return
    try:
        distributed = import_module("distributed")
    except ImportError:
        raise InputError(
            '--scheduler needs Dask. Install the dask extra: pip install "footfall[dask]".'
        ) from None
    try:
        # A client that is given an unknown scheme hangs, and then fails again at exit.
        distributed.comm.get_address_host_port(address)
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address!r} ({error}). Give the address that "
            "`dask scheduler` prints, such as tcp://127.0.0.1:8786."
        ) from None
    with client:
        if not client.nthreads():
            note(f"Waiting for a worker to join {address}.")
        yield client
