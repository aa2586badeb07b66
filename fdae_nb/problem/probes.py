"""Trial calls of `fun` and `jac`, so that a mistake in them shows before a solve and not in it."""

import copy
from collections.abc import Callable
from typing import Any

import numpy as np

from .._base import Array, checks
from ..errors import ProblemError
from . import callbacks

# The arguments of `fun` at the start: (t0, y0), or (t0, y0, lag).
Point = tuple[Any, ...]


def try_fun(fun: Callable[..., Any], point: Point) -> bool:
    """Check a plain `fun`. Returns whether it hands back the same buffer every time."""
    first = fun(*copy.deepcopy(point))
    callbacks.one_per_unknown(first, "fun", point[0], point[1].size)
    second = fun(*copy.deepcopy(point))
    return first is second or np.may_share_memory(first, second)


def try_vectorized(fun: Callable[..., Any], point: Point) -> None:
    """Check a vectorized `fun`, also for treating each column by itself."""
    t0, y0 = point[:2]
    k = 3 if y0.size == 2 else 2  # not n, so that a transposed result shows

    def rates(count: int) -> Any:
        t, y, *lag = (np.repeat(np.asarray(item)[..., None], count, axis=-1) for item in point)
        y[:, 1:] += _nudge(y0)[:, None]
        return np.array(callbacks.as_rows(fun(t, y, *lag), y0.size, count))

    together = rates(k)
    first = callbacks.one_per_unknown(together[:, 0], "fun", t0, y0.size)
    if abs(rates(1)[:, 0] - first).max() > 1e-6 * np.nanmax(abs(together)):
        raise ProblemError(
            "`fun` gives other values for a time by itself than among several, so it is not "
            "vectorized. Sum over unknowns with axis=0, or leave out `vectorized=True`."
        )


def try_jac(jac: Callable[..., Any], batch: callbacks.Batch, point: Point) -> bool:
    """Check `jac`, along one direction against differences. Returns whether it is sparse."""
    t0, y0, *lag = point
    matrix = jac(*copy.deepcopy(point))
    sparse = checks.is_sparse(matrix)
    if not sparse or matrix.shape != (y0.size,) * 2:
        # An infinite slope, as of √y at 0, is no mistake.
        checks.square_matrix(matrix, f"What `jac` gave at t={t0:g}", y0.size, finite=False)

    # A little off the start, which is often at a kink such as that of abs(y) at 0.
    direction = _nudge(y0)
    y = y0 + direction
    try:
        moved = y + np.outer([1e-3, -1e-3, 3e-3, -3e-3], direction)
        rates = batch(np.full(4, t0), moved, np.array(lag * 4) if lag else None)
        matrix = jac(t0, y, *copy.deepcopy(lag))
    except (ValueError, ArithmeticError):  # off the domain, where nothing can be told
        return sparse
    fine, coarse = (rates[0] - rates[1]) / 2e-3, (rates[2] - rates[3]) / 6e-3
    claimed = (matrix if sparse else np.reshape(matrix, (y.size, y.size))) @ direction
    size = abs(fine).max()
    # An approximate Jacobian is fine, so only a gross mismatch with clear differences counts.
    if abs(fine - coarse).max() < 0.01 * size < 0.02 * abs(claimed - fine).max():
        raise ProblemError(
            f"`jac` is not the derivative of `fun`: row {abs(claimed - fine).argmax()} is far from "
            "finite differences. Entry [i, j] must be ∂fun[i]/∂y[j]. Mend it, or leave it out."
        )
    return sparse


def _nudge(y: Array) -> Array:
    """A small positive move of each unknown, with no pattern for a matrix to cancel."""
    return 1e-3 * np.where(y, abs(y), 1e-3) * (1.5 + np.cos(np.arange(y.size) ** 2.0))
