"""What the two spectral papers' tables hold: errors in the L² norm, and their ratios."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from ..._base import Array
from ...errors import collected_warnings
from ...methods import solve
from ...numerics.quadrature import gauss_jacobi
from ...problem import Problem
from ...solution import Solution
from .comparison import Comparison, Verdict

Function = Callable[[Array], Array]  # times (k,), to values (n, k)
_POINTS = 400


def solve_at(problem: Problem, method: str, N: int, **options: Any) -> Solution:
    """A solve at a degree that may be too small on purpose, and so without that warning."""
    with collected_warnings(heard=False):
        return solve(problem, method, N=N, progress=False, **options)


def norm_times(T: float = 1.0) -> Array:
    """The times at which `norm` needs values: t = T v⁴ resolves a singular start."""
    return T * gauss_jacobi(_POINTS)[0] ** 4


def norm(values: Array, T: float = 1.0) -> Array:
    """The L² norm on [0, T], from values at `norm_times(T)` along the last axis."""
    v, weights = gauss_jacobi(_POINTS)
    return np.sqrt(values**2 @ (4 * T * v**3 * weights))


def distance(first: Function, second: Function | None, T: float = 1.0) -> Array:
    """The L² norm on [0, T] of each unknown's difference."""
    assert second is not None
    t = norm_times(T)
    return norm(first(t) - second(t), T)


def errors(problem: Problem, method: str, degrees: Any, **options: Any) -> Array:
    """The L² errors, with a row for each degree and a column for each unknown."""
    solutions = (solve_at(problem, method, N, **options) for N in degrees)
    return np.array([distance(each, problem.exact, problem.t_span[1]) for each in solutions])


def compare(
    title: str,
    printed: pd.DataFrame,
    computed: pd.DataFrame,
    remark: str,
    *,
    judged: pd.DataFrame | None = None,
    format: str = ".2e",
    floor: float = 1e-11,
) -> Comparison:
    """Two tables of errors, with a verdict from their ratios.

    `judged` is the part of the printed table that counts, with misprints mended; by default its
    error columns. Entries that both tables have below `floor` are rounding noise, and agree.
    They are reproduced if all ratios are within 10 % of 1. They have the same decay if each
    column's errors fall by the printed number of digits to within a quarter, and no ratio is
    beyond 20.
    """
    theirs = printed.filter(like="err") if judged is None else judged
    theirs, ours = (np.maximum(t[theirs.columns].to_numpy(), floor) for t in (theirs, computed))
    ratios = (ours / theirs)[np.minimum(ours, theirs) > floor]
    drops = np.log(ours[0] / ours[-1]) / np.log(theirs[0] / theirs[-1])
    worst = np.maximum(ours / theirs, theirs / ours).max()
    verdict: Verdict = "not reproduced"
    if worst < 1.1:
        verdict = "reproduced"
    elif worst < 20 and (abs(drops - 1) < 0.25).all():
        verdict = "same decay"
    digits = ".3f" if worst < 1.1 else ".2g"
    span = f"Our errors are {ratios.min():{digits}} to {ratios.max():{digits}} times those printed."
    return Comparison(title, printed, computed, verdict, f"{span} {remark}".strip(), format, floor)
