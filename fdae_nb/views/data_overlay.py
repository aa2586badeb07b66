"""Measurements under an explorer's curves, and the fit behind its Fit button."""

from collections.abc import Mapping

import numpy as np

from .._base import Array
from .._base.progress import Progress
from ..errors import ProblemError
from ..problem import Problem
from ..problem.signal import signals_in
from ..solution import Solution
from ..studies.fit import fit_measurements
from ..studies.fit_result import Fit
from ..studies.measurements import Columns, Data, Measurements, read_driven
from ..studies.varying import counted
from .scene import GREY, MARKERS, MAX_POINTS, Curve


def markers(
    measured: Measurements, name: str, values: Array, label: str, color: str, solution: Solution
) -> list[Curve]:
    """Of `values`, one for each measurement, those of the unknown `name`, with its own marker.

    Any that `solution` stopped short of are grey, in a second curve.
    """
    own, missed = measured.of(name), measured.missed(solution)
    marker = MARKERS[list(measured.names).index(name) % len(MARKERS)]
    kinds = ((own & ~missed, label, color), (own & missed, f"{name} after the stop", GREY))
    curves = []
    for chosen, text, paint in kinds:
        rows = np.flatnonzero(chosen)
        if rows.size > MAX_POINTS:  # a browser stalls on many more, and they would merge anyway
            text = text and f"{text} ({MAX_POINTS:,} of {rows.size:,})"
            rows = rows[np.linspace(0, rows.size - 1, MAX_POINTS).astype(int)]
        opacity = 1.0 if rows.size < 100 else 0.4  # the curve must show through a cloud
        curve = Curve(measured.t[rows], values[rows], text, paint, "none", marker, opacity=opacity)
        curves += [curve] if rows.size else []
    return curves


class DataOverlay:
    """The measurements in `data`, read as `fit` reads them.

    `names` are the measured unknowns, `inputs` the signals that `columns` names, and `end` the last
    time. `notes` has what was passed over in the data, and `origins` the columns that were used.
    """

    def __init__(self, problem: Problem, data: Data, columns: Columns | None = None) -> None:
        driven, self._measured = read_driven(problem, data, columns)
        signals = signals_in(driven.params).items()
        self.inputs = {name: new for name, new in signals if new is not problem.params[name]}
        self.names = tuple(self._measured.names)
        self.notes = self._measured.notes
        self.origins = self._measured.origins
        self.end = float(self._measured.t.max())

    def curves(self, solution: Solution, name: str, color: str) -> list[Curve]:
        """The `markers` of an unknown, if it was measured."""
        if name not in self.names:
            return []
        measured = self._measured
        return markers(measured, name, measured.values, f"{name} measured", color, solution)

    def doubts(self, solution: Solution) -> list[str]:
        """A warning, if `solution` stopped short of some measurements."""
        count = int(self._measured.missed(solution).sum())
        doubt = (
            f"The solve stopped short of {counted(count, 'measurement')}, drawn in grey. The "
            "sum of squares takes its last values there."
        )
        return [doubt] if count else []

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
