"""The table of methods, and `solve`."""

import time
from collections.abc import Mapping
from functools import cache
from importlib import import_module

import numpy as np

from .._base.progress import Progress
from ..errors import ProblemError, unknown_name
from ..problem import Problem
from ..solution import Solution
from .declaration import HIGH_INDEX, Method, require_problem

# Each is a module here that declares its `METHOD`.
NAMES = (
    "adaptive",
    "triangular",
    "hybrid",
    "jacobi",
    "legendre",
    "grunwald",
    "waveform",
    "series",
    "picard",
)


def get_method(name: str) -> Method:
    """The declaration of the method called `name`."""
    if not isinstance(name, str) or name not in NAMES:
        raise unknown_name("method", name, NAMES)
    return _declared(name)


@cache
def _declared(name: str) -> Method:
    return import_module(f"{__name__}.{name}").METHOD


def methods_for(problem: Problem) -> list[Method]:
    """The methods that can take `problem`, its index aside: only solving shows that."""
    return [method for method in map(get_method, NAMES) if not method.obstacle(problem)]


def checked_method(problem: Problem, name: str, options: Mapping[str, object]) -> Method:
    """The method called `name`, once `problem` and the names in `options` have been checked."""
    require_problem(problem)
    method = get_method(name)
    method.check_options(options, problem, map(get_method, NAMES))
    return method


def solve(
    problem: Problem, method: str = "adaptive", *, progress: bool = True, **options: object
) -> Solution:
    """Solve a problem, by default to a tolerance.

    Parameters
    ----------
    problem : Problem
        What to solve, from `Problem`, `LinearProblem`, `parse` or `examples.get`.
    method : str, default "adaptive"
        One of the names under `**options`. All but the default are methods from the literature,
        which control no error.
    progress : bool, default True
        Whether a solve that takes over two seconds shows a progress bar.
    **options
        The method's own options:

        - "adaptive": `rtol` (1e-6), `atol` (1e-9), `max_step`, `max_steps`.
        - "triangular", "hybrid" and "grunwald": `m`, the number of steps.
        - "jacobi": `N`, the degree.
        - "legendre": `N`, `q`, `form`.
        - "waveform": `m`, `splitting`, `omega`, `window`, `tol`, `max_sweeps`, `iterates`.
        - "series": `terms`.
        - "picard": `iterations`.

    Returns
    -------
    Solution
        The unknowns `y` at the method's own times `t`. Call it for their values at any time.

    Raises
    ------
    ProblemError
        If an option is wrong, the method cannot take the problem, or the constraints cannot be
        solved at the start.
    SolverError
        If the method fails. The part already computed is the error's `partial`.

    Warns
    -----
    AccuracyWarning
        If initial values were moved onto the constraints, or the result may be inaccurate.

    Examples
    --------
    >>> problem = fd.Problem(lambda t, y: -y, t_span=4, y0=1, alpha=0.5)
    >>> fd.solve(problem)(4).round(5)
    array([0.2554])
    >>> fd.solve(problem, "hybrid", m=200).y.shape
    (1, 201)
    """
    started = time.perf_counter()
    chosen = checked_method(problem, method, options)
    if obstacle := chosen.obstacle(problem):
        others = methods_for(problem)
        if HIGH_INDEX.present(problem):
            others = [other for other in others if HIGH_INDEX in other.takes]
        able = ", ".join(repr(other.name) for other in others)
        cure = f"Use one of: {able}." if able else f"No method can take {HIGH_INDEX.phrase}."
        raise ProblemError(f"The {method} method cannot take " + obstacle + f". {cure}")
    # Trial values may overflow or leave a function's domain; the methods test for that.
    with np.errstate(all="ignore"), Progress(method, progress) as report:
        solution = chosen.run(chosen.start(problem, options), report, **options)
    solution.stats["seconds"] = time.perf_counter() - started
    return solution
