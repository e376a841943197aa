"""The extract as a file: its limits, and what to tell the user where it is unusable."""

import os
from pathlib import Path

from ..._base import limits
from ..._base.errors import InputError
from ..._core import RoadFault

MOST_EXTRACT_BYTES = 500 * 10**6
# The memory that a byte of a city's extract takes at the peak.
_READING_FACTOR = 20
_CUT_SMALLER = "Cut out your region, as with: osmium extract --bbox WEST,SOUTH,EAST,NORTH."
_CONVERT = "Convert it, as with: osmium cat FILE --output roads.osm.pbf."


def checked_extract(value: object) -> Path:
    """The absolute path of a file that is within the limits."""
    if not isinstance(value, str | os.PathLike) or not os.fspath(value):
        raise InputError(f"roads (--roads) must be the path of an .osm.pbf file, not {value!r}.")
    path = Path(value).expanduser()
    try:
        size = path.stat().st_size
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"Cannot read the roads in {path}: {reason}. Check the path.") from None
    if not path.is_file():
        raise InputError(f"{path} is not an ordinary file. Give the path of an .osm.pbf file.")
    if size > MOST_EXTRACT_BYTES:
        raise InputError(
            f"{path} has {size / 1e6:,.0f} MB, which is past the limit of "
            f"{MOST_EXTRACT_BYTES / 1e6:,.0f} MB for roads. {_CUT_SMALLER}"
        )
    limits.check_memory(f"Reading {path}", _READING_FACTOR * size, _CUT_SMALLER)
    return path.absolute()


def refusal(path: Path, fault: RoadFault) -> InputError:
    """The core's complaint about the file, with a remedy."""
    kind, detail = fault.args
    if kind == "too many nodes":
        return InputError(f"{path} is past the limit of {int(detail):,} nodes. {_CUT_SMALLER}")
    messages = {
        "unreadable": f"Cannot read the roads in {path}: {detail}. Check the path.",
        "wrong format": f"{path} is not an OpenStreetMap PBF file. Give an .osm.pbf extract. If "
        f"it is OpenStreetMap's XML: {_CONVERT}",
        "damaged": f"{path} is damaged or cut short. Download it again.",
        "unsupported": f"{path} uses {detail}, which footfall does not read. Give a plain "
        "extract of the current map, as Geofabrik offers them.",
    }
    return InputError(messages[kind])
