"""The methods that go through python-mip: "pia", "tla" and "oa"."""

from ._breakpoints import Breakpoints, breakpoints
from ._model import MilpModel, build_milp
from ._solve import solve_milp

__all__ = ["Breakpoints", "MilpModel", "breakpoints", "build_milp", "solve_milp"]
