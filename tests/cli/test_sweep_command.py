import json
import sys
from pathlib import Path

import pandas as pd
import pytest

import footfall as ff
from footfall._analysis.sweep import study
from footfall.cli import main

TOWN = Path(__file__).parents[2] / "examples" / "town"
SWEEP = ["sweep", *(f"--{name}={TOWN / name}.csv" for name in ("zones", "sites", "competitors"))]


def printed(capsys, options):
    assert main([*SWEEP, "--json", *options.split()]) == 0
    return json.loads(capsys.readouterr().out)


def test_one_to_c_sites_with_files_and_a_picture(town_tables, tmp_path, capsys):
    pytest.importorskip("matplotlib")
    targets = [f"--out={tmp_path}", f"--plot={tmp_path / 'curve.png'}"]
    assert main([*SWEEP, "--beta=0.8", "--max-sites=3", *targets]) == 0
    town = ff.Market.from_tables(*town_tables, beta=0.8)
    plans = ["; ".join(ff.solve(town, count).sites) for count in (1, 2, 3)]
    lines = capsys.readouterr().out.splitlines()
    assert all(map(str.endswith, lines[1:4], plans, strict=False))
    assert pd.read_csv(tmp_path / "scenarios.csv")["sites"].tolist() == plans
    assert pd.read_csv(tmp_path / "site_frequency.csv")["times_chosen"].sum() == 1 + 2 + 3
    saved = json.loads((tmp_path / "sweep.json").read_text())
    assert (saved["format_version"], saved["settings"]["beta"]) == (1, 0.8)
    assert (tmp_path / "curve.png").read_bytes().startswith(b"\x89PNG")


def test_ranges_hold_the_site_count_unless_a_first_is_given(capsys):
    found = printed(capsys, "--betas 0.4 0.8 --max-sites 3")
    assert [(row["beta"], row["max_sites"]) for row in found["scenarios"]] == [(0.4, 3), (0.8, 3)]
    options = "--beta 1 --expansions fixed ratio:2 --surplus-weights 5 --min-sites 0 --max-sites 1"
    rows = printed(capsys, options)["scenarios"]
    assert [(row["expansion"], len(row["sites"])) for row in rows] == [
        ("fixed", 0),
        ("fixed", 1),
        ("ratio:2", 0),
        ("ratio:2", 1),
    ]


def test_an_interrupted_run_says_so_and_resumes(tmp_path, capsys, monkeypatch):
    def stop_at_three(market, max_sites, **options):
        if max_sites == 3:
            raise KeyboardInterrupt
        return ff.solve(market, max_sites, **options)

    command = [*SWEEP, "--beta=0.8", "--max-sites=4", "--threads=1", f"--out={tmp_path}"]
    with monkeypatch.context() as patch:
        patch.setattr(study, "solve", stop_at_three)
        assert main(command) == 130
    assert capsys.readouterr().out.count("interrupted") == 2
    assert main(command) == 0
    assert "2 of 4 scenarios were kept" in capsys.readouterr().err
    assert set(pd.read_csv(tmp_path / "scenarios.csv")["status"]) == {"optimal"}


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--max-sites 2", "Give --beta"),
        ("--beta 1", "Give --max-sites"),
        ("--beta 1 --betas 1 2 --max-sites 2", "Give one of the two"),
        ("--beta 1 --min-sites 3 --max-sites 2", "is above"),
        ("--beta 1 --max-sites 2 --plot curve.csv", "end the name in"),
        ("--beta 1 --max-sites 2 --scheduler ADDRESS", "footfall[dask]"),
        ("--betas 1 2 --max-sites 2 --segment a share=.5 beta=3 --segment b share=.5", "erase"),
    ],
)
def test_bad_usage(options, words, capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert main([*SWEEP, *options.split()]) == 2
    assert words in capsys.readouterr().err
