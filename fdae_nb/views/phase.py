"""The quantities that a phase plot can set against each other."""

import numpy as np

from .._base import Array
from ..problem import Problem, bound
from ..solution import Solution
from .scene import COLORS, MAX_POINTS, Curve
from .solution_plot import jump_times, plot_times, values_of

_LAGGED = "(t − delay)"


def quantities(problem: Problem) -> list[str]:
    """The unknowns, their values one delay ago, and for a lone unknown its derivative."""
    found = list(problem.names)
    if problem.delays:
        found += [name + _LAGGED for name in problem.names]
    return found if len(found) > 1 else [*found, f"Dᵅ {found[0]}"]


def times(solution: Solution, skipped: float) -> Array:
    """Times that draw smooth loops, after the share `skipped` of the span."""
    t = plot_times(solution)
    start = t[0] + min(max(skipped, 0), 1) * (t[-1] - t[0])
    t = np.append(start, t[t > start])
    corners = jump_times(solution)
    count = max(len(t), min(8 * len(solution.t), 5 * MAX_POINTS - corners.size))
    smooth = np.interp(np.linspace(0, len(t) - 1, count), np.arange(len(t)), t)
    return np.union1d(smooth, corners[corners >= start])


def start_mark(loop: Curve) -> Curve:
    """A dot on the first point that is drawn."""
    assert loop.t is not None
    x, y = np.asarray(loop.x), np.asarray(loop.y)
    first = [np.isfinite(x + y).argmax()]
    label = f"start, t = {loop.t[first[0]]:.4g}"
    return Curve(x[first], y[first], label, COLORS[1], "none", "circle", t=loop.t[first])


def trace(problem: Problem, solution: Solution, quantity: str, t: Array) -> Array:
    """One of `quantities` at the times `t`."""
    if quantity in solution.names:
        return values_of(solution, [quantity], t)[0]
    if problem.delays:
        then, t0 = t - problem.delays[0], solution.t[0]
        lagged = values_of(solution, [quantity.removesuffix(_LAGGED)], np.maximum(then, t0))[0]
        return np.where(then < t0, np.nan, lagged)
    rates = bound(problem).batch(t, solution(t).T, None)[:, 0]
    return rates if problem.mass is None else rates / (problem.mass.item() or 1.0)
