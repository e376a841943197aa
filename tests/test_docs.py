"""Run the fenced `python` and `sh` blocks of the README and the docs, a page's blocks in order.

A `text` fence straight after an example is what the example prints, and is compared with it.
Spacing and seconds may differ, and `...` stands for anything. Commands that should not run here,
such as installs, go in `console` fences.
"""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import textwrap
from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple

import pytest

ROOT = Path(__file__).parents[1]
FENCE = re.compile(r"^( *)```(\w*)[^\n]*\n(.*?)^\1```", re.MULTILINE | re.DOTALL)
SECONDS = re.compile(r"\b\d+(\.\d+)? s\b")

# One process for a page, so that its Python blocks share their names.
RUNNER = """
import json, subprocess, sys
page, blocks = json.load(sys.stdin)
names = {"__name__": "__main__"}
for language, line, code, _ in blocks:
    for stream in (sys.stdout, sys.stderr):
        print(f"\\n--- {page}:{line}", file=stream, flush=True)
    if language == "python":
        exec(compile("\\n" * line + code, page, "exec"), names)
    else:
        subprocess.run(["sh", "-e", "-c", code], check=True)
"""


class Example(NamedTuple):
    language: str
    line: int
    code: str
    shown: str | None


def blocks(text):
    fences = list(FENCE.finditer(text))
    examples = []
    for fence, after in zip_longest(fences, fences[1:]):
        if fence[2] in ("python", "sh"):
            follows = after and after[2] == "text" and not text[fence.end() : after.start()].strip()
            line = text.count("\n", 0, fence.start()) + 1
            code = textwrap.dedent(fence[3])
            examples.append(Example(fence[2], line, code, after[3] if follows else None))
    return examples


def shows(shown, printed):
    def plain(text):
        return " ".join(SECONDS.sub("0 s", text).split())

    pattern = ".*".join(re.escape(part.strip()) for part in plain(shown).split("..."))
    return re.fullmatch(pattern, plain(printed)) is not None


def wrong_outputs(name, text, run):
    """A page may show an example's standard output, its standard error, or both."""
    marker = rf"\n--- {re.escape(name)}:\d+\n"
    outs, errs = (re.split(marker, stream)[1:] for stream in (run.stdout, run.stderr))
    return [
        f"{name}:{example.line} shows\n{example.shown}\nbut prints\n{err}{out}"
        for example, out, err in zip(blocks(text), outs, errs, strict=True)
        if example.shown is not None
        and not any(shows(example.shown, printed) for printed in (out, err, err + out))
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
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
}


@pytest.mark.parametrize("name", [name for name, text in PAGES.items() if blocks(text)])
def test_the_examples_run_and_print_what_is_shown(name, tmp_path):
    run = run_page(name, PAGES[name], tmp_path)
    assert run.returncode == 0, run.stderr
    if wrong := wrong_outputs(name, PAGES[name], run):
        pytest.fail("\n".join(wrong), pytrace=False)


def test_a_wrong_output_is_caught_at_its_line(tmp_path):
    example = "```sh\necho 'share  52.2%, 0.31 s'; echo last\n```\n\n```text\n{}\n```\n"
    right = ["share 52.2%, 12.00 s\nlast", "share 52.2% ..."]
    wrong = ["share 52.3%, 0.31 s last", "share 52.2%, 0.31 s", "... first"]
    text = "".join(map(example.format, wrong + right))
    found = wrong_outputs("page.md", text, run_page("page.md", text, tmp_path))
    assert [fault.split()[0] for fault in found] == ["page.md:1", "page.md:8", "page.md:15"]


@pytest.mark.parametrize("broken", ["```sh\nfalse\ntrue\n```", "```python\nassert a == 2\n```"])
def test_a_broken_example_is_caught_at_its_line(broken, tmp_path):
    run = run_page("page.md", f"```python\na = 1\n```\n```text\nfalse\n```\n{broken}\n", tmp_path)
    assert run.returncode != 0
    assert "--- page.md:7" in run.stderr
