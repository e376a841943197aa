"""Runs a benchmark's function on the package of an earlier commit, to compare with it in one run.

FOOTFALL_RELEASE may name a folder that holds that package. Otherwise it is built from git into a
temporary folder, on first use.
"""

import functools
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

RELEASE = "823a8bf"
BENCHES = Path(__file__).parent
_CALL = """
import importlib, json, pathlib, sys
module, name, arguments, answer = sys.argv[1:]
function = getattr(importlib.import_module(module), name)
pathlib.Path(answer).write_text(json.dumps(function(*json.loads(arguments))))
"""


@functools.cache
def _built() -> tempfile.TemporaryDirectory[str]:
    """The cache keeps the folder until the benchmarks end."""
    target = tempfile.TemporaryDirectory()
    with tempfile.TemporaryDirectory() as source:
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=BENCHES.parent)
        subprocess.run(["tar", "-x", "-C", source], input=archive, check=True)
        install = ["install", "--quiet", "--no-deps", "--target", target.name, source]
        subprocess.run([sys.executable, "-m", "pip", *install], check=True)
    return target


def folder() -> Path:
    """The folder that holds the release's `footfall`."""
    path = Path(os.environ.get("FOOTFALL_RELEASE") or _built().name)
    if not (path / "footfall").is_dir():
        raise SystemExit(f"FOOTFALL_RELEASE must hold the package of {RELEASE}; {path} does not")
    return path


def environment() -> dict[str, str]:
    """For a process that is to import the release's `footfall`, and the benchmarks."""
    return os.environ | {"PYTHONPATH": os.pathsep.join([str(folder()), str(BENCHES)])}


def on_release(function: Callable[..., Any], *arguments: Any) -> Any:
    """What `function` of a benchmark module returns in a fresh process that imports the release.

    The arguments and the answer travel as JSON, and the module must load under the release.
    """
    return _called(function, arguments, environment())


def on_current(function: Callable[..., Any], *arguments: Any) -> Any:
    """The same with today's package, so that both sides of a comparison start cold."""
    return _called(function, arguments, os.environ | {"PYTHONPATH": str(BENCHES)})


def _called(function: Callable[..., Any], arguments: Any, variables: dict[str, str]) -> Any:
    module = Path(function.__code__.co_filename).stem
    with tempfile.TemporaryDirectory() as scratch:
        answer = Path(scratch, "answer.json")
        call = [module, function.__name__, json.dumps(arguments), str(answer)]
        subprocess.run([sys.executable, "-c", _CALL, *call], env=variables, check=True)
        return json.loads(answer.read_text())
