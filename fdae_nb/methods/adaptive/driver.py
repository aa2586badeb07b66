"""The loop over steps: which to attempt, whether to accept it, and when to give up."""

import numpy as np

from ..._base import Array
from ..._base.progress import Progress
from ...errors import Partial, SolverError, message_of, warn, worded
from ...solution import Solution
from ...system import System
from . import tuning
from .breakdown import Watch
from .controller import Controller
from .inspection import Inspector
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
        self._node_rates: list[Array] = []  # kept for the residual of the constraints

    def run(self, progress: Progress) -> Solution:
        try:
            self._march(progress)
        except Breakdown as breakdown:
            message = (
                f"The solve stopped at t={self._stepper.t + self._system.t0:.9g}: "
                + message_of(breakdown)
            )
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
        return self._solution()

    def _march(self, progress: Progress) -> None:
        stepper, stops, T = self._stepper, self._stops, self._system.T
        self._restart()
        h = stepper.first_length()
        while True:
            age = stepper.t - stops.start
            step, wanted = self._good_step(h, age)
            self._accept(step)
            if stepper.t == T:
                return
            h = self._next_length(step, wanted, age)
            if stepper.past.steps >= self._max_steps:
                raise Breakdown(
                    f"it has taken the limit of max_steps={self._max_steps:,} steps",
                    worded("Raise {max_steps}, or loosen {rtol} and {atol}."),
                )
            if stepper.t == stops.end:
                stops.advance()
                self._restart()
            progress(stepper.t / T)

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
                approach.begin(stepper.t, step.h)
                theta = step.switch * tuning.SHORT_OF_SWITCH
                h = step.h * max(theta, tuning.SWITCH_MOST_SHRINKAGE)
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
        if system.algebraic.size:
            lag = system.lagged(step.times, stepper.past)
            self._node_rates.append(system.rhs(step.times, step.values[1:], lag))
        if step.end < system.T:
            self._watch.accepted(step)
            if stepper.past.steps % tuning.NOISE_PERIOD == 0:
                stepper.stages.measure_noise(stepper.y)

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
                return min(h, self._approach.next_length(distance, step.h))
        # A step that was cut short to land says little about the next.
        return max(h, wanted) if landed and error < tuning.EASY_LANDING else h

    def _solution(self) -> Solution:
        system, past = self._system, self._stepper.past
        times, values = past.close()
        rates = None
        if system.algebraic.size:
            first = system.rhs(times[:1], values[:1], system.lagged(times[:1], past))
            rates = np.concatenate([first, *self._node_rates])
        factorizations = self._stepper.stages.factorizations
        stats = {"steps": past.steps, "rejected": self._rejected, "nlu": factorizations}
        return system.solution(times, values, past, stats, rates=rates)
