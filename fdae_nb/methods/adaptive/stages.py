"""The stage equations of one step, solved by Newton iteration."""

import math
from typing import Any

import numpy as np

from ..._base import Array
from ...numerics.line_search import line_search
from ...numerics.radau import NODES, STAGES, TO_LEGENDRE, interpolation_weights
from ...numerics.stage_matrix import LargeMatrix, SmallMatrix
from ...system import System
from . import tuning
from .tolerance import Tolerance
from .trajectory import Trajectory

# A small system gets a Jacobian at three stages, and a parabola through them for the rest.
_SAMPLED = np.array([1, 4, 7])
_SPREAD = np.vander(NODES, 3) @ np.linalg.inv(np.vander(NODES[_SAMPLED], 3))
_MIDDLE = np.array([4])
_TO_START = (-1.0) ** np.arange(STAGES) @ TO_LEGENDRE


class Stages:
    """Solves D (Y − H) = h^α rhs(t, Y), where H is the memory and D is zero for constraints."""

    def __init__(self, system: System, tolerance: Tolerance, past: Trajectory) -> None:
        self._system, self._tolerance, self._past = system, tolerance, past
        decouples = len(system.orders) <= 1 and not system.delays.size
        most = tuning.SMALL_SYSTEM_IF_DIAGONALIZABLE if decouples else tuning.SMALL_SYSTEM
        self._small = system.n <= most
        self.matrix = SmallMatrix(system.alpha) if self._small else LargeMatrix(system.alpha)
        self._jacobian: Any = None  # at the latest time known
        self._lag_jacobians: dict[int, Array] = {}
        self._factored_for = 0.0  # the step for which `matrix` holds `_jacobian`
        self._varies = False  # whether the Jacobian changes much within a step
        self._extrapolates = False  # whether the next guess continues the last step
        self._defect = np.zeros((STAGES, system.n))
        self.factorizations = self.iterations = 0
        self.scale = tolerance.atol

    def restart(self, t: Array, y: Array, lag: Array | None, rates: Array) -> None:
        """Linearize afresh at one point, as after a jump."""
        self._keep(self._jacobian_at(t, y, lag, rates))
        self._extrapolates = False

    def solve(self, times: Array, h: float, memory: Array, values: Array, rates: Array) -> bool:
        """Fill `values[1:]`, given the starting value `values[0]` and the right-hand side there.

        Returns whether the iteration converged. `scale` is then the step's tolerance.
        """
        self._prepare(times, h, memory, values)
        if h != self._factored_for or self._overlap:
            self._factor(self._jacobian)
            self._factored_for = h
        # The guess solves the problem linearized about the start, at no call of `fun`.
        start = values[0]
        self._start_rates = self.step_power * rates
        move = self.matrix.solve(self._start_rates + self.matrix.derivative(memory - start))
        np.add(start, move, out=values[1:])
        self.scale = self._tolerance.scale(values)
        previous = self._size(move)
        if not previous < math.inf:
            values[1:], previous = start, 0.0
            self.scale = self._tolerance.scale(values)
            return self._iterate(previous, relinearize=True)
        continued = self._past.continued(h, self.scale) if self._extrapolates else None
        if continued is not None:
            values[1:], previous = start + continued, 0.0
        trusted = self._jacobian
        self._extrapolates = False
        if self._iterate(previous, self._varies):
            if continued is not None or self.iterations >= tuning.MANY_ITERATIONS:
                self._choose_guess(h, move, continued)
            return True
        if self._jacobian is not trusted:  # it was taken at values that led nowhere
            self._keep([trusted])
        return False

    def start_defect(self, scaled_rates: Array, rounding: float) -> float:
        """The error, in tolerances, of the rates' polynomial missing the rates at its start.

        What `rounding` of the nodes' times, as a fraction of the step, can explain is left out.
        """
        np.subtract(_TO_START.dot(scaled_rates), self._start_rates, out=self._defect[0])
        if rounding > tuning.LEAST_TIME_ROUNDING:
            explained = rounding * np.ptp(scaled_rates, axis=0)
            self._defect[0] -= np.clip(self._defect[0], -explained, explained)
        return self._size(self.matrix.solve(self._defect))

    def error_of(self, defect: Array) -> float:
        """How far, in tolerances, the stages would move for this change of h^α rhs. NaN is 0."""
        return self._size(self.matrix.solve(np.where(defect == defect, defect, 0.0)))

    def decay(self, values: Array) -> float:
        """The most by which an unknown's tolerance shrinks from a whole step to its later half."""
        return float((self.scale / self._tolerance.scale(values[STAGES // 2 + 1 :])).max())

    def measure_noise(self, y: Array) -> None:
        """Tell the tolerance how much the stages move when the equations' terms are rounded."""
        size = abs(y)
        # The memory of a fractional unknown is a sum that starts from its initial value.
        summed = np.maximum(size, abs(self._system.y0) * (self._system.alpha < 1))
        signs = np.cos(np.arange(STAGES * size.size) ** 2.0).reshape(STAGES, -1)  # irregular
        terms = self.step_power * (abs(self._jacobian) @ size) * signs
        moves = self.matrix.solve(terms + self.matrix.derivative(summed * signs))
        noise = np.fmin(
            tuning.TERM_ROUNDING * abs(moves).max(axis=0), tuning.MOST_NOISE * summed.max()
        )
        self._tolerance.allow_for(noise, self.scale)

    def _choose_guess(self, h: float, linearized: Array, continued: Array | None) -> None:
        """Let the next step start from whichever guess would have been nearer on this one.

        The linearized guess suits stiff decay, but is blind to time, and so to a driven diode.
        """
        if continued is None and self._past.steps:
            continued = self._past.continued(h, self.scale)
        if continued is not None:
            move = self._values[1:] - self._values[0]
            miss = self._size(move - continued)
            self._extrapolates = tuning.BETTER_GUESS * miss < self._size(move - linearized)

    def _iterate(self, previous: float, relinearize: bool) -> bool:
        """Simplified Newton, which takes a new Jacobian whenever it converges slowly."""
        stages, renewals = self._values[1:], 0
        for count in range(1, tuning.MOST_ITERATIONS + 1):
            self.iterations = count
            rates = self._rates()
            if relinearize:
                if not math.isfinite(rates.sum()):
                    return False
                self._relinearize(rates)
                renewals += 1
            change = self.matrix.solve(self._residual(rates))
            size = self._size(change)
            if not size < math.inf:
                return False
            rate = size / previous if previous else math.inf
            comparable = count > 1 and not relinearize  # both corrections are of one matrix
            # A small correction alone proves nothing if the Jacobian is out of date.
            converged = size <= tuning.NEWTON_GOAL and (
                renewals or rate < tuning.SLOW_RATE or not size
            )
            left = size * max(rate, tuning.LEAST_RATE)  # over 1 − rate: the error that remains
            if converged or (comparable and left <= tuning.NEWTON_GOAL * (1 - rate)):
                stages += change
                stale = tuning.STALE_ITERATIONS if self._small else tuning.STALE_ITERATIONS_IF_LARGE
                self._varies = count + bool(renewals) >= stale
                return True
            if renewals and count > 1 and rate >= 1 and (comparable or renewals > 1):
                return False
            relinearize = comparable and rate > tuning.SLOW_RATE and renewals < tuning.MOST_RENEWALS
            if not comparable or rate < 1:
                stages += change
            if count == 1 and size > tuning.WRONG_SIZE / self._tolerance.rtol:
                self.scale = self._tolerance.scale(self._values)  # the guess had the wrong size
                size = self._size(change)
            previous = size
        return False

    def solve_damped(self, times: Array, h: float, memory: Array, values: Array) -> bool:
        """As `solve`, but by full damped Newton steps: for when a shorter step is no option."""
        self._prepare(times, h, memory, values)
        stages = values[1:]
        stages[:] = values[0]
        rates = self._rates()

        def attempt(damping: float) -> tuple[float, Array]:
            stages[:] = base + damping * change
            rates = self._rates()
            return self._size(self.matrix.solve(self._residual(rates))), rates

        for _ in range(tuning.MOST_DAMPED_ITERATIONS):
            if not np.isfinite(rates).all():
                return False
            self._relinearize(rates, everywhere=True)
            change, base = self.matrix.solve(self._residual(rates)), stages.copy()
            self.scale = self._tolerance.scale(np.vstack([values, base + change]))
            size = self._size(change)
            if size <= tuning.NEWTON_GOAL:
                stages += change
                return True
            if not (trial := line_search(attempt, size)).accepted:
                return False
            rates = trial.state
        return False

    def _prepare(self, times: Array, h: float, memory: Array, values: Array) -> None:
        system = self._system
        self._times, self._memory, self._values = times, memory, values
        self.step_power = h**system.alpha
        self._lag: Array | None = None
        # For each delay shorter than the step: the stages that look back into this same step,
        # and their weights on its values.
        self._overlap: dict[int, tuple[Any, Array]] = {}
        if not system.delays.size:
            return
        self._lag = system.lagged(times, self._past)
        for which, delay in enumerate(system.delays.tolist()):
            if delay < h * (1 - tuning.LEAST_OVERLAP):
                theta = NODES - delay / h
                self._overlap[which] = theta > 0, interpolation_weights(theta[theta > 0])

    def _rates(self) -> Array:
        if self._lag is not None:
            for which, (inside, weights) in self._overlap.items():
                self._lag[inside, which] = weights @ self._values
        return self._system.rhs(self._times, self._values[1:], self._lag)

    def _residual(self, rates: Array) -> Array:
        return self.step_power * rates + self.matrix.derivative(self._memory - self._values[1:])

    def _size(self, change: Array) -> float:
        """Over the tolerance: a small system's 2-norm per stage, a large one's largest entry."""
        noise = self._tolerance.noise
        scale = self.scale if noise is None else self.scale + noise / tuning.NEWTON_GOAL
        relative = (change / scale).ravel()
        if self._small:
            return math.sqrt(relative.dot(relative) / STAGES)
        return float(abs(relative).max())

    def _relinearize(self, rates: Array, everywhere: bool = False) -> None:
        at: Any = _MIDDLE if not self._small else slice(None) if everywhere else _SAMPLED
        lag = None if self._lag is None else self._lag[at]
        sampled = self._jacobian_at(self._times[at], self._values[1:][at], lag, rates[at])
        self._keep(sampled)
        if not self._small:
            self._factor(self._jacobian)
        elif everywhere:
            self._factor(sampled)
        else:
            self._factor(_SPREAD.dot(sampled.reshape(3, -1)).reshape(STAGES, *sampled.shape[1:]))

    def _jacobian_at(self, t: Array, y: Array, lag: Array | None, rates: Array) -> Any:
        if self._system.sparse and not self._small:
            return [self._system.sparse_jacobian(t, y, lag)]
        jacobian = self._system.jacobian(t, y, lag, rates)
        if not math.isfinite(jacobian.sum()):  # a difference has left the domain of `fun`
            jacobian[~np.isfinite(jacobian)] = 0.0
        if self._system.form.jac is None and (
            self._jacobian is None
            or (abs(jacobian) > tuning.SUSPECT_SLOPE * abs(self._jacobian)).any()
        ):
            return self._system.without_jumps(jacobian, t, y, lag, rates)
        return jacobian

    def _keep(self, sampled: Any) -> None:
        self._jacobian, self._factored_for = sampled[-1], 0.0
        self._lag_jacobians = {}

    def _factor(self, jacobian: Any) -> None:
        self.factorizations += 1
        coupling: Any = self._lag_coupling() if self._overlap and self._small else None
        sizes = self.scale.tolist()
        uneven = max(sizes) > tuning.UNEVEN_SIZES * min(sizes)
        self.matrix.factor(self.step_power, jacobian, coupling, self.scale if uneven else None)

    def _lag_coupling(self) -> Array:
        """How the stages depend on each other through delays shorter than the step."""
        assert self._lag is not None
        coupling = np.zeros((STAGES * self._system.n,) * 2)
        for which, (inside, weights) in self._overlap.items():
            if which not in self._lag_jacobians:
                self._lag[inside, which] = self._values[0]
                point = self._times[-1:], self._values[:1], self._lag[-1:]
                self._lag_jacobians[which] = self._system.lag_jacobian(*point, which)[0]
            spread = np.zeros((STAGES, STAGES))
            spread[inside] = weights[:, 1:]
            coupling += np.kron(spread, np.nan_to_num(self._lag_jacobians[which]))
        return coupling
