"""Switches on unknowns: where a step crosses one, and how the next steps close in on it."""

from collections.abc import Callable

import numpy as np

from ..._base import Array
from . import tuning

# Fractions of a step (k,), to the values of m functions there, (k, m).
Curves = Callable[[Array], Array]

_SAMPLES = np.linspace(0, 1, tuning.SWITCH_SAMPLES + 1)


def crossings(curves: Curves, start: float = 0.0, end: float = 1.0) -> tuple[Array, Array]:
    """The places in [start, end] at which one of `curves` changes sign, in order; and which."""
    theta = start + (end - start) * _SAMPLES
    g = curves(theta)
    if (dips := _dips(theta, g)).size:
        order = np.argsort(theta := np.concatenate([theta, dips]))
        theta, g = theta[order], np.concatenate([g, curves(dips)])[order]
    side = np.sign(g)
    # A curve that only leaves 0, as at the start of sign(x') from rest, has crossed nothing.
    cell, which = ((side[:-1] != 0) & (side[:-1] * side[1:] <= 0)).nonzero()
    low, high, g_low, g_high = theta[cell], theta[cell + 1], g[cell, which], g[cell + 1, which]
    root = high
    for _ in range(tuning.SWITCH_REFINEMENTS if cell.size else 0):  # regula falsi
        root = low + (high - low) * g_low / (g_low - g_high)
        value = curves(root)[np.arange(root.size), which]
        before = value * np.sign(g_low) > 0
        low, g_low = np.where(before, root, low), np.where(before, value, g_low)
        high, g_high = np.where(before, high, root), np.where(before, g_high, value)
    order = np.argsort(root)
    return np.where(np.isfinite(root), root, theta[cell + 1])[order], which[order]


def _dips(theta: Array, g: Array) -> Array:
    """Where a parabola through three samples of one sign turns back near 0, or beyond it."""
    slope, bend = (g[2:] - g[:-2]) / 2, g[2:] - 2 * g[1:-1] + g[:-2]
    shift = -slope / bend
    near = (abs(shift) <= 1) & (1 + slope * shift / (2 * g[1:-1]) < 0.5)
    middle, which = near.nonzero()
    return theta[middle + 1] + shift[middle, which] * (theta[1] - theta[0])


class Approach:
    """Steps that close in on a switch from before it, where the solution is smooth.

    A step across the switch shows only roughly where it is. So the next stops short, and from then
    on each step's own polynomial foretells the switch, each time to several more digits, until a
    step across it is too short to do harm.
    """

    def __init__(self) -> None:
        self._until = 0.0  # the end of the last step that failed, perhaps for crossing a switch
        self._failed = 0.0  # its length
        self.usual = 0.0  # the length of the steps before the approach began

    def is_under_way(self, t: float) -> bool:
        return t < self._until

    def begin(self, t: float, h: float) -> None:
        """A step of length `h` from `t` has failed."""
        self.usual = self.usual if self.is_under_way(t) else h
        self._until, self._failed = max(self._until, t + h), h

    def end(self) -> None:
        self._until = 0.0

    def next_length(self, distance: float, h: float) -> float:
        """The step to take if one of length `h` foretells the switch at `distance` from its end."""
        if distance < tuning.CROSSING_STEP * self._failed:
            return 2 * distance
        is_near = distance < tuning.NEAR_SWITCH * h
        return distance * (tuning.SHORT_OF_NEAR_SWITCH if is_near else tuning.SHORT_OF_SWITCH)
