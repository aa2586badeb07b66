"""Fractional integrals and derivatives as matrices on values at the Gauss-Legendre points.

Time is t = u^q on [0, 1], and the values are those of a polynomial of degree N in u at
`polynomials.nodes(N)`. On [0, T], multiply an integral by T^α. The matrices are cached and
read-only. L_k is the Legendre polynomial on [0, 1], and ρ(s) = (1 − s^q) / (1 − s).
"""

from functools import lru_cache

import numpy as np
from scipy.special import gamma, poch

from .._base import Array, checks
from .polynomials import each_jacobi, nodes, to_coefficients
from .quadrature import gauss_jacobi


@lru_cache(maxsize=64)
def integration_matrix(N: int, alpha: float, q: int = 1) -> Array:
    """W, of shape (N + 1, N + 1), such that W @ f(t) = I^α f(t) at the times t = nodes(N)**q.

    I^α L_k is u^(qα) q/Γ(α) ∫ (1 − s)^(α−1) s^(q−1) ρ(s)^(α−1) L_k(us) ds over (0, 1), which for
    q = 1 is k!/Γ(k + 1 + α) u^α P_k^(−α,α)(2u − 1).
    """
    u = nodes(N)
    if q == 1:
        polynomials = np.array(list(each_jacobi(N, u, -alpha, alpha))).T
        smooth = polynomials / poch(np.arange(1.0, N + 2), alpha)
    else:
        s, weights = gauss_jacobi(_points(N, q), alpha - 1, q - 1)
        weights = weights * _rho(s, q) ** (alpha - 1)
        # The constant factor is the one that makes I^α 1 right, which also cancels rounding.
        smooth = _moments(N, s, weights / (weights.sum() * gamma(1 + alpha)))
    return checks.frozen(u[:, None] ** (q * alpha) * smooth @ to_coefficients(N))


@lru_cache(maxsize=64)
def scaled_derivative_matrix(N: int, alpha: float, q: int = 1) -> Array:
    """The matrix that takes f(t) to t^α D^α f(t) at the times t = nodes(N)**q, for α ≤ 1.

    t^α D^α L_k is u/Γ(1 − α) ∫ (1 − s)^(−α) ρ(s)^(−α) L_k′(us) ds over (0, 1). Without the factor
    t^α the first rows would be larger than the last by as much as 10^80.
    """
    s, weights = gauss_jacobi(_points(N, q), -alpha, 0.0)
    moments = _moments(N, s, weights * _rho(s, q) ** -alpha / gamma(2 - alpha))
    # L_k′ = 2 Σ (2j + 1) L_j over j = k − 1, k − 3, ...
    j, k = np.ogrid[: N + 1, : N + 1]
    slopes = np.where((j < k) & ((k - j) % 2 == 1), 4.0 * j + 2, 0.0)
    return checks.frozen(nodes(N)[:, None] * (moments @ slopes) @ to_coefficients(N))


def _points(N: int, q: int) -> int:
    """Half of N for the polynomial, and the rest for ρ, whose zeros near s = 1 as q grows."""
    return N // 2 + 40 + q // 4


def _rho(s: Array, q: int) -> Array:
    return (s[:, None] ** np.arange(q)).sum(axis=1)


def _moments(N: int, s: Array, weights: Array) -> Array:
    """Σ_i weights[i] L_k(u_j s[i]), indexed by [j, k]."""
    return np.array([values @ weights for values in each_jacobi(N, np.outer(nodes(N), s))]).T
