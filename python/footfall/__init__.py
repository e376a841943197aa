"""Choose sites in a competitive market, and prove the choice.

The names in ``__all__`` here, in ``footfall.plotting`` and in ``footfall.paper`` are public.
Everything else may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from . import _compat

if TYPE_CHECKING:
    from ._analysis.calibrate import Calibration, calibrate
    from ._analysis.fewest import fewest_sites
    from ._analysis.sales import calibrate_sales
    from ._analysis.sales_calibration import SalesCalibration, StoreFit
    from ._analysis.sweep import Sweep, sweep
    from ._api.access import Access, solve_access
    from ._api.access_result import AccessEvaluation, AccessResult
    from ._api.breakpoints import Breakpoints, breakpoints
    from ._api.catchments import Catchments
    from ._api.evaluation import Evaluation
    from ._api.market import Market
    from ._api.milp_model import MilpModel, build_milp
    from ._api.result import Result
    from ._api.rival import best_reply
    from ._api.roll_out import roll_out
    from ._api.scenarios import solve_scenarios
    from ._api.solve import solve
    from ._base.errors import InfeasibleError, InputError, InputWarning
    from ._methods.run import Progress
    from ._model.access_question import DistrictFloor
    from ._model.constraints import Budget, GroupLimits, LinearConstraint, MinSpacing, OnePer
    from ._model.expansion import Exponential, Fixed, Logistic, Ratio
    from ._model.figures import Accounts, Closure, SiteDemand
    from ._model.futures import Rival
    from ._model.grid import Grid
    from ._model.profit import Profit
    from ._model.proof import Status
    from ._model.question import Question
    from ._model.runners_up import Replacement
    from ._model.store_rules import Capacity, MaxLoss, MinDemand
    from ._model.validation import BackTest, Estimate, Score, StoreForecast, Validation

__all__ = [
    "Access",
    "AccessEvaluation",
    "AccessResult",
    "Accounts",
    "BackTest",
    "Breakpoints",
    "Budget",
    "Calibration",
    "Capacity",
    "Catchments",
    "Closure",
    "DistrictFloor",
    "Estimate",
    "Evaluation",
    "Exponential",
    "Fixed",
    "Grid",
    "GroupLimits",
    "InfeasibleError",
    "InputError",
    "InputWarning",
    "LinearConstraint",
    "Logistic",
    "Market",
    "MaxLoss",
    "MilpModel",
    "MinDemand",
    "MinSpacing",
    "OnePer",
    "Profit",
    "Progress",
    "Question",
    "Ratio",
    "Replacement",
    "Result",
    "Rival",
    "SalesCalibration",
    "Score",
    "SiteDemand",
    "Status",
    "StoreFit",
    "StoreForecast",
    "Sweep",
    "Validation",
    "best_reply",
    "breakpoints",
    "build_milp",
    "calibrate",
    "calibrate_sales",
    "fewest_sites",
    "roll_out",
    "solve",
    "solve_access",
    "solve_scenarios",
    "sweep",
]

# Names load on first use, so that `footfall --help` starts at once.
_MODULES = {
    "._analysis.calibrate": ("Calibration", "calibrate"),
    "._analysis.fewest": ("fewest_sites",),
    "._analysis.sales": ("calibrate_sales",),
    "._analysis.sales_calibration": ("SalesCalibration", "StoreFit"),
    "._analysis.sweep": ("Sweep", "sweep"),
    "._api.access": ("Access", "solve_access"),
    "._api.access_result": ("AccessEvaluation", "AccessResult"),
    "._api.breakpoints": ("Breakpoints", "breakpoints"),
    "._api.catchments": ("Catchments",),
    "._api.evaluation": ("Evaluation",),
    "._api.market": ("Market",),
    "._api.milp_model": ("MilpModel", "build_milp"),
    "._api.result": ("Result",),
    "._api.rival": ("best_reply",),
    "._api.roll_out": ("roll_out",),
    "._api.scenarios": ("solve_scenarios",),
    "._api.solve": ("solve",),
    "._base.errors": ("InfeasibleError", "InputError", "InputWarning"),
    "._methods.run": ("Progress",),
    "._model.access_question": ("DistrictFloor",),
    "._model.constraints": ("Budget", "GroupLimits", "LinearConstraint", "MinSpacing", "OnePer"),
    "._model.expansion": ("Exponential", "Fixed", "Logistic", "Ratio"),
    "._model.figures": ("Accounts", "Closure", "SiteDemand"),
    "._model.futures": ("Rival",),
    "._model.store_rules": ("Capacity", "MaxLoss", "MinDemand"),
    "._model.profit": ("Profit",),
    "._model.grid": ("Grid",),
    "._model.proof": ("Status",),
    "._model.question": ("Question",),
    "._model.runners_up": ("Replacement",),
    "._model.validation": ("BackTest", "Estimate", "Score", "StoreForecast", "Validation"),
}

_compat.install()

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
