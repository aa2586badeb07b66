"""Newton's method for one large dense system, from a poor guess down to rounding error."""

from collections.abc import Callable
from functools import partial

import numpy as np

from .._base import Array
from .factorization import Solver, factorize
from .line_search import line_search

Function = Callable[[Array], Array]

# Sizes of a correction, relative to the unknowns.
_ROUNDING = 4e-16  # too small to change them
_CONVERGED = 1e-13  # not worth another factorization
_NOISE = 1e-7  # one this small that does not shrink is rounding, amplified by the matrix
_SHORTEST = 2e-4  # a damped step this short makes no headway, and a better guess is cheaper
_FACTORIZATIONS = 30
_FAST = 0.03  # a contraction rate at which the old factors are kept


def damped_newton(
    residual: Function, jacobian: Function, guess: Array, scale: Function
) -> Array | None:
    """A root of `residual` with the shape of `guess`, or None if none is found.

    `jacobian` is that of the flattened arrays, and is overwritten. `scale(y)` gives the sizes
    against which a correction is measured.
    """

    def attempt(
        y: Array, step: Array, solve: Solver, sizes: Array, damping: float
    ) -> tuple[float, tuple[Array, Array, Array]]:
        moved = y - damping * step
        value = residual(moved)
        following = solve(value)
        # Ask for a sufficient decrease, so that a hopeless guess is given up early.
        return _norm(following, sizes) / (1 - damping / 4), (moved, value, following)

    y, value = guess, residual(guess)
    for _ in range(_FACTORIZATIONS):
        if not value.any():
            return y
        solve = _keeping_shape(factorize(jacobian(y), overwrite=True))
        step = solve(value)
        if not np.isfinite(step).all():
            return None
        sizes = scale(np.maximum(abs(y), abs(y - step)))
        size = _norm(step, sizes)
        trial = line_search(partial(attempt, y, step, solve, sizes), size, _SHORTEST)
        if not trial.accepted:
            return y if size <= _NOISE else None
        y, value, following = trial.state
        sizes = scale(y)
        size = _norm(step, sizes)
        while (smaller := _norm(following, sizes)) < _FAST * size:
            moved = y - following
            if smaller < _ROUNDING:
                return moved
            moved_value = residual(moved)
            if not np.isfinite(moved_value).all():
                break
            y, value, size, following = moved, moved_value, smaller, solve(moved_value)
        if smaller < _CONVERGED:
            return y
    return None


def _norm(step: Array, sizes: Array) -> float:
    return float(np.sqrt(np.mean((step / sizes) ** 2)))


def _keeping_shape(solve: Solver) -> Solver:
    return lambda right: solve(right.ravel()).reshape(right.shape)
