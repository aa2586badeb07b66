"""Events: recording them, and carrying them out, at a threshold or at their times."""

import math

import numpy as np

from ..._base import Array, limits
from ...numerics.radau import interpolation_weights
from ...problem import bound
from ...problem.event import BoundEvent
from ...system import System
from ...system.changes import act
from . import tuning
from .inspection import Inspector
from .step import Breakdown, Step
from .stepper import Stepper
from .stops import Stops
from .thresholds import Root, Scan, Thresholds


class Events:
    """The events of one solve, and the record of their `times` and `values`."""

    def __init__(
        self, system: System, stepper: Stepper, stops: Stops, inspector: Inspector
    ) -> None:
        self._system, self._stepper, self._stops = system, stepper, stops
        self._inspector = inspector
        self._events: tuple[BoundEvent, ...] = bound(system.problem).events
        self.times: list[list[float]] = [[] for _ in self._events]
        self.values: list[list[Array]] = [[] for _ in self._events]
        self.stopped = ""  # the label of the event that has ended the solve
        self.thresholds = Thresholds(system, stepper, inspector)
        self._count = 0  # of firings
        self._acted_at, self._at_once = 0.0, 0  # the time of the last action, and how many then
        self._schedule(-math.ulp(system.t0))

    def scan(self, step: Step) -> Scan | None:
        """Look for crossings in `step`. Nothing is noted until `settle`."""
        return self.thresholds.scan(step, [len(times) for times in self.times])

    def settle(self, scan: Scan) -> bool:
        """Take in a scan whose step, or landing, is accepted. Tells whether anything has acted."""
        step, cut = scan.step, scan.cut
        self.thresholds.advance(scan)
        at_cut = [r for r in scan.roots if cut and r.theta >= cut.theta - tuning.SAME_INSTANT]
        for root in scan.roots:
            if root.counts and root not in at_cut:
                y = interpolation_weights(np.array([root.theta]))[0] @ step.values
                self._record(root.event, step.start + step.h * root.theta, y)
        return bool(at_cut) and self._fire_at_surfaces(at_cut)

    def fire_due(self) -> bool:
        """Carry out the timed events whose time has come. Tells whether anything has acted."""
        due, now = [], self._stepper.t
        while self._due and self._due[-1][0] <= now + self._stops.margin(now):
            due.append(self._due.pop()[1])
        return self._fire(sorted(due))

    def _schedule(self, after: float) -> None:
        """List the timed events later than `after`, the next one last."""
        t0, T = self._system.t0, self._system.T
        listed = [(t - t0, i) for i, event in enumerate(self._events) for t in event.times.tolist()]
        end = T + self._stops.margin(T)
        self._due = sorted((due for due in listed if after < due[0] <= end), reverse=True)
        self._stops.add([t for t, _ in self._due])

    def _fire_at_surfaces(self, roots: list[Root]) -> bool:
        t, problem, surfaces = self._stepper.t, self._system.problem, self.thresholds.surfaces
        before = self.thresholds.now_with_noise()
        for root in roots:
            if root.counts and self._events[root.event].acts:
                surfaces[root.event].note_firing(t, root.speed)
        acted = self._fire(sorted(root.event for root in roots if root.counts))
        for root in roots:
            g, noise = before[root.event]
            noise *= not root.jump  # a difference across a jump is no noise
            only_resets = bool(self._events[root.event].action) and self._system.problem is problem
            surfaces[root.event].enter_band(t, g, noise, root.counts, only_resets)
        return acted

    def _fire(self, indices: list[int]) -> bool:
        """Record these events now, and take their actions in turn."""
        system, stepper, problem = self._system, self._stepper, self._system.problem
        for i in indices:
            self._record(i, stepper.t, stepper.y)
            if len(self.times[i]) == self._events[i].stops_at and stepper.t < system.T:
                self.stopped = self.stopped or self._events[i].label
        acting = [i for i in indices if self._events[i].acts]
        if not acting or self.stopped or stepper.t == system.T:
            return False
        self._at_once = self._at_once + 1 if stepper.t == self._acted_at else 1
        self._acted_at = stepper.t
        if self._at_once > tuning.MOST_ACTIONS_AT_ONCE:
            raise Breakdown(
                f"`{self._events[acting[0]].label}` and other events keep setting each other off",
                "Let no reset carry the solution across the threshold of an event that undoes it.",
            )
        # A delayed value is from before its own jump too, whichever way t − delay is rounded.
        lag = system.lagged(np.array([stepper.t - self._stops.margin(stepper.t)]), stepper.past)
        for i in acting:
            stepper.jump(
                act(system, self._events[i], stepper.t, stepper.y, lag), self._events[i].forget
            )
            self._events = bound(system.problem).events
        if system.problem is not problem:
            self._inspector.refresh()
            self._stops.add(system.breakpoints)
            self._schedule(stepper.t + self._stops.margin(stepper.t))
        return True

    def _record(self, index: int, t: float, y: Array) -> None:
        self._count += 1
        if self._count > limits.FIRINGS:
            cause = f"events have happened {limits.FIRINGS:,} times, which is the limit"
            raise Breakdown(cause, "Shorten the span.")
        self.times[index].append(t + self._system.t0)
        self.values[index].append(self._system.to_user(y))
