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
        if isinstance(self.gap, str):
            if self.gap != "auto":
                raise InputError(f'gap must be a finite number or "auto", not {self.gap!r}.')
        elif self.gap is not DEFAULT_GAP:
            number("gap", self.gap, least=0)
        if self.time_limit is not None and self.time_limit != math.inf:
            number("time_limit", self.time_limit, least=0)
        if self.threads is not None:
            count("threads", self.threads, least=1)
        if self.tolerance is not None:
            number("tolerance", self.tolerance, least=0, above=True)
        method, asks_milp = self.method, self.formulation is not None or self.backend is not None
        if method == "auto":
            method = "pia" if asks_milp else "exact"
        elif method not in NATIVE_METHODS and method not in MILP_METHODS:
            known = ", ".join(("auto", *NATIVE_METHODS, *MILP_METHODS))
            raise InputError(f"method {self.method!r} is unknown. Use one of: {known}.")
        self.chosen_method: str = method
        """The method that runs."""
        if asks_milp and method in NATIVE_METHODS:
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
