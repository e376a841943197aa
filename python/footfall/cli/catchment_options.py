"""The flags for catchments."""

import argparse
from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .._model.market import MarketData
    from .._output.extras import Extras


def add_catchment_options(parser: argparse.ArgumentParser) -> None:
    """Add the flags."""
    add = parser.add_argument_group("catchments").add_argument
    add(
        "--catchments",
        nargs="*",
        type=float,
        metavar="BAND",
        help="each open site's areas within these minutes on --roads (default: 5 10 15); "
        "otherwise circles of these radii in km (default: 1 3 5), or in the unit of x and y",
    )
    add(
        "--catchment-columns",
        nargs="+",
        action="extend",
        metavar="COLUMN",
        help="columns of the zones to sum in each catchment, beside the demand",
    )


def prepare_catchments(args: argparse.Namespace, market: "MarketData") -> list[str]:
    """Refuse now what could not be measured after the solve. Returns the files for `--out`."""
    args.catchment_request = None
    if args.catchments is None and args.catchment_columns is None:
        return []
    from .._input.catchments import catchment_request
    from .._output.catchments import CATCHMENT_FILES

    bands, columns = args.catchments or None, args.catchment_columns or ()
    args.catchment_request = catchment_request(market, bands, columns)
    # The folder's settings file then names the bands, even if they were the usual ones.
    args.catchments = list(args.catchment_request.bands)
    return list(CATCHMENT_FILES)


def catchments_from_args(
    args: argparse.Namespace, market: "MarketData", open_sites: Iterable[Hashable]
) -> "Extras":
    """Measure what `prepare_catchments` checked, if the flags asked for any."""
    from .._output.catchments import catchment_extras

    if args.catchment_request is None:
        return catchment_extras(None, ())
    opened = market.sites.positions("sites", open_sites)
    found = args.catchment_request.measure(opened, getattr(args, "threads", None) or 0)
    return catchment_extras(found, found.sites)
