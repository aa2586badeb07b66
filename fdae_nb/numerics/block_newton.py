"""Newton's method for the equations of a block of time steps."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.linalg.blas import dtrsv

from .._base import Array
from .factorization import Solver
from .line_search import line_search

_TOLERANCE = 1e-14  # for the estimated error, relative to each unknown's size
_NOISE = 1e-7  # a correction this small that a fresh Jacobian cannot reduce is rounding
_SLOW = 0.02  # a contraction rate at which a new Jacobian pays for itself
_PINNED = 10  # halvings; counts that keep rising above this mean an iterate at the domain's edge


def steps_per_block(n: int) -> int:
    """How many steps to solve for at once: a power of two, for a matrix of at most 256 rows."""
    return 1 << max((256 // n).bit_length() - 1, 0)


def causal_solver(inverses: Array, scaled: Array) -> Solver:
    """Solves with a block lower triangular matrix M, or with any leading part of it.

    `inverses` (steps, n, n) are those of the diagonal blocks, and `scaled` is the transpose of M
    times those inverses. Nothing is pivoted, so rounding never spreads to earlier steps.
    """

    def solve(residual: Array) -> Array:
        padded = np.zeros(inverses.shape[:2])
        padded[: len(residual)] = residual
        u = dtrsv(scaled.T, padded.ravel(), lower=1, diag=1, overwrite_x=1)
        return np.einsum("jrc,jc->jr", inverses, u.reshape(padded.shape))[: len(residual)]

    return solve


@dataclass(frozen=True)
class Root:
    """The root is `y − correction`, and `rates` belong to `y`."""

    y: Array
    rates: Array
    correction: Array
    iterations: int


def newton(
    evaluate: Callable[[Array], tuple[Array, Array]],
    linearize: Callable[[Array, Array], Solver | None],
    y: Array,
    floor: Callable[[], Array],
    *,
    damped: bool,
    solve: Solver | None = None,
) -> Root | None:
    """A root near the guess `y` (steps, n), or None.

    `evaluate(y)` gives (residual, rates), and `linearize(y, rates)` a solver for the Jacobian, or
    None. `solve` is an older one to begin with. Corrections are measured against the unknowns, or
    against `floor()` (n,) where that is larger.

    Undamped, every correction must be under half of the one before, so that only the root next to
    the guess is found. Damped, a step is halved until it stays in the domain and makes progress.
    """

    def attempt(
        y: Array, step: Array, solve: Solver, scale: Array, damping: float
    ) -> tuple[float, tuple[Array, Array, Array, Array]]:
        moved = y - damping * step
        residual, rates = evaluate(moved)
        following = solve(residual)
        return abs(following / scale).max(), (moved, residual, rates, following)

    residual, rates = evaluate(y)
    if not np.isfinite(residual).all():
        return None
    if not residual.any():
        return Root(y, rates, residual, 0)
    step, fresh = None if solve is None else solve(residual), False
    cuts = [0, 0]  # the halvings in each iteration
    for iteration in range(1, 100 if damped else 20):
        if solve is None or step is None:
            if (solve := linearize(y, rates)) is None:
                return None
            step, fresh = solve(residual), True
        scale = np.maximum(np.maximum(abs(y), abs(y - step)).max(axis=0), floor()) + 1e-300
        if not np.isfinite(scale).all():
            return None
        size = abs(step / scale).max()
        shortest = 0.0 if damped and fresh and size >= _NOISE else np.inf
        found = line_search(partial(attempt, y, step, solve, scale), size, shortest)
        _, halvings, left, (trial, new_residual, new_rates, following) = found
        rate = left / size if left else 0.0
        if left * min(max(rate, _SLOW), 1) <= _TOLERANCE and (rate < 0.5 or size < 1e-15):
            return Root(trial, new_rates, following, iteration)
        if fresh and size < _NOISE and not rate < 0.5:
            return Root(y, rates, step if np.isfinite(left) else 0 * step, iteration)
        cuts.append(halvings)
        if _PINNED <= cuts[-3] < cuts[-2] < cuts[-1]:
            return None
        if rate < (1 if damped and fresh else 0.5):
            y, residual, rates = trial, new_residual, new_rates
        elif fresh:
            return None
        step, fresh = following if rate < _SLOW and not halvings else None, False
    return None
