"""Measurements under an explorer's curves, and the fit behind its Fit button."""

from collections.abc import Iterable, Mapping

import numpy as np

from .._base import Array
from ..errors import ProblemError
from ..problem import Problem
from ..solution import Solution
from ..studies.fit import fit_measurements
from ..studies.measurements import Columns, Data, Measurements, read_measurements
from .scene import MARKERS, MAX_POINTS, Curve


def markers(measured: Measurements, name: str, values: Array, label: str, color: str) -> Curve:
    """Of `values`, one for each measurement, those of the unknown `name`, with its own marker."""
    rows = np.flatnonzero(measured.of(name))
    if rows.size > MAX_POINTS:  # a browser stalls on many more, and they would merge anyway
        label = label and f"{label} ({MAX_POINTS:,} of {rows.size:,})"
        rows = rows[np.linspace(0, rows.size - 1, MAX_POINTS).astype(int)]
    marker = MARKERS[list(measured.names).index(name) % len(MARKERS)]
    opacity = 1.0 if rows.size < 100 else 0.4  # the curve must show through a cloud
    return Curve(measured.t[rows], values[rows], label, color, "none", marker, opacity=opacity)


class DataOverlay:
    """The measurements in `data`, read as `fit` reads them.

    `names` are the measured unknowns. `notes` has what was passed over in the data.
    """

    def __init__(self, problem: Problem, data: Data, columns: Columns | None = None) -> None:
        self._measured = read_measurements(problem, data, columns)
        self.names = tuple(self._measured.names)
        self.notes = self._measured.notes

    def curves(self, names: Iterable[str], colors: Mapping[str, str]) -> list[Curve]:
        """Markers for those of `names` that were measured."""
        measured = self._measured
        return [
            markers(measured, name, measured.values, f"{name} measured", colors[name])
            for name in names
            if name in measured.names
        ]

    def misfit(self, solution: Solution) -> float:
        """The residual sum of squares; NaN if `solution` does not cover the measurements."""
        try:
            with np.errstate(over="ignore"):
                return float(np.sum(self._measured.residuals(solution) ** 2))
        except ProblemError:
            return float("nan")

    def best(self, problem: Problem, vary: Mapping[str, tuple[float, float]]) -> dict[str, float]:
        """The values within `vary` that fit best, searching from those of `problem`.

        Doubts about the fit are warnings, which an explorer shows until a control next moves.
        """
        # The user is waiting, and a slider shows only a few digits.
        options = {"rtol": 1e-6}
        return fit_measurements(problem, self._measured, vary, options=options).params
