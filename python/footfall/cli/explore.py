"""`footfall explore`: change a plan on a page in the browser."""

import argparse
import threading
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from .._base.errors import InputError
from .answer import add_unit_options
from .catchment_options import add_catchment_options, catchments_from_args, prepare_catchments
from .console import note
from .map_options import add_map_options
from .market_options import (
    FILES,
    ID_LIST,
    add_market_options,
    market_from_args,
    read_market,
    rule_columns,
)
from .plan_options import (
    CHAIN_QUESTIONS,
    add_plan_options,
    plan_from_args,
    plan_settings,
    plot_column,
    profit_from_args,
    site_ids,
)
from .settings_file import given_settings
from .values import parse_count, parse_share

if TYPE_CHECKING:
    from .._explore.choices import AddedPlace, Choices
    from .._explore.meeting import Meeting
    from .._model.figures import Figures
    from .._model.market import MarketData

_OWN = ("max_sites", "target_share", "port", "no_browser", "open", "close", "rival_opens", "config")
_NOT_WITH_TARGET = (*CHAIN_QUESTIONS, "tolerance", "formulation", "backend")
_OUTPUTS = ("json", "out", "report", "excel", "shares")
# The page changes these, or has no use for them.
_NOT_EXPORTED = (*_OUTPUTS, "port", "no-browser", "max-sites", "required", "excluded", "start")


def add_parser(subparsers: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    """Register the command, after `solve`."""
    parser = subparsers.add_parser(
        "explore",
        help="try plans on a live map in the browser",
        description="Serve a page on which to open, close and add sites, and see the figures "
        "follow. It takes the flags of solve, and prints the page's address. Ctrl-C ends it.",
        usage="%(prog)s --zones FILE --sites FILE --beta B [--max-sites N] [options]",
        parents=[subparsers.choices["solve"]],
        add_help=False,
    )
    add = parser.add_argument_group("page").add_argument
    add("--port", type=int, metavar="N", help="on 127.0.0.1 (default: any free one)")
    add("--no-browser", action="store_true", help="only print the address")
    add("--open", **ID_LIST, help="the new sites of the plan that the page starts with")
    add("--close", **ID_LIST, help="the existing sites that close in it")
    add("--rival-opens", **FILES, help="the new rivals in it, in the form of --competitors")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    """Read the market, and serve until Ctrl-C."""
    _check_flags(args)

    from .._explore.server import Server, listen
    from .._explore.session import Session

    with listen(args.port or 0) as listener:
        server = Server(Session(meeting_from_args(args)), listener)
        print(server.url, flush=True)
        note("footfall: keep this address to yourself. Ctrl-C ends the page, and its kept plans.")
        if not args.no_browser:
            import webbrowser

            # Some browsers return only when they are closed.
            threading.Thread(target=webbrowser.open, args=[server.url], daemon=True).start()
        server.run()
    return 0


def _check_flags(args: argparse.Namespace) -> None:
    if missing := [name for name in ("starlette", "uvicorn") if find_spec(name) is None]:
        raise InputError(
            f"footfall explore needs {' and '.join(missing)}. Install the explore extra: "
            'pip install "footfall[explore]".'
        )
    if args.port is not None and not 0 <= args.port <= 65535:
        raise InputError(f"--port must be from 0 to 65535, not {args.port}.")
    for flag in _given_beside_one_plan(args):
        raise InputError(
            f"footfall explore shows one plan in one market, and takes no {flag}. Drop it, or use "
            "footfall solve."
        )
    if args.target_share is not None:
        given = {name: getattr(args, name) not in (None, []) for name in _NOT_WITH_TARGET}
        given["method"] = args.method not in ("auto", "exact")
        for name in filter(given.get, given):
            flag = f"--{name.replace('_', '-')}"
            raise InputError(
                f"--target-share only counts new sites, and takes no {flag}. Drop one."
            )
    # A settings file that `solve` wrote has these, so they are no error.
    if unused := [f"--{n}" for n in _OUTPUTS if getattr(args, n) not in (None, False)]:
        note(f"footfall: not used: {', '.join(unused)}. Export plans from the page.")


def _given_beside_one_plan(args: argparse.Namespace) -> list[str]:
    """Such as those of a roll-out. A flag that `solve` gains is so refused until it is heeded."""
    heeded = argparse.ArgumentParser()
    for add_options in (
        add_market_options,
        add_plan_options,
        add_unit_options,
        add_map_options,
        add_catchment_options,
    ):
        add_options(heeded)
    known = {*vars(heeded.parse_args(["--zones="])), *_OWN, *_OUTPUTS, "no_briefs", "parser"}
    others = (name for name in vars(args) if name not in known)
    given = (name for name in others if getattr(args, name) != args.parser.get_default(name))
    return [f"--{name.replace('_', '-')}" for name in given]


def meeting_from_args(args: argparse.Namespace) -> Meeting:
    """Read the market, and check the flags against it."""
    from .._explore.meeting import Meeting
    from .._input.basemap import read_basemap
    from .._methods.options import Options
    from .._output.extras import Extras

    share = None if args.target_share is None else parse_share("--target-share", args.target_share)
    market = market_from_args(args, **plot_column(args))
    if share is not None and market.weighs_surplus:
        raise InputError("--target-share leaves surplus out. Drop it, or --surplus-weight.")
    keywords = plan_from_args(args, market)
    Options(**{name: value for name, value in keywords.items() if name in vars(Options())})
    record = plan_settings(args)
    prepare_catchments(args, market)

    def catchments(own: MarketData, plan: Figures) -> Extras:
        # Exports may run side by side, each in a market with its own added sites.
        flags = argparse.Namespace(**vars(args))
        prepare_catchments(flags, own)
        return catchments_from_args(flags, own, plan.site_demand)

    return Meeting(
        market,
        _first_choices(args, market, keywords),
        lambda own: keywords if own is market else plan_from_args(args, own),
        profit=profit_from_args(args),
        target_share=share,
        units=Extras(unit=args.unit, currency=args.currency),
        basemap=read_basemap(market, args.basemap, args.tiles, args.map_credit),
        briefs=not args.no_briefs,
        export_extras=catchments,
        rule_columns=rule_columns(args),
        record={name: record[name] for name in ("margin", "running_cost") if name in record},
        flags=given_settings(args, (*_NOT_EXPORTED, "rival-opens"), lambda path: path.as_posix()),
    )


def _first_choices(args: argparse.Namespace, market: MarketData, keywords: Any) -> Choices:
    from .._explore.choices import Choices
    from .._explore.place_fields import rivals_added
    from .._model.sites import existing_positions

    table, existing = market.site_table, frozenset(market.existing_ids)
    required = frozenset([*keywords["required"], *market.sites.take(table.required)])
    banned = frozenset([*keywords["excluded"], *market.sites.take(table.excluded)])
    opened = required.union(site_ids("--open", args.open, market), keywords.get("start", ()))
    closed = set(site_ids("--close", args.close, market))
    existing_positions("--close", closed, table)
    for site in opened & (banned | closed):
        raise InputError(f"The flags both open {site!r} and keep it closed. Drop one of the two.")
    rivals: tuple[AddedPlace, ...] = ()
    if args.rival_opens:
        competitors = [*(args.competitors or ()), *args.rival_opens]
        later = read_market(argparse.Namespace(**{**vars(args), "competitors": competitors}))
        rivals = rivals_added(market, later)
    return Choices(
        opened - existing,
        existing & (banned | closed),
        required,
        banned,
        rivals=rivals,
        max_sites=None if args.max_sites is None else parse_count("--max-sites", args.max_sites),
    )
