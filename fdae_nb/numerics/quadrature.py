"""Gauss quadrature on (0, 1)."""

from functools import lru_cache

import numpy as np

from .._base import Array, checks


@lru_cache(maxsize=256)
def gauss_jacobi(count: int, a: float = 0.0, b: float = 0.0) -> tuple[Array, Array]:
    """Increasing nodes in (0, 1) and weights for the density ∝ (1 − s)^a s^b; both read-only.

    The weights sum to 1, so the rule gives a mean; multiply by B(a + 1, b + 1) for the integral.
    That keeps the limit a = −1, where all weight is at s = 1. The default is Gauss-Legendre.

    The rule comes from the eigenvectors of the recurrence matrix (Golub and Welsch 1969), whose
    weights stay accurate to rounding when `a` is near −1. Those of `roots_jacobi` do not.
    """
    k = np.arange(1.0, count)
    total = 2 * k + a + b
    diagonal = np.append((b - a) / (a + b + 2), (b * b - a * a) / (total * (total + 2)))
    ratio = np.ones(count - 1)  # its first entry is 0/0 when a + b = −1, and 1 otherwise
    ratio[1:] = (k[1:] + a + b) / (total[1:] - 1)
    beside = np.sqrt(k * (k + a) * (k + b) * ratio / (total + 1)) / total
    # In older releases of SciPy, eigh_tridiagonal takes a less accurate algorithm.
    nodes, vectors = np.linalg.eigh(np.diag((1 + diagonal) / 2) + np.diag(beside, -1))
    weights = vectors[0] ** 2
    return checks.frozen(nodes), checks.frozen(weights / weights.sum())
