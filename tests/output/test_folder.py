import csv
import json
import math
import os
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import footfall as ff
from footfall._api.pack import pack_of
from footfall._api.result import proof_of
from footfall._output.folder import check_targets, write_folder
from footfall._output.totals import summary


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_result_json_has_the_answer_its_format_and_the_question(pair, tmp_path):
    result = ff.solve(pair, 1)
    write_folder(
        tmp_path, pack_of(pair._data, result.evaluation, proof_of(result), {"max_sites": 1})
    )
    saved = json.loads((tmp_path / "result.json").read_text())
    assert (saved["format"], saved["format_version"]) == ("footfall-result", 1)
    assert (saved["sites"], saved["existing"], saved["status"]) == (["new"], ["old"], "optimal")
    assert saved["captured_demand"] == pytest.approx(105)
    assert saved["before"]["captured_demand"] == pytest.approx(70)
    assert saved["settings"]["max_sites"] == 1
    assert saved["settings"]["expansion"] == "fixed"
    assert set(contents(tmp_path)) == {"result.json", *saved["files"]}
    zones = rows(tmp_path / "zones.csv")
    assert [zone["id"] for zone in zones] == ["007", "north"]
    assert [float(zone["share_before"]) for zone in zones] == pytest.approx([1 / 2, 1 / 3])


def test_the_summary_is_strict_json(pair):
    result = replace(ff.solve(pair, 1), bound=math.inf, gap=math.inf)
    parsed = json.loads(
        json.dumps(
            summary(pack_of(pair._data, result.evaluation, proof_of(result))), allow_nan=False
        )
    )
    assert parsed["bound"] is None
    assert "status" not in summary(pack_of(pair._data, result.evaluation))


def test_a_gis_reads_the_layers(town, town_result, town_tables, tmp_path):
    geopandas = pytest.importorskip("geopandas")
    town_result.save(tmp_path, town)
    for name, given in zip(("zones", "sites"), town_tables, strict=False):
        layer = geopandas.read_file(tmp_path / f"{name}.geojson")
        given = given.set_index("id").loc[layer["id"]]
        assert layer.crs.to_epsg() == 4326
        assert np.allclose(layer.geometry.x, given["lon"])
        assert np.allclose(layer.geometry.y, given["lat"])
        assert layer["captured"].sum() == pytest.approx(town_result.evaluation.captured_demand)
        assert np.allclose(pd.read_csv(tmp_path / f"{name}.csv")["captured"], layer["captured"])


def test_formulas_stay_text_in_csv_and_as_typed_in_json(named, tmp_path):
    formulas = ["=1+1", "+44 Road", "-1+2", "@home"]
    ordinary = ["-12", 'The "Mall", East', "Zürich 東京", "a;=b"]
    market = named(formulas + ordinary)
    market.evaluate(market.site_ids).save(tmp_path, market)
    for name in ("sites", "zones"):
        ids = [row["id"] for row in rows(tmp_path / f"{name}.csv")]
        assert ids == [f"'{formula}" for formula in formulas] + ordinary
        layer = json.loads((tmp_path / f"{name}.geojson").read_text())
        assert [point["properties"]["id"] for point in layer["features"]] == formulas + ordinary
        assert layer["crs"] is None
    assert (tmp_path / "sites.csv").read_bytes().startswith(b"\xef\xbb\xbf")


def test_segments_get_tables_and_a_rerun_leaves_none_stale(pair, tmp_path):
    mixed = ff.Market.from_segments({"car": pair, "foot": pair})
    ff.solve(mixed, 1).save(tmp_path, mixed)
    split = rows(tmp_path / "zones_by_segment.csv")
    assert [row["segment"] for row in split] == ["car", "car", "foot", "foot"]
    (tmp_path / "notes.txt").write_text("mine")
    ff.solve(pair, 1).save(tmp_path, pair)
    assert set(contents(tmp_path)) == {
        "result.json",
        "sites.csv",
        "zones.csv",
        "white_space.csv",
        "notes.txt",
    }


@pytest.mark.parametrize("as_frames", [False, True])
def test_inputs_are_never_overwritten(town_tables, tmp_path, as_frames):
    paths = [tmp_path / f"{name}.csv" for name in ("zones", "sites", "competitors")]
    for table, path in zip(town_tables, paths, strict=True):
        table.to_csv(path, index=False)
    before = contents(tmp_path)
    market = ff.Market.from_tables(*(town_tables if as_frames else paths), beta=0.8)
    with pytest.raises(ff.InputError, match=r"sites\.csv"):
        check_targets(market._data, tmp_path, None)
    with pytest.raises(ff.InputError, match=r"sites\.csv"):
        market.evaluate([]).save(tmp_path, market)
    with pytest.raises(ff.InputError, match=r"zones\.csv"):
        market.evaluate([]).write_report(paths[0], market)
    assert contents(tmp_path) == before


def test_an_earlier_output_that_is_now_an_input_is_kept(town, town_result, town_tables, tmp_path):
    town_result.save(tmp_path, town)
    market = ff.Market.from_tables(tmp_path / "zones.csv", *town_tables[1:], beta=0.8)
    with pytest.raises(ff.InputError, match="overwrite the zones table"):
        market.evaluate([]).save(tmp_path, market)


def test_bad_targets_are_refused_without_writing(pair, tmp_path):
    file = tmp_path / "file"
    file.write_text("mine")
    for out, report, words in [
        (file, None, "not a folder"),
        (None, tmp_path, "it is a folder"),
        (None, file / "report.html", "not a folder"),
        (tmp_path / "out", tmp_path / "out" / "zones.csv", "needs the name"),
        (tmp_path / "out", tmp_path / "out", "needs the name"),
        ("", None, "must be a path"),
    ]:
        with pytest.raises(ff.InputError, match=words):
            check_targets(pair._data, out, report)
    check_targets(pair._data, tmp_path / "a" / "b", tmp_path / "a" / "b" / "report.html")
    assert contents(tmp_path) == {"file": b"mine"}


def test_a_full_disk_leaves_the_earlier_files_whole(pair, tmp_path, monkeypatch):
    pair.evaluate([]).save(tmp_path, pair)
    before = contents(tmp_path)
    room = iter([True, True, False])

    def sync(_):
        if not next(room):
            raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", sync)
    with pytest.raises(ff.InputError, match="No space left"):
        pair.evaluate(["new"]).save(tmp_path, pair)
    assert contents(tmp_path) == before


def test_a_plan_from_another_market_is_refused(town_result, town_tables, tmp_path):
    other = ff.Market.from_tables(*town_tables, beta=0.5)
    with pytest.raises(ff.InputError, match="another market"):
        town_result.save(tmp_path, other)
