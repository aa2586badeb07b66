"""The loop over steps."""

import math

import numpy as np

from ..._base import Array
from ..._base.progress import Progress
from ...errors import ProblemError, SolverError, warn
from ...numerics.exponentials import SHORTEST_STEP, ExponentialMemory, on_ladder
from ...numerics.radau import NODES, STAGES
from ...solution import Solution
from ...system import System
from ...system.constraints import satisfy_constraints
from .breakdown import Breakdown, Watch
from .controller import Controller
from .stages import Stages
from .stops import Stops
from .tolerance import Tolerance
from .trajectory import Trajectory

# Default longest steps, as fractions of the span. At rest nothing else keeps a step from
# passing over a pulse in the input.
_LONGEST, _LONGEST_AT_REST = 1 / 3, 1 / 50


class Stepper:
    """One run of the adaptive method."""

    def __init__(
        self, system: System, tolerance: Tolerance, max_step: float | None, max_steps: int
    ) -> None:
        self._system, self._tolerance, self._max_steps = system, tolerance, max_steps
        self._longest = max_step or _LONGEST * system.T
        self._longest_at_rest = max_step or _LONGEST_AT_REST * system.T
        self._past = Trajectory(system.y0)
        self._memory = ExponentialMemory(system.alpha, system.y0)
        self._stages = Stages(system, tolerance, self._past)
        self._stops = Stops(system)
        self._watch = Watch(system, tolerance.atol)
        self._least_order = min(system.orders, default=1.0)
        self._controller = Controller(self._least_order)
        self._t, self._y = 0.0, system.y0
        self._rates = system.y0  # the right-hand side at (t, y), set by `_begin_stretch`
        self._rejected = 0
        self._clock_offset = 0.0  # |t0|, once its rounding is seen to matter
        self._node_rates: list[Array] = []  # kept for the residual of the constraints

    def run(self, progress: Progress) -> Solution:
        try:
            self._march(progress)
        except Breakdown as breakdown:
            message = f"The solve stopped at t={self._t + self._system.t0:.9g}: {breakdown}"
            partial = self._solution() if self._past.steps else None
            if partial:
                message += " The solution up to that time is in this error's `partial` attribute."
            raise SolverError(message, partial) from self._system.domain_error
        if (shortfall := self._tolerance.shortfall) > 30:
            warn(
                f"Rounding errors reach about {shortfall:.0e} times the tolerance. Raise `atol` "
                "or `rtol`, or rescale the unknowns to similar sizes."
            )
        return self._solution()

    def _march(self, progress: Progress) -> None:
        self._begin_stretch()
        h = self._step(self._first_step())
        while self._t < self._system.T:
            if self._past.steps >= self._max_steps:
                raise Breakdown(
                    f"it has taken the limit of max_steps={self._max_steps:,} steps",
                    "Raise `max_steps`, or loosen `rtol` and `atol`.",
                )
            if self._t == self._stops.end:
                self._stops.advance()
                self._begin_stretch()
            progress(self._t / self._system.T)
            h = self._step(h)

    def _begin_stretch(self) -> None:
        """Set up at the start or after a stop, where `fun` may have jumped."""
        system = self._system
        t = self._stops.inside(np.array([self._t]))
        lag = system.lagged(t, self._past)
        if t[0] and system.algebraic.size:
            try:
                self._y = satisfy_constraints(system, float(t[0]), self._y, lag)
            except ProblemError as error:
                raise Breakdown("the right-hand side jumps there", str(error)) from None
        rates = system.rhs(t, self._y[None], lag)
        self._rates = rates[0]
        self._stages.restart(t, self._y[None], lag, rates)
        self._watch.restart()
        # An echo through a delay is usually smoother than its cause.
        smooth = self._stops.echoes or self._least_order == 1
        self._controller.restart(STAGES / 2 if smooth else self._least_order)

    def _first_step(self) -> float:
        """A step on which a polynomial follows y0 + f t^α/Γ(1+α) to the tolerance."""
        alpha = self._system.alpha
        roughness = (0.48 - 0.45 * alpha) * (1 - alpha)  # fitted to the error estimate of t^α
        steps = (self._tolerance.scale(self._y[None]) / abs(roughness * self._rates)) ** (1 / alpha)
        return min([self._system.T / 100, *steps[self._system.differential].tolist()])

    def _step(self, h: float) -> float:
        """Take one step, trying `h` first, and return the length to try next."""
        system, stops, stages, t = self._system, self._stops, self._stages, self._t
        age = t - stops.start
        shortest = max(16 * math.ulp(t), SHORTEST_STEP * system.T)
        values = self._past.next_values()
        values[0] = self._y
        attempts = 0
        while True:
            wanted, attempts = h, attempts + 1
            h, fraction, lands = self._fitted(h, shortest)
            # At a jump no step is short enough, but the error of the shortest soon fades.
            forced = h <= 2 * shortest
            times = stops.inside(t + h * NODES)
            memory = self._memory.at_nodes(fraction)
            converged = stages.solve(times, h, memory, values, self._rates)
            if not converged:
                self._watch.diverged(self._y)
                stages.measure_noise(self._y)
            if not converged and not forced:
                h = self._controller.after_divergence(h, age)
            else:
                if not (converged or stages.solve_damped(times, h, memory, values)):
                    raise self._watch.stuck(self._y)
                scaled_rates = stages.matrix.derivative(values[1:] - memory)
                error = self._error(values, scaled_rates, h, age)
                if error <= 1 or forced:
                    break
                h = self._controller.after_error(h, error, age)
            self._note_rejection(age, attempts)

        self._t, self._y = stops.end if lands else t + h, values[-1]
        self._past.accept(t, self._t)
        self._rates = scaled_rates[-1] / stages.step_power
        if system.algebraic.size:
            self._node_rates.append(system.rhs(times, values[1:], system.lagged(times, self._past)))
        if self._t == system.T:
            return h
        self._memory.add_step(fraction, scaled_rates)
        self._watch.accepted(self._t, h, values[0], self._y)
        if self._past.steps % 16 == 0:
            stages.measure_noise(self._y)
        if lands and not age and error > 1e-2:
            stops.echo(self._t)
        proposal = self._controller.after_success(h, min(error, 1.0), age + h, stages.iterations)
        if stages.at_rest:
            return min(proposal, self._longest_at_rest)
        # A step that was cut short to land says little about the next.
        return max(proposal, wanted) if lands and error < 0.1 else proposal

    def _fitted(self, h: float, shortest: float) -> tuple[float, float, bool]:
        """The step to take for `h`, the same as a fraction of the span, and whether it lands."""
        T, left = self._system.T, self._stops.end - self._t
        if left <= max(min(1.1 * h, self._longest), 2 * shortest):
            return left, left / T, True
        fraction = on_ladder(max(min(h, self._longest), shortest) / T)
        return fraction * T, fraction, False

    def _error(self, values: Array, scaled_rates: Array, h: float, age: float) -> float:
        blur = 8 * math.ulp(self._t + self._clock_offset) / h
        error = self._tolerance.error(values, self._stages.scale, blur)
        if age:
            return error
        # A stretch may begin like a power of t, which a polynomial misses by more than its top
        # coefficient suggests; and if only the rates do, the values hardly show it.
        return max(2 * error, self._stages.start_defect(scaled_rates, self._rates) * (blur < 1e-3))

    def _note_rejection(self, age: float, attempts: int) -> None:
        self._rejected += 1
        if attempts > 1:
            self._stages.measure_noise(self._y)
        if not age:
            self._stops.echo(self._t)
        elif attempts > 2:
            self._clock_offset = abs(self._system.t0)

    def _solution(self) -> Solution:
        system = self._system
        times, values = self._past.close()
        rates = None
        if system.algebraic.size:
            first = system.rhs(times[:1], values[:1], system.lagged(times[:1], self._past))
            rates = np.concatenate([first, *self._node_rates])
        stats = {
            "steps": self._past.steps,
            "rejected": self._rejected,
            "nlu": self._stages.factorizations,
        }
        return system.solution(times, values, self._past, stats, rates=rates)
