"""Times on which steps must land: breakpoints, their echoes through the delays, and the end."""

import heapq
import math

import numpy as np

from ..._base import Array
from ...numerics.exponentials import SHORTEST_STEP
from ...system import System


class Stops:
    """The stretch from `start` to `end` over which the right-hand side is expected to be smooth."""

    def __init__(self, system: System) -> None:
        self._system = system
        self._may_jump = bool(system.delays.size or system.problem.breakpoints)
        self._queue = [(t, 0) for t in system.breakpoints]  # (time, delays since the cause)
        self.start = self.end = 0.0
        # A lone delay that is not small has few echoes, so land on them all.
        lone = len(set(system.delays.tolist())) == 1 and system.delays[0] >= system.T / 100
        self._sure_echoes = math.inf if lone else 3
        self.echoes = self._next_echoes = 0
        self.advance()

    def advance(self) -> None:
        """Move on to the stretch that begins at `end`."""
        self.start, self.echoes = self.end, self._next_echoes
        self._low = self.start + self._margin(self.start) if self.start else 0.0
        if not self.start and self._system.t0 in self._system.problem.breakpoints:
            self._low = math.ulp(self._system.t0)
        self._echoed = False
        self._choose_end()
        if self.echoes < self._sure_echoes:
            self.echo(self.start)

    def echo(self, now: float) -> None:
        """Expect the roughness at `start` again after each delay.

        It usually fades with every echo, but not if a constraint holds the delay. So later
        echoes are queued only when the stepper finds that the last one was still rough.
        """
        if self._echoed or not self._system.delays.size:
            return
        self._echoed = True
        for delay in self._system.delays.tolist():
            if self.start + delay >= now:
                heapq.heappush(self._queue, (self.start + delay, self.echoes + 1))
        heapq.heappush(self._queue, (self.end, self._next_echoes))
        self._choose_end()

    def _choose_end(self) -> None:
        T = self._system.T
        self.end, self._next_echoes = T, 0
        while self._queue:
            time, echoes = heapq.heappop(self._queue)
            if time - self.start <= max(self._margin(time) / 2, 2 * SHORTEST_STEP * T):
                self.echoes = min(self.echoes, echoes)  # the same stop, but for rounding
            else:
                if time < T - self._margin(T) / 2:
                    self.end, self._next_echoes = time, echoes
                break
        self._high = self.end - self._margin(self.end)

    def _margin(self, t: float) -> float:
        """Enough to be on the right side of a jump at `t` after adding t0 or taking off a delay."""
        return 2 * math.ulp(abs(self._system.t0) + t) + 16 * math.ulp(t)

    def inside(self, times: Array) -> Array:
        """`times`, moved off the two ends, where `fun` may already have its other value."""
        return np.minimum(np.maximum(times, self._low), self._high) if self._may_jump else times
