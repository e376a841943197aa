"""The study's finished runs on disk: a header, then one line of JSON for each."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path

from .._base.errors import InputError
from .._output.writing import check_file, footfall_version, write_files
from ._cases import Case, Setting

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Record:
    """How one run ended."""

    status: str
    objective: float
    bound: float | None
    seconds: float


class Journal:
    """The runs that were made with one time limit."""

    def __init__(self, folder: Path, time_limit: float) -> None:
        self._path = folder / "runs.jsonl"
        self.records: dict[Case, Record] = {}
        self._header: dict[str, object] = {
            "format_version": FORMAT_VERSION,
            "footfall": footfall_version(),
            "time_limit": time_limit,
        }
        check_file(self._path)
        if not self._path.exists():
            if folder.is_dir() and any(folder.iterdir()):
                raise InputError(f"{folder} holds other files. Choose a new or empty folder.")
            return
        content = self._path.read_bytes()
        first, *lines = content.splitlines() or [b""]
        self._check(first)
        for line in lines:
            try:
                run = json.loads(line)
                case = Case(Setting(**run["setting"]), run["method"], run["tolerance"])
                self.records[case] = Record(**run["result"])
            except ValueError, LookupError, TypeError:
                # A line that a crash cut short; its run is made again.
                continue
        if not content.endswith(b"\n"):
            self._append("")

    def add(self, case: Case, record: Record) -> None:
        """Keep a finished run."""
        if not self._path.exists():
            write_files({self._path: json.dumps(self._header).encode() + b"\n"})
        self._append(json.dumps({**asdict(case), "result": asdict(record)}))
        self.records[case] = record

    def _append(self, line: str) -> None:
        with self._path.open("a", encoding="utf-8") as file:
            file.write(line + "\n")

    def _check(self, line: bytes) -> None:
        # footfall's version is noted but not compared, so that a later release resumes a study.
        compared = {key: value for key, value in self._header.items() if key != "footfall"}
        try:
            found = {key: json.loads(line)[key] for key in compared}
        except ValueError, LookupError, TypeError:
            raise InputError(f"{self._path} is not a study's. Choose another folder.") from None
        for key, wanted in compared.items():
            if found[key] != wanted:
                raise InputError(
                    f"{self._path} holds runs with {key} {found[key]}, not {wanted}, and the two "
                    "cannot be compared. Choose another folder."
                )
