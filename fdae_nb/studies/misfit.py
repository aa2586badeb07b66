"""The residuals of a fit as a function of the varied values, and their derivatives."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from .._base import Array, checks
from ..errors import Option, ProblemError, SolverError, collected_warnings
from ..methods import get_method, solve
from ..problem import Problem
from .measurements import Measurements

# An adaptive solve jumps, by a small part of its tolerance, wherever a change of parameters
# changes its steps. So differences must move the residuals by far more than the tolerance.
RTOL = 1e-8
# Relative to the value; a step grows if the solution changes by under a hundredth of this.
_FORWARD_STEP, _CENTRAL_STEP = 1e-5, 1e-4


def tolerances(measured: Measurements, rtol: float) -> dict[str, Any]:
    """An adaptive method's options. Data in farads or moles may lie below the usual `atol`."""
    sizes = [abs(measured.values[measured.of(name)]).max() for name in measured.names]
    return {"rtol": rtol, "atol": 1e-2 * rtol * min(1.0, *(size or 1.0 for size in sizes))}


class Misfit:
    """Weighted residuals relative to the size of the data; NaN where a solve fails."""

    def __init__(
        self,
        problem: Problem,
        measured: Measurements,
        bounds: Mapping[str, Sequence[float]],
        method: str,
        options: Mapping[str, Any],
    ) -> None:
        self.problem, self.measured, self.names = problem, measured, list(bounds)
        self.low, self.high = np.array(list(bounds.values())).T
        # Steps are sized by the distance from here. A clock's 1.7e9 ± 10 says nothing by its size.
        width = self.high - self.low
        self.origin = np.where(abs(self.low) > 1000 * width, self.low - width, 0.0)
        weighted = np.sqrt(measured.weights) * measured.values
        self.size = float(np.linalg.norm(weighted)) or 1.0
        self._target = weighted / self.size
        self.method, self.options = method, dict(options)
        self.solves = self.failures = self.stops = 0
        self.first_failure: Exception | None = None
        self._latest: tuple[bytes, Array] = (b"", np.empty(0))
        self._missed: dict[bytes, int] = {}  # by the trials that an event stopped
        self._slopes: dict[int, float] = {}  # the length of each column in the last Jacobian
        self._step_limit: dict[str, int] = {}
        self._most_steps = 0
        self._takes = get_method(method).defaults.keys()
        self.has_tolerances = self._takes >= {"rtol", "atol"}
        if self.has_tolerances:
            rtol = checks.positive(options.get("rtol", RTOL), Option("rtol"))
            self.options = tolerances(measured, rtol) | self.options

    def settings(self, values: Array) -> dict[str, float]:
        """The values by name."""
        return dict(zip(self.names, values.tolist(), strict=True))

    def __call__(self, values: Array) -> Array:
        if values.tobytes() != self._latest[0]:
            self._latest = values.tobytes(), self._residuals(values)
        return self._latest[1].copy()

    def missed(self, values: Array) -> int:
        """How many measurements come after an event has stopped the solve at `values`."""
        if self._missed:
            self(values)
        return self._missed.get(values.tobytes(), 0)

    def _residuals(self, values: Array) -> Array:
        self.solves += 1
        options: dict[str, Any] = self._step_limit | self.options
        try:
            with collected_warnings(heard=False), np.errstate(all="ignore"):
                trial = self.problem.replace(**self.settings(values))
                solution = solve(trial, self.method, progress=False, **options)
                residuals = self.measured.residuals(solution) / self.size
                if not np.isfinite(residuals @ residuals):
                    raise SolverError("The solution is too large to be compared with the data.")
        # A user's function may reject trial values with an error of its own.
        except (ProblemError, SolverError, ArithmeticError, ValueError) as error:
            self.failures += 1
            self.first_failure = self.first_failure or error
            return np.full(self.measured.t.size, np.nan)
        if missed := int(self.measured.missed(solution).sum()):
            self.stops += 1
            self._missed[values.tobytes()] = missed
        if "max_steps" in self._takes:
            # A wild trial, such as a fast oscillation, should fail soon and not take minutes.
            self._most_steps = max(self._most_steps, solution.stats["steps"])
            self._step_limit = {"max_steps": max(2000, 20 * self._most_steps)}
        return residuals

    def jacobian(
        self, values: Array, scale: Array, which: Iterable[int], central: bool = False
    ) -> Array:
        """∂residuals/∂values[which] by differences; `scale` is the usual size of each value.

        A column is zero if the value's effect is lost in the solver's error.
        """
        here = self(values)
        return np.column_stack(
            [self._derivative(values, here, i, scale[i], central) for i in which]
        )

    def _derivative(self, values: Array, here: Array, i: int, scale: float, central: bool) -> Array:
        size = np.linalg.norm(self._target - here)  # of the solution, which sets the solver's error
        magnitude = abs(values[i] - self.origin[i])
        longest = min(1e-2 * max(magnitude, scale), (self.high[i] - self.low[i]) / 4)
        relative = _CENTRAL_STEP if central else _FORWARD_STEP
        step = usual = min(relative * max(magnitude, 1e-6 * scale), longest)
        enough, slope = 1e-2 * relative * size, self._slopes.pop(i, np.inf)
        # Where the usual step was too short last time, trying it again would waste a solve.
        if guessed := usual * slope < enough:
            step = min(longest, 10 * enough / slope)
        while size >= 0:  # not NaN
            ends = [(values[i], here)]
            for sign in (1, -1):
                moved = values.copy()
                moved[i] += sign * step
                wanted = (central or len(ends) == 1) and self.low[i] <= moved[i] <= self.high[i]
                if wanted and np.isfinite(there := self._residuals(moved)).all():
                    ends.append((moved[i], there))
            (a, at_a), (b, at_b) = (ends * 2)[-2:]
            change = np.linalg.norm(at_b - at_a)
            if guessed and not 0 < change < 100 * enough:
                step, guessed = usual, False
                continue
            if len(ends) == 1:
                break
            if change > (enough if step < longest else 0.1 * RTOL * size):
                self._slopes[i] = float(change / abs(b - a))
                return (at_b - at_a) / (b - a)
            if step >= longest:
                break
            step = min(longest, step * (10 * enough / change if change else 1e6))
        return np.zeros_like(here)
