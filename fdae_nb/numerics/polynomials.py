"""Jacobi polynomials on [0, 1], and expansions in them from values at Gauss-Legendre points."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from .._base import Array, checks
from .quadrature import gauss_jacobi

_CHUNK = 4096  # points evaluated at a time, which bounds the memory of a long evaluation


def nodes(N: int) -> Array:
    """The N + 1 Gauss-Legendre points of (0, 1), increasing and read-only."""
    return gauss_jacobi(N + 1)[0]


def each_jacobi(N: int, s: Array, a: float = 0.0, b: float = 0.0) -> Iterator[Array]:
    """P_k^(a,b)(2s − 1) for k = 0, ..., N; by default Legendre's. Unlike SciPy's, a may be −1."""
    x = 2 * s - 1
    previous, current = np.ones_like(x), ((a + b + 2) * x + (a - b)) / 2
    yield previous
    for k in range(2, N + 2):
        yield current
        total = 2 * k + a + b
        below = 2 * k * (k + a + b) * (total - 2)
        following = (total - 1) * total * (total - 2) / below * x
        if a * a != b * b:
            following += (total - 1) * (a * a - b * b) / below
        following *= current
        following -= 2 * (k + a - 1) * (k + b - 1) * total / below * previous
        previous, current = current, following


def basis(N: int, s: Array, power: float = 0.0) -> Array:
    """(2s)^power P_k^(0,power)(2s − 1) at the points s (m,), of shape (m, N + 1).

    These are the generalized Jacobi functions, and for power 0 the Legendre polynomials.
    """
    return (np.array(list(each_jacobi(N, s, 0.0, power))) * (2 * s) ** power).T


@lru_cache(maxsize=64)
def to_coefficients(N: int, power: float = 0.0) -> Array:
    """The read-only matrix from values at `nodes(N)` to coefficients of `basis`."""
    # Inverting, in place of using the Gauss weights, makes up for the rounding of the nodes.
    return checks.frozen(np.linalg.inv(basis(N, nodes(N), power)).astype(float, copy=False))


def evaluate(coefficients: Array, s: Array, power: float = 0.0) -> Array:
    """The expansions in `basis` with `coefficients` (N + 1, n) at the points s (m,), as (m, n)."""
    N = len(coefficients) - 1
    starts = range(0, max(len(s), 1), _CHUNK)
    return np.concatenate([basis(N, s[i : i + _CHUNK], power) @ coefficients for i in starts])
