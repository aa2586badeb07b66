"""One step of the method: `attempt` it, then `accept` it; and `restart` after a discontinuity."""

import math

import numpy as np

from ..._base import Array
from ...errors import ProblemError
from ...numerics.exponentials import SHORTEST_STEP, ExponentialMemory, on_ladder
from ...numerics.radau import NODES, STAGES
from ...system import System
from ...system.constraints import satisfy_constraints
from . import tuning
from .stages import Stages
from .step import Breakdown, Step
from .stops import Stops
from .tolerance import Tolerance
from .trajectory import Trajectory


class Stepper:
    """The state at time `t`: the values `y`, their `rates`, and the memory of all before."""

    def __init__(self, system: System, tolerance: Tolerance, stops: Stops) -> None:
        self._system, self._tolerance, self._stops = system, tolerance, stops
        self.longest = system.T
        self.t, self.y = 0.0, system.y0
        self._shortest = SHORTEST_STEP * system.T
        self.rates = system.y0  # set by `restart`
        self.past = Trajectory(system.y0)
        self.stages = Stages(system, tolerance, self.past)
        self._memory = ExponentialMemory(system.alpha, system.y0)
        self._clock_offset = 0.0
        self._has_jumped = False

    def jump(self, y: Array, forget: bool) -> None:
        """Move the state to `y`, and keep the memory or start it again. `restart` must follow."""
        if forget:
            self._memory = ExponentialMemory(self._system.alpha, y)
        else:
            self._memory.jump((y - self.y) * (self._system.alpha > 0))
        self.y, self._has_jumped = y, True

    def restart(self) -> None:
        """Begin a segment. `fun` may have jumped, and with it the algebraic unknowns."""
        system = self._system
        t = np.array([self.segment_start()])
        lag = system.lagged(t, self.past)
        if (t[0] or self._has_jumped) and system.algebraic.size:
            try:
                self.y = satisfy_constraints(system, float(t[0]), self.y, lag)
            except ProblemError as error:
                raise Breakdown("the right-hand side jumps there", str(error)) from None
        rates = system.rhs(t, self.y[None], lag)
        self.rates = rates[0] * (system.alpha > 0)
        self.stages.restart(t, self.y[None], lag, rates)

    def segment_start(self) -> float:
        """The time `t`, moved past any jump of `fun` there."""
        return float(self._stops.inside(np.array([self.t]))[0])

    def attempt(self, h: float, exactly: bool = False) -> Step:
        """Solve a step of about `h` from `t`, or of `exactly` that. It commits nothing."""
        stages, t = self.stages, self.t
        shortest = max(tuning.SHORTEST_STEP_ULPS * math.ulp(t), self._shortest)
        h, fraction, end = self._fitted(h, shortest, exactly)
        # At a jump no step is short enough, but the error of the shortest soon fades.
        forced = h <= tuning.FORCED_STEP * shortest
        times = self._stops.inside(t + h * NODES)
        memory = self._memory.at_nodes(fraction)
        values = np.empty((STAGES + 1, self.y.size))
        values[0] = self.y
        if not stages.solve(times, h, memory, values, self.rates):
            stages.measure_noise(self.y)
            if not (forced and stages.solve_damped(times, h, memory, values)):
                return Step(h, fraction, t, end, times, values, memory, forced)
        # Calling `fun` again for the rates would amplify the error of stiff unknowns.
        scaled_rates = stages.matrix.derivative(values[1:] - memory)
        error, rough = self._error(values, scaled_rates, h)
        return Step(h, fraction, t, end, times, values, scaled_rates, forced, True, error, rough)

    def accept(self, step: Step) -> None:
        """Move the state to the end of `step`, the latest attempt."""
        self.past.append(step.start, step.end, step.values)
        self.t, self.y = step.end, step.values[-1]
        self.rates = step.scaled_rates[-1] / self.stages.step_power
        if step.end < self._system.T:
            self._memory.add_step(step.fraction, step.scaled_rates)

    def first_length(self) -> float:
        """A step on which a polynomial follows y0 + f t^α/Γ(1+α) to the tolerance."""
        system, (a, b) = self._system, tuning.POWER_LAW_ERROR
        error = abs((a - b * system.alpha) * (1 - system.alpha) * self.rates)
        steps = (self._tolerance.scale(self.y[None]) / error) ** (1 / system.alpha)
        return min([tuning.LONGEST_FIRST_STEP * system.T, *steps[system.differential].tolist()])

    def allow_for_clock(self) -> None:
        """From now on, excuse the error that comes of rounding t0 + t."""
        self._clock_offset = abs(self._system.t0)

    def check_clock(self, step: Step) -> None:
        """Allow for the clock if one rounding of a late t0 + t changes the right-hand side."""
        system = self._system
        if abs(system.t0) > system.T and not self._clock_offset:
            t, y = step.times[:1], step.values[1:2]
            lag, tick = system.lagged(t, self.past), math.ulp(abs(system.t0) + step.end)
            if (system.rhs(t, y, lag) != system.rhs(t + tick, y, lag)).any():
                self.allow_for_clock()

    def time_rounding(self, h: float) -> float:
        """How far a node's time may be off, as a fraction of a step `h` from `t`."""
        return tuning.TIME_ROUNDING_ULPS * math.ulp(self.t + self._clock_offset) / h

    def _fitted(self, h: float, shortest: float, exactly: bool) -> tuple[float, float, float]:
        """The step to take for `h`, the same as a fraction of the span, and its end."""
        T, stop = self._system.T, self._stops.end
        left = stop - self.t
        reach = h if exactly else tuning.LANDING_REACH * h
        if left <= max(min(reach, self.longest), tuning.FORCED_STEP * shortest):
            return left, left / T, stop
        fraction = max(min(h, self.longest), shortest) / T
        fraction = fraction if exactly else on_ladder(fraction)
        return fraction * T, fraction, self.t + fraction * T

    def _error(self, values: Array, scaled_rates: Array, h: float) -> tuple[float, bool]:
        rounding = self.time_rounding(h)
        error, rough = self._tolerance.error(values, self.stages.scale, rounding)
        if self.t == self._stops.start:
            error *= tuning.FIRST_STEP_ERROR
        if rounding < tuning.MOST_TIME_ROUNDING:
            # The values hardly show a power of t in the rates, or a switch before the first node.
            error = max(error, self.stages.start_defect(scaled_rates, rounding))
        return error, rough
