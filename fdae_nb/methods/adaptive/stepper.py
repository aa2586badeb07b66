"""The loop over steps."""

import math

import numpy as np

from ...errors import ProblemError, SolverError, warn
from ...numerics import Array
from ...numerics.exponentials import SHORTEST_STEP, ExponentialMemory, on_ladder
from ...numerics.radau import NODES, STAGES
from ...progress import Progress
from ...solution import Solution
from ..constraints import satisfy_constraints
from ..system import System
from .controller import Controller
from .stages import Stages
from .stops import Stops
from .tolerance import Tolerance
from .trajectory import Trajectory

# Default longest steps, as fractions of the span. At rest nothing else keeps a step from
# passing over a pulse in the input.
_LONGEST, _LONGEST_AT_REST = 1 / 4, 1 / 50
_LONGEST_CRAWL = 3000  # steps near rounding; passing a jump takes a few hundred at most


class Stepper:
    """One run of the adaptive method."""

    def __init__(
        self, system: System, tolerance: Tolerance, max_step: float | None, max_steps: int
    ) -> None:
        self._system, self._tolerance = system, tolerance
        self._max_step, self._max_steps = max_step, max_steps
        self._past = Trajectory(system.n)
        self._memory = ExponentialMemory(system.alpha, system.y0 * (system.alpha > 0))
        self._stages = Stages(system, tolerance, self._past)
        self._stops = Stops(system)
        self._controller = Controller()
        self._least_order = min(set(system.alpha.tolist()) - {0.0}, default=1.0)
        self._t, self._y = 0.0, system.y0
        self._rates = system.y0  # the right-hand side at (t, y), set by `_begin_stretch`
        self._rejected = self._crawling = 0
        self._clock_offset = 0.0  # |t0|, once its rounding is seen to matter
        self._last_calm: Array | None = None  # y after the last step far above rounding
        self._residuals = [np.zeros((1, system.n))]

    def run(self, progress: Progress) -> Solution:
        system = self._system
        h = self._begin_stretch(None)
        while True:
            h = self._step(h)
            if self._t == system.T:
                if (shortfall := self._tolerance.shortfall) > 30:
                    warn(
                        f"Rounding errors reach about {shortfall:.0e} times the tolerance. Raise "
                        "`atol` or `rtol`, or rescale the unknowns to similar sizes."
                    )
                return self._solution()
            if self._t == self._stops.end:
                self._stops.advance()
                h = self._begin_stretch(h)
            if self._past.steps >= self._max_steps:
                raise self._failure(
                    f"it has taken the limit of max_steps={self._max_steps:,} steps",
                    "Raise `max_steps`, or loosen `rtol` and `atol`.",
                )
            progress(self._t / system.T)

    def _begin_stretch(self, h: float | None) -> float:
        """Set up at the start or after a stop, where `fun` may have jumped. Returns a step."""
        system, stops = self._system, self._stops
        t = stops.inside(np.array([self._t]))
        lag = system.lagged(t, self._past if self._past.steps else lambda _: self._y)
        if t[0] and system.algebraic.size:
            try:
                self._y = satisfy_constraints(system, float(t[0]), self._y, lag)
            except ProblemError as error:
                raise self._failure("the right-hand side jumps there", str(error)) from None
        rates = system.rhs(t, self._y[None], lag)
        self._stages.restart(t, self._y[None], lag, rates)
        self._rates, self._last_calm = rates[0], None
        self._controller.restart(self._least_order)
        if stops.echoes or self._least_order == 1:
            self._controller.expect(STAGES / 2)
        return self._first_step() if h is None else h

    def _first_step(self) -> float:
        """A step on which a polynomial follows y0 + f t^α/Γ(1+α) to the tolerance."""
        system, alpha = self._system, self._system.alpha
        scale = self._tolerance.scale(self._y[None])
        roughness = 0.05 * (1 - alpha) ** 2 + 0.01 * (1 - alpha)
        steps = (scale / abs(roughness * self._rates)) ** (1 / alpha)
        return float(np.fmin.reduce(steps[system.differential], initial=system.T / 100))

    def _step(self, h: float) -> float:
        """Take one step, trying `h` first, and return the length to try next."""
        system, stops, stages, t = self._system, self._stops, self._stages, self._t
        age, left = t - stops.start, stops.end - t
        shortest = max(16 * math.ulp(t), SHORTEST_STEP * system.T)
        longest = self._max_step or _LONGEST * system.T
        values = self._past.next_values()
        values[0] = self._y
        for attempt in range(1, 1000):
            wanted, forced = h, h <= shortest
            left = stops.end - t
            h = min(h, longest)
            if left <= min(1.1 * h, longest) or left <= 2 * shortest:
                h, fraction = left, left / system.T
            else:
                fraction = on_ladder(max(h, shortest) / system.T)
                h = fraction * system.T
            forced = forced or h <= 2 * shortest
            times = stops.inside(t + h * NODES)
            memory = self._memory.at_nodes(fraction)
            if not stages.solve(times, h, memory, values, self._rates):
                if abs(self._y).max() > 1e290:
                    raise self._blow_up()
                stages.measure_noise(self._y)
                if not forced:
                    h = self._reject(self._controller.after_divergence(h, age), age, attempt)
                    continue
                if not stages.solve_damped(times, h, memory, values):
                    raise self._stuck()
            blur = 8 * math.ulp(t + self._clock_offset) / h
            error = self._tolerance.error(values, stages.scale, blur)
            if not age and self._least_order < 1:
                error *= 2  # a polynomial misses t^α by more than its top coefficient suggests
            if error <= 1 or forced:
                break
            if attempt > 1:
                stages.measure_noise(self._y)
            h = self._reject(self._controller.after_error(h, error, age), age, attempt)

        self._past.accept(t, stops.end if h == left else t + h)
        self._t, self._y = stops.end if h == left else t + h, values[-1]
        scaled_rates = stages.matrix.derivative(values[1:] - memory)
        self._rates = scaled_rates[-1] / stages.step_power
        if system.algebraic.size:
            self._residuals.append(system.rhs(times, values[1:], system.lagged(times, self._past)))
        if self._t == system.T:
            return h
        self._memory.add_step(fraction, scaled_rates)
        self._watch_for_blow_up(h, values[0])
        if self._past.steps % 16 == 0:
            stages.measure_noise(self._y)
        if not age and h == left and error > 1e-2:
            stops.echo(self._t)
        proposal = self._controller.after_success(h, min(error, 1.0), age + h)
        if error < 1e-3 and not self._max_step and proposal > _LONGEST_AT_REST * system.T:
            at_rest = (np.ptp(values, axis=0) <= stages.scale).all()
            proposal = _LONGEST_AT_REST * system.T if at_rest else proposal
        return max(proposal, min(wanted, longest)) if h == left and error < 0.1 else proposal

    def _reject(self, h: float, age: float, attempt: int) -> float:
        self._rejected += 1
        if not age:
            self._stops.echo(self._t)
        elif attempt >= 3:
            self._clock_offset = abs(self._system.t0)
        return h

    def _watch_for_blow_up(self, h: float, y: Array) -> None:
        """Steps shrink to rounding at a jump too, but only at a pole has y soared on the way."""
        self._crawling = self._crawling + 1 if h < 1e-8 * self._t else 0
        if self._crawling > _LONGEST_CRAWL:
            raise self._failure(
                f"{_LONGEST_CRAWL} steps in a row have been shorter than 1e-8 of the time",
                "`fun` may switch back and forth there, as sign(y) does at y = 0, or be noisier "
                "than the tolerance. Smooth the switch, or loosen `rtol` and `atol`.",
            )
        if h > 1e-6 * self._t:
            self._last_calm = self._y
        elif h < 1e-12 * self._t and self._last_calm is not None:
            if self._has_soared(y):
                raise self._blow_up()
            self._last_calm = None

    def _has_soared(self, y: Array) -> bool:
        if self._last_calm is None:
            return False
        before = abs(self._last_calm) + 1e3 * self._tolerance.atol
        return bool(abs(y).max() > 100 * before.max())

    def _blow_up(self) -> SolverError:
        y = self._system.to_user(self._y)
        name = self._system.problem.names[abs(y).argmax()]
        return self._failure(
            f"the solution blows up ({name} has reached {y[abs(y).argmax()]:.3g})",
            "End `t_span` before that time, or check the signs in the equations.",
        )

    def _stuck(self) -> SolverError:
        """The error for a step that fails although it cannot be made shorter."""
        system = self._system
        if self._has_soared(self._y):
            return self._blow_up()
        causes = "The solution may blow up there, or leave the range in which `fun` is finite"
        if system.algebraic.size:
            causes += ", or the constraints may have no solution from there on"
        failure = self._failure(
            "the equations have no solution on even the shortest step",
            f"{causes}. Check the equations at that time, or end `t_span` before it.",
        )
        failure.__cause__ = system.domain_error
        return failure

    def _failure(self, cause: str, cure: str) -> SolverError:
        message = f"The solve stopped at t={self._t + self._system.t0:.9g}: {cause}. {cure}"
        if not self._past.steps:
            return SolverError(message)
        kept = "The solution up to that time is in this error's `partial` attribute."
        return SolverError(f"{message} {kept}", self._solution())

    def _solution(self) -> Solution:
        times, values = self._past.close()
        stats = {
            "steps": self._past.steps,
            "rejected": self._rejected,
            "nlu": self._stages.factorizations,
        }
        system = self._system
        if system.algebraic.size:
            self._residuals[0] = system.rhs(
                times[:1], values[:1], system.lagged(times[:1], self._past)
            )
        return system.solution(times, values, self._past, stats, rates=np.vstack(self._residuals))
