"""Newton's method for one large dense system, from a poor guess down to rounding error."""

from collections.abc import Callable

import numpy as np
from scipy.linalg.lapack import dgetrf, dgetrs

from .._base import Array

Function = Callable[[Array], Array]

_ROUNDING = 4e-16
_NOISE = 1e-10  # corrections that stop shrinking below this are rounding noise
_ILL_CONDITIONED = 1e-7  # and below this, if not even a damped step helps
_FACTORIZATIONS = 30
_HALVINGS = 12


def damped_newton(
    residual: Function, jacobian: Function, guess: Array, scale: Function
) -> Array | None:
    """A root of `residual` with the shape of `guess`, or None if none is found.

    `jacobian` is that of the flattened arrays, and is overwritten. `scale(y)` gives the sizes
    against which a correction is measured. A step is halved until the next correction is smaller
    than it (Deuflhard's test), which the units of the equations cannot sway.
    """
    y, value = guess, residual(guess)
    for _ in range(_FACTORIZATIONS):
        if not value.any():
            return y
        solve = _factorized(jacobian(y))
        step = solve(value)
        if not np.isfinite(step).all():
            return None
        sizes = scale(np.maximum(abs(y), abs(y - step)))
        size = _norm(step, sizes)
        for halvings in range(_HALVINGS):
            trial = y - step / 2**halvings
            value = residual(trial)
            following = solve(value)
            if _norm(following, sizes) <= (1 - 0.25 / 2**halvings) * size:
                break
            if size < _NOISE:
                return y
        else:
            return y if size < _ILL_CONDITIONED else None
        y, sizes = trial, scale(trial)
        size = _norm(step, sizes)
        # The factors serve for as long as each correction gains a digit and a half.
        while (smaller := _norm(following, sizes)) < 0.03 * size:
            if smaller < _ROUNDING:
                return y - following
            trial = y - following
            trial_value = residual(trial)
            if not np.isfinite(trial_value).all():
                break
            y, value, size, following = trial, trial_value, smaller, solve(trial_value)
        if smaller < 1e-3 * _NOISE:
            return y
    return None


def _norm(step: Array, sizes: Array) -> float:
    return float(np.sqrt(np.mean((step / sizes) ** 2)))


def _factorized(matrix: Array) -> Function:
    """A function that solves with `matrix`; it gives infinity or NaN if that is singular."""
    rows = np.maximum(matrix.max(axis=1), -matrix.min(axis=1))
    matrix /= rows[:, None]
    # The transpose is in LAPACK's order, so the largest array of a solve is never copied.
    factors, pivots, _ = dgetrf(matrix.T, overwrite_a=True)
    return lambda b: dgetrs(factors, pivots, b.ravel() / rows, trans=1)[0].reshape(b.shape)
