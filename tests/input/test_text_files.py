"""A file as people save it gives the clean file's market, or a message."""

import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st
from input.samples import RIVALS, SITES, ZONES, assert_is_sample, cost_matrix, long_costs, market

import footfall as ff
from footfall._input.reading.cells import text_number


def clean(table, **options):
    return table.to_csv(index=False, lineterminator="\n", **options)


def grouped(table, gap, mark, delimiter):
    def spell(value):
        return f"{value:,}".translate(str.maketrans({",": gap, ".": mark}))

    numbers = table.select_dtypes("number").columns
    return clean(table.assign(**{name: table[name].map(spell) for name in numbers}), sep=delimiter)


FORMS = {
    "clean": clean,
    "byte-order mark": lambda t: clean(t).encode("utf-8-sig"),
    "utf-16": lambda t: clean(t, sep="\t").encode("utf-16"),
    "utf-16 unmarked": lambda t: clean(t).encode("utf-16-be"),
    "utf-32": lambda t: clean(t).encode("utf-32"),
    "split accents": lambda t: unicodedata.normalize("NFD", clean(t)),
    "windows lines": lambda t: clean(t).replace("\n", "\r\n"),
    "mac lines": lambda t: clean(t).replace("\n", "\r"),
    "empty rows": lambda t: "\n" + clean(t).replace("\n", "\n  \n,,\n"),
    "title": lambda t: "Population, by area\nExported,2024\n\n" + clean(t),
    "separator line": lambda t: "sep=;\n" + clean(t, sep=";"),
    "fenced": lambda t: f"```csv\n{clean(t)}```\n",
    "pipes": lambda t: clean(t, sep="|"),
    "capitals": lambda t: clean(t.rename(columns=lambda name: f" {name.upper()} ")),
    "padding": lambda t: clean(t, sep=";").replace(";", "\xa0 ; "),
    "all quoted": lambda t: clean(t, quoting=1),
    "trailing separator": lambda t: clean(t).replace("\n", ",\n"),
    "reversed columns": lambda t: clean(t.iloc[:, ::-1]),
    "remarks": lambda t: clean(t.assign(Remarks="see 1.234,5")),
    "decimal commas": lambda t: clean(t, sep=";", decimal=","),
    "quoted decimal commas": lambda t: clean(t, decimal=","),
    "thousands commas": lambda t: grouped(t, ",", ".", ","),
    "thousands points": lambda t: grouped(t, ".", ",", ";"),
    "thousands spaces": lambda t: grouped(t, "\u202f", ",", ";"),
    "thousands apostrophes": lambda t: grouped(t, "'", ".", "\t"),
    "typographic minus": lambda t: clean(t).replace(",-", ",\u2212"),
}
TABLES = [
    ("zones", ZONES),
    ("sites", SITES),
    ("competitors", RIVALS),
    ("costs", long_costs()),
    ("costs", cost_matrix().reset_index()),
]


@pytest.mark.parametrize("form", FORMS)
def test_every_table_in_every_form_gives_the_same_market(saved, form):
    for name, table in TABLES:
        assert_is_sample(market(**{name: saved(FORMS[form](table))}))


def test_a_western_code_page_is_read_and_owned_up_to(saved):
    path = saved(clean(ZONES).encode("cp1252"))
    with pytest.warns(ff.InputWarning, match="Île Verte.*--encoding"):
        assert_is_sample(market(zones=path))
    assert_is_sample(market(zones=path, encoding="cp1252"))


@pytest.mark.parametrize(("name", "encoding"), [("Москва", "cp1251"), ("東京都港区", "cp932")])
def test_another_code_page_must_be_named(saved, name, encoding):
    path = saved(clean(ZONES.replace("Île Verte", name)).encode(encoding))
    with pytest.raises(ff.InputError, match="--encoding"):
        market(zones=path)
    assert market(zones=path, encoding=encoding).zone_ids[3] == name


@pytest.mark.parametrize(
    ("number", "point", "comma"), [("1.250", 1.25, 1250), ("1,250", 1250, 1.25)]
)
def test_a_number_that_could_be_either_needs_the_decimal_mark(saved, number, point, comma):
    tables = {
        "zones": saved(f"id;demand;x;y\na;{number};0;0\n"),
        "sites": saved("id,x,y\ns,1,0\n", "sites.csv"),
        "competitors": saved("id,x,y\nr,2,0\n", "rivals.csv"),
    }
    with pytest.raises(ff.InputError, match=r"row 2, column 'demand'.*1\.25 or 1250.*--decimal"):
        market(**tables)
    assert market(**tables, decimal=".").evaluate([]).total_demand == point
    assert market(**tables, decimal=",").evaluate([]).total_demand == comma


HEADER = "Title\n\nid,demand,lat,lon\na,1,52.35,-1.04\n"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("id,demand,lat,lon\n", "has no rows"),
        (HEADER + "\nb,,52.3,-1.0", "zones.csv, row 6, column 'demand': an empty cell"),
        (HEADER + "b,NaN,52.3,-1.0", "row 5, column 'demand': 'NaN'"),
        (HEADER + "b,-4,52.3,-1.0", "row 5, column 'demand': '-4'"),
        (HEADER + "b,n/a,52.3,-1.0", "row 5, column 'demand': 'n/a' is not a number"),
        (HEADER + "b,1_0,52.3,-1.0", "'1_0' is not a number"),
        (HEADER + 'b,2,"52,3",-1.0', "row 5, column 'lat': '52,3' is not a number"),
        (HEADER + "b,1,200,52.3,-1.0", "row 5 has more cells"),
        (HEADER + "b,1,52.3,-1.0\n" * 70 + "c,1,200,52.3,-1.0", "row 75 has more cells"),
        (HEADER + '"b,1,52.3,-1.0\nc,1,52.3,-1.0', "row 5: a quotation mark"),
        (HEADER + "a,2,52.3,-1.0", "row 5, column 'id': the id 'a' repeats that of row 4"),
        (HEADER + ",2,52.3,-1.0", "row 5, column 'id': the id is empty"),
        (HEADER + "b,2,1.5,-1.0\nTotal,3,53.85,-2.04", "row 6, column 'demand' holds a total"),
        ("id,size,lat,lon\na,1,52.3,-1.0", "no demand column.*'size'.*zones.demand=NAME"),
        ("id,pop2000,pop2010,lat,lon\na,1,2,52.3,-1.0", "'pop2000' and 'pop2010'"),
        ("id,demand\na,1", "no coordinates"),
        ("id,demand,x,y\na,1,2,3", "different kinds of coordinates"),
        (b"id,demand,lat,lon\n\xc3\xa9\xc3\xa9,1,2,3\n\xe9,1,2,3", "row 3: byte 0xe9"),
        (b"\x89PNG\r\n\0\0\0\x0dIHDR\0\0\1", "binary data"),
    ],
)
def test_faults_are_named_with_their_place(saved, content, message):
    with pytest.raises(ff.InputError, match=message):
        market(zones=saved(content))


def test_a_brand_called_total_is_a_place(saved):
    found = market(competitors=saved(clean(RIVALS.replace("R2", "Total"))))
    assert found._data.origin.places.competitor_ids == ("R1", "Total")


def test_a_missing_file_and_a_folder_are_input_errors(tmp_path):
    for path in (tmp_path / "absent.csv", tmp_path):
        with pytest.raises(ff.InputError, match=r"The zones file .* cannot be read"):
            market(zones=path)


@given(st.decimals(-(10**12), 10**12, places=2), st.sampled_from([",.", ".,", " ,", "'."]))
def test_grouped_numbers_keep_their_value(value, marks):
    text = f"{value:,}".translate(str.maketrans(",.", marks))
    assert text_number(text, marks[1]) == float(value)


@given(
    st.lists(
        st.sampled_from([*'a1,;\t\n\r". -\0é', "id,demand,lat,lon\n", "b,1,52.3,-1.0\n"]),
        max_size=25,
    )
)
def test_any_text_gives_a_table_or_an_input_error(tmp_path_factory, pieces):
    path = tmp_path_factory.getbasetemp() / "any.csv"
    path.write_bytes("".join(pieces).encode())
    try:
        found = market(zones=path)
    except ff.InputError, ff.InputWarning:
        return
    assert 0 < len(found.zone_ids) <= len(pieces)
