"""A folder is replaced whole or not at all."""

import os
import shutil
from itertools import count
from pathlib import Path

import pytest

import footfall as ff


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def earlier(town_result, town, tmp_path):
    """A run with map layers, which a run of `pair` would remove."""
    town_result.save(tmp_path, town)
    return contents(tmp_path)


@pytest.mark.parametrize("locked", ["zones.csv", "sites.csv", "result.json", "sites.geojson"])
def test_a_file_that_is_open_in_excel_changes_nothing(pair, earlier, tmp_path, monkeypatch, locked):
    def as_on_windows(operation):
        def guarded(*paths):
            if locked in [Path(path).name for path in paths]:
                raise PermissionError(13, "The file is being used by another process")
            operation(*paths)

        return guarded

    for name in ("replace", "rename", "unlink"):
        monkeypatch.setattr(os, name, as_on_windows(getattr(os, name)))
    with pytest.raises(ff.InputError, match=rf"{locked}.*Close any program"):
        pair.evaluate(["new"]).save(tmp_path, pair)
    assert contents(tmp_path) == earlier


@pytest.mark.parametrize("done", [False, True])
def test_ctrl_c_at_any_rename_changes_nothing(pair, earlier, tmp_path, monkeypatch, done):
    replace = os.replace

    def interrupted(*paths):
        now = next(renames) == step
        if done or not now:
            replace(*paths)
        if now:
            raise KeyboardInterrupt

    monkeypatch.setattr(os, "replace", interrupted)
    for step in count():  # noqa: B007
        renames = count()
        try:
            pair.evaluate(["new"]).save(tmp_path, pair)
            break
        except KeyboardInterrupt:
            assert contents(tmp_path) == earlier
    assert step > len(earlier)
    assert not [name for name in contents(tmp_path) if name.endswith((".geojson", ".tmp", ".old"))]


def test_a_folder_that_a_killed_run_left_can_be_written_again(tmp_path, monkeypatch):
    market, real = ff.Market([100], [[2, 1, 0]], [0]), os.replace
    result, folder, left = ff.solve(market, 1), tmp_path / "out", []

    def replace_and_copy(source, target):
        """A kill would leave the folder as it is at this moment."""
        real(source, target)
        left.append(shutil.copytree(folder, tmp_path / f"killed-{len(left)}"))

    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", replace_and_copy)
        for _ in range(2):
            result.save(folder, market)
    assert len(left) > 4
    for killed in left:
        result.save(killed, market)
        assert sorted(os.listdir(killed)) == sorted(os.listdir(folder))
