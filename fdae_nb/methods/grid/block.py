"""The equations of a block of steps, solved together."""

from functools import partial

import numpy as np

from ..._base import Array
from ...numerics import Matrix, Sparse
from ...numerics.block_newton import Root, causal_solver, newton, steps_per_block
from ...numerics.convolution import lower_toeplitz
from ...numerics.factorization import Solver, determinant_signs, factorize, inverses
from .branches import objection
from .nodes import Grid, Lags

NO_ROOT = "Newton's method found no solution of the step's equations"
_LARGEST_DENSE = 128  # unknowns, past which a sparse `jac` is kept sparse
_QUICK = 3  # iterations within which a Jacobian counts as good for the next block too
_MANY = 10  # iterations that an accurate Jacobian seldom needs


class BlockSolver:
    """Solves y_i = known_i + Σ_j kernel[i − j] rhs_j and the constraints, for i in a block.

    One call of `fun` serves a whole block, and its Jacobian is block lower triangular. That
    matrix is kept from block to block for as long as it converges quickly.

    Attributes
    ----------
    y : The values at all nodes. `solve` writes its block there.
    negligible : For each unknown, a size below which it is not resolved; at first 0.
    longest : The most steps that a block can have.
    failure : Why the latest `solve` failed.
    """

    def __init__(self, grid: Grid, kernel: Array) -> None:
        self.grid, self.system = grid, grid.system
        system, n = self.system, self.system.n
        self.lags = Lags(grid, system.delays.tolist(), system.history)
        self.y = np.empty((grid.m + 1, n))
        self.y[0] = system.y0
        self.longest = min(steps_per_block(n), grid.m)
        self.failure = NO_ROOT
        self.iterations = self.factorizations = 0

        # A constraint is a row with no y on the left, and with the weights 1, 0, 0, ....
        weights = np.zeros((self.longest, n))
        weights[0], weights[:, system.differential] = 1, kernel[: self.longest]
        self._left = (system.alpha > 0).astype(float)
        self._weights = np.ascontiguousarray(lower_toeplitz(weights, self.longest))
        if self.longest > 1:
            self._spread = np.einsum("rij,rs->jris", self._weights, -np.eye(n), order="C")
        self._sparse = system.sparse and n > _LARGEST_DENSE and not self.lags.couplings(1)
        self._peak, self.negligible = abs(system.y0), np.zeros(n)
        self._term_sizes = np.zeros(n)  # of the terms that make up each unknown, without cancelling
        self._solver: Solver | None = None
        self._slopes: dict[int, Matrix] = {}  # ∂rhs_i/∂y_(i − back) in `_solver`, by `back`
        self._reusable = 0  # how many steps `_solver` can still be used for
        self._objection: str | None = None
        start = self._linearized(slice(0, 1), self.y[:1], None, [])[0]
        self._sign = self._latest_sign = determinant_signs(-start, system.algebraic)[0]

    def forget(self) -> None:
        """Drop what is known about the Jacobian, because the equations may change here."""
        self._reusable, self._sign = 0, 0.0

    def solve(self, first: int, known: Array, guess: Array, damped: bool) -> Array | None:
        """Solve the steps from node `first` on. Returns their right-hand sides, or None."""
        count, system = len(guess), self.system
        nodes, weights = slice(first, first + count), self._weights[:, :count, :count]

        def evaluate(y: Array) -> tuple[Array, Array]:
            self.y[nodes] = y
            rates = system.rhs(self.grid.times[nodes], y, self.lags.at(self.y, nodes))
            return self._left * (y - known) - (weights @ rates.T[:, :, None])[:, :, 0].T, rates

        usable = self._solver if count <= self._reusable else None
        self._reusable, self._objection = 0, None
        linearize = partial(self._factorize, nodes)
        root = newton(evaluate, linearize, guess, self._floor, damped=damped, solve=usable)
        if root is None or self._objection:
            self.failure = self._objection if root and self._objection else NO_ROOT
            return None
        return self._accept(nodes, root)

    def _floor(self) -> Array:
        # An unknown that is a difference of large terms carries their rounding errors.
        return np.maximum(self._peak, np.maximum(1e-6 * self._term_sizes, self.negligible))

    def _accept(self, nodes: slice, root: Root) -> Array:
        self.iterations += root.iterations
        self.y[nodes] = root.y - root.correction
        self._peak = np.maximum(self._peak, abs(self.y[nodes]).max(axis=0))
        typical = np.maximum(self.system.typical, 1e-3 * self._peak)
        if root.iterations > _MANY:  # a tiny unknown may need finer difference quotients
            np.minimum(typical, self._floor(), out=typical, where=self._peak > 0)
        self.system.rescale(typical)
        if root.iterations:
            self._sign = self._latest_sign
        if 0 < root.iterations <= _QUICK:
            self._reusable = 1 if self._sparse else len(self._slopes[0])
        if not root.correction.any():
            return root.rates
        # Following the last correction along the Jacobian saves a call of `fun`.
        if self._sparse:
            return root.rates - self._slopes[0] @ root.correction[0]
        rates, count = root.rates.copy(), len(root.rates)
        for back, slopes in self._slopes.items():
            moves = root.correction[: max(count - back, 0)]
            rates[back:] -= np.einsum("jrc,jc->jr", slopes[back:count], moves)
        return rates

    def _linearized(
        self, nodes: slice, y: Array, rates: Array | None, couplings: list[tuple[int, int, float]]
    ) -> dict[int, Matrix]:
        self.y[nodes] = y
        t = self.grid.times[nodes]
        lag = self.lags.at(self.y, nodes)
        if self._sparse:
            return {0: self.system.sparse_jacobian(t, y, lag)}
        slopes: dict[int, Matrix] = {0: self.system.jacobian(t, y, lag, rates)}
        if lag is None:
            return slopes
        by_lag = {k: self.system.lag_jacobian(t, y, lag, k) for k in {c[0] for c in couplings}}
        for k, back, weight in couplings:
            slopes[back] = slopes.get(back, 0) + weight * by_lag[k]
        return slopes

    def _factorize(self, nodes: slice, y: Array, rates: Array) -> Solver | None:
        self.factorizations += 1
        self._slopes = self._linearized(nodes, y, rates, self.lags.couplings(len(y)))
        factored = self._factor_sparse() if self._sparse else self._factor_dense()
        if factored is None:
            return None
        self._solver, matrices = factored
        sizes = np.maximum(self._peak, abs(y[0]))
        terms = self._weights[:, 0, 0] * (abs(self._slopes[0]) @ sizes).reshape(y.shape)[0]
        self._term_sizes = abs(self._solver(terms[None])[0])
        signs = determinant_signs(matrices, self.system.algebraic)
        self._objection = objection(self.system, matrices, signs, self._sign)
        self._latest_sign = signs[-1]
        return self._solver

    def _factor_dense(self) -> tuple[Solver, Array] | None:
        diagonal = np.diag(self._left) - self._weights[:, 0, :1] * self._slopes[0]
        inverse = inverses(diagonal)
        if not np.isfinite(inverse).all():
            return None
        count, n = diagonal.shape[:2]
        if count == 1:
            return (lambda residual: residual @ inverse[0].T), diagonal
        spread = self._spread[:count, :, :count].reshape(count, n, count * n)
        scaled = (self._slopes[0] @ inverse).transpose(0, 2, 1) @ spread
        for back, slopes in self._slopes.items():
            if back:
                block = slopes[back:] @ inverse[:-back]
                scaled[:-back] += block.transpose(0, 2, 1) @ spread[back:]
        # The diagonal blocks are the identity by construction.
        steps = np.arange(count)
        scaled.reshape(count, n, count, n)[steps, :, steps] = 0
        return causal_solver(inverse, scaled.reshape(count * n, -1)), diagonal

    def _factor_sparse(self) -> tuple[Solver, Sparse]:
        from scipy.sparse import diags_array

        matrix = diags_array(self._left) - diags_array(self._weights[:, 0, 0]) @ self._slopes[0]
        solve = factorize(matrix)
        return (lambda residual: solve(residual[0])[None]), matrix
