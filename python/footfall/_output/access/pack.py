"""A plan with all that its report and folder are made from."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..._model.access import AccessData
from ..extras import NO_EXTRAS, Extras
from .story import Story


@dataclass(frozen=True, eq=False)
class AccessPack:
    """The problem, the plan in words, and any catchments."""

    data: AccessData
    story: Story
    extras: Extras = NO_EXTRAS
    settings: Mapping[str, Any] | None = None
    """A command's flags, for the record."""
