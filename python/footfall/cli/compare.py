"""`footfall compare`: set saved plans side by side."""

import argparse
import json

from .._base.errors import InputError


def add_parser(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    """Register the command."""
    parser = subparsers.add_parser(
        "compare",
        help="set saved plans side by side",
        description="Compare the plans in folders that --out filled, and say where their markets "
        "differ. The first plan is the one that the others are measured against.",
        usage="%(prog)s FOLDER FOLDER [FOLDER ...] [options]",
    )
    add = parser.add_argument
    add("folders", nargs="+", metavar="FOLDER", help="filled by solve or evaluate with --out")
    add("--json", action="store_true", help="print one JSON object and nothing else")
    # A settings file's `report` is that of a solve, which a comparison must not replace.
    add("--page", metavar="FILE.html", help="write the comparison as a page to print or send")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    """Read the folders, and print the comparison."""
    if len(args.folders) < 2:
        raise InputError("One plan makes no comparison. Give two or more folders.")

    from .._output.comparison import comparison_document, comparison_sections, read_saved
    from .._output.report.markup import section, tag
    from .._output.report.page import page_bytes
    from .._output.targets import report_path
    from .._output.writing import write_files
    from .plan_text import section_lines

    plans = read_saved(args.folders)
    sections = comparison_sections(plans)
    if args.page is not None:
        title = f"{len(plans)} plans side by side"
        page = page_bytes(title, tag("h1", title), *map(section, sections))
        write_files({report_path(args.page): page})
    if args.json:
        print(json.dumps(comparison_document(plans), indent=2))
    else:
        print("\n".join(line for part in sections for line in section_lines(part)).lstrip("\n"))
    return 0
