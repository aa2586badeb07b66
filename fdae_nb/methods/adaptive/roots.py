"""Where an event's function changes sign, though it may jump, or have no value in places."""

from collections.abc import Callable

import numpy as np

from ..._base import Array
from . import tuning
from .switches import Curves


def with_edges(curves: Curves, theta: Array, g: Array) -> tuple[Array, Array]:
    """These samples, and more at the edges of a curve's domain, just within which log has roots."""
    missing = np.isnan(g)
    cell, which = (missing[:-1] != missing[1:]).nonzero()
    if not cell.size:
        return theta, g
    starts_outside = missing[cell, which]
    inside, outside = theta[cell + starts_outside], theta[cell + ~starts_outside]
    for _ in range(tuning.EDGE_BISECTIONS):
        middle = (inside + outside) / 2
        is_out = np.isnan(curves(middle)[np.arange(cell.size), which])
        inside, outside = np.where(is_out, inside, middle), np.where(is_out, middle, outside)
    theta, order = np.unique(np.concatenate([theta, inside]), return_index=True)
    return theta, np.concatenate([g, curves(inside)])[order]


def locate(curve: Callable[[float], float], ends: Array, g: Array) -> tuple[float, float]:
    """Where `curve`, which is `g` at `ends`, leaves its side; and by how much it jumps there."""
    from scipy.optimize import brentq

    before, after = -g[1] if np.isnan(g[0]) else g[0], g[1]
    if before * np.sign(after) > 0:  # it has jumped across before the step
        return 0.0, 0.0

    def sided(theta: float) -> float:
        if not ends[0] < theta < ends[1]:  # as sampled, which rounding must not contradict
            return float(before if theta <= ends[0] else after)
        value = curve(theta)
        return float(before if np.isnan(value) else value)  # a gap in the domain is on this side

    root = brentq(sided, *ends, xtol=1e-300, rtol=1e-15, disp=False)
    return root, sided(root * (1 + tuning.SAME_INSTANT)) - sided(root * (1 - tuning.SAME_INSTANT))
