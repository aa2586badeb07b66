"""Switches on unknowns: where a step crosses one, and how the next steps close in on it."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ..._base import Array
from ...numerics import Indices
from . import tuning
from .step import Step

# Fractions of a step (k,), to the values of m functions there, (k, m).
Curves = Callable[[Array], Array]


def sampled(
    curves: Curves, start: float, end: float, count: int, more: ArrayLike = ()
) -> tuple[Array, Array]:
    """Places in order, and the values there: `count` even cells, `more`, and any dips near 0."""
    theta = start + (end - start) / count * np.arange(count + 1)
    g, width = curves(theta), theta[1] - theta[0]
    shift = _vertex(g[:-2], g[1:-1], g[2:])
    low = g[1:-1] + shift * (g[2:] - g[:-2]) / 4
    middle, which = ((abs(shift) <= 1) & (low / g[1:-1] < 0.5)).nonzero()
    dips = theta[middle + 1] + shift[middle, which] * width
    for _ in range(tuning.DIP_REFINEMENTS if dips.size else 0):
        width /= 8
        near = curves(np.add.outer([-width, 0, width], dips).ravel()).reshape(3, dips.size, -1)
        dips += width * np.clip(
            np.nan_to_num(_vertex(*near[:, np.arange(dips.size), which])), -8, 8
        )
    if (extra := np.concatenate([np.clip(dips, start, end), more])).size:
        theta, order = np.unique(np.concatenate([theta, extra]), return_index=True)
        g = np.concatenate([g, curves(extra)])[order]
    return theta, g


def nudges(n: int) -> Array:
    """Signs (3, n) that show a function's noise: none, all alike, and irregular."""
    return np.array([np.zeros(n), np.ones(n), np.sign(np.cos(np.arange(n) ** 2.0 * 2))])


def _vertex(before: Array, middle: Array, after: Array) -> Array:
    """Where the parabola through three even samples turns, in cells from the middle one."""
    return (before - after) / (2 * (before - 2 * middle + after))


def crossings(curves: Curves, start: float = 0.0, end: float = 1.0) -> tuple[Array, Indices]:
    """The places in [start, end] at which one of `curves` changes sign, in order; and which."""
    theta, g = sampled(curves, start, end, tuning.SWITCH_SAMPLES)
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


class Approach:
    """Steps that close in on a switch from before it, where the solution is smooth.

    A step across the switch shows only roughly where it is. So the next stops short, and from then
    on each step's own polynomial foretells the switch, each time to several more digits, until a
    step across it is too short to do harm.
    """

    def __init__(self) -> None:
        self._until = 0.0  # the end of the last step that failed, perhaps for crossing a switch
        self._failed = 0.0  # its length
        self._foretold = 0.0  # the time of the switch, by the last extrapolation
        self._crossing = 0.0  # the length of the last try to step across
        self.usual = 0.0  # the length of the steps before the approach began

    def is_under_way(self, t: float) -> bool:
        return t < self._until

    def begin(self, t: float, h: float) -> None:
        """A step of length `h` from `t` has failed."""
        self._crossing = 0.0
        self.usual = self.usual if self.is_under_way(t) else h
        self._until, self._failed = max(self._until, t + h), h

    def end(self) -> None:
        self._until = 0.0

    def cut_back(self, step: Step, theta: float) -> float:
        """The length to try after `step` has failed, across a switch at the fraction `theta`."""
        self.begin(step.start, step.h)
        # A jump that pushes its own unknown onward pulls the crossing to the step's very start.
        if step.start < self._foretold < step.end:
            return (self._foretold - step.start) * tuning.SHORT_OF_NEAR_SWITCH
        return step.h * max(theta * tuning.SHORT_OF_SWITCH, tuning.SWITCH_MOST_SHRINKAGE)

    def next_length(self, step: Step, distance: float) -> float:
        """The length to try if `step` foretells the switch at `distance` from its end."""
        self._foretold = step.end + distance
        if distance < tuning.CROSSING_STEP * self._failed:
            # Rounding may keep so short a step from moving y at all, so each try is longer.
            self._crossing = max(2 * distance, 4 * self._crossing, 4 * math.ulp(step.end))
            return self._crossing
        is_near = distance < tuning.NEAR_SWITCH * step.h
        return distance * (tuning.SHORT_OF_NEAR_SWITCH if is_near else tuning.SHORT_OF_SWITCH)
