"""The report's section on what the answer rests on."""

from ..assumptions import assumption_sentences, setting_rows
from ..pack import Pack
from .markup import Html, table, tag


def assumptions(pack: Pack) -> Html:
    """The model in words, then every setting."""
    return tag(
        "section",
        tag("h2", "Assumptions"),
        tag("ul", *(tag("li", sentence) for sentence in assumption_sentences(pack))),
        table(["Setting", "Value"], setting_rows(pack), class_="settings"),
        id="assumptions",
    )
