"""Fractional differential-algebraic equations: solve them, explore them, fit them to data.

The names in `__all__` are the public interface. Those that need SymPy, pandas, Matplotlib or
the widgets are imported on first use, so that a plain solve starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .errors import AccuracyWarning, ProblemError, SolverError
from .methods import solve
from .numerics.special import mittag_leffler
from .problem import Problem
from .problem.linear import LinearProblem
from .solution import Solution

if TYPE_CHECKING:
    from . import bases, examples
    from .equations import load, parse
    from .studies.convergence import convergence
    from .studies.fit import fit
    from .studies.papers import reproduce
    from .studies.sweep import sweep
    from .views import lessons
    from .views.explore import explore
    from .views.plot import plot

__version__ = "0.1.0"

_LAZY_MODULES = {"bases": ".bases", "examples": ".examples", "lessons": ".views.lessons"}
_LAZY_FUNCTIONS = {
    "convergence": ".studies.convergence",
    "explore": ".views.explore",
    "fit": ".studies.fit",
    "load": ".equations",
    "parse": ".equations",
    "plot": ".views.plot",
    "reproduce": ".studies.papers",
    "sweep": ".studies.sweep",
}

__all__ = [
    "AccuracyWarning",
    "LinearProblem",
    "Problem",
    "ProblemError",
    "Solution",
    "SolverError",
    "bases",
    "convergence",
    "examples",
    "explore",
    "fit",
    "lessons",
    "load",
    "mittag_leffler",
    "parse",
    "plot",
    "reproduce",
    "solve",
    "sweep",
]


def __getattr__(name: str) -> Any:
    if name in _LAZY_MODULES:
        return import_module(_LAZY_MODULES[name], __name__)
    if name in _LAZY_FUNCTIONS:
        return getattr(import_module(_LAZY_FUNCTIONS[name], __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__


def load_ipython_extension(shell: Any) -> None:
    """Register the `%%fdae` cell magic; IPython calls this for `%load_ext fdae_nb`."""
    import_module(".jupyter.magic", __name__).register(shell)
