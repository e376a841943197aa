"""How the worker reads a back end's verdict."""

import mip
import pytest

from footfall._methods.milp import worker

NO_ROWS = {"starts": [0], "columns": [], "values": [], "limits": []}
PROGRAM = {"gains": [1.0], "lower": [0.0], "upper": [1.0], "integer": [False], **NO_ROWS}


@pytest.mark.parametrize(
    ("status", "verdict"),
    [("INFEASIBLE", "infeasible"), ("INF_OR_UNBD", "infeasible"), ("ERROR", "failed")],
)
def test_a_solve_without_a_solution(monkeypatch, status, verdict):
    """Only Gurobi says INF_OR_UNBD, and it needs a licence, so its answer is put in CBC's place."""
    monkeypatch.setattr(mip.Model, "optimize", lambda *_, **__: mip.OptimizationStatus[status])
    settings = {"backend": "cbc", "seconds": 60, "gap": 0}
    assert worker.solve(PROGRAM, settings)[0] == verdict
    assert worker._LinearProgram(PROGRAM, "cbc").solve([], NO_ROWS, False)[0] == verdict
