"""`footfall study`: rerun the experiments of the paper."""

import argparse
import sys
from importlib.util import find_spec
from typing import TYPE_CHECKING

from .._base.terminal import redrawn
from .console import note

if TYPE_CHECKING:
    from ..paper._cases import Case

_QUICK_SAMPLE = 2
_QUICK_SECONDS = 3.0
_SECONDS = 60.0
_INTERRUPTED = 130
# Away from a terminal, progress is a line for every so many runs.
_RUNS_PER_LINE = 100


def add_parser(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    """Register the command."""
    parser = subparsers.add_parser(
        "study",
        help="rerun the experiments of arXiv:2412.17021",
        description="Compare the methods on the paper's instances, sweep the tolerance and the "
        "slope, and print the tables as Markdown. Run it again to resume.",
    )
    add = parser.add_argument
    add("--out", metavar="DIR", required=True, help="for finished runs, tables and pictures")
    add("--data", metavar="DIR", help="holds hm14, orlib and us (default: $FOOTFALL_DATA)")
    add("--instances", metavar="NAME", nargs="+", help="such as cap101 or NYC (default: all)")
    add("--sample", metavar="N", type=int, help="run N of each instance's 81 settings")
    add("--time-limit", metavar="T", type=float, help=f"seconds a run (default: {_SECONDS:g})")
    add(
        "--quick",
        action="store_true",
        help=f"short for --sample {_QUICK_SAMPLE} --time-limit {_QUICK_SECONDS:g}",
    )
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    """Make the missing runs, write the tables and pictures, then print the tables."""
    from .._base.checks import count, number
    from .._output.writing import as_path, write_files
    from ..paper._cases import Design
    from ..paper._grid import names_in
    from ..paper._journal import Journal
    from ..paper._study import run_cases
    from ..paper._tables import markdown

    sample, seconds = (_QUICK_SAMPLE, _QUICK_SECONDS) if args.quick else (None, _SECONDS)
    if args.sample is not None:
        sample = count("--sample", args.sample, least=1)
    if args.time_limit is not None:
        seconds = number("--time-limit", args.time_limit, least=0, above=True)
    design = Design(tuple(dict.fromkeys(args.instances or names_in(args.data))), sample)
    cases, folder = design.cases(), as_path("--out", args.out)
    journal = Journal(folder, seconds)
    terminal = sys.stderr is not None and sys.stderr.isatty()

    def progress(done: int, case: "Case") -> None:
        line = f"{done:,} of {len(cases):,} runs done; now {case.setting.instance}, {case.method}"
        if terminal:
            print(redrawn(line), end="", file=sys.stderr, flush=True)
        elif done % _RUNS_PER_LINE == 0:
            note(line)

    try:
        try:
            run_cases(cases, journal, args.data, seconds, progress)
        finally:
            if terminal:
                print(redrawn(""), end="", file=sys.stderr, flush=True)
    except KeyboardInterrupt:
        note(f"Interrupted. Finished runs are kept in {folder}; run the same command to resume.")
        return _INTERRUPTED

    tables = markdown(design, journal.records, seconds)
    files = {"tables.md": tables.encode()}
    if find_spec("matplotlib"):
        from ..plotting.study import study_pictures

        files |= study_pictures(design, journal.records)
    else:
        note('For the pictures, run pip install "footfall[plot]" and then this command again.')
    write_files({folder / name: content for name, content in files.items()})
    print(tables, end="")
    return 0
