"""The Newton matrix of a collocation step, D − S J, in the form that suits the system's size.

D applies `derivative_matrix` of each unknown's order across the stages, S scales row i by h^α_i,
and J is the Jacobian of the right-hand side. Stage values have shape (STAGES, n).
"""

from functools import lru_cache
from typing import Any

import numpy as np

from .._base import Array
from .factorization import factorize_scaled
from .radau import STAGES, derivative_matrix


@lru_cache(maxsize=64)
def _dense_layout(alpha: tuple[float, ...]) -> tuple[Array, Any]:
    """D as a full matrix, and the flat positions of its diagonal blocks."""
    n = len(alpha)
    full = np.zeros((STAGES, n, STAGES, n))
    for i, order in enumerate(alpha):
        full[:, i, :, i] = derivative_matrix(order)
    blocks = np.flatnonzero(np.kron(np.eye(STAGES), np.ones((n, n))))
    return full.reshape(STAGES * n, STAGES * n), blocks.reshape(STAGES, n, n)


class SmallMatrix:
    """All stages in one dense matrix. J may differ between stages, and lags may couple them."""

    def __init__(self, alpha: Array) -> None:
        self._derivative, self._blocks = _dense_layout(tuple(alpha.tolist()))
        self._on_blocks = self._derivative.take(self._blocks)
        self._shape = (STAGES, len(alpha))

    def derivative(self, values: Array) -> Array:
        """D applied to stage values."""
        return self._derivative.dot(values.ravel()).reshape(self._shape)

    def factor(
        self, scale: Array, jacobian: Array, coupling: Array | None, sizes: Array | None
    ) -> None:
        """`jacobian` is (n, n) or (STAGES, n, n); `coupling` is a further, full, part of J.

        The unknowns' `sizes` (n,) are needed only if they are very different.
        """
        matrix = self._derivative.copy()
        matrix.put(self._blocks, self._on_blocks - scale[:, None] * jacobian)
        if coupling is not None:
            matrix -= np.tile(scale, STAGES)[:, None] * coupling
        # A zero pivot gives infinite corrections, which the Newton iteration treats as failure.
        self._solve = factorize_scaled(matrix, _per_stage(sizes))

    def solve(self, residual: Array) -> Array:
        return self._solve(residual.ravel()).reshape(self._shape)


class LargeMatrix:
    """One J for all stages, dense or sparse. With one order, diagonalizing D decouples them."""

    def __init__(self, alpha: Array) -> None:
        self._alpha = alpha
        self._orders = sorted(set(alpha.tolist()) - {0.0})
        if len(self._orders) <= 1:
            values, vectors = np.linalg.eig(derivative_matrix(max(self._orders, default=1.0)))
            kept = values.imag >= 0  # one of each conjugate pair
            self._values = values[kept].astype(complex)
            self._forward = np.linalg.inv(vectors)[kept].astype(complex)
            self._back = (vectors * np.where(values.imag > 0, 2, 1))[:, kept]

    def derivative(self, values: Array) -> Array:
        """D applied to stage values."""
        result = np.zeros_like(values)
        for order in self._orders:
            result += derivative_matrix(order) @ (values * (self._alpha == order))
        return result

    def factor(self, scale: Array, jacobian: Any, coupling: None, sizes: Array | None) -> None:
        """`jacobian` is (n, n), dense or sparse."""
        from scipy import sparse

        if isinstance(jacobian, np.ndarray) and _mostly_zeros(jacobian):
            jacobian = sparse.csr_array(jacobian)
        scaled = sparse.diags_array(scale) @ jacobian
        if len(self._orders) > 1:
            full = -sparse.kron(sparse.eye_array(STAGES), scaled)
            for order in self._orders:
                rows = sparse.diags_array(1.0 * (self._alpha == order))
                full = full + sparse.kron(derivative_matrix(order), rows)
            full = full.toarray() if isinstance(scaled, np.ndarray) else full
            self._solvers = [factorize_scaled(full, _per_stage(sizes))]
        else:
            rows = sparse.diags_array(1.0 * (self._alpha > 0))
            self._solvers = [
                factorize_scaled(value * rows - scaled, sizes) for value in self._values
            ]

    def solve(self, residual: Array) -> Array:
        if len(self._orders) > 1:
            return self._solvers[0](residual.ravel()).reshape(residual.shape)
        parts = zip(self._solvers, self._forward @ residual, strict=True)
        return (self._back @ np.array([solve(part) for solve, part in parts])).real


def _per_stage(sizes: Array | None) -> Array | None:
    return None if sizes is None else np.tile(sizes, STAGES)


def _mostly_zeros(matrix: Array) -> bool:
    return len(matrix) > 80 and int(np.count_nonzero(matrix)) < 0.05 * matrix.size
