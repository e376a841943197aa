"""The runs that make up the study."""

import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

from ._grid import SITE_COUNTS, grid

METHODS = ("pia", "oa", "local_search", "exact")
CURVES = ("exponential", "logistic")
TOLERANCE = 0.01
TOLERANCES = (1e-5, 1e-4, 1e-3, 1e-2, 1e-1, 1.0)
TOLERANCE_INSTANCES = ("HM14_50_25", "HM14_50_50", "HM14_50_100")
RATES = (1.0, 5.0, 10.0, 20.0, 50.0, 100.0)
RATE_SETS = ("cap10x", "cap13x")


@dataclass(frozen=True)
class Setting:
    """One market and site count. `rate` is that of the exponential curve."""

    instance: str
    theta: float
    gamma: float
    max_sites: int
    curve: str = "exponential"
    rate: float = 1.0


@dataclass(frozen=True)
class Case:
    """One run."""

    setting: Setting
    method: str
    tolerance: float | None = None


def data_set(instance: str) -> str:
    """The row of the paper's tables that an instance counts in."""
    if not instance.startswith("cap"):
        return instance
    return f"{instance[:5]}x" if instance[3].isdigit() else "capa-c"


@dataclass(frozen=True)
class Design:
    """Which instances to run, and how many of each one's 81 settings."""

    instances: Sequence[str]
    sample: int | None = None

    def settings(self, instance: str, curve: str, rate: float = 1.0) -> list[Setting]:
        """A sample is the same every time, and part of every larger one."""
        every = list(product(grid(instance), SITE_COUNTS))
        # Of the generator's methods, only random() is promised to stay the same across versions.
        draw = random.Random(instance).random
        chosen = sorted(sorted(every, key=lambda _: draw())[: self.sample])
        return [Setting(instance, *pair, count, curve, rate) for pair, count in chosen]

    def comparison(self, curve: str) -> Iterator[Case]:
        """A main table's runs."""
        for instance in self.instances:
            yield from _by_every_method(self.settings(instance, curve))

    def tolerance_sweep(self) -> Iterator[Case]:
        """The inner approximation at each ε, and the optimum to measure it against."""
        for instance in self.instances:
            if instance in TOLERANCE_INSTANCES:
                for setting in self.settings(instance, "exponential"):
                    yield Case(setting, "exact")
                    yield from (Case(setting, "pia", tolerance) for tolerance in TOLERANCES)

    def rate_sweep(self) -> Iterator[Case]:
        """Every method at each slope of the exponential curve."""
        for instance, rate in product(self.instances, RATES):
            if data_set(instance) in RATE_SETS:
                yield from _by_every_method(self.settings(instance, "exponential", rate))

    def cases(self) -> list[Case]:
        """Every run, once."""
        parts = [*map(self.comparison, CURVES), self.tolerance_sweep(), self.rate_sweep()]
        return list(dict.fromkeys(case for part in parts for case in part))


def _by_every_method(settings: list[Setting]) -> Iterator[Case]:
    for setting, method in product(settings, METHODS):
        yield Case(setting, method, TOLERANCE if method == "pia" else None)
