"""A damaged table gives the clean market, or an error or a warning that names the damage."""

import re
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from input.samples import haversine, utilities

import footfall as ff

PLACES = ("zones", "sites", "competitors")


def clean_tables(random):
    """A town somewhere off the equator and the meridian, where a wrong sign can be told."""
    lat = random.uniform(15, 60) * random.choice([-1, 1])
    lon = random.uniform(65, 170) * random.choice([-1, 1])

    def scatter(prefix, count, first=0):
        ids = random.permutation(count) + first + 1
        table = pd.DataFrame({"id": [f"{prefix}{number}" for number in ids]})
        for axis, centre in (("lat", lat), ("lon", lon)):
            table[axis] = (centre + random.uniform(-0.04, 0.04, count)).round(5)
        return table

    zones = scatter("", random.integers(5, 20))
    zones["population"] = [640, 1200, *random.integers(100, 4000, len(zones) - 2)]
    zones["income"] = random.integers(20_000, 60_000, len(zones))
    sites, rivals = scatter("s", random.integers(3, 7)), scatter("r", random.integers(2, 6))
    sites["status"] = ["existing"] + ["candidate"] * (len(sites) - 1)
    for table in (sites, rivals):
        table["Floor area (m2)"] = random.integers(500, 3000, len(table))
    places = pd.concat([sites, rivals])
    km = pd.DataFrame(haversine(zones, places).round(4), zones["id"], places["id"])
    costs = km.rename_axis(index="zone", columns="site").stack().rename("km").reset_index()
    return {"zones": zones, "sites": sites, "competitors": rivals, "costs": costs}


def in_row(**changes):
    def damage(table, row, _):
        table = table.copy()
        table.loc[row, list(changes)] = [change(table.loc[row]) for change in changes.values()]
        return table

    return damage


def in_lines(change):
    def damage(table, row, random):
        lines = table.to_csv(index=False).splitlines()
        return "\n".join(change(lines, row + 1, random))

    return damage


def drop_a_cell(lines, row, random):
    cells = lines[row].split(",")
    del cells[random.integers(len(cells))]
    return [*lines[:row], ",".join(cells), *lines[row + 1 :]]


def stray_quotes(lines, row, _):
    first = min(row, len(lines) - 2)
    return [f'"{line}' if at in (first, first + 1) else line for at, line in enumerate(lines)]


def with_total(table, row, _):
    total = table[:1].assign(id="Total", population=table["population"].sum())
    return pd.concat([table[:row], total, table[row:]])


def costs_of(end, value):
    return lambda t, row, _: t.assign(km=t["km"].mask(t[end] == t[end][row], value))


def renamed(**names):
    return lambda table, *_: table.rename(columns=names)


def by_year(table, *_):
    return pd.concat([table.assign(year=year) for year in (2023, 2024)])


def in_one_cell(table, _, random):
    first, second = (table[axis].astype(str) for axis in random.permutation(["lat", "lon"]))
    return table.drop(columns=["lat", "lon"]).assign(position=first + ", " + second)


def dotted(table, *_):
    return table.assign(population=[f"{n:,}".replace(",", ".") for n in table["population"]])


# The tables that each suits, what it does, and the words that name it; None if it does no harm.
DAMAGE = {
    "split in two": ((*PLACES, "costs"), lambda t, row, _: [t[:row], t[row:]], None),
    "shapes and demand apart": (
        ("zones",),
        lambda t, *_: [t[["id", "lat", "lon"]], t[["id", "population"]][::-1]],
        None,
    ),
    "a share beside the count": (
        ("zones",),
        lambda t, *_: t.rename(columns={"population": "Total population", "income": "Pop (%)"}),
        None,
    ),
    "one brand": (("competitors",), lambda t, *_: t.assign(id="Aldi"), None),
    "cut header": (PLACES[1:], renamed(**{"Floor area (m2)": "floor_spac"}), None),
    "shuffled": (("costs",), lambda t, _, random: t.sample(frac=1, random_state=random), None),
    "ids as floats": (("costs",), lambda t, *_: t.assign(zone=t["zone"] + ".0"), None),
    "more pairs": (("costs",), lambda t, *_: pd.concat([t, t.assign(zone=t["zone"] + "x")]), None),
    "unknown id header": (("zones+costs",), renamed(id="TAZ"), None),
    "age band": (("zones",), renamed(population="Pop 65+"), "part of the people"),
    "other unit": (PLACES[1:], renamed(**{"Floor area (m2)": "Floor area (sq ft)"}), "square feet"),
    "short row": ((*PLACES, "costs"), in_lines(drop_a_cell), "is short"),
    "stray quotes": ((*PLACES, "costs"), in_lines(stray_quotes), "quotation mark"),
    "total": (("zones",), with_total, "total"),
    "thousands": (("zones",), dotted, "may mean"),
    "swapped": (PLACES, in_row(lat=lambda r: r["lon"], lon=lambda r: r["lat"]), "swapped"),
    "all swapped": (PLACES, renamed(lat="lon", lon="lat"), "swapped"),
    "negated longitude": (PLACES, in_row(lon=lambda r: -r["lon"]), "wrong sign"),
    "negated latitude": (PLACES, in_row(lat=lambda r: -r["lat"]), "wrong sign"),
    "all negated": (PLACES, lambda t, *_: t.assign(lon=-t["lon"]), "wrong sign"),
    "at zero": (PLACES, in_row(lat=lambda _: 0, lon=lambda _: 0), "failed lookup"),
    "far": (PLACES, in_row(lat=lambda r: r["lat"] + 10), "far from all"),
    "in metres": (PLACES, in_row(lat=lambda _: 5.8e6, lon=lambda _: 6.3e5), "projected metres"),
    "closed": (("competitors",), lambda t, *_: t.assign(status="closed"), "status 'closed'"),
    "closed, in code": (
        ("competitors",),
        lambda t, *_: pd.concat([t, t[:1].assign(id="gone", state="CLOSED_PERMANENTLY")]),
        "left out",
    ),
    "a closing date": (("competitors",), in_row(closed_on=lambda _: "2021-06-30"), "is closed"),
    "no position": (
        ("competitors",),
        in_row(lat=lambda _: np.nan, lon=lambda _: np.nan),
        "had no position",
    ),
    "a row for each year": (("zones",), by_year, r"zones\.year=2024"),
    "years and no ids": (("zones",), lambda t, *_: by_year(t).drop(columns="id"), "year=2024"),
    "a code for no data": (("zones",), in_row(population=lambda _: 2**31 - 1), "no data"),
    "rounded ids": (("zones",), lambda t, *_: t.assign(id="4.1E+14"), "scientific notation"),
    "one cell": (PLACES, in_one_cell, None),
    "statuses under another name": (("sites",), renamed(status="Kind"), None),
    "no route": (("costs",), costs_of("zone", 4294967.295), "no route"),
    "place without costs": (("costs",), costs_of("site", np.nan), "no costs at all"),
    "zone without costs": (("costs",), costs_of("zone", np.nan), "no costs at all"),
    "all zero": (("costs",), lambda t, *_: t.assign(km=0), "Every cost"),
    "time and distance": (("costs",), lambda t, *_: t.assign(minutes=1), "each could be"),
}


def read(tables, folder):
    """The market or None, and all that was said."""

    def save(name, table):
        if isinstance(table, list):
            return [save(f"{name}{number}", part) for number, part in enumerate(table)]
        path = folder / f"{name}.csv"
        path.write_text(table if isinstance(table, str) else table.to_csv(index=False))
        return path

    paths = {name: save(name, table) for name, table in tables.items()}
    options = {"beta": 0.5, "outside_utility": 0, "missing_costs": "unreachable"}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            found, errors = ff.Market.from_tables(**paths, **options), []
        except ff.InputError as error:
            found, errors = None, [str(error)]
    return found, errors + [str(warning.message) for warning in caught]


@pytest.mark.parametrize("kind", DAMAGE)
@settings(max_examples=5)
@given(seed=st.integers(0, 2**32 - 1))
def test_damage_is_harmless_or_named(tmp_path_factory, kind, seed):
    random, folder = np.random.default_rng(seed), tmp_path_factory.getbasetemp()
    suited, damage, words = DAMAGE[kind]
    tables = clean_tables(random)
    target = str(random.choice(suited))
    if "costs" not in target:
        del tables["costs"]
    clean, said = read(tables, folder)
    assert not said

    name = target.partition("+")[0]
    damaged = damage(tables[name], int(random.integers(len(tables[name]))), random)
    found, said = read(tables | {name: damaged}, folder)
    if words is not None:
        assert any(re.search(words, text) for text in said), said
        return
    assert not said
    assert (found.zone_ids, found.site_ids) == (clean.zone_ids, clean.site_ids)
    np.testing.assert_array_equal(utilities(found), utilities(clean))
    for field in ("demand", "log_rivals"):
        np.testing.assert_array_equal(
            *(getattr(m._data.segments[0], field) for m in (found, clean))
        )
