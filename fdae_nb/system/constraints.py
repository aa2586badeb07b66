"""Algebraic unknowns made consistent with the constraints at one instant."""

from functools import partial

import numpy as np

from .._base import Array
from ..errors import ProblemError
from ..numerics.factorization import Solver, factorize
from ..numerics.line_search import line_search
from .state import System

# Sizes tried for an unknown in a difference quotient, relative to its typical size.
_SIZES = (1.0, 1e3, 1e6, 1e9, 1e12, 1e-3, 1e-6)


class HighIndexError(ProblemError):
    """The constraints do not determine the algebraic unknowns."""


@np.errstate(all="ignore")
def satisfy_constraints(
    system: System, t: float, y: Array, lag: Array | None, iterations: int = 100
) -> Array:
    """`y` (n,) with its algebraic entries solved for, by damped Newton iteration.

    Raises `ProblemError` if there is no solution nearby, or the constraints are not of index 1.
    """
    point = _Constraints(system, t, lag)
    free = system.algebraic
    y = y.copy()
    g = point.values(y[None])[0]
    nudged = False
    for _ in range(iterations):
        solve = point.linearize(y)
        if solve is None:
            if nudged or not g.any():
                break
            # z² = 1 is singular at the guess z = 0, but nowhere else.
            y[free] += np.linspace(0.3, 0.7, free.size) * np.maximum(abs(y[free]), 1)
            g, nudged = point.values(y[None])[0], True
            continue
        step = solve(g)
        scale = np.maximum(abs(y[free]), system.typical[free])
        size = abs(step / scale).max()
        if size < 1e-9:
            y[free] -= step
            return y
        trial = line_search(partial(point.attempt, y, step, solve, scale), size)
        if not trial.accepted:
            if size < 1e-6:  # only rounding noise is left
                return y
            raise point.no_solution(g)
        y, g = trial.state
    if solve is None and (not g.any() or not point.ever_regular):
        raise HighIndexError(high_index_message(system, t))
    raise point.no_solution(g)


class _Constraints:
    """The constraints at one time, as functions of the algebraic unknowns."""

    def __init__(self, system: System, t: float, lag: Array | None) -> None:
        self.system, self.t, self.lag = system, t, lag
        self.free = system.algebraic
        self.ever_regular = False

    def values(self, y: Array) -> Array:
        lag = None if self.lag is None else self.lag.repeat(len(y), axis=0)
        return self.system.rhs(np.full(len(y), self.t), y, lag)[:, self.free]

    def attempt(
        self, y: Array, step: Array, solve: Solver, scale: Array, damping: float
    ) -> tuple[float, tuple[Array, Array]]:
        """The size of the correction after a damped step, with the new y and its residual."""
        moved = y.copy()
        moved[self.free] -= damping * step
        g = self.values(moved[None])[0]
        return abs(solve(g) / scale).max(), (moved, g)

    def linearize(self, y: Array) -> Solver | None:
        """A function that solves with ∂g/∂z, or None where that is singular."""
        solve = self._sparse_solver(y) if self.system.sparse else self._dense_solver(y)
        self.ever_regular |= solve is not None
        return solve

    def _sparse_solver(self, y: Array) -> Solver | None:
        matrix = self.system.sparse_jacobian(np.array([self.t]), y[None], self.lag)
        solve = factorize(matrix[self.free][:, self.free])
        return solve if np.isfinite(solve(np.zeros(self.free.size))).all() else None

    def _dense_solver(self, y: Array) -> Solver | None:
        matrix, error = self._slopes(y)
        rows = abs(matrix).max(axis=1)
        if not (rows.all() and matrix.any(axis=0).all()):
            return None
        if len(matrix) > 1:
            # Equilibrated, so that the units of the equations and unknowns do not decide the rank.
            scaled = matrix / rows[:, None]
            scaled /= abs(scaled).max(axis=0)
            if np.linalg.svd(scaled, compute_uv=False)[-1] < 1e-9 + error:
                return None
        solve = factorize(matrix / rows[:, None])
        return lambda g: solve(g / rows)

    def _slopes(self, y: Array) -> tuple[Array, float]:
        """∂g/∂z by central differences, and an estimate of its largest relative error.

        A quotient counts only if two step lengths agree on it, so that noise is not a slope. An
        unknown that needs longer steps for that gets a larger typical size from then on.
        """
        typical, free = self.system.typical.copy(), self.free
        matrix, error = np.zeros((free.size, free.size)), np.full((free.size, free.size), 1e-2)
        todo, sizes = np.arange(free.size), np.maximum(abs(y[free]), typical[free])
        for factor in _SIZES:
            step = 1e-5 * factor * sizes[todo]
            moved = np.tile(y, (4, todo.size, 1))
            moved[:, np.arange(todo.size), free[todo]] += np.outer([1, -1, 2.7, -2.7], step)
            g = self.values(moved.reshape(-1, y.size)).reshape(4, todo.size, -1)
            fine, coarse = (g[0] - g[1]).T / (2 * step), (g[2] - g[3]).T / (5.4 * step)
            gap = abs(coarse / fine - 1)
            better = (gap < error[:, todo]) & (error[:, todo] > 1e-6)
            matrix[:, todo] = np.where(better, fine, matrix[:, todo])
            error[:, todo] = np.where(better, gap, error[:, todo])
            if factor > 1:
                helped = (better & (gap < 1e-6)).any(axis=0)
                typical[free[todo[helped]]] = 1e5 * step[helped]
            inaccurate = (fine != 0) & (error[:, todo] > 1e-6)
            todo = todo[inaccurate.any(axis=0) | ~matrix[:, todo].any(axis=0)]
            if not todo.size:
                break
        self.system.rescale(typical)
        return matrix, float(error[matrix != 0].max(initial=0))

    def no_solution(self, g: Array) -> ProblemError:
        return ProblemError(
            f"Found no solution of the constraints for {_place(self.system, self.t)}: the residual "
            f"stays at {abs(g).max():.3g}. Check the constraints and the other initial values, or "
            "start from a closer first guess."
        )


def high_index_message(system: System, t: float) -> str:
    """What to tell a user whose constraints are singular at time t."""
    return (
        f"The constraints do not determine {_place(system, t)}: their derivative by the algebraic "
        "unknowns is singular, so the problem has index 2 or more. Only index 1 is supported. "
        "Differentiate or rewrite the constraints until they can be solved for these unknowns."
    )


def _place(system: System, t: float) -> str:
    names = ", ".join(system.problem.names[i] for i in system.algebraic[:8])
    return f"{names} at t={t + system.t0:g}"
