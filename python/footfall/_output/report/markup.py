"""HTML in which every string is text unless it was made here."""

from collections.abc import Iterable, Sequence
from html import escape

from ..extras import Section
from ..folding import shown_rows

# A table with more columns than this is a list of cards on a phone.
_PHONE_COLUMNS = 3


class Html(str):
    """Markup that is safe as it is."""


def join(*parts: str) -> Html:
    """The parts one after another, with plain strings escaped."""
    return Html("".join(part if isinstance(part, Html) else escape(part) for part in parts))


def tag(name: str, *children: str, **attributes: str) -> Html:
    """An element. `class_` stands for `class`, and `data_x` for `data-x`."""
    written = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{escape(value)}"'
        for key, value in attributes.items()
    )
    return Html(f"<{name}{written}>{join(*children)}</{name}>")


def table(
    header: Sequence[str],
    rows: Iterable[Sequence[str]],
    *,
    class_: str = "",
    shown: int | None = None,
    rest: str = "",
    wide: bool = False,
) -> Html:
    """Rows past the `shown` are folded away, on paper too. `rest` says something of those.

    On a phone, each row of a table that is `wide` or has many columns becomes a card.
    """
    rows, is_wide = list(rows), wide or len(header) > _PHONE_COLUMNS
    shown = shown_rows(len(rows), shown)

    def cell(name: str, text: str) -> Html:
        return tag("td", text, data_label=name) if is_wide else tag("td", text)

    head = tag("thead", tag("tr", *(tag("th", name, scope="col") for name in header)))
    lines = (
        tag(
            "tr",
            *map(cell, header, row, strict=False),
            **({"class_": "folded"} if at >= shown else {}),
        )
        for at, row in enumerate(rows)
    )
    whole = tag("table", head, tag("tbody", *lines), class_=class_ + " wide" * is_wide)
    scrolled = tag("div", whole, class_="scroll")
    if shown == len(rows):
        return scrolled
    summary = tag("summary", f"{len(rows) - shown:,} more", f": {rest}" if rest else "")
    return tag("div", tag("details", summary), scrolled, class_="fold")


def section(part: Section) -> Html:
    """A heading, sentences and a table."""
    return tag(
        "section",
        tag("h2", part.title),
        tag("p", " ".join(part.sentences)) if part.sentences else "",
        table(part.header, part.rows, class_="numbers", shown=part.shown) if part.rows else "",
        part.markup,
    )
