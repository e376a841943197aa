"""Choose sites in a competitive market, and prove the choice.

The names in ``__all__`` here, in ``footfall.plotting`` and in ``footfall.paper`` are public.
Everything else may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._calibrate import Calibration, calibrate
    from ._constraints import Budget, GroupLimits, LinearConstraint, MinSpacing
    from ._errors import InfeasibleError, InputError, InputWarning
    from ._evaluation import Evaluation, SiteDemand
    from ._expansion import Exponential, Fixed, Logistic, Ratio
    from ._fewest import fewest_sites
    from ._market import Market
    from ._result import Result
    from ._run import Progress, Status
    from ._solve import solve
    from ._sweep import Sweep, sweep
    from .milp import Breakpoints, MilpModel, breakpoints, build_milp

__all__ = [
    "Breakpoints",
    "Budget",
    "Calibration",
    "Evaluation",
    "Exponential",
    "Fixed",
    "GroupLimits",
    "InfeasibleError",
    "InputError",
    "InputWarning",
    "LinearConstraint",
    "Logistic",
    "Market",
    "MilpModel",
    "MinSpacing",
    "Progress",
    "Ratio",
    "Result",
    "SiteDemand",
    "Status",
    "Sweep",
    "breakpoints",
    "build_milp",
    "calibrate",
    "fewest_sites",
    "solve",
    "sweep",
]

# Names load on first use, so that `footfall --help` starts at once.
_MODULES = {
    "._calibrate": ("Calibration", "calibrate"),
    "._constraints": ("Budget", "GroupLimits", "LinearConstraint", "MinSpacing"),
    "._errors": ("InfeasibleError", "InputError", "InputWarning"),
    "._evaluation": ("Evaluation", "SiteDemand"),
    "._expansion": ("Exponential", "Fixed", "Logistic", "Ratio"),
    "._fewest": ("fewest_sites",),
    "._market": ("Market",),
    "._result": ("Result",),
    "._run": ("Progress", "Status"),
    "._solve": ("solve",),
    "._sweep": ("Sweep", "sweep"),
    ".milp": ("Breakpoints", "MilpModel", "breakpoints", "build_milp"),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name == "__version__":
            return import_module("importlib.metadata").version(__name__)
        if name in ("paper", "plotting"):
            return import_module(f".{name}", __name__)
        for module, names in _MODULES.items():
            if name in names:
                globals()[name] = getattr(import_module(module, __name__), name)
                return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__", "paper", "plotting"]
