"""The search for the least sum of squares within bounds, by SciPy's trust-region method."""

import itertools
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares, lsq_linear

from .._base import Array
from ..problem import Problem
from ..problem.records import bound
from .misfit import Misfit

MAX_TRIALS = 200  # steps from one start
_LINEAR_RANGE = 0.1  # of its usual size: below this a value is searched linearly


def starting_points(given: Array, low: Array, high: Array, count: int) -> Iterable[Array]:
    """The problem's own values, then the middle of the bounds, then points spread over them."""
    nearest = np.clip(given, low, high)
    reach = 2 * np.where(nearest == 0, 1.0, abs(nearest))
    first = np.where(np.isfinite(low), low, nearest - reach)
    last = np.where(np.isfinite(high), high, nearest + reach)
    # Bounds such as (1e-6, 1) say that the magnitude is unknown.
    decades = (first > 0) & (last > 100 * first)
    ratio = np.divide(last, first, out=np.ones_like(last), where=decades)

    def at(fraction: float | Array) -> Array:
        return np.where(decades, first * ratio**fraction, first + fraction * (last - first))

    yield (own := np.where(nearest == given, given, at(0.5)))
    if not np.array_equal(own, at(0.5)):
        yield at(0.5)
    from scipy.stats.qmc import Halton  # slow to import, and rarely reached

    yield from map(at, Halton(given.size, seed=0).random(count))


@dataclass(frozen=True, eq=False)
class End:
    """Where one search stopped."""

    values: Array
    scale: Array  # the usual size of each value
    cost: float
    exhausted: bool


def search(misfit: Misfit, start: Array, report: Callable[[float], None]) -> End:
    """Go downhill from `start`, where the problem can be solved."""
    width = misfit.high - misfit.low
    scale = np.minimum(np.where(start == 0, np.minimum(width / 10, 1.0), abs(start)), width)
    trials = itertools.count(1)

    def tick() -> None:
        report(1 - 10 / (next(trials) + 10))  # most searches end within ten more steps

    # The residuals jump when a switching time passes a measurement. While the other values are
    # still far off, that would trap it at a wrong place, so at first it stays where it is.
    smooth = np.flatnonzero([not _moves_breakpoints(misfit.problem, name) for name in misfit.names])
    if 0 < smooth.size < start.size:
        start = _descend(misfit, start, scale, smooth, tick).values
    return _descend(misfit, start, scale, np.arange(start.size), tick)


def _moves_breakpoints(problem: Problem, name: str) -> bool:
    if not any(times := _set_times(problem)) or name not in problem.params:
        return False
    nudged = problem.params[name] * (1 - 1e-6) or 1e-9
    try:
        return _set_times(problem.replace(**{name: nudged})) != times
    except (ValueError, ArithmeticError):
        return False


def _set_times(problem: Problem) -> list[tuple[float, ...]]:
    return [problem.breakpoints, *(tuple(event.times) for event in bound(problem).events)]


def _descend(
    misfit: Misfit, start: Array, scale: Array, free: NDArray[np.intp], tick: Callable[[], None]
) -> End:
    # The search runs in u ~ asinh(value), which is like a logarithm but passes through 0. That
    # straightens valleys along which a product such as R·C is constant. Each u starts at 1, since
    # SciPy sizes its first step by the start.
    unit, origin = _LINEAR_RANGE * scale[free], misfit.origin[free]

    def stretched(values: Array) -> Array:
        return np.arcsinh((values[free] - origin) / unit)

    shift = stretched(start) - 1

    def values(u: Array) -> Array:
        moved = start.copy()
        moved[free] = origin + unit * np.sinh(np.clip(u + shift, -300, 300))
        return np.clip(moved, misfit.low, misfit.high)

    def residuals(u: Array) -> Array:
        tick()
        found = misfit(values(u))
        # SciPy moves a start off its bound, which may be the very edge of what can be solved.
        return misfit(start) if np.isnan(found).any() and abs(u - 1).max() < 1e-9 else found

    def jacobian(u: Array) -> Array:
        at = values(u)
        return misfit.jacobian(at, scale, free) * np.hypot(unit, at[free] - origin)

    ones = np.ones(free.size)
    low, high = stretched(misfit.low) - shift, stretched(misfit.high) - shift
    limits = np.minimum(low, ones), np.maximum(high, ones)  # against rounding
    found = least_squares(
        residuals, ones, jacobian, limits, ftol=1e-10, gtol=1e-14, max_nfev=MAX_TRIALS
    )
    return End(values(found.x), scale, found.cost, found.status == 0)


def on_bounds(misfit: Misfit, end: End, jacobian: Array) -> tuple[Array, NDArray[np.bool_], float]:
    """The values, put on the bounds that hold them back; which those are; and the share of the
    sum of squares that one more step would remove, by the linearized model."""
    values, residuals = end.values, misfit(end.values)
    lengths = np.linalg.norm(jacobian, axis=0)
    units = np.where(lengths > 0, lengths, 1.0)
    # The search only ever approaches a bound. Damping keeps the step out of flat directions.
    matrix = np.vstack([jacobian / units, 1e-3 * np.eye(values.size)])
    room = (misfit.low - values) * units, (misfit.high - values) * units
    step = lsq_linear(matrix, np.append(-residuals, np.zeros(values.size)), room, "bvls")
    nearest = np.where(values - misfit.low < misfit.high - values, misfit.low, misfit.high)
    gap = abs(values - nearest)
    pushed = step.active_mask == np.where(nearest == misfit.low, -1, 1)
    active = (gap < 1e-3 * end.scale) & (pushed | (gap * lengths < 1e-6))
    before = residuals @ residuals
    gain = (before - 2 * step.cost) / (before + 1e-10)
    moved = np.where(active, nearest, values)
    there = misfit(moved)
    return moved if there @ there <= before * (1 + 1e-6) + 1e-14 else values, active, gain
