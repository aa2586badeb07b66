"""Finding where a step crosses the events' thresholds, and landing on the first that acts."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from ..._base import Array
from ...numerics.radau import interpolation_weights
from ...problem import bound
from ...problem.event import BoundEvent
from ...problem.roughness import NARROWEST_IN_PYTHON
from ...system import System
from . import tuning
from .inspection import Inspector
from .roots import locate, with_edges
from .step import Step
from .stepper import Stepper
from .surface import NIL, Passage, Surface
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


class Thresholds:
    """The events that have a function g, and the side of g = 0 on which the solution is."""

    def __init__(self, system: System, stepper: Stepper, inspector: Inspector) -> None:
        self._system, self._stepper, self._inspector = system, stepper, inspector
        self._conditional = [i for i, event in enumerate(self._events) if event.condition]
        self.surfaces: dict[int, Surface] = {}  # by event; made at the first scan

    @property
    def _events(self) -> tuple[BoundEvent, ...]:
        return bound(self._system.problem).events

    def scan(self, step: Step, counts: list[int]) -> Scan | None:
        """Look for crossings in `step`, after `counts` of each event. `advance` takes them in."""
        if not self._conditional:
            return None
        spacing = self._inspector.spacing
        if any(event.reads_time for event in self._events):
            spacing = min(spacing, NARROWEST_IN_PYTHON * self._system.T / tuning.SAMPLES_PER_PULSE)
        count = max(tuning.SWITCH_SAMPLES, math.ceil(step.h / spacing))
        is_leaving = any(surface.is_in_band for surface in self.surfaces.values())
        curves = partial(self._along, step)
        theta, g = with_edges(curves, *sampled(curves, 0, 1, count, _EARLY if is_leaving else ()))
        if not self.surfaces:
            start = np.zeros(1)  # itself, where a step's times are just after a breakpoint
            lag = self._system.lagged(start, self._stepper.past)
            at_start = self._conditions(start, step.values[:1], lag)[0]
            pairs = zip(self._conditional, at_start.tolist(), strict=True)
            has_memory = min(self._system.orders, default=1) < 1
            self.surfaces = {i: Surface(self._events[i], g0, has_memory) for i, g0 in pairs}

        g = np.column_stack([s.sided(g[:, j]) for j, s in enumerate(self.surfaces.values())])
        passages = [s.passage(theta, g[:, j]) for j, s in enumerate(self.surfaces.values())]
        brackets = [(a, b, j) for j, passage in enumerate(passages) for a, b in passage.crossings]
        roots = sorted(self._root(step, theta, g, [a, b], j) for a, b, j in brackets)
        cut = self._first_acting(roots, counts)
        until = cut.theta + tuning.SAME_INSTANT if cut else 1
        for j, surface in enumerate(self.surfaces.values()):
            if (leaves := passages[j].leaves) is not None and theta[leaves] <= until:
                surface.check_leaving(step.start + step.h * theta, g[:, j], leaves)
        return Scan(step, theta, g, passages, [root for root in roots if root.theta <= until], cut)

    def _first_acting(self, roots: list[Root], counts: list[int]) -> Root | None:
        seen = list(counts)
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

    def advance(self, scan: Scan) -> None:
        """Move each surface on to the end of a scan whose step, or landing, is accepted."""
        passed = int(scan.theta.searchsorted(scan.cut.theta if scan.cut else 1, "right"))
        for j, (i, surface) in enumerate(self.surfaces.items()):
            crossed = sum(root.event == i for root in scan.roots)
            surface.advance(scan.g[:, j], passed, scan.passages[j], crossed)

    def _root(self, step: Step, theta: Array, g: Array, bracket: list[int], j: int) -> Root:
        ends, (before, after), index = theta[bracket], g[bracket, j], self._conditional[j]
        # A stretch of zeros is on the far side, unless the bracket begins in it.
        zero = before if abs(before) == NIL else np.sign(after) * NIL
        root, jump = locate(
            lambda at: self._along(step, np.array([at]))[0, j] or zero, ends, g[bracket, j]
        )
        jump *= abs(jump) > tuning.LEAST_JUMP * np.nanmax(abs(g[:, j]))
        speed = np.nan_to_num(abs(after - before) / (ends[1] - ends[0]) / step.h)
        return Root(root, index, self.surfaces[index].counts(after > 0), speed, jump)

    def _along(self, step: Step, theta: Array) -> Array:
        return self._conditions(*self._inspector.point(step, theta, interpolation_weights(theta)))

    def _conditions(self, t: Array, y: Array, lag: Array | None) -> Array:
        form = self._system.form
        point = (*form.user_point(t, y, lag), form.user_slopes(y))
        conditions = (event.condition for event in self._events if event.condition)
        g = np.array([condition(*point) for condition in conditions]).T
        return np.where(np.isinf(g), np.nan, g)

    def now_with_noise(self) -> dict[int, tuple[float, float]]:
        """For each event, g now, and how much rounding and Newton's errors can move it."""
        system, y = self._system, self._stepper.y
        noise = np.where(
            system.alpha,
            tuning.TERM_ROUNDING * abs(y),
            tuning.NEWTON_GOAL * self._stepper.stages.scale,
        )
        t = np.full(3, self._stepper.t)
        g = self._conditions(t, y + nudges(y.size) * noise, system.lagged(t, self._stepper.past))
        moves = np.nan_to_num(abs(g[1:] - g[0]).max(axis=0))
        return {i: (g[0, j], moves[j]) for j, i in enumerate(self._conditional)}
