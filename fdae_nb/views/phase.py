"""The quantities that a phase plot can set against each other."""

import numpy as np

from .._base import Array
from ..problem import Problem, bound
from ..solution import Solution
from .solution_plot import plot_times, values_of

_LAGGED = "(t − delay)"


def quantities(problem: Problem) -> list[str]:
    """The unknowns, their values one delay ago, and for a lone unknown its derivative."""
    found = list(problem.names)
    if problem.delays:
        found += [name + _LAGGED for name in problem.names]
    return found if len(found) > 1 else [*found, f"Dᵅ {found[0]}"]


def trace(problem: Problem, solution: Solution, quantity: str) -> Array:
    """One of `quantities` along the solution."""
    t = plot_times(solution)
    if quantity in solution.names:
        return values_of(solution, [quantity], t)[0]
    if problem.delays:
        then = t - problem.delays[0]
        lagged = values_of(solution, [quantity.removesuffix(_LAGGED)], np.maximum(then, t[0]))[0]
        return np.where(then < t[0], np.nan, lagged)
    rates = bound(problem).batch(t, solution(t).T, None)[:, 0]
    return rates if problem.mass is None else rates / (problem.mass.item() or 1.0)
