"""The side of an event's surface, g = 0, on which the solution is, and how it leaves it."""

from typing import NamedTuple

import numpy as np

from ..._base import Array
from ...problem.event import BoundEvent
from . import tuning
from .step import Breakdown

NIL = 1e-150  # stands for an exact 0 of g, to give it a side


class Passage(NamedTuple):
    """What g does over a step's samples."""

    leaves: int | None  # the sample at which it has cleared the dead band, if it was in it
    crossings: list[tuple[int, int]]  # the samples before and after each change of side


class Surface:
    """Just after an event, g is rounding noise. So its sign counts only outside a dead band."""

    def __init__(self, event: BoundEvent, g: float, has_memory: bool) -> None:
        self._event, self._has_memory = event, has_memory
        # From on the surface, leaving in the event's own direction is a crossing.
        self._zero_side = event.zero_side or -event.direction
        # The side is 0 in the dead band, and until g first has a value.
        self._side = float(np.nan_to_num(np.sign(g))) if g else self._zero_side
        self._band = self._came_from = self._entered = self._entry = 0.0
        self._fired = self._reset = self._turned_back = False
        # The largest |g| in the last step, since the last firing, and ever.
        self._recent = self._peak = self._highest = 0.0
        self._speed = self._fastest = 0.0  # |dg/dt| at the last firing, and the most ever
        self._longest_wait = 0.0

    @property
    def is_in_band(self) -> bool:
        return not self._side

    def counts(self, upward: bool) -> bool:
        """Whether a crossing in this direction is the event."""
        return self._event.direction in (0, 1 if upward else -1)

    def sided(self, g: Array) -> Array:
        """The samples `g`, with each exact 0 put on one side.

        A comparison in a text says which. Otherwise to reach 0 is to cross, as in SciPy's idiom
        `0 if full else 1`, so it is the side opposite to the last value.
        """
        if g.all():
            return g
        last = np.maximum.accumulate(np.where(abs(g) > 0, np.arange(g.size), -1))
        sides = self._event.zero_side or np.where(last < 0, self._zero_side, -np.sign(g[last]))
        return np.where(g == 0, NIL * sides, g)

    def passage(self, theta: Array, g: Array) -> Passage:
        """Follow the samples (theta, g). Nothing is noted until `advance`."""
        side, leaves = self._side, None
        if not side:
            rests = (abs(g) == NIL) & (theta * tuning.SWITCH_SAMPLES >= 1)  # that is no noise
            if not (outside := rests | (abs(g) > self._band)).any():
                return Passage(None, [])
            leaves = int(outside.argmax())
            side = np.sign(g[leaves])
        first = leaves or 0
        if not (g[first:] * side < 0).any():
            return Passage(leaves, [])
        signed = first + np.flatnonzero(abs(g[first:]) > 0)  # without zeros and NaN
        flips = np.flatnonzero(np.diff(np.sign(g[signed]), prepend=side))
        return Passage(leaves, [(int(signed[i - 1]) if i else 0, int(signed[i])) for i in flips])

    def check_leaving(self, t: Array, g: Array, leaves: int) -> None:
        """Raise if the samples (t, g) leave the dead band in a way that must not be followed."""
        if abs(g[leaves]) == NIL:
            return
        if np.sign(g[leaves]) == self._came_from:
            if self._event.acts and not self._fired and self.counts(upward=g[leaves] > 0):
                raise Breakdown(
                    f"the event `{self._event.label}` chatters with another at the same threshold, "
                    "each undoing the other at once",
                    "Set the two thresholds apart, as a thermostat's are.",
                )
        elif self._reset and t[leaves] > self._entered:
            speed = abs(g[leaves] - self._entry) / (t[leaves] - self._entered)
            stopped = speed < min(tuning.RESTING_SPEED * self._fastest, self._speed / 2)
            if stopped or self._has_turned_back(g[:leaves]):
                raise self._at_rest()

    def advance(self, g: Array, passed: int, passage: Passage, crossed: int) -> None:
        """Take in the first `passed` of the samples `g`, and so many of the crossings."""
        if not self._side:
            self._turned_back = self._has_turned_back(g[:passed])
            if passage.leaves is not None and passage.leaves < passed:
                self._side = float(np.sign(g[passage.leaves]))
        self._side *= (-1) ** crossed
        if (values := g[:passed][abs(g[:passed]) > NIL]).size:
            self._zero_side = -np.sign(values[-1])
        self._peak = max(self._peak, float(np.fmax.reduce(abs(g[:passed]), initial=0)))
        self._recent = float(np.fmax.reduce(abs(g), initial=0))
        self._highest = max(self._highest, self._recent)

    def note_firing(self, t: float, speed: float) -> None:
        """Raise if the firings accumulate, as the bounces of a ball do (Zeno's behaviour)."""
        wait = t - self._entered
        has_died_down = self._peak < tuning.ZENO_PEAK * self._highest
        if has_died_down and wait < tuning.ZENO_WAIT * self._longest_wait:
            raise self._at_rest()
        self._longest_wait, self._peak = max(self._longest_wait, wait), 0.0
        self._speed, self._fastest = speed, max(self._fastest, speed)

    def enter_band(self, t: float, g: float, noise: float, fired: bool, reset: bool) -> None:
        """An action is taken on this surface, just crossed. `reset` is for one on unknowns only."""
        residual = min(abs(g), tuning.MOST_RESIDUAL * self._highest)
        # A memory is a sum over the whole past, and keeps the rounding of its largest terms.
        size = self._highest if self._has_memory else self._recent
        self._band = max(tuning.BAND_MARGIN * (residual + noise), tuning.LEAST_BAND * size, NIL)
        self._came_from, self._side, self._entered, self._entry = -self._side, 0.0, t, g
        self._fired, self._reset, self._turned_back = fired, fired and reset, False

    def _has_turned_back(self, g: Array) -> bool:
        """Whether there has been a bounce, though perhaps too small to clear the band."""
        back = (g - self._entry) * self._came_from > self._band / tuning.BAND_MARGIN
        return self._turned_back or bool(back.any())

    def _at_rest(self) -> Breakdown:
        return Breakdown(
            f"the solution has come to rest on the threshold of `{self._event.label}`, which would "
            "now happen without end",
            "End the span before that time, or add an event that stops the solve at a small speed.",
        )
