"""Waveform relaxation: Liu, Fu and Li (2017).

Solves P D^α y + Q y + Σ R_k y(t − τ_k) = f(t), of index 1, with constant matrices and Caputo
derivatives of order in (0, 2]. Each matrix is split as X = X1 − X2, which splits the implicit
Grünwald-Letnikov scheme L y = f as L1 − L2. A sweep solves L1 y_new = L2 y + f for whole curves,
over the span or over a window of steps. The limit is the solution of the grunwald method on the
same grid, and so has its order, 1.

A sweep is block triangular in time, so its spectral radius is that of one step: ρ(K1⁻¹ K2), with
K = P + h^α Q. The paper's criterion is the limit of that as h → 0. A radius below 1 still lets
the updates grow enormously before they shrink; windows prevent that.

A sweep takes O(m log² m) time and O(m) memory.
"""

from typing import Any

import numpy as np

from ..._base import checks
from ..._base.progress import Progress
from ...errors import Option, ProblemError, SolverError, collected_warnings, is_heard, warn, worded
from ...problem import Problem
from ...solution import Solution
from ...system import System
from ..declaration import NONLINEAR, Method, require_problem
from ..grid.checking import checked
from ..grid.marching import march
from ..grid.nodes import STEP_CHOICES, Grid
from ..grid.rules import GRUNWALD
from .relaxation import Relaxation
from .splitting import Radii, Splitting, leading_part, matrices_of, radii

__all__ = ["METHOD", "spectral_radii"]


def run(
    system: System,
    progress: Progress,
    *,
    m: int = 1000,
    splitting: Splitting = "gauss-seidel",
    omega: float = 1.0,
    window: int | None = None,
    tol: float = 1e-8,
    max_sweeps: int = 500,
    iterates: bool = False,
) -> Solution:
    """Relax until a sweep changes no value by more than `tol`, relative to values above 1.

    `splitting` is "jacobi", "gauss-seidel", "sor" (with `omega`), or a dict of the parts P1, Q1 and
    R1 under "P", "Q" and "R"; a matrix that is left out is not split. `window` is a number of
    steps, or None for all. `max_sweeps` applies to each window.

    `details` has the `radii`, the node numbers at which the `windows` meet, and the `sweeps` of
    each. With `iterates=True` it has two lists with an entry for each window: `iterates`, of shape
    (sweeps + 1, n, steps), and `updates`, the largest change in each sweep. After a failure they
    are in the details of the error's `partial`.
    """
    grid, whole = Grid(system, m), matrices_of(system.problem)
    solution = Relaxation(
        grid,
        whole,
        leading_part(whole, splitting, omega),
        grid.m if window is None else min(checks.count(window, Option("window")), grid.m),
        checks.positive(tol, Option("tol")),
        checks.count(max_sweeps, Option("max_sweeps")),
        bool(iterates),
    ).run(progress)
    with collected_warnings(is_heard()) as warnings:
        checked(system, progress, solution, GRUNWALD)
    # The check blames the grid, but the sweeps may have stopped short of their limit.
    if warnings and (limit := _distant_limit(system, progress, solution)) is not None:
        warn(
            f"tol={tol:g} is too large: the sweeps stopped far from their limit, so the result is "
            "far off. " + worded("Lower {tol}.")
        )
        checked(system, progress, limit, GRUNWALD)
    else:
        for warning in warnings:
            warn(warning)
    solution.stats.update(nfev=system.nfev, njev=system.njev)
    return solution


def _distant_limit(system: System, progress: Progress, solution: Solution) -> Solution | None:
    """The limit of the sweeps, if `solution` misses it by over 5 % of an unknown's range."""
    try:
        limit = march(system, lambda _: progress(1.0), solution.t.size - 1, GRUNWALD)
    except SolverError:
        return None
    ranges = np.maximum(np.ptp(limit.y, axis=1), 1e-6 * abs(limit.y).max())
    return limit if (abs(solution.y - limit.y).max(axis=1) > 0.05 * ranges).any() else None


METHOD = Method(
    "waveform",
    "waveform relaxation, for linear problems",
    run,
    {
        "m": STEP_CHOICES,
        "splitting": ("gauss-seidel", "jacobi", "sor"),
        "omega": tuple(tenths / 10 for tenths in range(2, 20)),
        "window": (None, 5, 10, 25, 100),
        "tol": (1e-4, 1e-6, 1e-8, 1e-10),
    },
    refuses=(NONLINEAR,),
    only_with={"omega": ("splitting", "sor")},
)


def spectral_radii(problem: Problem, **options: Splitting | float | None) -> Radii:
    """Whether `solve(problem, "waveform", **options)` converges, without solving.

    Parameters
    ----------
    problem : Problem
        A `LinearProblem`, or equations from text that are linear with constant coefficients.
    **options
        Those of the waveform method. The radii depend on `m`, `splitting` and `omega`.

    Returns
    -------
    Radii
        A named pair: `exact`, the spectral radius of a sweep on this grid, which must be below 1,
        and `limit`, its value for h → 0. A radius is infinite if a sweep cannot be solved.

    Raises
    ------
    ProblemError
        If the problem is not declared linear, or an option is unknown or has a bad value.

    Examples
    --------
    >>> from fdae_nb.methods.waveform import spectral_radii
    >>> problem = fd.LinearProblem(np.eye(2), [[1, 3], [3, 1]], t_span=1, y0=[1, 0], alpha=1)
    >>> radii = spectral_radii(problem, m=9, splitting="jacobi")
    >>> round(radii.exact, 6), radii.limit
    (0.3, 0.0)
    """
    require_problem(problem)
    METHOD.check_options(options, problem)
    if obstacle := METHOD.obstacle(problem):
        raise ProblemError(f"Waveform relaxation cannot take {obstacle}.")
    chosen: dict[str, Any] = METHOD.defaults | options
    with np.errstate(all="ignore"):
        grid = Grid(METHOD.start(problem, {}), chosen["m"])
        whole = matrices_of(problem)
        return radii(grid, whole, leading_part(whole, chosen["splitting"], chosen["omega"]))
