"""Run the fenced `python` and `sh` blocks of the README and the docs, a page's blocks in order.

Commands that should not run here, such as installs, go in `text` or `console` fences.
"""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
FENCE = re.compile(r"^( *)```(\w*)[^\n]*\n(.*?)^\1```", re.MULTILINE | re.DOTALL)

# One process for a page, so that its Python blocks share their names.
RUNNER = """
import json, subprocess, sys
page, blocks = json.load(sys.stdin)
names = {"__name__": "__main__"}
for language, line, code in blocks:
    print(f"--- {page}:{line}", file=sys.stderr, flush=True)
    if language == "python":
        exec(compile("\\n" * line + code, page, "exec"), names)
    else:
        subprocess.run(["sh", "-e", "-c", code], check=True)
"""


def blocks(text):
    return [
        (match[2], text.count("\n", 0, match.start()) + 1, textwrap.dedent(match[3]))
        for match in FENCE.finditer(text)
        if match[2] in ("python", "sh")
    ]


def run_page(name, text, scratch):
    tools, folder = scratch / "bin", scratch / "work"
    shutil.copytree(ROOT / "examples", folder / "examples")
    tools.mkdir()
    for command, arguments in (("footfall", "-m footfall"), ("python", "")):
        script = f'#!/bin/sh\nexec {shlex.quote(sys.executable)} {arguments} "$@"\n'
        (tools / command).write_text(script)
        (tools / command).chmod(0o755)
    paths = [Path(p).resolve() for p in os.environ.get("PYTHONPATH", "").split(os.pathsep) if p]
    environment = os.environ | {
        "PATH": f"{tools}{os.pathsep}{os.environ['PATH']}",
        "PYTHONPATH": os.pathsep.join(map(str, paths)),
        "MPLBACKEND": "agg",
    }
    return subprocess.run(
        [sys.executable, "-c", RUNNER],
        input=json.dumps([name, blocks(text)]),
        cwd=folder,
        env=environment,
        capture_output=True,
        text=True,
        timeout=600,
    )


PAGES = {
    page.relative_to(ROOT).as_posix(): page.read_text(encoding="utf-8")
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
}


@pytest.mark.parametrize("name", [name for name, text in PAGES.items() if blocks(text)])
def test_the_examples_run(name, tmp_path):
    run = run_page(name, PAGES[name], tmp_path)
    assert run.returncode == 0, run.stderr


@pytest.mark.parametrize("broken", ["```sh\nfalse\ntrue\n```", "```python\nassert a == 2\n```"])
def test_a_broken_example_is_caught_at_its_line(broken, tmp_path):
    run = run_page("page.md", f"```python\na = 1\n```\n```text\nfalse\n```\n{broken}\n", tmp_path)
    assert run.returncode != 0
    assert "--- page.md:7" in run.stderr
