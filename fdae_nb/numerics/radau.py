"""Polynomials through the Radau IIA nodes of one step, scaled to [0, 1]."""

from functools import lru_cache

import numpy as np
from numpy.polynomial import legendre
from scipy.special import poch

from .._base import Array

STAGES = 8


def _nodes() -> Array:
    polynomial = legendre.Legendre([0] * (STAGES - 1) + [-1, 1])
    x = np.sort(polynomial.roots().real)
    x -= polynomial(x) / polynomial.deriv()(x)
    return np.append((x[:-1] + 1) / 2, 1.0)


NODES = _nodes()
POINTS = np.append(0.0, NODES)  # a step's output also passes through its starting value
# Values at the nodes, or at the points, to Legendre coefficients.
TO_LEGENDRE = np.linalg.inv(legendre.legvander(2 * NODES - 1, STAGES - 1))
POINTS_TO_LEGENDRE = np.linalg.inv(legendre.legvander(2 * POINTS - 1, STAGES))

_BARYCENTRIC = 1 / (POINTS[:, None] - POINTS + np.eye(STAGES + 1)).prod(axis=1)
_BARYCENTRIC /= abs(_BARYCENTRIC).max()
_IN_POWERS = np.column_stack(
    [np.pad(legendre.leg2poly([0] * k + [1]), (0, STAGES - k)) for k in range(STAGES + 1)]
)


def interpolation_weights(theta: Array) -> Array:
    """Weights (k, STAGES + 1) that take values at `POINTS` to values at `theta`."""
    distance = theta[:, None] - POINTS
    if (hit := abs(distance) < 1e-200).any():
        distance[hit.any(axis=1)] = np.inf
        distance[hit] = 1.0
    weights = _BARYCENTRIC / distance
    return weights / weights.sum(axis=1, keepdims=True)


def legendre_values(theta: Array) -> Array:
    """The Legendre polynomials on [0, 1] up to degree `STAGES`, at `theta`: (k, STAGES + 1)."""
    return np.vander(2 * theta - 1, STAGES + 1, increasing=True) @ _IN_POWERS


@lru_cache(maxsize=256)
def derivative_matrix(alpha: float) -> Array:
    """W⁻¹, where W takes F at the nodes to J^α F there. Zero for α = 0, a constraint.

    J^α L_k(c) = k!/Γ(k+1+α) c^α P_k^(−α,α)(2c−1), and the Jacobi polynomials follow from their
    recurrence, which unlike SciPy's evaluation also holds at α = 1.
    """
    if alpha == 0:
        return np.zeros((STAGES, STAGES))
    x = 2 * NODES - 1
    jacobi = [np.ones(STAGES), x - alpha]
    for k in range(1, STAGES - 1):
        jacobi.append(((2 * k + 1) * x * jacobi[k] - (k - alpha**2 / k) * jacobi[k - 1]) / (k + 1))
    integrals = np.array(jacobi).T * NODES[:, None] ** alpha / poch(np.arange(1, STAGES + 1), alpha)
    return np.linalg.inv(integrals @ TO_LEGENDRE)
