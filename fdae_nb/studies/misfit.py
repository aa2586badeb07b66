"""The residuals of a fit as a function of the varied values, and their derivatives."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..errors import ProblemError, SolverError, collected_warnings
from ..methods import solve
from ..numerics import Array
from ..problem import Problem
from .measurements import Measurements

# An adaptive solve jumps, by a small part of its tolerance, wherever a change of parameters
# changes its steps. So differences must move the residuals by far more than the tolerance.
RTOL = 1e-8
_STEP = 1e-4  # relative to the value
_LEAST_CHANGE = 1e-6  # in the residuals, relative to the data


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
        self.size = float(np.linalg.norm(np.sqrt(measured.weights) * measured.values)) or 1.0
        self.method, self.options = method, dict(options)
        self.solves = self.failures = 0
        self.first_failure: Exception | None = None
        self._latest: tuple[bytes, Array] = (b"", np.empty(0))
        self._step_limit: dict[str, int] = {}
        self._most_steps = 0
        if method == "adaptive":
            # Data in farads or moles may lie wholly below the usual absolute tolerance.
            sizes = [abs(measured.values[measured.of(name)]).max() for name in measured.names]
            least = min(1.0, *(size or 1.0 for size in sizes))
            self.options = {"rtol": RTOL, "atol": 1e-2 * RTOL * least, **options}

    def settings(self, values: Array) -> dict[str, float]:
        """The values by name."""
        return dict(zip(self.names, values.tolist(), strict=True))

    def __call__(self, values: Array) -> Array:
        if values.tobytes() != self._latest[0]:
            self._latest = values.tobytes(), self._residuals(values)
        return self._latest[1].copy()

    def _residuals(self, values: Array) -> Array:
        self.solves += 1
        options: dict[str, Any] = self._step_limit | self.options
        try:
            with collected_warnings(), np.errstate(all="ignore"):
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
        if self.method == "adaptive":
            # A wild trial, such as a fast oscillation, should fail soon and not take minutes.
            self._most_steps = max(self._most_steps, solution.stats["steps"])
            self._step_limit = {"max_steps": max(2000, 20 * self._most_steps)}
        return residuals

    def jacobian(self, values: Array, scale: Array, central: bool = False) -> Array:
        """∂residuals/∂values by differences; `scale` is the usual size of each value."""
        here = self(values)
        columns = [self._derivative(values, here, i, scale[i], central) for i in range(values.size)]
        return np.column_stack(columns)

    def _derivative(self, values: Array, here: Array, i: int, scale: float, central: bool) -> Array:
        width = self.high[i] - self.low[i]
        longest = min(1e-2 * max(abs(values[i]), scale), width / 4)
        step = min(_STEP * max(abs(values[i]), 1e-6 * scale), longest)
        while True:
            ends = [(values[i], here)]
            for sign in (1, -1):
                moved = values.copy()
                moved[i] += sign * step
                wanted = (central or len(ends) == 1) and self.low[i] <= moved[i] <= self.high[i]
                if wanted and np.isfinite(there := self._residuals(moved)).all():
                    ends.append((moved[i], there))
            if len(ends) == 1:
                return np.zeros_like(here)
            (a, at_a), (b, at_b) = ends[-2:]
            change = float(np.linalg.norm(at_b - at_a))
            if change >= _LEAST_CHANGE or step >= longest:
                noise = 1e-1 * min(self.options.get("rtol", RTOL), _LEAST_CHANGE)
                return (at_b - at_a) / (b - a) if change > noise else np.zeros_like(here)
            step = min(longest, step * 10 * _LEAST_CHANGE / max(change, 1e-12))
