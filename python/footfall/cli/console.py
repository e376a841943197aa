"""Text for a terminal."""

import errno
import re
import sys
import unicodedata
from collections.abc import Sequence
from contextlib import suppress

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    """`text` on one line, with no control character that a terminal would obey."""
    return _CONTROL.sub(lambda found: repr(found[0])[1:-1], text)


def note(line: str) -> None:
    """Write a line to standard error, which keeps standard output for the answer."""
    if sys.stderr is not None:
        with suppress(OSError):
            print(printable(line), file=sys.stderr)


def is_closed_pipe(error: OSError) -> bool:
    """Whether the output's reader has gone. Windows calls that an invalid argument."""
    on_windows = sys.platform == "win32" and error.errno == errno.EINVAL and not error.filename
    return on_windows or isinstance(error, BrokenPipeError)


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """The lines of a table: the first column to the left, the others to the right."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]
    lines = []
    for first, *others in cells:
        line = first + " " * (widths[0] - _width(first))
        for cell, width in zip(others, widths[1:], strict=True):
            line += " " * (2 + width - _width(cell)) + cell
        lines.append(line.rstrip())
    return lines


def _width(text: str) -> int:
    wide = sum(unicodedata.east_asian_width(letter) in "WF" for letter in text)
    return len(text) + wide - sum(bool(unicodedata.combining(letter)) for letter in text)
