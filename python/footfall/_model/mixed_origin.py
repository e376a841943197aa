"""The origin of a market whose segments were each made from tables."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .finding import Finding, Reading
from .origin import Origin, Places


@dataclass(frozen=True)
class MixedOrigin:
    """The segments share their zones and sites, so the first speaks for those."""

    parts: Mapping[Hashable, Origin]

    @property
    def first(self) -> Origin:
        return next(iter(self.parts.values()))

    @property
    def is_uncontested(self) -> bool:
        return any(getattr(part, "is_uncontested", False) for part in self.parts.values())

    @property
    def places(self) -> Places | None:
        return self.first.places

    @property
    def settings(self) -> Mapping[str, Any]:
        """What all segments share, and under `segments` where they differ."""
        each = {str(name): part.settings for name, part in self.parts.items()}
        shared = {
            key: value
            for key, value in self.first.settings.items()
            if key != "share" and all(key in own and own[key] == value for own in each.values())
        }
        segments = {
            name: {key: value for key, value in own.items() if key not in shared}
            for name, own in each.items()
        }
        return {**shared, "segments": segments}

    @property
    def files(self) -> Mapping[str, Path]:
        files: dict[str, Path] = {}
        for name, part in self.parts.items():
            for table, path in part.files.items():
                files[table if files.get(table, path) == path else f"{table} of {name}"] = path
        return files

    @property
    def readings(self) -> Mapping[str, Reading]:
        return self.first.readings

    @property
    def findings(self) -> tuple[Finding, ...]:
        return tuple(dict.fromkeys(f for part in self.parts.values() for f in part.findings))
