"""Stand in for the modules that pickles of version 1 name. Each loads only when one asks for it.

When a class that such a pickle can hold moves, its old module gets an entry here.
"""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

# By former module: the modules that now hold its names. A package on the way needs none.
_MOVED: dict[str, tuple[str, ...]] = {
    "_calibrate": ("_analysis.calibrate",),
    "_constraints": ("_model.constraints",),
    "_errors": ("_base.errors",),
    "_evaluation": ("_model.figures", "_api.evaluation"),
    "_expansion": ("_model.expansion",),
    "_fewest": ("_analysis.fewest",),
    "_ids": ("_base.ids",),
    "_market": ("_api.market",),
    "_origin": ("_model.origin",),
    "_result": ("_api.result",),
    "_run": ("_model.proof", "_methods.run"),
    "_segment": ("_model.segment",),
    "_solve": ("_api.solve",),
    "_sweep": (),
    "_sweep.run": ("_analysis.sweep.run",),
    "_sweep.tables": ("_analysis.sweep.tables",),
    "_utility": ("_model.utility",),
    "io": (),
    "io.build": ("_input.build",),
    "io.mixed": ("_model.mixed_origin",),
    "io.model": ("_input.settings",),
    "io.reading": (),
    "io.reading.table": ("_input.reading.table",),
    "io.scale": ("_input.scale",),
    "io.tables": (),
    "io.tables.load": ("_input.tables.load",),
    "io.travel": ("_travel.destinations", "_travel.listed", "_travel.measured"),
    "milp": ("_api.breakpoints", "_api.milp_model"),
    "milp._breakpoints": ("_api.breakpoints",),
    "milp._model": ("_api.milp_model",),
}
_PREFIX = "footfall."


class _FormerModules:
    """The finder and loader of the modules in `_MOVED`."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if not name.startswith(_PREFIX) or name.removeprefix(_PREFIX) not in _MOVED:
            return None
        # It does not derive from importlib.abc.Loader, which is slow to import.
        return ModuleSpec(name, self, is_package=True)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        for home in _MOVED[module.__name__.removeprefix(_PREFIX)]:
            names = vars(import_module(_PREFIX + home))
            vars(module).update({name: names[name] for name in names if not name.startswith("_")})


def install() -> None:
    """Let the former modules be imported, as `pickle` does to find a class."""
    sys.meta_path.append(_FormerModules())
