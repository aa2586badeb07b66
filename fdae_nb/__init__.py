"""Fractional differential-algebraic equations: solve them, explore them, fit them to data.

The names in `__all__` are the public interface. Those that need the parser, pandas, Matplotlib
or the widgets are imported on first use, so that a plain solve starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from .errors import AccuracyWarning, ProblemError, SolverError
from .methods import solve
from .numerics.special import mittag_leffler
from .problem import Event, Problem, Signal
from .problem.linear import LinearProblem
from .solution import Solution

if TYPE_CHECKING:
    from IPython.core.interactiveshell import InteractiveShell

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

_LAZY = {
    "bases": "bases",
    "convergence": "studies.convergence:convergence",
    "examples": "examples",
    "explore": "views.explore:explore",
    "fit": "studies.fit:fit",
    "lessons": "views.lessons",
    "load": "equations:load",
    "parse": "equations:parse",
    "plot": "views.plot:plot",
    "reproduce": "studies.papers:reproduce",
    "sweep": "studies.sweep:sweep",
}

__all__ = [
    "AccuracyWarning",
    "Event",
    "LinearProblem",
    "Problem",
    "ProblemError",
    "Signal",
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


def __getattr__(name: str) -> object:
    if name not in _LAZY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    module, _, member = _LAZY[name].partition(":")
    found = import_module(f"{__name__}.{module}")
    return getattr(found, member) if member else found


def __dir__() -> list[str]:
    return __all__


def load_ipython_extension(shell: "InteractiveShell") -> None:
    """Register the `%%fdae` cell magic; IPython calls this for `%load_ext fdae_nb`."""
    from .jupyter.magic import register

    register(shell)
