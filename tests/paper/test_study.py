import argparse
import json

import numpy as np
import pytest

import footfall as ff
from footfall import paper
from footfall.cli import study
from footfall.paper._cases import METHODS, Design
from footfall.paper._grid import names_in
from footfall.paper._journal import Record
from footfall.paper._tables import markdown


@pytest.fixture
def command(tmp_path):
    """The command, on made-up files of two instances' names."""
    rng = np.random.default_rng(0)
    for name, head, shape, sign in (
        ("hm14/HM14_50_25.data", "6 12 1 " + "1 " * 6, (13, 6), -1),
        ("orlib/cap101.txt", "12 6 " + "0 " * 24, (6, 13), 1),
    ):
        path = tmp_path / name
        path.parent.mkdir()
        path.write_text(head + " ".join(map(str, sign * rng.uniform(1, 3, shape).ravel())))

    def run(*extra):
        parser = argparse.ArgumentParser()
        study.add_parser(parser.add_subparsers())
        places = ["--data", str(tmp_path), "--out", str(tmp_path / "out")]
        chosen = ["--instances", "HM14_50_25", "cap101", "--sample", "1"]
        args = parser.parse_args(["study", *places, *chosen, *extra])
        return args.run(args)

    return run


def test_an_interrupted_study_resumes(command, tmp_path, monkeypatch, capsys):
    from footfall.paper import _study

    made = []

    def solve(market, count, **options):
        if "time_limit" in options:
            made.append(options["method"])
            if len(made) == 6:
                raise KeyboardInterrupt
        return ff.solve(market, count, **options)

    monkeypatch.setattr(_study, "solve", solve)
    assert command() == 130
    assert "resume" in capsys.readouterr().err
    journal = tmp_path / "out" / "runs.jsonl"
    with journal.open("a") as file:
        file.write('{"setting": {"inst')

    assert command() == 0
    assert len(made) == len(Design(("HM14_50_25", "cap101"), 1).cases()) + 1
    printed = capsys.readouterr().out
    assert printed == (tmp_path / "out" / "tables.md").read_text(encoding="utf-8")
    assert printed.count("| all | 2 | 2 | 2 | 2 |") == 2
    for picture in ("tolerance.png", "slope.png"):
        assert (tmp_path / "out" / picture).read_bytes().startswith(b"\x89PNG")

    made.clear()
    assert (command(), made, capsys.readouterr().out) == (0, [], printed)
    with pytest.raises(ff.InputError, match=r"time_limit 60\.0, not 5\.0"):
        command("--time-limit", "5")
    journal.write_text(json.dumps({"format_version": 2, "footfall": "9", "time_limit": 60}))
    with pytest.raises(ff.InputError, match="format_version 2"):
        command()


def test_other_peoples_files_and_missing_data_are_refused(command, tmp_path):
    with pytest.raises(ff.InputError, match="holds other files"):
        command("--out", str(tmp_path))
    with pytest.raises(ff.InputError, match=r"capa\.txt"):
        command("--instances", "cap101", "capa")


def test_the_tables_count_solved_and_best_runs():
    design = Design(("capa", "capb"), 2)
    ends = {
        "pia": Record("feasible", 100 - 1e-7, 101, 1.0),
        "oa": Record("time_limit", 100, 102, 2.0),
        "local_search": Record("feasible", 99, None, 0.5),
        "exact": Record("optimal", 100, 100, 0.25),
    }
    text = markdown(design, {case: ends[case.method] for case in design.cases()}, 60)
    assert "sample of the grid: 2 of the 81" in text
    assert "| capa-c | 4 | 4 | 0 | 4 | 4 | 4 | 0 | 4 | 1.000 | 2.000 | 0.500 | 0.250 |" in text
    assert (
        "| capa-c, the paper | 243 | 222 / - / - | 240 / 241 / 242 | 36.43 / 1.56 / 57.17 |\n"
        "| capa-c, footfall | 4 | 4 / 0 / - / 4 | 4 / 4 / 0 / 4 | 1.000 / 2.000 / 0.500 / 0.250 |"
    ) in text


def test_the_new_york_file_joins_the_study_where_it_is_there(command, tmp_path, capsys):
    with pytest.raises(ff.InputError, match=r"no NYC_82341_59_5_1\.data.*CBCFLP"):
        command("--instances", "NYC")
    assert names_in(tmp_path) == paper.NAMES
    (tmp_path / "hm14/HM14_50_25.data").rename(tmp_path / "hm14/NYC_82341_59_5_1.data")
    assert names_in(tmp_path) == (*paper.NAMES, "NYC")
    assert paper.grid("NYC") == paper.grid("national")
    assert command("--instances", "NYC") == 0
    assert capsys.readouterr().out.count("| NYC, footfall | 1 | 1 / 1 / - / 1 |") == 2


def test_the_whole_study_covers_the_grid_and_samples_nest():
    assert len(list(Design(paper.NAMES).comparison("logistic"))) == 2187 * len(METHODS)
    small, large = (set(Design(paper.NAMES, size).cases()) for size in (2, 5))
    assert small < large
