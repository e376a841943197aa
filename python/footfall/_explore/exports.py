"""A plan as a file for the browser to save. Nothing is written here."""

import csv
import io
import re
import zipfile
from itertools import count
from typing import Any

import numpy as np
import tomli_w

from .._api.pack import pack_of
from .._input.build import table_origin
from .._output.extras import Extras
from .._output.pack import Pack
from .._output.report.plan_page import report_bytes
from .._output.workbook import workbook_bytes
from .added_places import cell_text
from .choices import AddedPlace
from .plan import Plan
from .search import site_rules

EXPORTS = {"report": "Report", "workbook": "Workbook", "settings": "Settings"}

# The other commands refuse these unless they write a report.
_FOR_THE_PAGE = ("basemap", "tiles", "map-credit", "no-briefs")
_HEADER = """\
# footfall evaluate --config THIS_FILE gives this plan's figures.
# footfall solve --config THIS_FILE finds the best plan around its required and banned sites.
# footfall explore --config THIS_FILE takes up the meeting again.
"""


def exported(plan: Plan, name: str, kind: str) -> tuple[str, bytes]:
    """The file's name and content. `name` is empty for a plan that is not kept."""
    stem = re.sub(r"\W+", "-", name).strip("-") or "plan"
    if kind == "report":
        meeting = plan.markets.meeting
        content = report_bytes(_pack(plan, name), meeting.basemap, briefs=meeting.briefs)
        return f"{stem}.html", content
    if kind == "workbook":
        return f"{stem}.xlsx", workbook_bytes(_pack(plan, name))
    settings, tables = _settings(plan)
    if not tables:
        return f"{stem}.toml", settings
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as files:
        for file_name, content in {"footfall.toml": settings, **tables}.items():
            files.writestr(file_name, content)
    return f"{stem}.zip", archive.getvalue()


def _pack(plan: Plan, name: str) -> Pack:
    meeting, choices, notes = plan.markets.meeting, plan.choices, []
    used = [place for place in choices.sites if place.id in choices.opened]
    for table, places in (("sites", used), ("competitors", choices.rivals)):
        if places:
            rows = plan.markets.rows(table, tuple(places))
            for place, *cells in rows.rows:
                values = zip(rows.header[1:], map(cell_text, cells), strict=True)
                described = ", ".join(f"{column} {text}" for column, text in values if text)
                notes.append(f"{place} is in no table. It was placed on the map, with {described}.")
    broken = [f"This plan does not keep to: {'; '.join(plan.broken_rules)}."]
    extras = meeting.units + Extras(
        headline=name or None, assumptions=notes, caveats=broken if plan.broken_rules else ()
    )
    extras += meeting.export_extras(plan.today, plan.figures)
    return pack_of(plan.today, plan.figures, plan.draft.proof, meeting.record, extras)


def _settings(plan: Plan) -> tuple[bytes, dict[str, bytes]]:
    """The settings file, and the tables of added places that it names."""
    choices, flags, tables = plan.choices, dict(plan.markets.meeting.flags), {}

    def in_order(sites: frozenset[Any]) -> list[str]:
        return sorted((s for s in sites if plan.fixed_status(s) is None), key=plan.position)

    def listed(key: str) -> list[str]:
        given = flags.get(key, [])
        return [given] if isinstance(given, str) else list(given)

    flags |= {"open": in_order(choices.opened), "close": in_order(choices.closed)}
    if choices.max_sites is not None:
        flags["max-sites"] = choices.max_sites
    search: dict[str, Any] = site_rules(plan)
    takes_start = flags.get("method", "auto") in ("auto", "exact", "local_search")
    if takes_start and not ({"target-share", "formulation", "backend"} & flags.keys()):
        search["start"] = [] if plan.broken_rules else flags["open"]
    # `explore` reads the table of `solve` too, so its own must undo what differs.
    resumed = {
        "required": in_order(choices.required),
        "excluded": in_order(choices.banned),
        "closable": listed("closable"),
        "start": [],
    }
    resumed |= {key: flags.pop(key) for key in _FOR_THE_PAGE if key in flags}
    flags.pop("closable", None)
    if choices.sites:
        name = _unused_name(plan, "added-sites")
        tables[name] = _table(plan, "sites", choices.sites)
        flags["sites"] = [*listed("sites"), name]
    if choices.rivals:
        flags["rival-opens"] = name = _unused_name(plan, "new-rivals")
        tables[name] = _table(plan, "competitors", choices.rivals)
        search["competitors"] = [*listed("competitors"), name]
        resumed["competitors"] = listed("competitors")
    if "," not in flags.get("grid", ",") and _has_attractiveness(plan):
        # A grid must state its own once any table has one.
        flags["grid"] += ",1"
    document = {key: value for key, value in flags.items() if value != []}
    document["solve"] = {key: value for key, value in search.items() if value != []}
    document["explore"] = {
        key: value for key, value in resumed.items() if value != document["solve"].get(key, [])
    }
    text = _HEADER + tomli_w.dumps({key: own for key, own in document.items() if own != {}})
    return text.encode(errors="backslashreplace"), tables


def _unused_name(plan: Plan, stem: str) -> str:
    """An earlier export may be among the inputs, and this one be unpacked beside it."""
    inputs = {path.name for path in plan.markets.tables.files.values()}
    names = (f"{stem}{f'-{number}' * (number > 1)}.csv" for number in count(1))
    return next(name for name in names if name not in inputs)


def _has_attractiveness(plan: Plan) -> bool:
    """Whether any place's is other than 1, which is that of a table without the column."""
    markets, choices = plan.markets, plan.choices
    values: list[Any] = [
        markets.tables.sites.attractiveness,
        markets.tables.competitors.attractiveness,
        markets.rows("sites", choices.sites).role("attractiveness", 1.0),
        markets.rows("competitors", choices.rivals).role("attractiveness", 1.0),
    ]
    return bool((np.concatenate(values) != 1).any())


def _table(plan: Plan, table: str, places: tuple[AddedPlace, ...]) -> bytes:
    """It must read back under the flags for the user's own tables."""
    rows, flags = plan.markets.rows(table, places), plan.markets.meeting.flags
    columns = dict(zip(rows.header, zip(*rows.rows, strict=True), strict=True))
    if not _has_attractiveness(plan):
        columns.pop("attractiveness", None)
    fitted = table_origin(plan.today.origin).fitted
    if table == "competitors" and fitted is not None and fitted.model.period is not None:
        # By this date the model knows a competitor for a new one.
        columns["opened"] = (fitted.model.period[1],) * len(places)
    if table == "sites" and "largest" in flags:
        # It keeps only the largest candidates, but every site of another status.
        opened = plan.choices.opened
        columns["status"] = tuple("required" if p.id in opened else "excluded" for p in places)
    comma, text = flags.get("decimal") == ",", io.StringIO()

    def cell(value: float | str) -> str:
        if isinstance(value, str):
            return value
        # A number with three decimals could pass for thousands.
        digits = cell_text(value) + "0" * bool(re.fullmatch(r"[^e]*\.\d{3}", cell_text(value)))
        return digits.replace(".", ",") if comma else digits

    writer = csv.writer(text, delimiter=";" if comma else ",")
    writer.writerows([columns, *(map(cell, row) for row in zip(*columns.values(), strict=True))])
    return text.getvalue().encode("utf-8-sig", errors="backslashreplace")
