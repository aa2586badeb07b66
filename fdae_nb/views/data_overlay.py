"""Measurements under an explorer's curves, and the fit behind its Fit button."""

from collections.abc import Mapping

import numpy as np

from .._base import Array
from .._base.progress import Progress
from ..errors import ProblemError
from ..problem import Problem
from ..solution import Solution
from ..studies.fit import fit_measurements
from ..studies.fit_result import Fit
from ..studies.measurements import Columns, Data, Measurements, read_measurements
from .scene import GREY, MARKERS, MAX_POINTS, Curve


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

    `names` are the measured unknowns, `curves` their markers, and `end` the last time. `notes` has
    what was passed over in the data, and `origins` the columns that were used.
    """

    def __init__(self, problem: Problem, data: Data, columns: Columns | None = None) -> None:
        self._measured = measured = read_measurements(problem, data, columns)
        self.names = tuple(self._measured.names)
        self.notes = self._measured.notes
        self.origins = self._measured.origins
        self.end = float(measured.t.max())
        self.curves = {
            name: markers(measured, name, measured.values, f"{name} measured", GREY)
            for name in self.names
        }

    def misfit(self, solution: Solution) -> float:
        """The residual sum of squares; NaN if `solution` does not cover the measurements."""
        try:
            with np.errstate(over="ignore"):
                return float(np.sum(self._measured.residuals(solution) ** 2))
        except ProblemError:
            return float("nan")

    def fit(self, problem: Problem, vary: Mapping[str, tuple[float, float]]) -> Fit:
        """The best fit within `vary`, searching from the values of `problem`."""
        options = {"rtol": 1e-6}  # the user is waiting
        with Progress("fit") as report:
            return fit_measurements(problem, self._measured, vary, report, options=options)
