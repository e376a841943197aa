"""The top of the report: what to do, what it brings and how sure that is."""

from collections.abc import Hashable, Sequence

from ..._model.figures import ranked_sites
from ..._model.proof import Status
from ..forecast import report_caveats
from ..pack import Pack
from ..story import headline_figures, lead
from .markup import Html, join, tag

_MOST_NAMED = 12


def decision(pack: Pack) -> Html:
    """The sites by name, the figures before and after, and how far to trust them."""
    proved = pack.proof is not None and pack.proof.status is Status.OPTIMAL
    new, closed = ranked_sites(pack.plan), pack.plan.closed
    ranks = [tag("span", str(rank), class_="rank") for rank in range(1, len(new) + 1)]
    crosses = [tag("span", "×", class_="rank shut", aria_hidden="true")] * len(closed)
    caveats = report_caveats(pack.market, pack.extras.caveats)
    return join(
        _names(pack, "Open:" if closed else "", new, ranks, "chosen"),
        _names(pack, "Close:", closed, crosses, "closing"),
        tag("p", lead(pack), class_="lead"),
        cards(
            [
                (name, value, "as today" if value == today else f"today {today}")
                for name, value, today in headline_figures(pack)
            ]
        ),
        tag("p", " ".join(caveats), id="caveats") if caveats else "",
        tag("p", pack.certainty, id="proof", class_="proved" if proved else "unproved"),
    )


def cards(figures: Sequence[tuple[str, str, str]]) -> Html:
    """Large figures, each from its name, its value and a remark."""
    boxes = (
        tag("div", tag("dt", name), tag("dd", value, tag("small", remark)))
        for name, value, remark in figures
    )
    return tag("dl", *boxes, class_="figures")


def _names(
    pack: Pack, verb: str, sites: Sequence[Hashable], signs: Sequence[Html], kind: str
) -> Html:
    items = [
        tag("li", sign, tag("bdi", pack.words.site(site)))
        for sign, site in zip(signs, sites[:_MOST_NAMED], strict=False)
    ]
    if len(sites) > _MOST_NAMED:
        items.append(tag("li", tag("a", f"and {len(sites) - _MOST_NAMED:,} more", href="#sites")))
    return tag("ul", tag("li", verb) if verb else "", *items, class_=kind) if items else Html()
