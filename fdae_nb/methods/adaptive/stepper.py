"""One step of the method: `attempt` it, then `accept` it; and `restart` after a discontinuity."""

import math
from typing import NamedTuple

import numpy as np

from ..._base import Array
from ...errors import ProblemError
from ...numerics.exponentials import SHORTEST_STEP, ExponentialMemory, on_ladder
from ...numerics.radau import NODES, STAGES
from ...system import System
from ...system.constraints import satisfy_constraints
from . import tuning
from .breakdown import Breakdown
from .stages import Stages
from .stops import Stops
from .tolerance import Tolerance
from .trajectory import Trajectory


class Step(NamedTuple):
    """An attempt's outcome. If Newton's iteration failed, `error` is infinite."""

    h: float
    fraction: float  # h over the span, exactly as the memory's tables are keyed
    end: float
    times: Array  # of the nodes, (STAGES,)
    values: Array  # at the start and the nodes, (STAGES + 1, n)
    scaled_rates: Array  # h^α D^α y at the nodes, (STAGES, n)
    error: float  # in tolerances
    forced: bool  # whether no shorter step is possible

    @property
    def converged(self) -> bool:
        return self.error < math.inf


class Stepper:
    """The state at time `t`: the values `y`, their `rates`, and the memory of all before."""

    def __init__(self, system: System, tolerance: Tolerance, stops: Stops, longest: float) -> None:
        self._system, self._tolerance, self._stops = system, tolerance, stops
        self._longest = longest
        self.t, self.y = 0.0, system.y0
        self.rates = system.y0  # set by `restart`
        self.past = Trajectory(system.y0)
        self.stages = Stages(system, tolerance, self.past)
        self._memory = ExponentialMemory(system.alpha, system.y0)
        self._clock_offset = 0.0

    def restart(self) -> None:
        """Begin a segment. `fun` may have jumped, and with it the algebraic unknowns."""
        system = self._system
        t = self._stops.inside(np.array([self.t]))
        lag = system.lagged(t, self.past)
        if t[0] and system.algebraic.size:
            try:
                self.y = satisfy_constraints(system, float(t[0]), self.y, lag)
            except ProblemError as error:
                raise Breakdown("the right-hand side jumps there", str(error)) from None
        rates = system.rhs(t, self.y[None], lag)
        self.rates = rates[0]
        self.stages.restart(t, self.y[None], lag, rates)

    def attempt(self, h: float) -> Step:
        """Solve a step of about `h` from `t`. The state stays as it is."""
        stages, t = self.stages, self.t
        shortest = max(tuning.SHORTEST_STEP_ULPS * math.ulp(t), SHORTEST_STEP * self._system.T)
        h, fraction, end = self._fitted(h, shortest)
        # At a jump no step is short enough, but the error of the shortest soon fades.
        forced = h <= tuning.FORCED_STEP * shortest
        times = self._stops.inside(t + h * NODES)
        memory = self._memory.at_nodes(fraction)
        values = np.empty((STAGES + 1, self.y.size))
        values[0] = self.y
        if not stages.solve(times, h, memory, values, self.rates):
            stages.measure_noise(self.y)
            if not (forced and stages.solve_damped(times, h, memory, values)):
                return Step(h, fraction, end, times, values, memory, math.inf, forced)
        # Calling `fun` again for the rates would amplify the error of stiff unknowns.
        scaled_rates = stages.matrix.derivative(values[1:] - memory)
        error = self._error(values, scaled_rates, h)
        return Step(h, fraction, end, times, values, scaled_rates, error, forced)

    def accept(self, step: Step) -> None:
        """Move the state to the end of `step`."""
        self.past.append(self.t, step.end, step.values)
        self.t, self.y = step.end, step.values[-1]
        self.rates = step.scaled_rates[-1] / step.h**self._system.alpha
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

    def _fitted(self, h: float, shortest: float) -> tuple[float, float, float]:
        """The step to take for `h`, the same as a fraction of the span, and its end."""
        T, stop = self._system.T, self._stops.end
        left = stop - self.t
        if left <= max(min(tuning.LANDING_REACH * h, self._longest), tuning.FORCED_STEP * shortest):
            return left, left / T, stop
        fraction = on_ladder(max(min(h, self._longest), shortest) / T)
        return fraction * T, fraction, self.t + fraction * T

    def _error(self, values: Array, scaled_rates: Array, h: float) -> float:
        rounding = tuning.TIME_ROUNDING_ULPS * math.ulp(self.t + self._clock_offset) / h
        error = self._tolerance.error(values, self.stages.scale, rounding)
        if self.t > self._stops.start:
            return error
        # A segment may begin like a power of t. If only the rates do, the values hardly show it.
        defect = self.stages.start_defect(scaled_rates, self.rates)
        return max(tuning.FIRST_STEP_ERROR * error, defect * (rounding < tuning.MOST_TIME_ROUNDING))
