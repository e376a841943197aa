"""Markets on roads, from Python and from the command."""

import json
import pickle
import signal

import numpy as np
import pandas as pd
import pytest

import footfall as ff
from footfall._base import limits
from footfall._input.build import rebuild
from footfall._travel.roads import checked_roads, extract, progress
from footfall.cli import main


@pytest.fixture
def tables(osm):
    """A one-way loop of 4 km, so that no trip takes as long as its return."""
    osm.street((0, 0), (1000, 0), (1000, 1000), (0, 1000), (0, 0), oneway="yes")
    osm.write()
    zones = osm.places(south=(100, 0), north=(900, 1000)).assign(demand=[100, 50])
    return zones, osm.places(a=(700, 0), b=(300, 1000)), osm.places(rival=(1000, 300))


MINUTES = np.array([[600, 2600, 1200], [2600, 600, 3200]]) / 600


def captured(site, beta):
    pull = np.exp(-beta * MINUTES)
    return np.array([100, 50]) @ (pull[:, site] / (pull[:, site] + pull[:, 2]))


def saved(folder, tables):
    flags = []
    for name, table in zip(("zones", "sites", "competitors"), tables, strict=True):
        table.to_csv(folder / f"{name}.csv", index=False)
        flags.append(f"--{name}={folder / name}.csv")
    return flags


def test_beta_counts_per_minute_from_the_zone_to_the_site(osm, tables):
    market = ff.Market.from_tables(*tables, roads=osm.path, travel="car", beta=0.5)
    for site, name in enumerate("ab"):
        assert market.evaluate([name]).objective == pytest.approx(captured(site, 0.5), rel=1e-4)
    origin = market._data.origin
    assert origin.files["roads"] == osm.path
    assert (origin.settings["distance_unit"], origin.settings["travel"]) == ("minutes", "car")


def test_a_market_outlives_its_extract(osm, tables, tmp_path):
    stored = pickle.dumps(ff.Market.from_tables(*tables, roads=osm.path, beta=0.5, cutoff=9))
    osm.path.unlink()
    market = pickle.loads(stored)
    assert ff.solve(market, 1).objective == pytest.approx(
        max(captured(0, 0.5), captured(1, 0.5)), rel=1e-4
    )
    assert rebuild(market._data.origin, beta=1, cutoff=6).origin.settings["cutoff"] == 6
    with pytest.raises(ff.InputError, match="up to 9 minutes"):
        rebuild(market._data.origin, cutoff=None)


def test_points_without_trips_are_named(osm, tables):
    zones, sites, rivals = tables
    osm.street((5000, 0), (7000, 0))
    osm.street((5000, 5000), (7000, 5000))
    zones = pd.concat([zones, osm.places(adrift=(0, 9000), isle=(5000, 0)).assign(demand=25)])
    sites = pd.concat([sites, osm.places(rock=(5000, 5000))])
    with pytest.warns(ff.InputWarning) as caught:
        market = ff.Market.from_tables(zones, sites, rivals, roads=osm.write(), beta=0.5)
    said = "\n".join(str(warning.message) for warning in caught)
    assert "more than 1,000 m from any usable road in town.osm.pbf: zone 'adrift'" in said
    assert "No route by car leads to any site or competitor from zone 'isle'" in said
    assert "No route by car leads from any zone to site 'rock'" in said
    assert market.evaluate(["rock"]).objective == 0
    assert market.evaluate(["a"]).objective == pytest.approx(captured(0, 0.5), rel=1e-4)


def test_zones_in_separate_parts_are_named(osm, tables):
    zones, sites, rivals = tables
    osm.street((5000, 0), (7000, 0))
    zones = pd.concat([zones, osm.places(isle=(5000, 0), rock=(5500, 0)).assign(demand=[50, 0])])
    rivals = pd.concat([rivals, osm.places(quay=(6000, 0))])
    with pytest.warns(
        ff.InputWarning, match="No route by car links the main part with zone 'isle'"
    ):
        market = ff.Market.from_tables(zones, sites, rivals, roads=osm.write(), beta=0.5)
    (finding,) = market._data.origin.findings
    assert (finding.kind, finding.ids, finding.demand_share) == ("separate_parts", ("isle",), 0.25)


def test_a_ferry_whose_duration_is_not_understood_is_named(osm, tables):
    osm.way((0, 0), (-3000, 0), route="ferry", duration="a while")
    with pytest.warns(ff.InputWarning, match="not understood.*'a while', on way 2"):
        ff.Market.from_tables(*tables, roads=osm.write(), beta=0.5)


def test_an_island_with_a_site_and_no_competitor_needs_an_outside_utility(osm, tables):
    zones, sites, rivals = tables
    osm.street((5000, 0), (7000, 0))
    zones = pd.concat([zones, osm.places(isle=(5000, 0)).assign(demand=25)])
    sites = pd.concat([sites, osm.places(quay=(6000, 0))])
    with (
        pytest.warns(ff.InputWarning, match="fall into parts"),
        pytest.raises(ff.InputError, match="'isle' reaches no competitor"),
    ):
        ff.Market.from_tables(zones, sites, rivals, roads=osm.write(), beta=0.5)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"travel": "bus"}, "travel must be"),
        ({"roads": None, "travel": "car"}, "needs roads"),
        ({"roads": 7}, "must be the path"),
        ({"roads": "."}, "not an ordinary file"),
        ({"roads": "absent.osm.pbf"}, "Cannot read the roads"),
        ({"speeds": {"highstreet": 3}}, "no class of way"),
        ({"speeds": {"primary": -3}}, "from 0.5 to 300"),
        ({"speeds": {"off_road": 0}}, "from 0.5 to 300"),
        ({"speeds": {"residential": 0}}, "no road on which a trip by car"),
        ({"speeds": 30}, "must be a dict"),
        ({"max_snap": 0}, "must be above 0"),
        ({"costs": "costs.csv", "travel": "foot"}, "Both costs"),
    ],
)
def test_bad_settings_are_refused(osm, tables, options, message):
    with pytest.raises(ff.InputError, match=message):
        ff.Market.from_tables(*tables, **{"roads": osm.path, "beta": 1} | options)


def test_tables_that_are_not_on_the_map_are_refused(osm, tables):
    with pytest.raises(ff.InputError, match="Every zone is more than 1,000 m"):
        ff.Market.from_tables(*(t.assign(lon=t.lon + 1) for t in tables), roads=osm.path, beta=1)
    flat = [
        table.assign(x=1000 + table.index, y=0).drop(columns=["lon", "lat"]) for table in tables
    ]
    with pytest.raises(ff.InputError, match="needs latitudes and longitudes"):
        ff.Market.from_tables(*flat, roads=osm.path, beta=1)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda content: b"", "not an OpenStreetMap PBF"),
        (lambda content: b"<?xml version='1.0'?><osm/>", "not an OpenStreetMap PBF"),
        (lambda content: content[:-5], "damaged or cut short"),
        (lambda content: content + b"\0\0", "damaged or cut short"),
        (lambda content: content[:-20] + bytes(8) + content[-12:], "damaged or cut short"),
    ],
)
def test_a_damaged_or_wrong_file_is_refused(osm, tables, spoil, message):
    osm.path.write_bytes(spoil(osm.path.read_bytes()))
    with pytest.raises(ff.InputError, match=message):
        ff.Market.from_tables(*tables, roads=osm.path, beta=1)


def test_no_changed_byte_gives_another_time(osm, tables):
    roads, content = checked_roads(osm.path, *[None] * 4), osm.path.read_bytes()
    points = osm.degrees([(100, 0), (700, 0)])
    expected, refused = roads.times(points, points).minutes.values.tolist(), 0
    for at in range(len(content)):
        osm.path.write_bytes(content[:at] + bytes([content[at] ^ 0x55]) + content[at + 1 :])
        try:
            assert roads.times(points, points).minutes.values.tolist() == expected
        except ff.InputError:
            refused += 1
    assert refused > 0.9 * len(content)


def test_a_block_of_an_unknown_type_is_skipped(osm, tables):
    # The block's header has its type and its size, and the block holds three raw bytes.
    header, block = b"\x0a\x07MyIndex\x18\x05", b"\x0a\x03abc"
    osm.path.write_bytes(osm.path.read_bytes() + len(header).to_bytes(4) + header + block)
    market = ff.Market.from_tables(*tables, roads=osm.path, beta=0.5)
    assert market.evaluate(["a"]).objective == pytest.approx(captured(0, 0.5), rel=1e-4)


def test_a_history_file_is_refused(osm, tables):
    with pytest.raises(ff.InputError, match="HistoricalInformation"):
        ff.Market.from_tables(*tables, roads=osm.write("osh.pbf"), beta=1)


def test_limits(osm, tables, monkeypatch):
    monkeypatch.setattr(limits, "MOST_STORED_PAIRS", 5)
    with pytest.raises(ff.InputError, match="More than 5 pairs"):
        ff.Market.from_tables(*tables, roads=osm.path, beta=1)
    monkeypatch.setattr(extract, "MOST_EXTRACT_BYTES", 10)
    with pytest.raises(ff.InputError, match="past the limit"):
        ff.Market.from_tables(*tables, roads=osm.path, beta=1)


def test_a_long_search_shows_progress_and_obeys_ctrl_c(data, monkeypatch):
    shown = []

    def show(_, text, seconds):
        shown.append(text)
        if "finding routes" in text:
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(progress.ProgressLine, "show", show)
    roads = checked_roads(data / "roads" / "porto-alegre.osm.pbf", *[None] * 4)
    points = np.random.default_rng(0).uniform((-51.22, -30.08), (-51.15, -30.01), (6000, 2))
    with pytest.raises(KeyboardInterrupt):
        roads.times(points, points, threads=1)
    assert sum("finding routes" in text for text in shown) == 1


def test_the_travel_command_writes_what_costs_reads(osm, tables, tmp_path, capfd):
    zones, sites, rivals = tables
    sites = sites.assign(id=["=1+1", 'Süd, "old"'])
    flags, out = saved(tmp_path, (zones, sites, rivals)), tmp_path / "costs.csv"
    assert main(["travel", f"--roads={osm.path}", "--travel=car", *flags, f"--out={out}"]) == 0
    written = pd.read_csv(out)
    assert list(written) == ["zone", "site", "cost"]
    assert list(written.site[:3]) == ["'=1+1", 'Süd, "old"', "rival"]
    assert written.cost.to_numpy() == pytest.approx(MINUTES.ravel(), abs=1e-3)
    capfd.readouterr()
    answers = []
    for trips in (f"--roads={osm.path}", f"--costs={out}"):
        assert main(["solve", *flags, trips, "--beta=0.5", "--max-sites=1", "--json"]) == 0
        answers.append(json.loads(capfd.readouterr().out)["objective"])
    assert answers[0] == pytest.approx(answers[1], rel=1e-12)


def test_pairs_out_of_reach_are_inf_or_left_out(osm, tables, tmp_path, capfd):
    osm.ways.clear()
    osm.street((0, 0), (1000, 0), (1000, 1000), (0, 1000), oneway="yes")
    zones, sites, rivals = tables
    flags, out = saved(tmp_path, (zones.drop(columns="demand"), sites, rivals)), tmp_path / "c.csv"
    command = ["travel", f"--roads={osm.write()}", *flags, f"--out={out}", "--speed=36"]
    assert main(command) == 0
    assert pd.read_csv(out).cost.tolist() == pytest.approx([1, 13 / 3, 2, np.inf, 1, np.inf], 1e-3)
    assert main([*command, "--cutoff=3"]) == 0
    assert pd.read_csv(out).site.tolist() == ["a", "rival", "b"]
    assert "--missing-costs unreachable" in capfd.readouterr().out


def test_the_travel_command_spares_its_inputs_and_refuses_shared_ids(osm, tables, tmp_path, capfd):
    zones, sites, rivals = tables
    command = [
        "travel",
        f"--roads={osm.path}",
        *saved(tmp_path, (zones, sites, rivals.assign(id="a"))),
    ]
    for out in (osm.path, tmp_path / "zones.csv"):
        assert main([*command, f"--out={out}"]) == 2
        assert "would overwrite" in capfd.readouterr().err
    assert main([*command, f"--out={tmp_path / 'costs.csv'}"]) == 2
    assert "both a site and a competitor" in capfd.readouterr().err


@pytest.mark.parametrize(
    "command", ["evaluate --open a", "sweep --max-sites 2", "calibrate --visits {}", "check"]
)
def test_every_command_takes_roads(osm, tables, tmp_path, capfd, command):
    visits = pd.DataFrame(
        {"zone": np.repeat(["south", "north"], 3), "site": ["a", "b", "rival"] * 2}
    )
    visits.assign(visits=np.exp(-0.5 * MINUTES).ravel() * 1000).to_csv(
        tmp_path / "v.csv", index=False
    )
    words = [word.format(tmp_path / "v.csv") for word in command.split()]
    beta = [] if "calibrate" in words else ["--beta=0.5"]
    status = main([*words, *saved(tmp_path, tables), f"--roads={osm.path}", "--travel=car", *beta])
    said = capfd.readouterr()
    assert status == 0, said.err
    assert "0.5" in said.out or beta
