"""Bytes in any usual encoding, turned into UTF-8 with plain line ends."""

import codecs
import re

from ..._base.errors import InputError
from ..findings import report

# UTF-32 comes first because its mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_UTF8_LETTER = re.compile(rb"[\xc3-\xc5][\x80-\xbf]|[\xe1-\xef][\x80-\xbf]{2}")
# What Cyrillic, Greek or East Asian text turns into under the Western code page.
_GARBLED = re.compile(r"[^\x00-\x7f]{4}|ƒ")


def as_utf8(data: bytes, source: str, encoding: str | None) -> tuple[bytes, bool]:
    """The text, and whether its encoding is a guess. `encoding` serves where it is not Unicode."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    marked = marked or _unmarked_utf16(data[:200])
    guessed = False
    if marked or not data.isascii():
        try:
            text = data.decode(marked or "utf-8")
        except UnicodeDecodeError as error:
            if marked or (encoding is None and mostly_utf8(data)):
                raise _undecodable(source, error) from None
            text, guessed = _decoded(data, source, encoding or "cp1252"), encoding is None
        data = text.lstrip("\ufeff").encode()
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if b"\0" in data:
        # Fixed-width exports pad a cell's end with NULs.
        data = re.sub(rb'(?<!\0)\0++(?=[,;\t|\n" ]|\Z)', b"", data)
        if b"\0" in data:
            raise InputError(f"{source} holds binary data, not text. Save it as CSV or .xlsx.")
    return data.rstrip(b"\n\x1a"), guessed


def check_western(texts: list[str], place: str) -> None:
    """Own up to the guess of a code page where it shows in `texts`; refuse a plainly wrong one."""
    odd = [text for text in texts if not text.isascii()]
    remedy = "name the code page with encoding (--encoding), such as cp1250, cp1251 or gbk."
    for text in filter(_GARBLED.search, odd):
        raise InputError(
            f"{place}: the file is not UTF-8, and the Western Windows code page gives {text!r}. "
            f"Save it as UTF-8, or {remedy}"
        )
    if odd:
        report(
            "encoding",
            f"{place}: the file is not UTF-8, so it was read in the Western Windows code page, "
            f"which gives {odd[0]!r}.",
            f"If that is wrong, {remedy}",
        )


def _unmarked_utf16(start: bytes) -> str | None:
    for name, high, low in (("utf-16-le", 1, 0), ("utf-16-be", 0, 1)):
        if start[high::2].count(0) > len(start) // 4 and 0 not in start[low::2]:
            return name
    return None


def mostly_utf8(data: bytes) -> bool:
    """Whether the file is UTF-8 with a few stray bytes, which no code page would read rightly."""
    text = data.decode("utf-8", "replace")
    return len(_UTF8_LETTER.findall(data)) >= text.count("\ufffd")


def _decoded(data: bytes, source: str, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        raise _undecodable(source, error) from None
    except LookupError, TypeError:
        raise InputError(f"encoding {encoding!r} is unknown. Use one such as cp1251.") from None


def _undecodable(source: str, error: UnicodeDecodeError) -> InputError:
    line = error.object.count(b"\n", 0, error.start) + 1
    return InputError(
        f"{source}, row {line}: byte 0x{error.object[error.start]:02x} does not fit the encoding "
        "of the rest. Save the file as UTF-8, or name its code page with encoding (--encoding)."
    )
