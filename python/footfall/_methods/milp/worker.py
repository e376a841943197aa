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

    Only for a minimum do back ends agree on what a cutoff means, and on what an MPS file does.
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
    terms, values = [variables[at] for at in program["columns"]], program["values"]
    starts = program["starts"]
    for start, end, limit in zip(starts, starts[1:], program["limits"], strict=False):
        model.add_constr(mip.LinExpr(terms[start:end], values[start:end], -limit, "<"))
    return model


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
        if math.isfinite(settings["cutoff"]):
            import_module("mip.cbc").cbc_set_parameter(model.solver, "heur", "off")
            model.cutoff = -settings["cutoff"]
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
    empty = status in (ended.INFEASIBLE, ended.INT_INFEASIBLE, ended.CUTOFF)
    return "infeasible" if empty else "failed", math.inf, []


def _serve() -> None:
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    requests: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                requests.put(pickle.load(sys.stdin.buffer))
        finally:
            # The parent is gone, perhaps in the middle of a solve.
            os._exit(0)

    # Freeing a HiGHS model resets a scheduler that all share, and on the listening thread that
    # hangs a later solve. So models are collected here only, between solves.
    gc.disable()
    threading.Thread(target=listen, daemon=True).start()
    while True:
        sys.path[:], program, settings = requests.get()
        try:
            reply: Any = solve(program, settings)
        except Exception as error:
            reply = f"{type(error).__name__}: {error}"
        pickle.dump(reply, replies)
        replies.flush()
        gc.collect(0)


if __name__ == "__main__":
    _serve()
