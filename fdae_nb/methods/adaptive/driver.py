"""The loop over steps: which to attempt, whether to accept it, and when to give up."""

from dataclasses import replace

import numpy as np

from ..._base.progress import Progress
from ...errors import Option, Partial, SolverError, message_of, warn, worded
from ...problem.signal import signals_in
from ...solution import Solution
from ...system import System
from . import tuning
from .breakdown import Watch
from .controller import Controller
from .events import Events
from .inspection import Inspector
from .output import Output
from .step import Breakdown, Step
from .stepper import Stepper
from .stops import Stops
from .switches import Approach
from .tolerance import Tolerance


class Driver:
    """One run of the adaptive method."""

    def __init__(
        self, system: System, tolerance: Tolerance, max_step: float | None, max_steps: int
    ) -> None:
        self._system, self._tolerance, self._max_steps = system, tolerance, max_steps
        self._stops = Stops(system)
        self._stepper = Stepper(system, tolerance, self._stops)
        self._inspector = Inspector(system, self._stepper, self._stops)
        self._stepper.longest = min(
            max_step or tuning.LONGEST_STEP * system.T,
            tuning.MOST_SAMPLES * self._inspector.spacing,
        )
        self._approach = Approach()
        self._watch = Watch(system, tolerance, max_steps, self._inspector)
        self._controller = Controller(min(system.orders, default=1.0))
        self._rejected = 0
        self._output = Output(system, self._stepper)
        has_events = bool(system.problem.events)
        self._events = (
            Events(system, self._stepper, self._stops, self._inspector) if has_events else None
        )
        self._has_signals = bool(signals_in(system.problem.params))
        self._free_steps = 0  # that the samples of signals account for

    def run(self, progress: Progress) -> Solution:
        try:
            self._march(progress)
        except Breakdown as breakdown:
            t0 = self._system.t0
            digits = 15 if abs(t0) > 1e3 * self._system.T else 9  # a late clock needs more
            message = f"The solve stopped at t={self._stepper.t + t0:.{digits}g}: "
            message += message_of(breakdown)
            partial = self._solution() if self._stepper.past.steps else None
            if partial:
                message += Partial(
                    " The solution up to that time is in this error's `partial` attribute."
                )
            raise SolverError(message, partial) from self._system.domain_error
        if (shortfall := self._tolerance.shortfall) > tuning.NOISE_TO_WARN_OF:
            warn(
                f"Rounding errors reach about {shortfall:.0e} times the tolerance. "
                + worded("Raise {atol} or {rtol}, or rescale the unknowns to similar sizes.")
            )
        t0, T = self._system.t0, self._system.T
        too_late = tuning.LATE_CLOCK * np.spacing(abs(t0)) > self._tolerance.rtol * T
        if too_late and self._inspector.has_met_edge:
            warn(
                f"Times near {t0:g} are too coarsely rounded to place the jumps in the equations "
                "to the tolerance. Count time from the start, or give them as `breakpoints`."
            )
        return self._solution()

    def _march(self, progress: Progress) -> None:
        stepper, stops, events, T = self._stepper, self._stops, self._events, self._system.T
        if events:
            events.fire_due()
        self._restart()
        h = stepper.first_length()
        while not (events and events.stopped):
            h, acted = self._advance(h)
            if stepper.t == T or (events and events.stopped):
                break
            self._check_step_limit()
            if acted:
                stops.cut(stepper.t)
            if stepper.t == stops.end:
                stops.advance()
                self._restart()
                self._free_steps += tuning.STEPS_PER_SAMPLE * self._has_signals
            if acted:
                self._output.add_jump()
            progress(stepper.t / T)
        if not stepper.past.steps:  # stopped at the very start, but a solution needs a step
            self._accept(self._good_step(stops.margin(0.0), 0.0)[0])

    def _advance(self, h: float) -> tuple[float, bool]:
        """Take a step, or its part up to an event. Gives the next `h`, and whether one acted."""
        events, age = self._events, self._stepper.t - self._stops.start
        step, h = self._good_step(h, age)
        scan = events.scan(step) if events else None
        if not (events and scan and scan.cut):
            self._accept(step)
            h = self._next_length(step, h, age)
        elif scan.cut.theta:  # otherwise the event is now, and no step is taken
            step = events.thresholds.landing(scan)
            if not step.converged:
                self._watch.diverged(step)
                return self._controller.after_divergence(step.h, age), False
            self._accept(step)
        if not events:
            return h, False
        at_crossing = events.settle(scan) if scan else False
        return h, events.fire_due() or at_crossing

    def _check_step_limit(self) -> None:
        if self._stepper.past.steps >= self._max_steps + self._free_steps:
            raise Breakdown(
                "it has taken the limit of "
                + Option("max_steps", f"{self._max_steps:,}")
                + " steps",
                worded("Raise {max_steps}, or loosen {rtol} and {atol}."),
            )

    def _restart(self) -> None:
        self._stepper.restart()
        self._watch.restart()
        # A discontinuity that has come through a delay is usually smoother than its cause.
        self._controller.restart(smooth=self._stops.generation > 0)

    def _good_step(self, h: float, age: float) -> tuple[Step, float]:
        """Attempt `h`, then shorter steps. Gives the first that will do, and the `h` asked for."""
        stepper, approach, attempts = self._stepper, self._approach, 0
        while True:
            step = stepper.attempt(h, exactly=approach.is_under_way(stepper.t))
            attempts += 1
            if step.converged:
                self._inspector.inspect(step)
                if step.error <= 1 or step.forced:
                    return step, h
            if not step.converged:
                self._watch.diverged(step)
                if self._inspector.roughness.switches:
                    approach.begin(stepper.t, step.h)
                h = self._controller.after_divergence(step.h, age)
            elif step.switch is not None:
                h = approach.cut_back(step, step.switch)
            else:
                h = self._controller.after_error(step.h, step.error, age)
            self._rejected += 1
            if attempts >= tuning.ATTEMPTS_TO_SUSPECT_NOISE:
                stepper.stages.measure_noise(stepper.y)
            if not age:
                self._stops.propagate(stepper.t)
            elif attempts >= tuning.ATTEMPTS_TO_SUSPECT_CLOCK:
                stepper.allow_for_clock()

    def _accept(self, step: Step) -> None:
        system, stepper = self._system, self._stepper
        stepper.accept(step)
        self._output.add_step(step)
        if step.end < system.T:
            self._watch.accepted(step)
            if stepper.past.steps % tuning.NOISE_PERIOD == 0:
                stepper.stages.measure_noise(stepper.y)
                stepper.check_clock(step)

    def _next_length(self, step: Step, wanted: float, age: float) -> float:
        stages, landed = self._stepper.stages, step.end == self._stops.end
        if landed and not age and step.error > tuning.ROUGH_ERROR:
            self._stops.propagate(step.end)
        error = min(step.error, 1.0)
        h = self._controller.after_success(step.h, error, age + step.h, stages.iterations)
        if self._approach.is_under_way(step.start) and not landed:
            if step.switch is not None:  # it is crossed, and a new segment begins
                self._stops.cut(step.end)
                self._approach.end()
                return self._approach.usual
            if (distance := self._inspector.distance_to_switch(step)) is not None:
                return min(h, self._approach.next_length(step, distance))
        # A step that was cut short to land says little about the next.
        return max(h, wanted) if landed and error < tuning.EASY_LANDING else h

    def _solution(self) -> Solution:
        stepper, events, n = self._stepper, self._events, self._system.problem.n
        steps, factorizations = stepper.past.steps, stepper.stages.factorizations
        solution = self._output.solution(
            {"steps": steps, "rejected": self._rejected, "nlu": factorizations}
        )
        if not events:
            return solution
        return replace(
            solution,
            t_events=[np.array(times) for times in events.times],
            y_events=[np.reshape(values, (-1, n)) for values in events.values],
            stopped=events.stopped,
        )
