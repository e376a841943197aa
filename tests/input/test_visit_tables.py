"""Visits in any form give the same counts, and damage to them is harmless or named."""

import json
import re
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from input.samples import layer

import footfall as ff
from footfall._input.build import table_origin
from footfall._input.visit_counts import read_visit_counts


class Town:
    """Zones on a lattice, five places, and the counts between them. Ids are names or numbers."""

    def __init__(self, seed):
        self.random = random = np.random.default_rng(seed)
        zone, site = ("", "") if random.integers(2) else ("Ward ", "Shop ")
        north, east = np.divmod(np.arange(9), 3)
        self.zones = pd.DataFrame({"lat": 52.3 + north / 100, "lon": -1.1 + east / 60, "demand": 9})
        self.zones["id"] = [f"{zone}{number}" for number in random.permutation(9) + 1]
        self.places = pd.DataFrame(random.uniform((52.3, -1.1), (52.32, -1.07), (5, 2)))
        self.places = self.places.set_axis(["lat", "lon"], axis=1)
        self.places["id"] = [f"{site}{number}" for number in random.permutation(5) + 1]
        self.counts = random.integers(2, 7, (9, 5))
        self.counts[0, :2] = 0, 9
        ends = pd.Index(self.zones["id"], name="zone"), pd.Index(self.places["id"], name="site")
        self.matrix = pd.DataFrame(self.counts, *ends)
        self.long = self.matrix.stack().rename("visits").reset_index().query("visits > 0")
        self.each = self.long.loc[self.long.index.repeat(self.long["visits"]), ["zone", "site"]]
        self.each = self.each.sample(frac=1, random_state=random).reset_index(drop=True)

    def read(self, visits, columns=None, **options):
        """The counts or None, and all that was said."""
        tables = {"zones": self.zones, "sites": self.places[:3], "competitors": self.places[3:]}
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                market = ff.Market.from_tables(**tables | options, beta=0.5)
                found = read_visit_counts(table_origin(market._data.origin).tables, visits, columns)
            except ff.InputError as error:
                return None, [str(error)]
        counts = np.zeros((9, len(found.ids)))
        np.add.at(counts, (found.zones, found.places), found.counts)
        return counts, [str(warning.message) for warning in caught]


def split(town, column, values, name="visits"):
    parts = [town.long.assign(visits=1), town.long.assign(visits=town.long["visits"] - 1)]
    table = pd.concat([p.assign(**{column: v}) for p, v in zip(parts, values, strict=True)])
    return table.rename(columns={"visits": name})


def with_totals(town, name="Grand Total"):
    matrix = town.matrix.assign(**{name: town.matrix.sum(axis=1)})
    return pd.concat([matrix, matrix.sum().to_frame(name).T]).rename_axis("Row Labels")


def subtotals(town):
    sums = town.long.groupby("zone", as_index=False)["visits"].sum()
    return pd.concat([town.long, sums.assign(zone=sums["zone"] + " Total")])


def in_cells(town, write=json.dumps):
    cells = [write(town.matrix[site].to_dict()) for site in town.matrix]
    return pd.DataFrame({"site": town.matrix.columns, "raw_visits": 99, "home_zones": cells})


def as_points(town):
    homes = town.zones.set_index("id").loc[town.each["zone"], ["lat", "lon"]].to_numpy()
    lat, lon = (homes + town.random.uniform(-0.004, 0.004, homes.shape)).T
    customers = {"customer_id": town.each.index + 1, "age": town.random.integers(18, 80, len(lat))}
    return pd.DataFrame({**customers, "home_lat": lat, "home_lon": lon, "store": town.each["site"]})


def alternatives(town, name="choice", marks=(0, 1)):
    table = town.each.reset_index(names="id").merge(town.places["id"].rename("alt"), how="cross")
    table[name] = np.array(marks)[(table.pop("site") == table["alt"]).astype(int)]
    return table


def outsiders(town):
    return pd.concat([town.long, town.long[:2].assign(zone=["Overhill", "Seaton"], visits=[2, 1])])


def in_row(**cells):
    def damage(town):
        table = town.long.astype(object)
        table.loc[town.random.choice(table.index), list(cells)] = list(cells.values())
        return table

    return damage


# What each makes, whether the counts still come out right, and the words that must be said.
FORMS = {
    "by month": (lambda t: split(t, "month", ["2025-03", "2025-04"]), True, None),
    "dates under any name": (lambda t: split(t, "when", ["1/3/2025", "1/4/2025"]), True, None),
    "counts by another name": (lambda t: split(t, "week", [1, 2], "n_transactions"), True, None),
    "counts for a period": (
        lambda t: split(t, "year", [1, 2], "No. of visits per year"),
        True,
        None,
    ),
    "a row for each customer": (lambda t: t.each.assign(age=t.each.index % 50), True, None),
    "pivot": (with_totals, True, None),
    "pivot, turned": (lambda t: with_totals(t, "All").T, True, None),
    "subtotals": (subtotals, True, None),
    "JSON cells": (in_cells, True, None),
    "dicts in cells": (lambda t: in_cells(t, str), True, None),
    "points": (as_points, True, None),
    "alternatives": (alternatives, True, None),
    "alternatives, in words": (lambda t: alternatives(t, "went", ("no", "yes")), True, None),
    "outsiders": (outsiders, True, r"3 of \d+ visits .* 2 zones .*'Overhill'"),
    "far customer": (
        lambda t: pd.concat([as_points(t), as_points(t)[:1].assign(home_lat=53)]),
        True,
        r"1 of \d+ visits .* outside the zones",
    ),
    "by mode": (lambda t: split(t, "mode", ["car", "bus"]), False, "differ in 'mode'.*--add-up"),
    "months and their total": (
        lambda t: pd.concat([split(t, "month", ["May", "June"]), t.long.assign(month="Total")]),
        False,
        "count twice",
    ),
    "pasted twice": (lambda t: pd.concat([t.long, t.long]), False, "already have a number"),
    "unknown counts": (lambda t: split(t, "month", [1, 2], "qty"), False, "visits.visits=qty"),
    "money by month": (lambda t: split(t, "month", [1, 2], "spend")[9:], False, "visits=spend"),
    "a count of other things": (
        lambda t: t.each.assign(customer=t.each.index, pet_count=t.each.index % 3),
        True,
        "'pet_count' could be one",
    ),
    "the chosen id": (
        lambda t: t.each.assign(chosen=t.each["site"][::-1].to_numpy()),
        False,
        "may be alternatives",
    ),
    "a code for no data": (in_row(visits=2**31 - 1), False, "no data"),
    "two counts": (
        lambda t: t.long.rename(columns={"visits": "orders"}).assign(devices=3),
        False,
        "each could count",
    ),
    "no mark of choice": (lambda t: alternatives(t).drop(columns="choice"), False, "alternatives"),
    "counts of the unchosen": (lambda t: alternatives(t).assign(visits=2), False, "not chosen"),
    "two JSON columns": (
        lambda t: in_cells(t).assign(work_zones=lambda c: c["home_zones"]),
        False,
        "visits.visits=home_zones",
    ),
    "cut JSON": (
        lambda t: in_cells(t).assign(home_zones=lambda c: [*c["home_zones"][:4], '{"Wa']),
        False,
        "cut it short",
    ),
    "the stores' coordinates": (
        lambda t: (
            t.each[["site"]].merge(t.places, left_on="site", right_on="id").drop(columns="id")
        ),
        False,
        "seem to be the store's",
    ),
    "swapped points": (
        lambda t: as_points(t).rename(columns={"home_lat": "lon", "home_lon": "lat"}),
        False,
        "swapped",
    ),
    "a shop called Total": (in_row(site="Total Wine"), False, "'Total Wine' matches no site"),
    "no zone": (in_row(zone=""), False, "zone id is empty.*--drop-rows visits.zone="),
    "rounded zone": (in_row(zone="4.1007E+14"), False, "scientific notation"),
    "negative": (in_row(visits=-1), False, "at least 0"),
    "a word": (in_row(visits="<5"), False, "'<5' is not a number"),
}


def save(table, folder):
    path = folder / "visits.csv"
    table.to_csv(path, index=table.index.name is not None or table.columns.name == "Row Labels")
    return path


@pytest.mark.parametrize("kind", FORMS)
@settings(max_examples=4)
@given(seed=st.integers(0, 2**32 - 1))
def test_each_form_is_read_or_named(tmp_path_factory, kind, seed):
    town, (form, is_read, words) = Town(seed), FORMS[kind]
    counts, said = town.read(save(form(town), tmp_path_factory.getbasetemp()))
    assert any(re.search(words, text) for text in said) if words else not said, said
    np.testing.assert_array_equal(counts, town.counts if is_read else None)


@settings(max_examples=60)
@given(kind=st.sampled_from(list(FORMS)), seed=st.integers(0, 2**32 - 1))
def test_random_damage_ends_in_no_traceback(tmp_path_factory, kind, seed):
    town = Town(seed)
    table, random = FORMS[kind][0](town).astype(object), town.random
    odd = ["", "NA", "inf", "1e400", "Total", "{}", '{"a": [1]}', "0", "2025-03", "1, 2", "=1/0"]
    for _ in range(random.integers(1, 4)):
        row, column = map(random.integers, table.shape)
        table.iloc[row if random.integers(3) else slice(None), column] = str(random.choice(odd))
    table = table.iloc[: random.choice([0, 1, 2, len(table), len(table), len(table)])]
    counts, said = town.read(save(table, tmp_path_factory.getbasetemp()))
    assert said if counts is None else np.isfinite(counts).all()


def test_the_remedies_work():
    town = Town(0)
    modes = split(town, "mode", ["car", "bus"])
    np.testing.assert_array_equal(town.read(modes, add_up="visits")[0], town.counts)
    by_car = town.read(modes, keep_rows={"visits.mode": "car"})[0]
    np.testing.assert_array_equal(by_car, town.counts > 0)
    rows = town.each.assign(qty=7)
    assert (
        town.read(rows, {"visits.visits": "qty"}, add_up="visits")[0].sum() == 7 * town.counts.sum()
    )
    assert town.read(rows, {"visits.visits": None})[0].sum() == town.counts.sum()


def test_a_frame_may_hold_dicts():
    town = Town(1)
    np.testing.assert_array_equal(town.read(in_cells(town, dict))[0], town.counts)


def test_a_customer_belongs_to_the_polygon_around_them():
    shapely = pytest.importorskip("shapely")
    town = Town(2)
    edges = [52.29, 52.391, *np.linspace(52.392, 52.399, 8)]
    zones = layer(town.zones).set_geometry(shapely.box(-1.2, edges[:-1], -1, edges[1:]), crs=4326)
    # The first point is nearer to the centre of the second strip than to that of its own.
    visits = pd.DataFrame(
        {"lat": [52.39, 52.3915, 52.4], "lon": -1.1, "site": town.places["id"][:3]}
    )
    counts, said = town.read(visits, zones=zones)
    assert np.argwhere(counts).tolist() == [[0, 0], [1, 1]]
    assert "1 of 3 visits" in said[-1]


def test_visits_to_a_competitor_that_was_left_out():
    town = Town(3)
    rivals = town.places[3:].assign(status=["open", "closed"])
    np.testing.assert_array_equal(town.read(town.long, competitors=rivals)[0], town.counts[:, :4])
