"""Pickles that open in every later release, wherever the classes have moved.

A `Stored` object pickles as a call of `restore` with its kind, the format and its state. So this
module and `restore` keep their names for good, and the tables here follow every move. An example's
function pickles as a name in this module, which `stored_as` gives it.
"""

import sys
from collections.abc import Callable
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any, TypeVar

from .errors import ProblemError

# Raise it when a kind's state changes, and migrate the older states in `restore`.
FORMAT = 2

# Where the class of each kind is today. A kind is never renamed or removed.
KINDS = {
    "problem": "problem.problem:Problem",
    "linear problem": "problem.linear:LinearProblem",
    "linear rates": "problem.linear:_LinearRates",
    "signal": "problem.signal:Signal",
    "event": "problem.event:Event",
    "function of time": "problem.callbacks:TimeFunction",
    "text problem": "equations.problem:TextProblem",
    "text field": "equations.fields:TextField",
    "text event": "equations.fields:EventField",
    "text breakpoints": "equations.fields:MoreBreakpoints",
    "solution": "solution:Solution",
    "user view": "system.form:UserView",
    "user interpolant": "system.state:UserDense",
    "trajectory": "methods.adaptive.trajectory:Trajectory",
    "polygon": "methods.grid.nodes:Polygon",
    "expansion": "methods.collocation:Expansion",
    "picard iterate": "methods.picard:_Iterate",
    "partial sum": "methods.series:_PartialSum",
    "radii": "methods.waveform.splitting:Radii",
    "panels": "numerics.panels:Panels",
    "block pulse basis": "bases.piecewise:BlockPulse",
    "hybrid basis": "bases.piecewise:Hybrid",
    "triangular basis": "bases.piecewise:Triangular",
    "jacobi basis": "bases.spectral:Jacobi",
    "legendre basis": "bases.spectral:Legendre",
    "convergence": "studies.convergence:Convergence",
    "comparison": "studies.papers.comparison:Comparison",
    "fit": "studies.fit_result:Fit",
    "measurements": "studies.measurements:Measurements",
    "sweep": "studies.sweep_result:Sweep",
    "sweep outcome": "studies.sweep_result:Outcome",
}
_KIND_AT = {f"{__package__}.{place}": kind for kind, place in KINDS.items()}

# Release 0.1 (format 1) pickled by path. These paths are gone, and lead to today's places.
FORMER_MODULES = {
    "linear": {"LinearProblem": KINDS["linear problem"], "_LinearRates": KINDS["linear rates"]},
    "methods.system": {"_UserView": KINDS["user view"], "_UserDense": KINDS["user interpolant"]},
    "equations.build": {
        name: f"equations.release_0_1:{name}"
        for name in ("_Field", "_Rates", "_Jacobian", "_History", "_Breakpoints")
    },
    "callbacks": {"TimeFunction": KINDS["function of time"]},
}
# These modules remain but have lost the names; each sets `__getattr__ = former_names(__name__)`.
FORMER_NAMES = {"problem": {"_restore": "equations.release_0_1:restore_problem"}}

_TOO_NEW = "This pickle is from a later release of fdae_nb. Upgrade to open it."
_Function = TypeVar("_Function", bound=Callable[..., object])
_functions: dict[str, Callable[..., object]] = {}


class Stored:
    """Pickles as its kind and its attributes, or as what `__getstate__` gives."""

    def __reduce__(self) -> tuple[Any, ...]:
        cls = type(self)
        kind = _KIND_AT.get(f"{cls.__module__}:{cls.__qualname__}", cls)  # or a user's subclass
        return restore, (kind, FORMAT, self.__getstate__())


def restore(kind: str | type, version: int, state: Any) -> Any:
    """The object that was pickled with these arguments."""
    if version > FORMAT or (isinstance(kind, str) and kind not in KINDS):
        raise ProblemError(_TOO_NEW)
    cls = _find(KINDS[kind]) if isinstance(kind, str) else kind
    if issubclass(cls, tuple):
        return cls(*state)
    restored = object.__new__(cls)
    getattr(restored, "__setstate__", vars(restored).update)(state or {})
    return restored


def stored_as(name: str) -> Callable[[_Function], _Function]:
    """Pickle an example's function under `name`: the example and the field, as in "akzo fun".

    A name is never changed or removed. The function stays a plain one, and is no slower to call.
    """

    def rename(function: _Function) -> _Function:
        function.__module__, function.__qualname__ = __name__, name  # what pickle writes
        _functions[name] = function
        return function

    return rename


def _stored_function(name: str) -> Callable[..., object]:
    if name.isidentifier():
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    import_module(f"{__package__}.examples")
    if name not in _functions:
        raise ProblemError(_TOO_NEW)
    return _functions[name]


def former_names(module: str) -> Callable[[str], Any]:
    """A module's `__getattr__`, which finds what release 0.1 had in that module."""
    places = (FORMER_MODULES | FORMER_NAMES)[module.removeprefix(f"{__package__}.")]

    def find(name: str) -> Any:
        if name not in places:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        return _find(places[name])

    return find


def _find(place: str) -> Any:
    module, _, name = place.partition(":")
    return getattr(import_module(f"{__package__}.{module}"), name)


def _register_former_modules() -> None:
    for path in FORMER_MODULES:
        module = ModuleType(f"{__package__}.{path}")
        vars(module)["__getattr__"] = former_names(module.__name__)
        sys.modules[module.__name__] = module


_register_former_modules()
if not TYPE_CHECKING:  # mypy would take any misspelt name for a function
    __getattr__ = _stored_function
