"""The workbook."""

import re
import zipfile

import numpy as np
import pandas as pd
import pytest
from output.chain import HOSTILE, STORES, chain_market

import footfall as ff
from footfall._output.workbook import Book, book

openpyxl = pytest.importorskip("openpyxl")


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    market, path = chain_market(), tmp_path_factory.mktemp("book") / "plan.xlsx"
    plan = market.evaluate(map(str, range(2640, 2645)), ["2603"], profit=ff.Profit(0.1))
    plan.write_excel(path, market, unit="$")
    return market, plan, path


def rows_by_name(sheet):
    return {row[0].value: row[1:] for row in sheet.iter_rows()}


def test_the_decision_comes_first_in_numbers_that_can_be_summed(written):
    market, plan, path = written
    sheets = openpyxl.load_workbook(path)
    names = ["Decision", "Sites", "Site flows", "White space", "Zones", "Assumptions"]
    assert sheets.sheetnames == names
    assert sheets["Decision"]["A1"].value == "A plan to close 1 site and open 5"
    rows, today = rows_by_name(sheets["Decision"]), market.evaluate([], profit=ff.Profit(0.1))
    profit = [cell.value for cell in rows["Profit ($)"][:3]]
    assert profit == pytest.approx(
        [today.objective, plan.objective, plan.objective - today.objective]
    )
    assert rows["Profit ($)"][0].number_format == '"$"#,##0'
    assert rows["+1+1 (2641)"][0].value == pytest.approx(plan.site_demand["2641"].captured)
    stores = [row for name, row in rows.items() if name and name.startswith("GOODFOOD")]
    assert len(stores) == STORES
    changes = [abs(row[2].value) for row in stores[1:]]
    assert changes == sorted(changes, reverse=True)
    assumptions = " ".join(map(str, rows_by_name(sheets["Assumptions"])))
    assert "A site's pull halves with every 1.39" in assumptions


def test_the_tables_keep_the_users_columns_and_agree_with_each_other(written):
    _, plan, path = written
    sheets = pd.read_excel(path, None, dtype=object, keep_default_na=False)
    sites, zones, flows = sheets["Sites"].set_index("id"), sheets["Zones"], sheets["Site flows"]
    assert list(sites["captured"]) == pytest.approx(list(plan.site_table()["captured"]))
    assert list(sites.loc["2607", ["postcode", "lease_ends"]]) == ["00007", 2037]
    assert list(zones["id"]) == list(plan.zone_ids)
    assert list(zones["demand"]) == list(12 * zones["population"])
    own = flows[(flows["site"] == "2640") & flows["kind"].str.contains("site")]
    assert own["demand"].sum() == pytest.approx(sites.loc["2640", "from_own_sites"])
    sheet = openpyxl.load_workbook(path)["Sites"]
    formats = {
        head.value: cell.number_format for head, cell in zip(sheet[1], sheet[2], strict=True)
    }
    assert (formats["lease_ends"], formats["id"], sheet.freeze_panes) == ("General", "@", "B2")


def test_no_text_becomes_a_formula_an_error_or_a_link(written):
    path = written[2]
    cells = [cell for sheet in openpyxl.load_workbook(path) for row in sheet for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert set(HOSTILE) <= {cell.value for cell in cells}
    with zipfile.ZipFile(path) as archive:
        sheets = [archive.read(name) for name in archive.namelist() if "worksheets" in name]
    assert not any(re.search(rb"<(f|hyperlink)\b", sheet) for sheet in sheets)


def test_what_a_sheet_cannot_hold_is_escaped_or_carried_on(tmp_path, monkeypatch):
    monkeypatch.setattr(book, "_MOST_ROWS", 4)
    values = [
        "a\x07\r",
        "_x0041_",
        12345678901234567,
        np.inf,
        np.nan,
        ("a", 1),
        "x" * 40_000,
        "#N/A",
    ]
    workbook, path = Book(), tmp_path / "odd.xlsx"
    workbook.table("a/b", pd.DataFrame({"=odd": pd.Series(values, dtype=object), "row": range(8)}))
    path.write_bytes(workbook.to_bytes())
    first, second = ([cell.value for cell in sheet["A"]] for sheet in openpyxl.load_workbook(path))
    assert first == ["=odd", "a_x0007__x000D_", "_x005F_x0041_", "12345678901234567", "infinite"]
    assert second == ["=odd", None, "a, 1", "x" * 32_766 + "…", "#N/A"]
    assert openpyxl.load_workbook(path).worksheets[1]["A5"].data_type == "s"


def test_a_long_section_is_folded_and_its_table_has_a_sheet(written, tmp_path):
    market, plan, _ = written
    plan.write_excel(tmp_path / "plan.xlsx", market, catchments=plan.catchments(market, [2]))
    sheets = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    folded = [row for row in sheets["Decision"].row_dimensions.values() if row.hidden]
    assert [row.outlineLevel for row in folded] == [1] * (len(plan.site_demand) - 10)
    assert sheets["Catchments"].max_row == 1 + len(plan.site_demand)


def test_a_result_of_arrays_has_its_runners_up(pair, tmp_path):
    ff.solve(pair, 1, alternatives=1).write_excel(tmp_path / "plan.xlsx", pair)
    ranked = pd.read_excel(tmp_path / "plan.xlsx", "Alternatives")
    assert list(ranked["sites"]) == ["new", "spare"]
    assert list(ranked["objective"]) == pytest.approx([75 + 30, 200 / 3 + 30])


def test_it_replaces_no_input_and_takes_no_other_ending(town_tables, tmp_path, monkeypatch):
    source = tmp_path / "zones.xlsx"
    town_tables[0].to_excel(source, index=False)
    market, content = ff.Market.from_tables(source, *town_tables[1:], beta=0.8), source.read_bytes()
    plan = market.evaluate([])
    with pytest.raises(ff.InputError, match="would overwrite the zones table"):
        plan.write_excel(source, market)
    with pytest.raises(ff.InputError, match=r"Name it plan\.xlsx"):
        plan.write_excel(tmp_path / "plan.xls", market)
    monkeypatch.setattr(book, "find_spec", lambda _: None)
    with pytest.raises(ff.InputError, match=r"footfall\[excel\]"):
        plan.write_excel(tmp_path / "plan.xlsx", market)
    assert (list(tmp_path.iterdir()), source.read_bytes()) == ([source], content)
