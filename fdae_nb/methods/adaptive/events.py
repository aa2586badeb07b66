"""Events: finding them in a step, landing on those that act, and carrying them out."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from ..._base import Array, limits
from ...numerics.radau import interpolation_weights
from ...problem import bound
from ...problem.event import BoundEvent
from ...problem.roughness import NARROWEST_IN_PYTHON
from ...system import System
from ...system.changes import act
from . import tuning
from .inspection import Inspector
from .roots import locate, with_edges
from .step import Breakdown, Step
from .stepper import Stepper
from .stops import Stops
from .surface import Passage, Surface
from .switches import nudges, sampled

# Towards a step's start, where a small bounce may begin and end before the first even sample.
_EARLY = 4.0 ** np.arange(-20, 0) / tuning.SWITCH_SAMPLES


class Root(NamedTuple):
    theta: float  # the fraction of the step
    event: int
    counts: bool  # whether it is in the event's direction
    speed: float  # |dg/dt|
    jump: float  # of g, if it crosses by a jump; otherwise 0


class Scan(NamedTuple):
    """The events' functions over a step, up to its first root that acts or stops, if any."""

    step: Step
    theta: Array
    g: Array  # (samples, surfaces)
    passages: list[Passage]
    roots: list[Root]
    cut: Root | None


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
        self._conditional = [i for i, event in enumerate(self._events) if event.condition]
        self._surfaces: dict[int, Surface] = {}
        self._count = 0  # of firings
        self._acted_at, self._at_once = 0.0, 0  # the time of the last action, and how many then
        self._schedule(-math.ulp(system.t0))

    def scan(self, step: Step) -> Scan | None:
        """Look for crossings in `step`. Nothing is noted until `settle`."""
        if not self._conditional:
            return None
        spacing = self._inspector.spacing
        if any(event.reads_time for event in self._events):
            spacing = min(spacing, NARROWEST_IN_PYTHON * self._system.T / tuning.SAMPLES_PER_PULSE)
        count = max(tuning.SWITCH_SAMPLES, math.ceil(step.h / spacing))
        is_leaving = any(surface.is_in_band for surface in self._surfaces.values())
        curves = partial(self._along, step)
        theta, g = with_edges(curves, *sampled(curves, 0, 1, count, _EARLY if is_leaving else ()))
        if not self._surfaces:
            pairs = zip(self._conditional, g[0].tolist(), strict=True)
            has_memory = min(self._system.orders, default=1) < 1
            self._surfaces = {i: Surface(self._events[i], g0, has_memory) for i, g0 in pairs}

        passages = [surface.passage(g[:, j]) for j, surface in enumerate(self._surfaces.values())]
        brackets = [(a, b, j) for j, passage in enumerate(passages) for a, b in passage.crossings]
        roots = sorted(self._root(step, theta, g, [a, b], j) for a, b, j in brackets)
        cut = self._first_acting(roots)
        until = cut.theta + tuning.SAME_INSTANT if cut else 1
        for j, surface in enumerate(self._surfaces.values()):
            if (leaves := passages[j].leaves) is not None and theta[leaves] <= until:
                surface.check_leaving(step.start + step.h * theta, g[:, j], leaves)
        return Scan(step, theta, g, passages, [root for root in roots if root.theta <= until], cut)

    def _first_acting(self, roots: list[Root]) -> Root | None:
        seen = list(map(len, self.times))
        for root in roots:
            seen[root.event] += root.counts
            event = self._events[root.event]
            if root.counts and (event.acts or seen[root.event] == event.stops_at):
                return root
        return None

    def landing(self, scan: Scan) -> Step:
        """The step solved again up to `scan.cut`; merely cutting it would cost two digits."""
        assert scan.cut is not None
        h, j = scan.step.h * scan.cut.theta, self._conditional.index(scan.cut.event)
        if scan.cut.jump:
            return self._past_jump(h, j, scan.cut.jump)
        for _ in range(tuning.LANDINGS):
            if not (step := self._stepper.attempt(h, exactly=True)).converged:
                break
            before, end = self._along(step, np.array([1 - tuning.SECANT, 1]))[:, j]
            shift = end / (before - end) * tuning.SECANT  # by Newton's method, in steps
            if step.forced or not tuning.LANDED < abs(shift) < tuning.MOST_LANDING_SHIFT:
                break
            h = step.h * (1 + shift)
        return step

    def _past_jump(self, h: float, j: int, jump: float) -> Step:
        """A step of just over `h` that ends beyond the jump, which would otherwise be met again."""
        for excess in tuning.JUMP_EXCESSES:
            step = self._stepper.attempt(h * (1 + excess), exactly=True)
            if not step.converged or self._along(step, np.ones(1))[0, j] * jump >= 0:
                break
        return step

    def settle(self, scan: Scan) -> bool:
        """Take in a scan whose step, or landing, is accepted. Tells whether anything has acted."""
        step, cut = scan.step, scan.cut
        passed = int(scan.theta.searchsorted(cut.theta if cut else 1, "right"))
        for j, (i, surface) in enumerate(self._surfaces.items()):
            crossed = sum(root.event == i for root in scan.roots)
            surface.advance(scan.g[:, j], passed, scan.passages[j], crossed)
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
        stepper, problem = self._stepper, self._system.problem
        g, noise = self._now_with_noise()
        firing = sorted(root.event for root in roots if root.counts)
        for root in roots:
            if root.counts and self._events[root.event].acts:
                self._surfaces[root.event].note_firing(stepper.t, root.speed)
        acted = self._fire(firing)
        for root in roots:
            j, resets = self._conditional.index(root.event), self._events[root.event].action
            only_resets = bool(resets) and self._system.problem is problem
            blur = 0.0 if root.jump else noise[j]  # a difference across a jump is no noise
            self._surfaces[root.event].enter_band(stepper.t, g[j], blur, root.counts, only_resets)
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
        lag = system.lagged(np.array([stepper.t]), stepper.past)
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

    def _root(self, step: Step, theta: Array, g: Array, bracket: list[int], j: int) -> Root:
        ends, (before, after), index = theta[bracket], g[bracket, j], self._conditional[j]
        root, jump = locate(lambda at: self._along(step, np.array([at]))[0, j], ends, g[bracket, j])
        jump *= abs(jump) > tuning.LEAST_JUMP * np.nanmax(abs(g[:, j]))
        speed = np.nan_to_num(abs(after - before) / (ends[1] - ends[0]) / step.h)
        return Root(root, index, self._surfaces[index].counts((after or -before) > 0), speed, jump)

    def _along(self, step: Step, theta: Array) -> Array:
        return self._conditions(*self._inspector.point(step, theta, interpolation_weights(theta)))

    def _conditions(self, t: Array, y: Array, lag: Array | None) -> Array:
        form = self._system.form
        point = (*form.user_point(t, y, lag), form.user_slopes(y))
        conditions = (event.condition for event in self._events if event.condition)
        g = np.array([condition(*point) for condition in conditions]).T
        return np.where(np.isinf(g), np.nan, g)

    def _now_with_noise(self) -> tuple[Array, Array]:
        """The events' functions now, and how much rounding and Newton's errors can move them."""
        system, y = self._system, self._stepper.y
        noise = np.where(
            system.alpha,
            tuning.TERM_ROUNDING * abs(y),
            tuning.NEWTON_GOAL * self._stepper.stages.scale,
        )
        t = np.full(3, self._stepper.t)
        g = self._conditions(t, y + nudges(y.size) * noise, system.lagged(t, self._stepper.past))
        return g[0], np.nan_to_num(abs(g[1:] - g[0]).max(axis=0))
