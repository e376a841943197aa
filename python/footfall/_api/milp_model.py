"""A formulation as a python-mip model that the user can extend."""

import math
from collections.abc import Callable, Hashable, Iterable
from dataclasses import replace
from functools import wraps
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NoReturn

import numpy as np
from scipy import sparse

from .._base.errors import InfeasibleError, InputError
from .._methods.milp.backend import checked_backend, unavailable
from .._methods.milp.explicit import Explicit
from .._methods.milp.program import Program, matrix, widened
from .._methods.milp.search import Search
from .._methods.milp.solve import GENERATED, checked_formulation, run_method
from .._methods.milp.worker import assemble
from .._methods.options import Options
from .._methods.problem import Problem
from .._methods.run import Progress, Run
from .._model.question import checked_question
from .base_market import data_of
from .conclusion import conclude
from .market import Market
from .result import Result


class _Preferred(str):
    """A default formulation, which gives way to generated rows where it is past its limits."""


_MILP_3 = _Preferred("milp-3")


def build_milp(
    market: Market,
    max_sites: int | None = None,
    *,
    method: str = "pia",
    formulation: str | None = _MILP_3,
    tolerance: float | None = None,
    required: Iterable[Hashable] = (),
    excluded: Iterable[Hashable] = (),
    constraints: Any = (),
    backend: str | None = None,
) -> "MilpModel":
    """A model of the choice of sites, to add variables and rows to.

    The arguments are those of `solve`. `formulation` is "generated", which works at any size, or
    one of the paper's "ia-milp", "milp-2" and "milp-3", which can also be saved. Left out, it is
    "milp-3" where that is possible and "generated" elsewhere. The default `tolerance` is the one
    for a gap of 1e-6.
    """
    preferred = formulation is _MILP_3
    formulation = checked_formulation(method, None if preferred and method == "oa" else formulation)
    run, data = Run(Options(tolerance=tolerance), lambda _: False), data_of(market)
    question = checked_question(
        data.site_table,
        max_sites=max_sites,
        required=required,
        excluded=excluded,
        constraints=constraints,
    )
    search = Search(Problem.of(data, question, run), run, checked_backend(backend))
    explicit = None
    if formulation != GENERATED:
        if tolerance is None:
            search.start()
        error = search.default_tolerance() if tolerance is None else tolerance
        try:
            explicit = Explicit.build(search, formulation, method == "tla", error)
        except InputError:
            if not preferred:
                raise
            formulation = GENERATED
    return MilpModel(search, explicit, method, str(formulation), tolerance)


class MilpModel:
    """What `build_milp` returns.

    Attributes:
        model: The `mip.Model`. Add variables and linear rows, and tighten bounds; leave the rest.
        formulation: Its name. Under "generated", `model` holds only the sites and the
            constraints, and `solve` makes the objective's rows as it goes.
        sites: Each site's binary variable, by id. Its name is x and the site's position.
        scale: The approximate objective is `offset` + `scale` × the model's objective. It is
            negative, since the model minimises; and NaN under "generated".
        offset: See `scale`.
    """

    def __init__(
        self,
        search: Search,
        explicit: Explicit | None,
        method: str,
        formulation: str = "milp-3",
        tolerance: float | None = None,
    ) -> None:
        self._problem, self._backend = search.problem, search.backend.name
        self._explicit, self._method = explicit, method
        self.formulation, self._tolerance = formulation, tolerance
        self._built = search.rules if explicit is None else explicit.program
        columns = range(self._built.gains.size)
        names = [f"x{at}" if at < search.sites else f"u{at - search.sites}" for at in columns]
        try:
            self.model: Any = assemble({**self._built.plain(), "names": names}, search.backend.name)
        except Exception as error:
            raise unavailable(search.backend.name, error) from None
        labels = search.problem.market.site_ids
        self.sites: dict[Hashable, Any] = dict(zip(labels, self.model.vars, strict=False))
        self.scale: float = math.nan
        self.offset: float = math.nan
        if explicit is None:
            # Either would quietly treat the model as if it had no objective.
            self.model.optimize = self.model.write = _refuse_without_objective
        else:
            self.scale, self.offset = -explicit.unit, search.scope.objective + explicit.start
        self._last_row = self.model.constrs[self._built.limits.size - 1]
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
        run = Run(Options(gap, time_limit, method=self._method), callback)
        program, touched = self._program()
        search = Search(self._problem, run, self._backend)
        try:
            if (explicit := self._explicit) is None:
                search.extend(program)
                outcome = run_method(search, self._method, self._tolerance, GENERATED)
            else:
                outcome = search.finish(lambda: replace(explicit, program=program).solve(search))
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
        model, built = self.model, self._built
        variables = list(model.vars)
        gains = np.zeros(len(variables))
        for variable, gain in model.objective.expr.items():
            gains[variable.idx] = -gain
        kept = len(variables) >= built.gains.size and self._last_row.idx == built.limits.size - 1
        expected = np.pad(built.gains, (0, max(gains.size - built.gains.size, 0)))
        otherwise = "" if self._explicit is None else ", or call model.optimize() yourself"
        if not kept or model.sense != "MIN" or not np.allclose(gains, expected, 1e-12, 1e-12):
            raise InputError(
                "The model's objective was changed or a part of it removed, so its bound says "
                f"nothing about the market. Only add to it{otherwise}."
            )
        if self._unreadable or model.lazy_constrs_generator is not None:
            raise InputError(
                f"solve() cannot honour lazy constraints or SOS. Add them as rows{otherwise}."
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


def _refuse_without_objective(*_: object, **__: object) -> NoReturn:
    raise InputError(
        "This model's objective consists of generated rows, which exist only while its solve() "
        "runs. Call that. To save or optimise the model yourself, build it with "
        'formulation="milp-3" on a market that is small enough.'
    )


def _noting(method: Callable[..., Any], used: set[str]) -> Callable[..., Any]:
    @wraps(method)
    def noted(*arguments: Any, **keywords: Any) -> Any:
        used.add(method.__name__)
        return method(*arguments, **keywords)

    return noted
