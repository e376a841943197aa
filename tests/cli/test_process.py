"""The command as a process: its imports, its streams and its exit statuses."""

import errno
import os
import re
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
from input.samples import TOWN

from footfall.cli import console, solve

COMMAND = [sys.executable, "-m", "footfall"]


@pytest.mark.parametrize("arguments", [["--help"], ["--version"], ["solve", "--help"]])
def test_help_imports_nothing_heavy(arguments):
    command = [sys.executable, "-X", "importtime", "-m", "footfall", *arguments]
    run = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in run.stderr.splitlines()}
    assert "footfall" in run.stdout
    assert "footfall.cli.solve" in imported
    assert not imported & {"numpy", "pandas", "scipy", "mip", "footfall._core"}


def test_a_closed_pipe_is_silent_and_loses_no_file(town, tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    command = [*COMMAND, "evaluate", *town, "--out", tmp_path]
    run = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, text=True)
    os.close(writer)
    assert run.returncode == 141
    assert all(" columns: " in line for line in run.stderr.splitlines())
    assert (tmp_path / "result.json").exists()


@pytest.mark.parametrize(
    ("system", "file", "status"), [("win32", None, 141), ("win32", "a?.csv", 2), ("linux", None, 2)]
)
def test_a_closed_pipe_as_windows_reports_it(footfall, town, monkeypatch, system, file, status):
    def fail(_):
        raise OSError(errno.EINVAL, "Invalid argument", file)

    monkeypatch.setattr(solve, "market_from_args", fail)
    monkeypatch.setattr(console, "sys", SimpleNamespace(platform=system, stderr=None))
    assert footfall("solve", *town, "--max-sites=1").status == status


def test_any_name_prints_on_an_ascii_console(town, tmp_path):
    sites = tmp_path / "sites.csv"
    text = (TOWN / "sites.csv").read_text().replace("Market Square", "東京\x1b[2J")
    sites.write_text(text, encoding="utf-8")
    run = subprocess.run(
        [*COMMAND, "evaluate", town[0], "--sites", sites, *town[2:]],
        capture_output=True,
        check=True,
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
    )
    assert rb"\u6771\u4eac\x1b[2J" in run.stdout


@pytest.mark.parametrize(
    ("error", "status"),
    [
        (TimeoutError("late"), 4),
        (KeyboardInterrupt(), 130),
        (OSError("full"), 2),
        (MemoryError(), 2),
    ],
)
def test_exit_statuses(footfall, town, monkeypatch, error, status):
    def fail(_):
        raise error

    monkeypatch.setattr(solve, "market_from_args", fail)
    run = footfall("solve", *town, "--max-sites=1")
    assert (run.status, run.out) == (status, "")
    assert run.err.startswith("footfall: error: ")


def test_no_command_is_a_usage_error(footfall):
    assert footfall().status == 2


@pytest.mark.parametrize("command", ["solve", "evaluate"])
def test_the_reference_has_every_flag(footfall, command):
    flags = set(re.findall(r"^  (--[a-z-]+)", footfall(command, "--help").out, re.MULTILINE))
    page = (Path(__file__).parents[2] / "docs" / "command.md").read_text(encoding="utf-8")
    assert len(flags) > 20
    assert flags <= set(re.findall(r"--[a-z-]+", page))
