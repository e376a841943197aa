"""The folders that a release wrote are resumed or rewritten, and lose nothing."""

import json
import pickle
import shutil
from importlib import metadata

import pandas as pd
import pytest
from stored.questions import COMMANDS, checkpointed_sweeps, write_inputs

from footfall.cli import main

# These belong to the run, not to the answer.
_FREE = ("seconds", "nodes", "bound", "gap", "footfall_version")


@pytest.fixture
def copied(release, tmp_path, monkeypatch):
    shutil.copytree(release, tmp_path, dirs_exist_ok=True)
    write_inputs(tmp_path)
    monkeypatch.chdir(tmp_path)
    # Nothing stored may depend on the number of the release that opens it.
    monkeypatch.setattr(metadata, "version", lambda _: "99.0.0")
    return tmp_path


def assert_holds(new, old):
    """`new` has all of `old`, and perhaps more keys."""
    if isinstance(old, dict):
        assert old.keys() <= new.keys()
        for key in old.keys() - _FREE:
            assert_holds(new[key], old[key])
    elif isinstance(old, list):
        for pair in zip(new, old, strict=True):
            assert_holds(*pair)
    else:
        assert new == (pytest.approx(old) if isinstance(old, float) else old)


def test_a_checkpoint_is_reused_whole(release, copied):
    stored = pickle.loads((release / "markets.pickle").read_bytes())
    markets = {name: market for name, (market, _) in stored.items()}
    resumed = checkpointed_sweeps(markets, copied / "checkpoint")
    assert [sweep.reused for sweep in resumed] == [4, 2]
    for kept, solved in zip(resumed, checkpointed_sweeps(markets, None), strict=True):
        tables = (
            sweep.table().drop(columns=list(_FREE), errors="ignore") for sweep in (kept, solved)
        )
        pd.testing.assert_frame_equal(*tables)


def test_a_study_is_resumed_without_a_run(release, copied, capsys):
    assert main(COMMANDS["study"]) == 0
    assert (copied / "study/runs.jsonl").read_text() == (release / "study/runs.jsonl").read_text()
    # The first release had no comparison with the paper.
    printed, stored = capsys.readouterr().out, (release / "study/tables.md").read_text("utf-8")
    assert printed.split("\n### Beside the paper")[0] == stored.split("\n### Beside the paper")[0]


@pytest.mark.parametrize("kind", ["result", "sweep"])
def test_a_rerun_into_an_output_folder_keeps_every_key_and_column(release, copied, kind):
    old = json.loads((release / kind / f"{kind}.json").read_text())
    names = old.pop("files")
    for name in names:
        (copied / kind / name).write_text("outdated")
    assert main(COMMANDS[kind]) == 0
    new = json.loads((copied / kind / f"{kind}.json").read_text())
    assert_holds(new, old)
    assert set(names) <= set(new["files"])
    for name in names:
        paths = [folder / kind / name for folder in (copied, release)]
        if name.endswith(".csv"):
            assert_holds(*(pd.read_csv(p, na_filter=False).to_dict("list") for p in paths))
        else:
            assert_holds(*(json.loads(path.read_text()) for path in paths))
