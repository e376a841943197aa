"""The workbook of a plan."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from ..._model.figures import ranked_sites
from ..assumptions import assumption_sentences, setting_rows
from ..briefs import flow_table
from ..forecast import report_caveats
from ..pack import Pack
from ..provenance import provenance
from ..story import headline, lead
from ..words import capitalised
from ..writing import Location, write_files
from .book import Book, Figure, Page, workbook_path
from .cells import PERCENT, SIGNED_PERCENT, amount_format

if TYPE_CHECKING:
    import pandas as pd

type _Row = list[str | Figure | None]

# These come first, in this order, and the long ones last.
_FIRST = ("sites", "site_flows", "alternatives", "replacements")
_LAST = ("white_space", "zones", "zones_by_segment")
_SITE_AMOUNTS = (
    *("captured", "captured_before", "captured_low", "captured_high", "lost_to_new_rivals"),
    *("from_competitors", "new_to_market", "from_own_sites"),
)
_ZONE_AMOUNTS = ("demand", "market_size", "captured", "captured_before")
_AMOUNTS = {
    "sites": _SITE_AMOUNTS,
    "zones": _ZONE_AMOUNTS,
    "site_flows": ("demand",),
    "alternatives": ("captured_demand",),
}
_OBJECTIVES = {
    "white_space": ("gain",),
    "alternatives": ("objective", "bound", "loss"),
    "replacements": ("loss",),
}
_OTHER_FORMATS = {
    "zones": dict.fromkeys(("share", "share_before", "leading_share"), PERCENT)
    | {"surplus": "0.000"},
    "site_flows": {"distance": "#,##0.0", "part": PERCENT},
    "alternatives": {"gap": "0.0000%"},
}


def write_workbook(path: Location, pack: Pack) -> None:
    """Write the workbook, whole or not at all."""
    target = workbook_path(path, pack.market)
    write_files({target: workbook_bytes(pack)})


def workbook_bytes(pack: Pack) -> bytes:
    """The decision, a sheet for each of the folder's tables, and the assumptions."""
    from ..plan_tables import plan_layers, plan_tables

    book = Book()
    _decision(book.page("Decision", [54, *[20] * 4, 24, 24]), pack)
    shown = replace(pack, plan=pack.traced)
    tables = plan_tables(shown, plan_layers(shown))
    # The flows say all that this table does, and name the competitors.
    tables.pop("closures", None)
    tables["site_flows"] = flow_table(pack)
    middle = [name for name in tables if name not in (*_FIRST, *_LAST)]
    for name in (*_FIRST, *middle, *_LAST):
        if name in tables and len(tables[name]):
            title = capitalised(name.replace("_", " "))
            book.table(title, tables[name], _formats(pack, name, tables[name]))
    page = book.page("Assumptions", [30, 100])
    page.title("Assumptions")
    page.sentences(assumption_sentences(pack))
    page.heading("Settings")
    page.table(["Setting", "Value"], setting_rows(pack), left=2)
    return book.to_bytes()


def _formats(pack: Pack, name: str, table: "pd.DataFrame") -> dict[str, str]:
    """Only our own columns get one: the user's may be years or codes."""
    words, name = pack.words, name.removesuffix("_by_segment")
    units = dict.fromkeys(_AMOUNTS.get(name, ()), words.unit)
    objective = words.currency if words.is_profit else words.unit
    units |= dict.fromkeys(_OBJECTIVES.get(name, ()), objective)
    if name == "sites" and words.is_profit:
        units |= dict.fromkeys(("contribution", "running_cost"), words.currency)
    if name in pack.extras.tables or name in pack.extras.layers:
        units = dict.fromkeys(table.columns.difference(["lon", "lat", "x", "y"]))
    formats = {}
    for column, unit in units.items():
        if column in table and table[column].dtype.kind == "f":
            sizes = table[column].abs()
            formats[column] = amount_format(sizes[sizes < float("inf")].max(), unit)
    return formats | _OTHER_FORMATS.get(name, {})


def _decision(page: Page, pack: Pack) -> None:
    plan = pack.plan
    page.title(headline(pack))
    page.sentences([lead(pack), *report_caveats(pack.market, pack.extras.caveats), pack.certainty])
    if findings := provenance(pack.market, None)["findings"]:
        page.heading("Check the input")
        page.sentences(finding["message"] for finding in findings)
    page.heading("Totals")
    page.table(["", "Today", "With the plan", "Change"], _totals(pack))
    if plan.sites:
        _new_sites(page, pack)
    if plan.closed:
        _closed_sites(page, pack)
    for section in pack.extras.sections:
        page.section(section)
    if staying := [site for site in pack.most_changed if site in plan.site_demand]:
        _existing_sites(page, pack, staying)


def _totals(pack: Pack) -> list[_Row]:
    before, after, words = pack.before, pack.plan, pack.words

    def row(name: str, today: float, planned: float, unit: str | None) -> _Row:
        largest = max(abs(today), abs(planned))
        plain, signed = amount_format(largest, unit), amount_format(largest, unit, signed=True)
        name += f" ({unit})" if unit else ""
        return [name, Figure(today, plain), Figure(planned, plain), Figure(planned - today, signed)]

    shares = before.market_share, after.market_share
    rows: list[_Row] = [
        row("Captured demand", before.captured_demand, after.captured_demand, words.unit),
        [
            "Market share",
            *(Figure(share, PERCENT) for share in shares),
            Figure(100 * (shares[1] - shares[0]), '+0.0" points";-0.0" points";0.0" points"'),
        ],
        row("Market size", before.market_size, after.market_size, words.unit),
    ]
    if before.accounts is not None and after.accounts is not None:
        costs = before.accounts.running_costs, after.accounts.running_costs
        rows.insert(0, row("Profit", before.objective, after.objective, words.currency))
        rows.append(row("Running costs", *costs, words.currency))
    return rows


def _new_sites(page: Page, pack: Pack) -> None:
    sites = ranked_sites(pack.plan)
    amounts = [list(vars(pack.traced.site_demand[site]).values()) for site in sites]
    header = ["Captured demand", "From competitors", "New to the market", "From our own sites"]
    page.heading("New sites")
    _site_table(page, pack, sites, header, _totalled(pack, amounts))


def _closed_sites(page: Page, pack: Pack) -> None:
    amounts = [
        [one.captured, sum(one.to_own_sites.values()), one.to_competitors, one.out_of_market]
        for one in pack.traced.closures
    ]
    header = ["Captured today", "To our sites", "To competitors", "Out of the market"]
    page.heading("Closed sites")
    _site_table(page, pack, pack.plan.closed, header, _totalled(pack, amounts))


def _existing_sites(page: Page, pack: Pack, sites: Sequence[Hashable]) -> None:
    today = [pack.before.site_demand[site].captured for site in sites]
    plain = amount_format(max(today), pack.words.unit)
    signed = amount_format(max(today), pack.words.unit, signed=True)
    rows: list[_Row] = [
        [
            Figure(was, plain),
            Figure(was + change, plain),
            Figure(change, signed),
            Figure(change / was if was else None, SIGNED_PERCENT),
        ]
        for was, change in zip(today, map(pack.change, sites), strict=True)
    ]
    page.heading("Existing sites, from the one that changes most")
    _site_table(page, pack, sites, ["Captured today", "With the plan", "Change", "Change, %"], rows)


def _totalled(pack: Pack, amounts: list[list[float]]) -> list[_Row]:
    style = amount_format(max(row[0] for row in amounts), pack.words.unit)
    totals = [sum(column) for column in zip(*amounts, strict=True)]
    return [[Figure(value, style) for value in row] for row in (*amounts, totals)]


def _site_table(
    page: Page, pack: Pack, sites: Sequence[Hashable], header: list[str], rows: list[_Row]
) -> None:
    """Adds the sites' names, running costs and the extras' cells. A further row is the total."""
    columns: dict[str, _Row] = {}
    if (accounts := pack.plan.accounts) is not None:
        costs = [accounts.site_costs[site] for site in sites]
        style = amount_format(max(costs), pack.words.currency)
        columns["Running cost"] = [Figure(cost, style) for cost in (*costs, sum(costs))]
    for heading, texts in pack.site_cells.items():
        if any(site in texts for site in sites):
            columns[capitalised(heading)] = [*map(texts.get, sites), None]
    names = [*map(pack.words.site, sites), "Together"]
    lines = (
        [names[at], *row, *(column[at] for column in columns.values())]
        for at, row in enumerate(rows)
    )
    page.table(["Site", *header, *columns], lines, totalled=len(rows) > len(sites))
