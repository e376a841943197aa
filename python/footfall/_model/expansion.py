"""Expansion curves: the part g(t) of a zone's demand that is spent at expected surplus t."""

from dataclasses import asdict, dataclass

from .._base.checks import number
from .._base.errors import InputError


@dataclass(frozen=True)
class Fixed:
    """g = 1: the market has one size, as in the classic maximum capture problem."""


@dataclass(frozen=True)
class Exponential:
    """g = 1 − depth · exp(−rate · t)."""

    rate: float = 1.0
    depth: float = 1.0

    def __post_init__(self) -> None:
        number("Exponential's rate", self.rate, least=0, above=True)
        number("Exponential's depth", self.depth, least=0)


@dataclass(frozen=True)
class Ratio:
    """g = t / (t + half)."""

    half: float = 1.0

    def __post_init__(self) -> None:
        number("Ratio's half", self.half, least=0, above=True)


@dataclass(frozen=True)
class Logistic:
    """g = 1 / (1 + exp(−slope · (t − midpoint)))."""

    slope: float = 5.0
    midpoint: float = 4.0

    def __post_init__(self) -> None:
        number("Logistic's slope", self.slope, least=0, above=True)
        number("Logistic's midpoint", self.midpoint)


type Expansion = Fixed | Exponential | Ratio | Logistic


def curve_spec(expansion: object) -> tuple[str, list[float]]:
    """The curve as the core takes it: its name and its parameters."""
    if isinstance(expansion, Fixed):
        return "fixed", []
    if isinstance(expansion, Exponential):
        return "exponential", [float(expansion.rate), float(expansion.depth)]
    if isinstance(expansion, Ratio):
        return "ratio", [float(expansion.half)]
    if isinstance(expansion, Logistic):
        return "logistic", [float(expansion.slope), float(expansion.midpoint)]
    raise InputError(
        "expansion must be footfall.Fixed(), Exponential(), Ratio() or Logistic(), "
        f"not {expansion!r}."
    )


def curve_text(expansion: Expansion) -> str:
    """A curve as `--expansion` takes it."""
    parameters = ",".join(f"{value:.15g}" for value in asdict(expansion).values())
    return type(expansion).__name__.lower() + (f":{parameters}" if parameters else "")
