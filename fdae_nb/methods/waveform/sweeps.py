"""Sweeps over one window after another."""

from collections.abc import Iterator

import numpy as np
from scipy.linalg import solve_triangular

from ..._base import Array
from ...numerics.block_newton import steps_per_block
from ...numerics.convolution import RunningConvolution, convolve, lower_toeplitz
from ..grid.nodes import Grid, Lags, chunks
from ..grid.rules import GRUNWALD, by_order
from .splitting import Matrices, column_orders, forcing

_LEAF = 128  # steps; short windows are gathered into leaves of about this length
_ONE_BLOCK = 320  # values; a window this small is solved by one product, with no FFT
_GROWTH = 1e3  # of an inverse's entries along its block; each factor of 10 costs a digit


def _safe_steps(inverse: Array, n: int) -> int:
    """How many steps an explicit inverse can serve at once. L1 may grow fast where L does not."""
    sizes = abs(inverse[:, :n]).reshape(-1, n * n).max(axis=1)
    return max(int(np.logical_and.accumulate(sizes <= _GROWTH * sizes[0]).sum()), 1)


class Sweeper:
    """Solves L1 y = L2 y_old + f on the current window, again and again.

    The unknown of a sweep is the Grünwald derivative v, and y is its integral. So the next sweep
    has the derivative of this one at hand, and nothing is differenced.

    `y` holds the user's unknowns at all nodes; those in the current window are the latest sweep.
    """

    def __init__(self, grid: Grid, whole: Matrices, part: Matrices, window: int) -> None:
        system, problem = grid.system, grid.system.problem
        self.grid, self.window = grid, window
        self._part = part
        self._rest = Matrices(*(X1 - X for X1, X in zip(part, whole, strict=True)))
        self._lags = Lags(grid, problem.delays, lambda t: system.to_user(system.history(t)))
        self.y = np.empty((grid.m + 1, problem.n))
        self.y[0] = system.to_user(system.y0)

        orders = column_orders(problem)
        kernel = by_order(lambda alpha: GRUNWALD.kernel(alpha, grid.h, grid.m), orders)
        self._derivative = by_order(lambda alpha: GRUNWALD.kernel(-alpha, grid.h, window), orders)
        start = np.repeat(self.y[0, :, None], grid.m, axis=1).T
        if problem.dy0 is not None:
            start += grid.t[1:, None] * np.where(orders > 1, problem.dy0, 0)
        self._past = RunningConvolution(kernel, start, window * max(_LEAF // window, 1))

        block = window if window * problem.n <= _ONE_BLOCK else steps_per_block(problem.n)
        columns = np.broadcast_to(kernel[:block], (block, problem.n))
        integral = lower_toeplitz(columns, block)
        self._inverse = self._invert_block(integral)
        block = _safe_steps(self._inverse, problem.n)
        self._integral = np.ascontiguousarray(integral[:, :block, :block])
        self._within = RunningConvolution(
            kernel[:window], np.empty((0, 0)), max(block, 32) // block * block
        )
        self._v = np.empty((0, problem.n))

    @property
    def nodes(self) -> slice:
        """The nodes of the current window; empty once all are accepted."""
        first = self._past.done + 1
        return slice(first, min(first + self.window, self.grid.m + 1))

    def _invert_block(self, integral: Array) -> Array:
        """The matrix that takes the right-hand sides of a block of steps to their v."""
        P, Q, R = self._part
        n, block = len(P), integral.shape[1]
        on_y = np.kron(np.eye(block), Q)
        for k, back, weight in self._lags.couplings(block):
            on_y += np.kron(np.eye(block, k=-back), weight * R[k])
        matrix = np.einsum("ajc,cjk->akc", on_y.reshape(-1, block, n), integral, optimize=True)
        matrix = matrix.reshape(block * n, -1) + np.kron(np.eye(block), P)
        # With a unit diagonal no pivoting is needed, which would mix late steps into early ones.
        scale = np.kron(np.eye(block), np.linalg.inv(matrix[:n, :n]))
        return solve_triangular(
            scale @ matrix, scale, lower=True, unit_diagonal=True, check_finite=False
        )

    def sweeps(self) -> Iterator[Array]:
        """The iterates of this window, from the constant first guess on, without end.

        Each is the same array (steps, n), which the next sweep overwrites.
        """
        nodes, problem = self.nodes, self.grid.system.problem
        y, times = self.y[nodes], self.grid.times[nodes]
        parts = chunks(0, len(y))
        f = [forcing(problem, times[part]) for part in parts]
        self.grid.system.nfev += len(y)
        known = self._past.ahead(len(y))
        y[:] = self.y[nodes.start - 1]
        v = self._v = y - known
        if v.any():
            v[:] = convolve(self._derivative, v)
        sums = np.empty_like(known, order="F")
        while True:
            yield y
            # To save memory, the right-hand sides take the place of the v that they came from.
            for part, force in zip(parts, f, strict=True):
                run = slice(nodes.start + part.start, nodes.start + part.stop)
                v[part] = force + self._rest.apply(v[part], y[part], self._lags.at(self.y, run))
            sums[:] = known
            self._within.restart(sums)
            self._substitute(nodes.start, v)

    def _substitute(self, first: int, sides: Array) -> None:
        """Solve with L1, a block of steps at a time. `sides` is overwritten by v."""
        block = self._integral.shape[1]
        for i in range(0, len(sides), block):
            v = sides[i : i + block]
            count, nodes = len(v), slice(first + i, first + i + len(v))
            # What y would be with v = 0 leaves a residual, which the inverse turns into v.
            self.y[nodes] = self._within.ahead(count)
            v -= self._part.apply(None, self.y[nodes], self._lags.at(self.y, nodes))
            v[:] = (self._inverse[: v.size, : v.size] @ v.ravel()).reshape(v.shape)
            self.y[nodes] += (self._integral[:, :count, :count] @ v.T[:, :, None])[:, :, 0].T
            self._within.append(v)

    def accept(self) -> None:
        """Freeze the latest sweep, and move on to the next window."""
        self._past.append(self._v)
