"""`--config`: flags in a TOML file, and the file that repeats a run.

A key is a flag's name. The file is turned into flags before parsing, so both are checked alike.
"""

import argparse
import difflib
import os
import re
import tomllib
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from .._base.errors import InputError

FORMAT_VERSION = 1
_VERSION_KEY = "format-version"
# A flag takes paths if its help calls its values FILE or DIR.
_PATH = re.compile(r"FILE|DIR|FOLDER")
_NOT_SETTINGS = ("help", "config")
_HEADER = (
    "# footfall {command} --config THIS_FILE repeats the run that filled this folder.\n"
    "# A rerun into the folder replaces this file, so edit a copy. Paths are relative to it.\n"
)

type _Flags = dict[str, argparse.Action]


def add_config_option(parser: argparse.ArgumentParser) -> None:
    """Add the flag, unless the parser has it from a parent."""
    if "config" not in _flags(parser, others=()):
        parser.add_argument(
            "--config",
            metavar="FILE.toml",
            help="take flags from this settings file; those on the command line override it",
        )


def with_settings(
    argv: Sequence[str], commands: Mapping[str, argparse.ArgumentParser]
) -> list[str]:
    """The command line with the flags of its settings file added."""
    if not argv or argv[0] not in commands or {"-h", "--help"} & set(argv):
        return list(argv)
    finder = argparse.ArgumentParser(f"footfall {argv[0]}", add_help=False, allow_abbrev=False)
    finder.add_argument("--config", action="append")
    paths = finder.parse_known_args(argv[1:])[0].config
    if not paths:
        return list(argv)
    if len(paths) > 1:
        raise InputError("--config is given more than once. Give one settings file.")
    path = Path(paths[0]).expanduser()
    flags = {name: _flags(parser) for name, parser in commands.items()}
    own = flags[argv[0]]
    typed = {word[2:].partition("=")[0] for word in argv if word.startswith("--")}
    settings = _for_command(_read(path), argv[0], flags, path)
    # A sweep's list, such as --betas, and the single value take each other's place.
    lists = {key for key in own if key.endswith("s") and key[:-1] in own}
    overridden = typed | {key for key in lists if key[:-1] in typed}
    overridden |= {key[:-1] for key in lists & (typed | settings.keys())}
    added = [
        word
        for key, value in settings.items()
        if key not in overridden
        for word in _words(key, value, own[key], path)
    ]
    end = argv.index("--") if "--" in argv else len(argv)
    return [*argv[:end], *added, *argv[end:]]


def _flags(parser: argparse.ArgumentParser, others: Sequence[str] = _NOT_SETTINGS) -> _Flags:
    """By name, without the dashes."""
    return {
        flag[2:]: action
        for action in parser._actions  # noqa: SLF001
        for flag in action.option_strings
        if flag.startswith("--") and flag[2:] not in others
    }


def _read(path: Path) -> dict[str, Any]:
    try:
        content = path.read_bytes()
        # Notepad and PowerShell write a byte-order mark.
        is_wide = content.startswith((b"\xff\xfe", b"\xfe\xff"))
        document = tomllib.loads(content.decode("utf-16" if is_wide else "utf-8-sig"))
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check --config.") from None
    except UnicodeError:
        raise InputError(f"{path} is not UTF-8 text. Save it as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{path} is not valid TOML: {error}. Write lines such as beta = 0.5 and "
            "zones = 'data\\zones.csv', with text in single quotes."
        ) from None
    document = _dashed(document, path)
    version = document.pop(_VERSION_KEY, FORMAT_VERSION)
    if version != FORMAT_VERSION:
        raise InputError(
            f"{path} has {_VERSION_KEY} = {version!r}, and this footfall reads version "
            f"{FORMAT_VERSION}. Upgrade footfall."
        )
    return document


def _dashed(table: Mapping[str, Any], path: Path) -> dict[str, Any]:
    """Keys may be written with underscores, as in Python."""
    dashed: dict[str, Any] = {}
    for key, value in table.items():
        if (name := key.replace("_", "-")) in dashed:
            raise InputError(f"{path} has the key {name} twice. Keep one.")
        dashed[name] = value
    return dashed


def _for_command(
    document: Mapping[str, Any], command: str, flags: Mapping[str, _Flags], path: Path
) -> dict[str, Any]:
    """The keys that `command` has flags for. Its own table wins over the top of the file."""
    tables = {
        k: _dashed(v, path) for k, v in document.items() if k in flags and isinstance(v, dict)
    }
    shared = {key: value for key, value in document.items() if key not in tables}
    _check_keys(shared, [key for own in flags.values() for key in own], str(path))
    for name, table in tables.items():
        _check_keys(table, list(flags[name]), f"{path}, under [{name}],")
    # These two take the flags of `solve`.
    inherited = tables.get("solve", {}) if command in ("check", "explore") else {}
    settings = shared | inherited | tables.get(command, {})
    return {key: value for key, value in settings.items() if key in flags[command]}


def _check_keys(table: Mapping[str, Any], known: list[str], place: str) -> None:
    for key in table:
        if key not in known:
            nearest = difflib.get_close_matches(key.lower(), known, n=1, cutoff=0)[0]
            raise InputError(
                f"{place} has the unknown key {key!r}. The nearest is {nearest!r}. Keys are the "
                "flags' names without the leading dashes."
            )


def _words(key: str, value: Any, action: argparse.Action, path: Path) -> list[str]:
    """One setting as it would be typed."""
    flag, repeats = f"--{key}", _repeats(action)
    if action.nargs == 0 or (action.nargs in ("?", "*") and isinstance(value, bool)):
        if not isinstance(value, bool):
            raise InputError(f"{path}: {key} is {value!r}. Write true or false.")
        return [flag] * value

    def texts(given: Any) -> list[str]:
        found = list(_texts(given, f"{path}: {key}"))
        if _takes_paths(action):
            found = [os.path.join(path.parent, os.path.expanduser(text)) for text in found]
        return found

    if action.nargs not in (None, "?") and repeats != "extend":
        groups = [value]
        if repeats and isinstance(value, dict):
            groups = [[name, own] for name, own in value.items()]
        elif repeats and isinstance(value, list) and all(isinstance(v, list) for v in value):
            groups = value
        return [word for group in groups if group != [] for word in (flag, *texts(group))]
    items = texts(value)
    if len(items) != 1 and not repeats:
        raise InputError(f"{path}: {key} has {len(items)} values. Give one.")
    # This form also takes a value that begins with a dash.
    return [f"{flag}={item}" for item in items]


def _texts(value: Any, place: str, prefix: str = "") -> Iterator[str]:
    """A list gives its items, and a table gives KEY=VALUE for each of its own."""
    if isinstance(value, list):
        for item in value:
            yield from _texts(item, place, prefix)
    elif isinstance(value, dict):
        for key, item in value.items():
            yield from _texts(item, place, f"{prefix}.{key}" if prefix else key)
    elif isinstance(value, bool):
        raise InputError(f"{place} is {str(value).lower()}. Give it a value, or leave it out.")
    else:
        yield f"{prefix}={value}" if prefix else str(value)


def _repeats(action: argparse.Action) -> str | None:
    """How a flag that can be repeated gathers its values."""
    return {"_AppendAction": "append", "_ExtendAction": "extend"}.get(type(action).__name__)


def _takes_paths(action: argparse.Action) -> bool:
    return isinstance(action.metavar, str) and _PATH.match(action.metavar) is not None


def repeating_settings(args: argparse.Namespace) -> bytes:
    """The settings file that repeats this run from its `--out` folder."""
    import tomli_w

    folder = Path(args.out).expanduser().resolve()

    def relative(whole: Path) -> str:
        try:
            return Path(os.path.relpath(whole, folder)).as_posix()
        except ValueError:  # It is on another drive.
            return whole.as_posix()

    header = _HEADER.format(command=args.parser.prog.split()[-1])
    settings = given_settings(args, ["json"], relative)
    return (header + tomli_w.dumps(settings)).encode(errors="backslashreplace")


def given_settings(
    args: argparse.Namespace, left_out: Sequence[str], written: Callable[[Path], str]
) -> dict[str, Any]:
    """The flags that were given, as a settings file has them. `written` spells a whole path."""

    def paths(name: Any) -> Any:
        if isinstance(name, list):
            return list(map(paths, name))
        whole = Path(name).expanduser()
        return written(whole.parent.resolve() / whole.name)

    settings: dict[str, Any] = {_VERSION_KEY: FORMAT_VERSION}
    for key, action in _flags(args.parser, (*_NOT_SETTINGS, *left_out)).items():
        value = getattr(args, action.dest, None)
        if value is not None and value != action.default:
            value = paths(value) if _takes_paths(action) else value
            single = isinstance(value, list) and len(value) == 1 and action.nargs is None
            settings[key] = True if action.nargs == 0 else value[0] if single else value
    return settings
