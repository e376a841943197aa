"""How to search, as opposed to what is asked."""

import math
from dataclasses import dataclass
from typing import Any, Literal

from .._base.checks import count, number
from .._base.errors import InputError

NATIVE_METHODS = ("exact", "greedy", "local_search")
MILP_METHODS = ("pia", "tla", "oa")
DEFAULT_GAP = 1e-6

type Gap = float | Literal["auto"]


@dataclass
class Options:
    """The search's options, which `solve` describes. They are checked here, and kept as given."""

    gap: Gap = DEFAULT_GAP
    time_limit: float | None = None
    threads: int | None = None
    method: str = "auto"
    tolerance: float | None = None
    formulation: str | None = None
    backend: str | None = None
    start: Any = None

    def __post_init__(self) -> None:
        if not isinstance(self.gap, str):
            number("gap", self.gap, least=0)
        elif self.gap != "auto":
            raise InputError(f'gap must be a finite number or "auto", not {self.gap!r}.')
        if self.time_limit is not None and self.time_limit != math.inf:
            number("time_limit", self.time_limit, least=0)
        if self.threads is not None:
            count("threads", self.threads, least=1)
        if self.tolerance is not None:
            number("tolerance", self.tolerance, least=0, above=True)
        if self.method != "auto" and self.method not in NATIVE_METHODS + MILP_METHODS:
            known = ", ".join(("auto", *NATIVE_METHODS, *MILP_METHODS))
            raise InputError(f"method {self.method!r} is unknown. Use one of: {known}.")
        method = self.chosen_method
        if method in NATIVE_METHODS and (self.formulation, self.backend) != (None, None):
            raise InputError(
                f'method="{method}" builds no MILP. Drop formulation and backend, or use '
                'method="pia".'
            )
        if self.gap == "auto" and method in MILP_METHODS:
            raise InputError(
                f'method="{method}" cannot take gap="auto". Give a number, or use method="exact".'
            )
        if self.start is not None and method not in ("exact", "local_search"):
            raise InputError(
                f'method="{method}" cannot take a start. Use method="exact" or "local_search".'
            )

    @property
    def chosen_method(self) -> str:
        """The method that runs."""
        if self.method != "auto":
            return self.method
        return "exact" if self.formulation is None and self.backend is None else "pia"
