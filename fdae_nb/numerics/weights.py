"""Weights of fractional integrals and derivatives on a uniform grid."""

import numpy as np
from numpy.polynomial.polynomial import polyval

from .._base import Array

# (first k, last k, terms): a series in 1/k has converged to rounding once k^−terms < 1e-18.
_SERIES = ((2, 64, 60), (65, None, 10))


def trapezoid_weights(alpha: float, count: int) -> tuple[Array, Array]:
    """The product-trapezoidal weights A_k and B_k for k = 1, ..., count.

        A_k = (k − 1)^(α+1) − (k − 1 − α) k^α,    B_k = k^(α+1) − (k + α) (k − 1)^α

    A step that begins k steps before t, with end values u and v, adds
    h^α (A_k u + B_k v) / Γ(α + 2) to the fractional integral at t. As written the formulas cancel
    like k², and keep two digits at k = 10⁶, so they are summed as binomial series in 1/k.
    """
    k = np.arange(1.0, count + 1)
    A, B = np.full(count, float(alpha)), np.ones(count)
    for first, last, terms in _SERIES:
        part, j = slice(first - 1, last), np.arange(terms)
        binomial = grunwald_weights(alpha - 1, terms)
        lead, x = alpha * (alpha + 1) * k[part] ** (alpha - 1), 1 / k[part]
        A[part] = lead * polyval(x, binomial / ((j + 1) * (j + 2)))
        B[part] = lead * polyval(x, binomial / (j + 2))
    return A, B


def grunwald_weights(alpha: float, count: int) -> Array:
    """The coefficients w_0, ..., w_(count−1) of (1 − ζ)^α.

    They are the Grünwald-Letnikov weights of the derivative of order α, and for a negative α
    those of the integral of order −α, which undoes that derivative exactly.
    """
    factors = np.ones(count)
    j = np.arange(1.0, count)
    # Subtracting from j first would round α the same way in every factor, and the bias adds up.
    factors[1:] = np.where(j < 3, (j - 1 - alpha) / j, 1 - (alpha + 1) / j)
    return np.cumprod(factors, out=factors)
