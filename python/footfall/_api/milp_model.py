"""An explicit formulation as a python-mip model that the user can extend."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import replace
from functools import wraps
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from scipy import sparse

from .._base.errors import InfeasibleError, InputError
from .._methods.milp.backend import checked_backend, unavailable
from .._methods.milp.explicit import Explicit
from .._methods.milp.program import Program, matrix, widened
from .._methods.milp.search import Search
from .._methods.milp.solve import check_formulation, checked_tolerance
from .._methods.milp.worker import assemble
from .._methods.problem import Problem
from .._methods.run import Progress, Run
from .base_market import data_of
from .market import Market
from .result import Result
from .solve import conclude


def build_milp(
    market: Market,
    max_sites: int | None = None,
    *,
    method: str = "pia",
    formulation: str = "milp-3",
    tolerance: float | None = None,
    required: Iterable[Hashable] = (),
    excluded: Iterable[Hashable] = (),
    constraints: Any = (),
    backend: str | None = None,
) -> "MilpModel":
    """Write out one of the paper's models, to add rows to, save or solve.

    The arguments are those of `solve`. `method` is "pia" or "tla", and `formulation` is
    "ia-milp", "milp-2" or "milp-3". The default `tolerance` is the one for a gap of 1e-6.
    """
    check_formulation(method, formulation)
    tolerance, backend = checked_tolerance(tolerance), checked_backend(backend)
    problem = Problem.checked(data_of(market), max_sites, required, excluded, constraints)
    search = Search(problem, Run(callback=lambda _: False), backend)
    if tolerance is None:
        search.start()
        tolerance = search.default_tolerance()
    explicit = Explicit.build(search, formulation, method == "tla", tolerance)
    return MilpModel(search, explicit, method)


class MilpModel:
    """What `build_milp` returns.

    Attributes:
        model: The `mip.Model`. Add variables and linear rows, and tighten bounds; leave the rest.
        sites: Each site's binary variable, by id. Its name is x and the site's position.
        scale: The approximate objective is `offset` + `scale` × the model's objective. It is
            negative, since the model minimises.
        offset: See `scale`.
    """

    def __init__(self, search: Search, explicit: Explicit, method: str) -> None:
        self._problem, self._backend = search.problem, search.backend
        self._explicit, self._method = explicit, method
        columns = range(explicit.program.gains.size)
        names = [f"x{at}" if at < search.sites else f"u{at - search.sites}" for at in columns]
        try:
            self.model: Any = assemble({**explicit.program.plain(), "names": names}, search.backend)
        except Exception as error:
            raise unavailable(search.backend, error) from None
        labels = search.problem.market.site_ids
        self.sites: dict[Hashable, Any] = dict(zip(labels, self.model.vars, strict=False))
        self.scale: float = -explicit.unit
        self.offset: float = search.scope.objective + explicit.start
        self._last_row = self.model.constrs[explicit.program.limits.size - 1]
        # python-mip cannot read these back, so note their use in order not to ignore them.
        self._unreadable: set[str] = set()
        for name in ("add_sos", "add_lazy_constr"):
            setattr(self.model, name, _noting(getattr(self.model, name), self._unreadable))

    def write(self, path: str | PathLike[str]) -> None:
        """Save the model as an LP or MPS file, by the path's suffix."""
        from .._output.writing import as_path, check_file, write_files

        target = as_path("path", path)
        if target.suffix.lower() not in (".lp", ".mps"):
            raise InputError(f"Cannot tell the format of {target}. End its name in .lp or .mps.")
        check_file(target, self._problem.market)
        with TemporaryDirectory() as folder:
            self.model.write(str(Path(folder, "model" + target.suffix.lower())))
            written = next(Path(folder).iterdir())
            content = written.read_bytes()
        if written.suffix == ".gz":
            import gzip

            content = gzip.decompress(content)
        write_files({target: content})

    def solve(
        self,
        *,
        gap: float = 1e-6,
        time_limit: float | None = None,
        callback: Callable[[Progress], object] | None = None,
    ) -> Result:
        """Solve a copy of the model as it stands. The arguments are those of `footfall.solve`."""
        run = Run(gap, time_limit, None, callback)
        program, touched = self._program()
        search = Search(self._problem, run, self._backend)
        try:
            outcome = search.finish(lambda: replace(self._explicit, program=program).solve(search))
            problem = self._problem
            if outcome.sites is not None:
                # A site that adds nothing may still be open to meet a row of the user's.
                needed = outcome.sites[touched[outcome.sites]]
                problem = replace(problem, required=np.union1d(problem.required, needed))
            elif outcome.stopped is None and not problem.rules.is_infeasible(1.0):
                raise InfeasibleError(
                    "No plan meets the model's rows. Relax those that were added to it."
                )
            return conclude(problem, run, self._method, outcome)
        finally:
            run.clear()

    def _program(self) -> tuple[Program, Any]:
        """The model with the user's changes, and which variables those involve."""
        model, built = self.model, self._explicit.program
        variables = list(model.vars)
        gains = np.zeros(len(variables))
        for variable, gain in model.objective.expr.items():
            gains[variable.idx] = -gain
        kept = len(variables) >= built.gains.size and self._last_row.idx == built.limits.size - 1
        expected = np.pad(built.gains, (0, max(gains.size - built.gains.size, 0)))
        if not kept or model.sense != "MIN" or not np.allclose(gains, expected, 1e-12, 1e-12):
            raise InputError(
                "The model's objective was changed or a part of it removed, so its bound says "
                "nothing about the market. Only add to it, or call model.optimize() yourself."
            )
        if self._unreadable or model.lazy_constrs_generator is not None:
            raise InputError(
                "solve() cannot honour lazy constraints or SOS. Add them as rows, or call "
                "model.optimize() yourself."
            )
        starts, columns, values, limits = [0], [], [], []
        for number in range(built.limits.size, model.num_rows):
            row = model.constrs[number].expr
            for sign in {"<": (1,), ">": (-1,), "=": (1, -1)}[row.sense]:
                columns += [variable.idx for variable in row.expr]
                values += [sign * value for value in row.expr.values()]
                limits.append(-sign * row.const)
                starts.append(len(columns))
        compressed = np.array(starts), np.array(columns, np.int64), np.array(values, np.float64)
        added, rows = matrix(compressed, gains.size), widened(built.rows, gains.size)
        lower = np.array([variable.lb for variable in variables])
        touched = lower > 0
        touched[added.indices] = True
        program = Program(
            gains,
            lower,
            np.array([variable.ub for variable in variables]),
            np.array([variable.var_type != "C" for variable in variables]),
            sparse.csr_array(sparse.vstack([rows, added], "csr")),
            np.concatenate([built.limits, limits]),
        )
        return program, touched


def _noting(method: Callable[..., Any], used: set[str]) -> Callable[..., Any]:
    @wraps(method)
    def noted(*arguments: Any, **keywords: Any) -> Any:
        used.add(method.__name__)
        return method(*arguments, **keywords)

    return noted
