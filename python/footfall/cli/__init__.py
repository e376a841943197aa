"""The `footfall` command.

Each subcommand is a module with `add_parser` and `run`. All heavy imports wait for `run`, so that
help is instant.
"""

import argparse
import io
import os
import sys
import warnings
from collections.abc import Sequence
from functools import partial
from importlib import metadata

from .._base.errors import InfeasibleError, InputError, InputWarning
from .._base.progress import as_command
from . import access, calibrate, check, compare, evaluate, explore, solve, study, sweep, travel
from .console import is_closed_pipe, note
from .settings_file import add_config_option, with_settings

_COMMANDS = (solve, check, evaluate, explore, compare, sweep, calibrate, access, travel, study)

BAD_INPUT = 2
INFEASIBLE = 3
OUT_OF_TIME = 4
# What a shell reports for a process that SIGINT or SIGPIPE ended.
INTERRUPTED = 130
CLOSED_PIPE = 141


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        try:
            return _run(argv)
        finally:
            if sys.stdout is not None:
                sys.stdout.flush()
    except InputError as error:
        return _fail(str(error), BAD_INPUT)
    except InfeasibleError as error:
        return _fail(str(error), INFEASIBLE)
    except TimeoutError as error:
        return _fail(str(error), OUT_OF_TIME)
    except KeyboardInterrupt:
        return _fail("Interrupted before there was an answer.", INTERRUPTED)
    except MemoryError:
        return _fail("Out of memory. Set or shorten --cutoff, or use fewer sites.", BAD_INPUT)
    except OSError as error:
        _discard_output()
        return CLOSED_PIPE if is_closed_pipe(error) else _fail(str(error), BAD_INPUT)


def build_parser() -> argparse.ArgumentParser:
    """The parser, with every subcommand."""
    return _parsers()[0]


def _parsers() -> tuple[argparse.ArgumentParser, dict[str, argparse.ArgumentParser]]:
    """The whole command's parser, and each subcommand's by its name."""
    # An abbreviation that works today would break when a flag is added.
    strict = partial(argparse.ArgumentParser, allow_abbrev=False)
    parser = strict(
        prog="footfall",
        description="Choose sites in a competitive market, and prove the choice.",
        epilog="Run footfall COMMAND --help for a command's options.",
    )
    parser.add_argument("--version", action="version", version=f"footfall {_version()}")
    subparsers = parser.add_subparsers(
        title="commands",
        metavar="COMMAND",
        required=True,
        parser_class=strict,  # type: ignore[call-overload]
    )
    for command in _COMMANDS:
        command.add_parser(subparsers)
    for own in subparsers.choices.values():
        add_config_option(own)
        own.set_defaults(parser=own)
    return parser, subparsers.choices


def _run(argv: Sequence[str] | None) -> int:
    try:
        parser, commands = _parsers()
        args = parser.parse_args(with_settings(sys.argv[1:] if argv is None else argv, commands))
    except SystemExit as stop:
        return int(stop.code or 0)
    shown: set[str] = set()

    def show(message: Warning | str, *_: object, **__: object) -> None:
        if str(message) not in shown:
            shown.add(str(message))
            note(f"footfall: warning: {message}")

    with warnings.catch_warnings(), as_command():
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = show
        return int(args.run(args))


def _version() -> str:
    try:
        return metadata.version("footfall")
    except metadata.PackageNotFoundError:
        return "(not installed)"


def _fail(message: str, status: int) -> int:
    note(f"footfall: error: {message}")
    return status


def _discard_output() -> None:
    """If standard output is what failed, keep Python from failing on it again at exit."""
    try:
        if sys.stdout is not None:
            sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
