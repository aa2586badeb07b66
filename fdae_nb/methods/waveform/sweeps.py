"""Sweeps over one window after another."""

from collections.abc import Iterator

import numpy as np
from scipy.linalg import solve_triangular

from ...numerics import Array
from ...numerics.block_newton import steps_per_block
from ...numerics.convolution import RunningConvolution, convolve, lower_toeplitz
from ..grid.nodes import Grid, Lags, chunks
from ..grid.rules import GRUNWALD, by_order
from .splitting import Matrices, column_orders, forcing

_LEAF = 128  # steps; short windows are gathered into leaves of about this length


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

        block = min(steps_per_block(problem.n), window)
        self._within = RunningConvolution(kernel[:window], start[:0], block * max(32 // block, 1))
        columns = np.broadcast_to(kernel[:block], (block, problem.n))
        self._integral = np.ascontiguousarray(lower_toeplitz(columns, block))
        self._inverse = self._invert_block(block)
        self._v = np.empty((0, problem.n))

    @property
    def nodes(self) -> slice:
        """The nodes of the current window; empty once all are accepted."""
        first = self._past.done + 1
        return slice(first, min(first + self.window, self.grid.m + 1))

    def _invert_block(self, block: int) -> Array:
        """The matrix that takes the right-hand sides of `block` steps to their v."""
        P, Q, R = self._part
        n = len(P)
        on_y = np.kron(np.eye(block), Q)
        for k, back, weight in self._lags.couplings(block):
            on_y += np.kron(np.eye(block, k=-back), weight * R[k])
        matrix = np.einsum(
            "ajc,cjk->akc", on_y.reshape(-1, block, n), self._integral, optimize=True
        )
        matrix = matrix.reshape(block * n, -1) + np.kron(np.eye(block), P)
        # With a unit diagonal no pivoting is needed, which would mix late steps into early ones.
        scale = np.kron(np.eye(block), np.linalg.inv(matrix[:n, :n]))
        return solve_triangular(
            scale @ matrix, scale, lower=True, unit_diagonal=True, check_finite=False
        )

    def sweeps(self) -> Iterator[Array]:
        """The iterates (steps, n) of this window, from the constant first guess on, without end."""
        nodes, problem = self.nodes, self.grid.system.problem
        times = self.grid.times[nodes]
        f = np.concatenate([forcing(problem, times[part]) for part in chunks(0, len(times))])
        self.grid.system.nfev += len(times)
        known = self._past.ahead(len(times))
        self.y[nodes] = self.y[nodes.start - 1]
        self._v = convolve(self._derivative, self.y[nodes] - known)
        while True:
            yield self.y[nodes].copy()
            drive = self._rest.apply(self._v, self.y[nodes], self._lags.at(self.y, nodes))
            drive += f
            self._sweep(known, drive)

    def _sweep(self, known: Array, drive: Array) -> None:
        first, within, block = self.nodes.start, self._within, self._integral.shape[1]
        within.restart(known.copy(order="F"))
        for i in range(0, len(known), block):
            count = min(block, len(known) - i)
            nodes, v = slice(first + i, first + i + count), self._v[i : i + count]
            # What y would be with v = 0 leaves a residual, which the inverse turns into v.
            self.y[nodes], v[:] = within.ahead(count), 0
            left = self._part.apply(v, self.y[nodes], self._lags.at(self.y, nodes))
            inverse = self._inverse[: v.size, : v.size]
            v[:] = (inverse @ (drive[i : i + count] - left).ravel()).reshape(v.shape)
            self.y[nodes] += (self._integral[:, :count, :count] @ v.T[:, :, None])[:, :, 0].T
            within.append(v)

    def accept(self) -> None:
        """Freeze the latest sweep, and move on to the next window."""
        self._past.append(self._v)
