"""Times on which steps must land: breakpoints, their images through the delays, and the end."""

import heapq
import math
from collections.abc import Iterable

import numpy as np

from ..._base import Array
from ...numerics.exponentials import SHORTEST_STEP
from ...system import System
from . import tuning


class Stops:
    """The segment from `start` to `end` over which the right-hand side is expected to be smooth.

    A discontinuity comes back after each delay. `generation` counts the delays between the one at
    `start` and its cause, which is a breakpoint or the start of the span.
    """

    def __init__(self, system: System) -> None:
        self._system = system
        self._may_jump = bool(
            system.delays.size or system.problem.breakpoints or system.problem.events
        )
        self._queue = [(t, 0) for t in system.breakpoints]  # (time, generation)
        self.start = self.end = 0.0
        delays = set(system.delays.tolist())
        lone = len(delays) == 1 and min(delays) >= tuning.LONE_DELAY * system.T
        self._sure_generations = math.inf if lone else tuning.SURE_GENERATIONS
        self.generation = self._next_generation = 0
        self.advance()

    def advance(self) -> None:
        """Move on to the segment that begins at `end`."""
        self.start, self.generation = self.end, self._next_generation
        self._low = self.start + self.margin(self.start) if self.start else 0.0
        if not self.start and self._system.t0 in self._system.problem.breakpoints:
            self._low = math.ulp(self._system.t0)
        self._propagated = False
        self._choose_end()
        if self.generation < self._sure_generations:
            self.propagate(self.start)

    def add(self, times: Iterable[float]) -> None:
        """Land on these times too, where they lie ahead."""
        known = {*self._queue, (self.end, self._next_generation)}
        self._queue = sorted(known.union((t, 0) for t in times if t > self.start))
        self._choose_end()

    def cut(self, t: float) -> None:
        """End the segment at `t`, where a discontinuity has been found."""
        heapq.heappush(self._queue, (self.end, self._next_generation))
        self.end, self._next_generation = t, 0

    def propagate(self, now: float) -> None:
        """Expect the discontinuity at `start` again after each delay.

        It is usually smoother each time, but not if a constraint holds the delay. So late
        generations are queued only when the driver finds that the last still shortened a step.
        """
        if self._propagated or not self._system.delays.size:
            return
        self._propagated = True
        for delay in self._system.delays.tolist():
            if self.start + delay >= now:
                heapq.heappush(self._queue, (self.start + delay, self.generation + 1))
        heapq.heappush(self._queue, (self.end, self._next_generation))
        self._choose_end()

    def _choose_end(self) -> None:
        T = self._system.T
        shortest = tuning.FORCED_STEP * SHORTEST_STEP * T
        self.end, self._next_generation = T, 0
        while self._queue:
            time, generation = heapq.heappop(self._queue)
            if time - self.start <= max(self.margin(time) / 2, shortest):
                # It is the same stop, but for rounding.
                self.generation = min(self.generation, generation)
            else:
                if time < T - self.margin(T) / 2:
                    self.end, self._next_generation = time, generation
                break
        self._high = self.end - self.margin(self.end)

    def margin(self, t: float) -> float:
        """Enough to be on the right side of a jump at `t` after adding t0 or taking off a delay."""
        clock = tuning.STOP_MARGIN_ULPS * math.ulp(abs(self._system.t0) + t)
        return clock + tuning.SHORTEST_STEP_ULPS * math.ulp(t)

    def inside(self, times: Array) -> Array:
        """`times`, moved off the two ends, where `fun` may already have its other value."""
        return np.minimum(np.maximum(times, self._low), self._high) if self._may_jump else times
