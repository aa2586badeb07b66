"""Rules for the fractional integral on a uniform grid, with an order for each column."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import gamma

from ..._base import Array
from ...numerics.weights import grunwald_weights, trapezoid_weights


class Rule(NamedTuple):
    """I^α f(t_p) ≈ Σ kernel[p − j] f_j over j = 1, ..., p, plus a term for each jump of f.

    `kernel(alpha, h, count)` has shape (count,). So has `jump(alpha, h, count, theta)`: what the
    sum misses, at the `count` nodes that follow, of a unit jump θ steps after a node. The start
    counts as a jump from 0 to f(0). A rule of first order can do without.
    """

    kernel: Callable[[float, float, int], Array]
    jump: Callable[[float, float, int, float], Array] | None
    order: int  # on a smooth solution


def by_order(weights: Callable[[float], Array], orders: Array) -> Array:
    """A column of `weights(order)` for each order, or a single column if all are equal."""
    distinct, which = np.unique(orders, return_inverse=True)
    columns = np.column_stack([weights(order) for order in distinct.tolist() or [1.0]])
    return columns[:, which] if distinct.size > 1 else columns


def _trapezoid_kernel(alpha: float, h: float, count: int) -> Array:
    A, B = trapezoid_weights(alpha, count)
    B[1:] += A[:-1]
    return h**alpha / gamma(alpha + 2) * B


def _trapezoid_jump(alpha: float, h: float, count: int, theta: float) -> Array:
    # The integral of the jump, less that of the one-step ramp which the nodes make of it.
    missed = trapezoid_weights(alpha, count)[0]
    if theta:
        k = np.arange(1.0, count + 1)
        missed += (alpha + 1) * k**alpha * np.expm1(alpha * np.log1p(-theta / k))
    return h**alpha / gamma(alpha + 2) * missed


def _grunwald_kernel(alpha: float, h: float, count: int) -> Array:
    return h**alpha * grunwald_weights(-alpha, count)


TRAPEZOID = Rule(_trapezoid_kernel, _trapezoid_jump, 2)
GRUNWALD = Rule(_grunwald_kernel, None, 1)
