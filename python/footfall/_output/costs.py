"""Travel times as a costs table."""

from collections.abc import Sequence

from .._core import cost_rows
from .._model.utility import SparseUtility
from .formats import inert_text

# The core hands back this many pairs at a time, so that Ctrl-C is obeyed in between.
_PAIRS_AT_ONCE = 10**6


def costs_csv(
    zones: Sequence[str], places: Sequence[str], minutes: SparseUtility, every_pair: bool
) -> bytes:
    """Lines of `zone,site,cost`. With `every_pair`, those out of reach are listed as inf."""
    zones, places = [*map(_quoted, zones)], [*map(_quoted, places)]
    # Excel reads UTF-8 only behind a byte-order mark, which ASCII is better without.
    is_ascii = all(map(str.isascii, [*zones, *places]))
    parts = ["zone,site,cost\n".encode("ascii" if is_ascii else "utf-8-sig")]
    step = _PAIRS_AT_ONCE * len(zones) // (minutes.values.size + 1) + 1
    for first in range(0, len(zones), step):
        rows = minutes.starts[first : first + step + 1], minutes.columns, minutes.values
        parts.append(cost_rows(zones[first : first + step], places, *rows, every_pair))
    return b"".join(parts)


def _quoted(label: str) -> str:
    text = inert_text(label)
    return '"' + text.replace('"', '""') + '"' if any(c in text for c in ',;"\t\r\n') else text
