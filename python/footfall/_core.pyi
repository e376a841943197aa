from collections.abc import Callable, Sequence
from pathlib import Path
from typing import final

import numpy as np
from numpy.typing import NDArray

type _Floats = NDArray[np.float64]
type _Positions = NDArray[np.int64]
type _Utility = _Floats | tuple[_Positions, NDArray[np.int32], _Floats, int]
type _Compressed = tuple[_Positions, _Positions, _Floats]
type _Watch = tuple[float, int, Callable[..., bool]]

__all__ = [
    "Approximation",
    "BadUtility",
    "ChoiceSets",
    "Flows",
    "Market",
    "RoadFault",
    "Router",
    "Rules",
    "Scope",
    "Trips",
    "access_flows",
    "best_reply",
    "cost_rows",
    "customers",
    "first_outside",
    "flows",
    "log_totals",
    "objectives_within_limits",
    "replacements",
    "road_basemap",
    "road_labels",
    "road_speeds",
    "road_times",
    "site_gains",
    "solve",
    "solve_access",
    "solve_against_rival",
    "solve_periods",
    "solve_within_limits",
    "solve_worst_case",
    "spacing_rows",
    "trade_areas",
]

class BadUtility(ValueError): ...
class RoadFault(ValueError): ...

@final
class Market:
    def __new__(
        cls,
        utility: _Utility,
        zones: tuple[_Floats, _Floats, _Floats, _Floats],
        curve: tuple[str, list[float]],
        nest_scale: float,
    ) -> Market: ...
    @staticmethod
    def sparse_cells(utility: _Utility) -> int: ...
    @staticmethod
    def joined(parts: list[Market]) -> Market: ...
    def evaluate(
        self, existing: _Positions, sites: _Positions
    ) -> tuple[float, list[float], _Floats, list[int], list[list[float]]]: ...
    def objective(self, sites: _Positions) -> float: ...
    def amplification(self) -> float: ...
    def resolution(self, objective: float) -> float: ...
    def magnitude(self) -> float: ...
    def nonconcave_rows(self, existing: _Positions, limit: int) -> _Positions: ...
    def without_idle(self, rules: Rules, sites: _Positions) -> _Positions: ...

@final
class Rules:
    def __new__(
        cls,
        sites: int,
        limit: int,
        required: _Positions,
        excluded: _Positions,
        blocks: list[tuple[_Positions, _Positions, _Floats, _Floats, _Floats]],
        costs: _Floats | None = None,
    ) -> Rules: ...
    def allows(self, sites: _Positions) -> bool: ...
    def is_infeasible(self, seconds: float) -> bool: ...

@final
class ChoiceSets:
    def __new__(
        cls,
        sites: _Utility,
        rivals: _Utility,
        districts: Sequence[tuple[_Positions, _Positions]],
    ) -> ChoiceSets: ...
    @property
    def pairs(self) -> int: ...
    def demand_near(self, demand: _Floats, least: float) -> _Floats: ...
    def flows(
        self,
        utility: tuple[_Floats, _Floats, _Floats],
        zones: tuple[_Floats, _Floats, _Floats | None],
        curve: tuple[str, list[float]],
        nest_scale: float,
        least_share: float,
    ) -> Flows: ...

@final
class Flows:
    def captured(self) -> _Floats: ...
    def zones(self) -> _Floats: ...
    def concentrations(self) -> _Floats: ...
    def add_overlaps(self, least_share: float, overlaps: _Floats) -> None: ...
    def means(self, values: _Floats) -> _Floats: ...
    def sums(self, weights: _Floats) -> _Floats: ...
    def slopes(self, classes: _Positions, class_count: int, features: _Floats) -> _Floats: ...
    def pair_information(self, classes: _Positions, class_count: int) -> _Floats: ...

@final
class Trips:
    def __new__(
        cls,
        zones: NDArray[np.float64],
        places: NDArray[np.float64],
        log_attractiveness: NDArray[np.float64],
        geographic: bool,
        decay: tuple[float, bool, float, float],
        terms: tuple[NDArray[np.float64], Sequence[tuple[_Positions, _Positions, float]]]
        | None = None,
    ) -> Trips: ...
    def fill_dense(self, values: NDArray[np.float64]) -> None: ...
    def row_starts(self) -> NDArray[np.uintp]: ...
    def fill_sparse(
        self, starts: NDArray[np.uintp], columns: NDArray[np.uint32], values: NDArray[np.float64]
    ) -> None: ...
    def log_totals(self) -> NDArray[np.float64]: ...

@final
class Scope:
    def __new__(
        cls, market: Market, open: _Positions, free: _Positions, count: int, threads: int
    ) -> Scope: ...
    @property
    def objective(self) -> float: ...
    @property
    def value(self) -> float: ...
    @property
    def potential(self) -> float: ...
    @property
    def rounding(self) -> float: ...
    def approximation(
        self, tangents: bool, tolerance: float, groups: int, watch: _Watch
    ) -> Approximation: ...
    def polylines(
        self, tangents: bool, tolerance: float, most: tuple[int, int], watch: _Watch
    ) -> tuple[list[_Positions], list[_Floats], _Compressed] | None: ...
    def breakpoints(
        self, row: int, tangents: bool, tolerance: float, most: int
    ) -> tuple[list[float], list[_Floats]] | None: ...
    def values(self, row: int, log_totals: Sequence[float]) -> _Floats: ...

@final
class Approximation:
    @property
    def groups(self) -> int: ...
    @property
    def shortfall(self) -> float: ...
    def rows(
        self, node: tuple[_Positions, _Positions, int], x: _Floats, watch: _Watch
    ) -> _Floats: ...

def first_outside(values: _Floats, low: float, high: float) -> int | None: ...
def log_totals(utility: _Utility) -> _Floats: ...
def flows(
    market: Market, closed: _Positions, kept: _Positions, new: _Positions
) -> tuple[_Floats, _Floats]: ...
def customers(
    market: Market, closed: _Positions, kept: _Positions, new: _Positions, followed: _Positions
) -> tuple[_Floats, _Floats, _Floats]: ...
def replacements(
    market: Market,
    rules: Rules,
    plan: _Positions,
    leaving: _Positions,
    entering: _Positions,
    watch: _Watch,
) -> tuple[list[list[tuple[int | None, float] | None]] | None, bool]: ...
def site_gains(market: Market, open: _Positions, sites: _Positions) -> _Floats: ...
def trade_areas(
    market: Market, open: _Positions, ours: _Floats, zones: int, least: float, most: int
) -> tuple[NDArray[np.uint32], NDArray[np.uint32], _Floats] | None: ...
def road_speeds(travel: str) -> list[tuple[str, float]]: ...
def road_times(
    path: Path,
    profile: tuple[str, list[tuple[str, float]]],
    origins: _Floats,
    destinations: _Floats,
    limits: tuple[float, float, int],
    threads: int,
    report: Callable[[int, float], None],
) -> tuple[
    tuple[NDArray[np.uintp], NDArray[np.uint32], _Floats],
    _Floats,
    tuple[NDArray[np.int64], list[tuple[int, str]]],
]: ...

@final
class Router:
    def __new__(
        cls,
        path: Path,
        profile: tuple[str, list[tuple[str, float]]],
        zones: _Floats,
        snap_metres: float,
        threads: int,
        report: Callable[[int, float], None],
    ) -> Router: ...
    def zone_snap_metres(self) -> _Floats: ...
    def minutes_to(self, place: Sequence[float], cutoff: float) -> _Floats | None: ...
    def catchments(
        self,
        places: _Floats,
        bands: Sequence[float],
        margin_metres: float,
        threads: int,
        report: Callable[[int, float], None],
    ) -> list[list[list[list[_Floats]]]]: ...

def cost_rows(
    zones: Sequence[str],
    places: Sequence[str],
    starts: _Positions,
    columns: NDArray[np.int32],
    minutes: _Floats,
    every_pair: bool,
) -> bytes: ...
def road_basemap(
    path: Path, bounds: Sequence[float], most_points: int, report: Callable[[int, float], None]
) -> tuple[list[tuple[str, list[_Floats]]], list[tuple[str, str, float, float]]]: ...
def road_labels(
    path: Path, bounds: Sequence[float], report: Callable[[int, float], None]
) -> list[tuple[str, float, float, float | None]]: ...
def access_flows(
    setting: tuple[_Floats, _Utility, _Floats], plan: _Positions, within: float | None
) -> tuple[_Positions, _Positions, _Floats, _Floats]: ...
def solve_access(
    setting: tuple[_Floats, _Utility, _Floats],
    rules: Rules,
    new: _Positions,
    goal: tuple[str, float, float],
    floors: Sequence[tuple[_Positions, float, float]],
    search: tuple[float, float, int],
    report: Callable[[float | None, float | None, int], bool],
) -> tuple[
    _Positions | None, tuple[_Positions, _Positions, _Floats, _Floats], float, str | None, int
]: ...

type _Limits = tuple[Market, _Floats, _Floats]
type _Known = tuple[Sequence[_Positions], float]
type _Run = tuple[float, bool, float, int, Callable[[float | None, float | None, int], bool]]
type _Outcome = tuple[_Positions | None, float, str | None, int]

def objectives_within_limits(
    market: Market, limits: _Limits, base: _Positions, sites: _Positions
) -> list[float]: ...
def solve_within_limits(
    market: Market,
    rules: Rules,
    limits: _Limits,
    method: str,
    known: _Known,
    enough: float,
    run: _Run,
) -> _Outcome: ...
def solve_worst_case(
    markets: list[Market], shifts: list[float], rules: Rules, known: _Known, proof: bool, run: _Run
) -> _Outcome: ...
def solve_periods(
    markets: list[Market],
    periods: tuple[list[float], list[int]],
    rules: Rules,
    known: _Known,
    run: _Run,
) -> _Outcome: ...
def solve_against_rival(
    market: Market, rules: Rules, rival: tuple[_Positions, int], known: _Known, run: _Run
) -> tuple[_Outcome, _Positions]: ...
def best_reply(
    market: Market, plan: _Positions, rival: tuple[_Positions, int], run: _Run
) -> _Outcome: ...
def spacing_rows(
    points: _Floats,
    is_new: NDArray[np.bool_],
    spacing: tuple[float, bool],
    seconds: float,
    report: Callable[..., bool],
) -> tuple[tuple[_Positions, _Positions, _Floats, _Floats], bool]: ...
def solve(
    market: Market,
    rules: Rules,
    method: str,
    goal: tuple[float, float],
    seconds: float,
    threads: int,
    report: Callable[[float | None, float | None, int], bool],
    *,
    start: _Positions | None = None,
    enough: float | None = None,
    auto: bool = False,
) -> tuple[_Positions | None, float | None, str | None, int]: ...
