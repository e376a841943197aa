"""The process in which a back end runs. This file is a script, and imports no part of footfall.

CBC cannot be interrupted, overruns its time limit and writes to the standard output of its
process. In a process of its own it can be killed, and its output goes nowhere.
"""

import gc
import math
import os
import pickle
import queue
import sys
import threading
import time
from importlib import import_module
from typing import Any

INTEGER_TOLERANCE = 1e-9


def assemble(program: dict[str, Any], backend: str) -> Any:
    """The python-mip model that minimises the negative of the program's objective.

    Only for a minimum do back ends agree on what an MPS file means.
    """
    import mip

    model = mip.Model(sense=mip.MINIMIZE, solver_name=backend)
    model.verbose = 0
    columns = zip(*(program[part] for part in ("gains", "lower", "upper", "integer")), strict=True)
    names = program.get("names")
    variables = [
        model.add_var(names[at] if names else "", lower, upper, -gain, "I" if whole else "C")
        for at, (gain, lower, upper, whole) in enumerate(columns)
    ]
    _add_rows(model, variables, program)
    return model


def _add_rows(model: Any, variables: list[Any], rows: dict[str, Any]) -> None:
    import mip

    terms, values, starts = (
        [variables[at] for at in rows["columns"]],
        rows["values"],
        rows["starts"],
    )
    for start, end, limit in zip(starts, starts[1:], rows["limits"], strict=False):
        model.add_constr(mip.LinExpr(terms[start:end], values[start:end], -limit, "<"))


def solve(program: dict[str, Any], settings: dict[str, Any]) -> tuple[str, float, list[Any]]:
    """How the solve ended, its bound if it is "closed", and its solutions, the best first."""
    import mip

    deadline = time.monotonic() + settings["seconds"]
    model = assemble(program, settings["backend"])
    relaxed = not any(program["integer"])
    model.threads = 1
    model.max_mip_gap, model.max_mip_gap_abs = 0.0, settings["gap"]
    model.integer_tol, model.infeas_tol, model.opt_tol = INTEGER_TOLERANCE, 1e-8, 1e-8
    if settings["backend"] == "cbc":
        # Its cuts and preprocessing cost more than they save on these rows, and can be inexact.
        model.cuts = model.preprocess = model.clique = 0
    elif settings["backend"] == "highs":
        # python-mip does not pass the integer tolerance on to HiGHS.
        model.solver._set_double_option_value("mip_feasibility_tolerance", INTEGER_TOLERANCE)  # noqa: SLF001
    limit = {"max_seconds": max(deadline - time.monotonic(), 0.01)} if deadline < math.inf else {}
    status = model.optimize(relax=relaxed, **limit)

    ended = mip.OptimizationStatus
    solutions = []
    if status in (ended.OPTIMAL, ended.FEASIBLE):
        solutions.append([variable.x for variable in model.vars])
        if settings["backend"] == "cbc" and not relaxed:
            for number in range(1, model.num_solutions):
                solutions.append([variable.xi(number) for variable in model.vars])
    # A solver that runs out of time inside an LP can take that for a proof.
    if time.monotonic() >= deadline or status in (ended.FEASIBLE, ended.NO_SOLUTION_FOUND):
        return "open", math.inf, solutions
    if status == ended.OPTIMAL:
        return "closed", -model.objective_value + (0 if relaxed else settings["gap"]), solutions
    return _without_solution(status), math.inf, []


def _without_solution(status: Any) -> str:
    """Gurobi may only say "infeasible or unbounded", but our objectives are all bounded."""
    empty = status.name in ("INFEASIBLE", "INT_INFEASIBLE", "CUTOFF", "INF_OR_UNBD")
    return "infeasible" if empty else "failed"


class _LinearProgram:
    """An LP that is kept, so that each solve starts from the last one's basis."""

    def __init__(self, program: dict[str, Any], backend: str) -> None:
        self.model = assemble(program, backend)
        self.model.threads = 1
        self.model.infeas_tol = self.model.opt_tol = 1e-8
        self.variables = list(self.model.vars)
        self.built = len(program["limits"])

    def solve(
        self, bounds: list[tuple[int, float, float]], rows: dict[str, Any], replace: bool
    ) -> tuple[str, list[float], list[float]]:
        """Change bounds and add rows, perhaps in place of those added so far.

        Returns how the solve ended, the solution, and each row's dual price.
        """
        import mip

        model = self.model
        for at, lower, upper in bounds:
            self.variables[at].lb, self.variables[at].ub = lower, upper
        if replace and model.num_rows > self.built:
            model.remove(list(model.constrs)[self.built :])
        _add_rows(model, self.variables, rows)
        status = model.optimize(relax=True)
        if status == mip.OptimizationStatus.OPTIMAL:
            solution = [variable.x for variable in self.variables]
            return "closed", solution, [-(row.pi or 0.0) for row in model.constrs]
        return _without_solution(status), [], []


def _serve() -> None:
    # On Windows, loading CBC's Fortran runtime inspects standard input, and waits for any read on
    # it to end. So the pipes move to descriptors that no library knows.
    incoming, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    requests: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                requests.put(pickle.load(incoming))
        finally:
            # The parent is gone, perhaps in the middle of a solve.
            os._exit(0)

    # Freeing a HiGHS model resets a scheduler that all share, and on the listening thread that
    # hangs a later solve. So models are collected here only, between solves.
    gc.disable()
    threading.Thread(target=listen, daemon=True).start()
    kept: Any = None
    while True:
        sys.path[:], task, arguments = requests.get()
        reply: Any = ()
        try:
            if "mip" not in sys.modules:
                import_module("mip")
                # This spares each collection a walk through the libraries.
                gc.freeze()
            if task == "load":
                kept = _LinearProgram(*arguments)
            else:
                reply = (kept.solve if task == "resolve" else solve)(*arguments)
        except Exception as error:
            reply = f"{type(error).__name__}: {error}"
        pickle.dump(reply, replies)
        replies.flush()
        if task != "resolve":
            gc.collect()


if __name__ == "__main__":
    _serve()
