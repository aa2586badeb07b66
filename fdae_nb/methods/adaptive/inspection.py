"""The look between a step's nodes, for pulses in time and for switches on unknowns."""

import numpy as np
from numpy.typing import NDArray

from ..._base import Array
from ...numerics.radau import POINTS, STAGES, interpolation_weights
from ...problem.callbacks import Batch
from ...problem.roughness import roughness
from ...system import System
from . import tuning
from .between import EARLY_PLACES, WIDEST_GAP, even_places, places
from .step import Step
from .stepper import Stepper
from .stops import Stops
from .switches import crossings, nudges


class Inspector:
    """Evaluates the equations along a step's polynomial, which need not have been accepted."""

    def __init__(self, system: System, stepper: Stepper, stops: Stops) -> None:
        self._system, self._stepper, self._stops = system, stepper, stops
        self._edge_failures = 0
        self.refresh()
        self.latest_switch = (-np.inf, "")  # the time and the text of the last that was found
        self._suspect_until = 0.0  # the end of the failed steps that may have met a kink

    def refresh(self) -> None:
        """Take the problem's roughness, which may change when a parameter is switched."""
        self.roughness = roughness(self._system.problem)
        self.spacing = self.roughness.narrowest / tuning.SAMPLES_PER_PULSE

    def inspect(self, step: Step) -> None:
        """Add to the error of the latest attempt, which has converged, what its nodes miss."""
        if self.roughness.switches and (theta := self._switches(step, 0.0, 1.0)).size:
            step.switch = float(theta[0])
            step.error = tuning.SWITCH_ERROR * max(step.error, self._switch_error(step, theta))
        # A segment's first step is rough anyway, and its estimate allows for that.
        is_first = step.start == self._stops.start
        at_kink, near_failure = step.rough and not is_first, step.start < self._suspect_until
        is_bold = (
            self._stepper.stages.iterations >= tuning.BOLD_ITERATIONS
            and step.h > tuning.BOLD_STEP * self._system.T
        )
        may_hide_kink = (at_kink or near_failure or is_bold) and step.error > tuning.HARMLESS_KINK
        if step.error <= 1 and (may_hide_kink or step.h * WIDEST_GAP > self.spacing):
            sampled = self._sampled_error(step)
            if is_bold:  # what a kink leaves behind must also suit the size to which y has fallen
                sampled *= self._stepper.stages.decay(step.values)
            # On a smooth step the samples show less than the estimate.
            is_kink = (near_failure or is_bold) and sampled > step.error
            step.error = tuning.KINK_ERROR * sampled if is_kink else max(step.error, sampled)
        if step.error <= 1 and is_first and self.spacing < np.inf:
            step.error = max(step.error, self._early_error(step))
        if at_kink and near_failure and step.switch is None:
            self._note_edge(step)
        if step.error > (1 if step.rough else tuning.PULSE_ERROR):
            self._suspect_until = max(self._suspect_until, step.end)

    @property
    def has_met_edge(self) -> bool:
        """Whether the right-hand side has shown a jump or a kink that nobody declared."""
        return self._edge_failures >= tuning.EDGE_FAILURES

    def _note_edge(self, step: Step) -> None:
        """An input with one edge may have narrower pulses too, so search it more finely."""
        # The rounding of a late clock makes a smooth input rough too, but only so much.
        rounding = np.ptp(step.values, axis=0) * np.spacing(abs(self._system.t0)) / step.h
        noise = float((rounding / self._stepper.stages.scale).max())
        self._edge_failures += step.error > tuning.PULSE_ERROR * max(noise, 1)
        if self.has_met_edge and self.spacing < np.inf:
            self.spacing = min(self.spacing, tuning.SPACING_AFTER_EDGE * self._system.T)

    def distance_to_switch(self, step: Step) -> float | None:
        """From the end of `step`, by extrapolation; None if there is none near."""
        theta = self._switches(step, 1.0, 1 + tuning.LOOK_AHEAD)
        return float(theta[0] - 1) * step.h if theta.size else None

    def _sampled_error(self, step: Step) -> float:
        """The error in tolerances that samples `spacing` apart show."""
        defect = self._defect(step, *even_places(max(step.h / self.spacing, tuning.LEAST_SAMPLES)))
        # Each stage stands for an eighth of the samples, and takes the worst of them.
        cells = defect.reshape(STAGES, -1, self._system.n)
        high, low = np.fmax.reduce(cells, axis=1), np.fmin.reduce(cells, axis=1)
        worst = np.maximum(high, -low)
        if (rounding := self._stepper.time_rounding(step.h)) > tuning.LEAST_TIME_ROUNDING:
            worst = np.maximum(worst - rounding * np.ptp(step.scaled_rates, axis=0), 0)
        return self._stepper.stages.error_of(np.copysign(worst, high + low))

    def _early_error(self, step: Step) -> float:
        """The same, from ever nearer to a segment's start, where a surge may rise and fall."""
        if self._stepper.time_rounding(step.h) > tuning.MOST_TIME_ROUNDING:
            return 0.0
        defect = np.zeros((STAGES, self._system.n))
        defect[0] = np.fmax.reduce(abs(self._defect(step, *EARLY_PLACES)))
        return self._stepper.stages.error_of(defect)

    def _switch_error(self, step: Step, theta: Array) -> float:
        """The same, from either side of the switches at `theta`, which may enclose a pulse."""
        sides = np.clip(np.concatenate([theta - tuning.BESIDE, theta + tuning.BESIDE]), 0, 1)
        defect = self._defect(step, *places(sides))
        return self._stepper.stages.error_of(np.tile(np.fmax.reduce(abs(defect)), (STAGES, 1)))

    def _switches(self, step: Step, start: float, end: float) -> Array:
        """The fractions of `step`, between `start` and `end`, at which switches are."""
        switches = self.roughness.switches
        assert switches is not None

        def curves(theta: Array) -> Array:
            point = self.point(step, theta, interpolation_weights(theta))
            return switches(*self._system.form.user_point(*point))

        theta, which = crossings(curves, start, end)
        # On a very short step even a true crossing stays within the noise.
        if theta.size and step.h > tuning.CALM_STEP * step.end:
            crossed = ~self._rests_on(switches, step)[which]
            theta, which = theta[crossed], which[crossed]
        if theta.size:
            self.latest_switch = step.start + step.h * theta[0], self.roughness.labels[which[0]]
        return theta

    def _rests_on(self, switches: Batch, step: Step) -> NDArray[np.bool_]:
        """For each switch, whether it is 0 all along `step` but for rounding, whose sign varies."""
        t, y, lag = self.point(step, POINTS, np.eye(STAGES + 1))
        g, *nudged = (
            switches(*self._system.form.user_point(t, y + tuning.SWITCH_NOISE * signs * y, lag))
            for signs in nudges(self._system.n)
        )
        # The median, since a nudge may cross a jump of the switch itself, as of mod.
        return abs(g).max(axis=0) <= np.median(abs(nudged - g).max(axis=0), axis=0)

    def _defect(self, step: Step, theta: Array, of_values: Array, of_rates: Array) -> Array:
        """h^α (rhs − D^α y) along the step, (k, n)."""
        rates = self._system.rhs(*self.point(step, theta, of_values))
        return self._stepper.stages.step_power * rates - of_rates @ step.scaled_rates

    def point(
        self, step: Step, theta: Array, of_values: Array
    ) -> tuple[Array, Array, Array | None]:
        """The times, values and lags at the fractions `theta` of `step`, given their weights."""

        def dense(t: Array) -> Array:
            y, inside = self._stepper.past(np.minimum(t, step.start)), t > step.start
            if inside.any():
                y[inside] = interpolation_weights((t[inside] - step.start) / step.h) @ step.values
            return y

        times = self._stops.inside(step.start + step.h * theta)
        start = step.values[0]  # taken out, so that a constant stays one to the last bit
        return times, start + of_values @ (step.values - start), self._system.lagged(times, dense)
