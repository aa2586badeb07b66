"""The result of a fit, and its summary."""

import math
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from .._pickles import Stored
from ..problem import Problem
from ..problem.signal import signals_in
from ..solution import Plottable, Solution
from .happenings import event_lines
from .measurements import Measurements
from .table import Tabular
from .varying import counted


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Tabular, Plottable, Stored):
    """Fitted values, and how well the data determine them. It prints as a summary.

    Attributes
    ----------
    params : dict of float
        The fitted values by name.
    stderr : dict of float
        Their standard errors, from the linearized model and the scatter of the residuals; NaN
        for a value on a bound, and infinite for one that the data do not determine.
    rss : float
        The residual sum of squares, weighted if there are weights.
    correlations : pandas.DataFrame
        The correlations of the fitted values.
    problem : Problem
        The problem with the fitted values.
    solution : Solution
        Its solution.
    notes : tuple of str
        Warnings about the fit, then whatever in the data was passed over.
    stats : dict of int
        The number of `solves`, and how many of them `failed`. With events, also how many
        `stopped` before the last measurement.

    Examples
    --------
    >>> decay = fd.Problem(lambda t, y, k: -k * y, 1, 1, 0.5, params={"k": 1.0})
    >>> data = {"t": [0.25, 0.5, 1], "y": [0.43, 0.33, 0.26]}
    >>> result = fd.fit(decay, data, {"k": (0, 5)})
    >>> result.problem.params == result.params
    True
    """

    params: dict[str, float]
    stderr: dict[str, float]
    rss: float
    correlations: pd.DataFrame
    problem: Problem
    solution: Solution
    notes: tuple[str, ...]
    stats: dict[str, int]
    _measured: Measurements

    @property
    def aic(self) -> float:
        """Akaike's criterion, −2 ln L + 2(p + 1), for normal errors of unknown variance.

        Of two fits to the same data, the one with the lower value is preferred.
        """
        weights = self._measured.weights
        spread = math.log(2 * math.pi * self.rss / weights.size) if self.rss else -math.inf
        deviance = weights.size * (spread + 1) - float(np.log(weights).sum())
        return deviance + 2 * (len(self.params) + 1)

    def to_frame(self) -> pd.DataFrame:
        """The measurements beside the fitted values.

        Returns
        -------
        pandas.DataFrame
            A row for each measurement: t, unknown, measured, fitted, residual and weight.
            If the solution stopped before some, the column `stopped` marks them.

        Examples
        --------
        >>> decay = fd.Problem(lambda t, y, k: -k * y, 1, 1, 0.5, params={"k": 1.0})
        >>> data = {"t": [0.25, 0.5, 1], "y": [0.43, 0.33, 0.26]}
        >>> result = fd.fit(decay, data, {"k": (0, 5)})
        >>> result.to_frame()["fitted"].round(2).tolist()
        [0.43, 0.34, 0.26]
        """
        measured = self._measured
        fitted = measured.predicted(self.solution)
        frame = pd.DataFrame(
            {
                "t": measured.t,
                "unknown": np.array(self.problem.names)[measured.unknown],
                "measured": measured.values,
                "fitted": fitted,
                "residual": measured.values - fitted,
                "weight": measured.weights,
            }
        )
        missed = measured.missed(self.solution)
        return frame.assign(stopped=missed) if missed.any() else frame

    def _heading(self) -> str:
        names = list(self._measured.names)
        shown = ", ".join(names) if len(names) <= 8 else counted(len(names), "unknown")
        return f"Fit to {counted(self._measured.t.size, 'measurement')} of {shown}"

    def _cells(self) -> pd.DataFrame:
        rows = [(name, *_rounded(value, self.stderr[name])) for name, value in self.params.items()]
        return pd.DataFrame(rows, columns=["name", "value", "standard error"])

    def _footer(self) -> str:
        kind = "Residual" if (self._measured.weights == 1).all() else "Weighted residual"
        lines = [f"{kind} sum of squares {self.rss:.4g}, AIC {self.aic:.1f}"]
        pairs = [(self.correlations.at[a, b], a, b) for a, b in combinations(self.params, 2)]
        if known := [pair for pair in pairs if not math.isnan(pair[0])]:
            value, a, b = max(known, key=lambda pair: abs(pair[0]))
            lines.append(f"Strongest correlation {value:.3f}, of {a} and {b}")
        if failed := self.stats["failed"]:
            lines.append(
                f"{failed} of {self.stats['solves']} trial solves failed, and were avoided."
            )
        if stopped := self.stats.get("stopped"):
            lines.append(
                f"{stopped} of {self.stats['solves']} trial solves stopped before the last "
                "measurement; their last values stood in for the rest."
            )
        for name, signal in signals_in(self.problem.params).items():
            between = "each held until the next" if signal.hold else "joined by lines"
            lines.append(f"Driven by {name}: {counted(signal.t.size, 'sample')}, {between}.")
        lines += event_lines(self.problem, self.solution)
        if origins := self._measured.origins:
            more = f" and {len(origins) - 20:,} more" if len(origins) > 20 else ""
            lines.append(f"Columns used: {', '.join(origins[:20])}{more}.")
        return "\n".join([*lines, *self.notes])


def measurements_of(fit: Fit) -> Measurements:
    """What `fit` was fitted to, for the package's own use."""
    return fit._measured


def _rounded(value: float, error: float) -> tuple[str, str]:
    """The error to three digits, and the value to the same place, with at least four digits."""
    rank = math.floor(math.log10(abs(value) or 1))
    if not math.isfinite(error):
        digits = rank + 2 if 4 < rank < 14 else 6  # a clock's reading keeps its seconds
        return f"{value:.{digits}g}", "undetermined" if math.isinf(error) else "none"
    digits = min(max(rank - math.floor(math.log10(error)) + 3, 4), 15) if error else 15
    return f"{value:#.{digits}g}".rstrip("."), f"{error:#.3g}".rstrip(".")
