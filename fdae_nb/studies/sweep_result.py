"""The result of a sweep, and its tables."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._base import Array, checks
from .._pickles import Stored
from ..errors import ProblemError, unknown_name
from ..problem import Signal
from ..solution import Plottable, Solution
from .happenings import stop_text
from .table import Tabular
from .varying import counted, settings_text

Quantity = str | Callable[[Solution], float]
Value = float | Signal
Point = dict[str, Any]  # of values
_ROWS_SHOWN, _UNKNOWNS_SHOWN, _REASONS_SHOWN = 12, 6, 3


@dataclass(frozen=True, eq=False)
class Outcome(Stored):
    """What came of one point. One with a solution has a reason only if it gave a warning."""

    status: Literal["solved", "stopped", "failed", "not run"]
    reason: str
    solution: Solution | None = None

    @property
    def account(self) -> str:
        """The reason, after that of any early stop."""
        stop = "" if self.solution is None else stop_text(self.solution)
        return f"{stop} {self.reason}".strip()


NOT_RUN = Outcome("not run", "The sweep was interrupted.")


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Tabular, Plottable, Stored):
    """The solutions over a grid. It prints as a table of their final values.

    Attributes
    ----------
    grid : dict of list
        The swept values by name.
    points : list of dict
        Every combination of them; the last name changes fastest.
    names : tuple of str
        The names of the unknowns.

    Examples
    --------
    >>> decay = fd.Problem(lambda t, y, k: -k * y, 1, 1, 0.5, params={"k": 1.0})
    >>> result = fd.sweep(decay, {"alpha": [0.5, 1], "k": [1, 2]})
    >>> result.points[1], result.solutions[1](1).round(3)
    ({'alpha': 0.5, 'k': 2.0}, array([0.255]))
    """

    grid: dict[str, list[Any]]
    points: list[Point]
    names: tuple[str, ...]
    _outcomes: list[Outcome]

    @property
    def solutions(self) -> list[Solution | None]:
        """The solution at each of `points`; None where there is none."""
        return [outcome.solution for outcome in self._outcomes]

    def to_frame(self, t: ArrayLike | None = None, **quantities: Quantity) -> pd.DataFrame:
        """A table with a row for each point and each time.

        Parameters
        ----------
        t : array_like, optional
            The times; by default each solution's last. Past an early stop the values are NaN.
        **quantities : str or callable
            More columns: functions of a solution, or the names of unknowns for their final values.

        Returns
        -------
        pandas.DataFrame
            The swept values, `t`, the unknowns, any `quantities`, `status` ("solved", "stopped",
            "failed" or "not run") and `reason`. A name that is already taken gets an underscore.
            Swept signals are called "signal 1", "signal 2", … in the order of the grid.

        Examples
        --------
        >>> decay = fd.Problem(lambda t, y, k: -k * y, 1, 1, 0.5, params={"k": 1.0})
        >>> result = fd.sweep(decay, {"alpha": [0.5, 1], "k": [1, 2]})
        >>> list(result.to_frame(peak=lambda sol: sol["y"].max()))
        ['alpha', 'k', 't', 'y', 'peak', 'status', 'reason']
        """
        times = None if t is None else checks.vector(t, "`t`")
        each = 1 if times is None else times.size
        values = np.full((len(self.points), each, 1 + len(self.names)), np.nan)
        if times is not None:
            values[:, :, 0] = times
        place = {name: i for i, name in enumerate(self.names, 1)}
        for block, solution in zip(values, self.solutions, strict=True):
            if solution is not None:
                block[:, 0] = solution.t[-1] if times is None else times
                rows = np.flatnonzero(
                    block[:, 0] <= (solution.t[-1] if solution.stopped else np.inf)
                )
                at = solution.y[:, -1:] if times is None else solution(times[rows])
                block[rows[:, None], [place[name] for name in solution.names]] = at.T
        points = labelled_points(self)
        swept = [(name, [point[name] for point in points]) for name in self.grid]
        derived: list[tuple[str, Any]] = [
            *((name, values_of(self, quantity)) for name, quantity in quantities.items()),
            ("status", [outcome.status for outcome in self._outcomes]),
            ("reason", [outcome.account for outcome in self._outcomes]),
        ]
        columns: dict[str, Any] = {}
        for name, column in (
            *((name, np.repeat(column, each)) for name, column in swept),
            *zip(["t", *self.names], values.reshape(-1, values.shape[2]).T, strict=True),
            *((name, np.repeat(np.array(c, dtype=object), each).tolist()) for name, c in derived),
        ):
            while name in columns:
                name += "_"
            columns[name] = column
        return pd.DataFrame(columns)

    def _heading(self) -> str:
        counts = Counter(outcome.status for outcome in self._outcomes)
        tally = ", ".join(
            f"{counts[s]:,} {s}" for s in ("solved", "stopped", "failed", "not run") if counts[s]
        )
        return f"Sweep of {', '.join(self.grid)} over {counted(len(self.points), 'point')}: {tally}"

    def _cells(self) -> pd.DataFrame:
        top = slice(_ROWS_SHOWN)
        frame = Sweep(self.grid, self.points[top], self.names, self._outcomes[top]).to_frame()
        numbers = frame.iloc[:, : len(self.grid) + 1 + min(len(self.names), _UNKNOWNS_SHOWN)]
        cells = numbers.map(_cell)
        return pd.concat([cells, frame.iloc[:, -2]], axis=1)

    def _footer(self) -> str:
        # Reasons that differ only in their numbers are told once.
        alike: dict[str, list[int]] = {}
        for i, outcome in enumerate(self._outcomes):
            if outcome.account and outcome is not NOT_RUN:
                alike.setdefault(re.sub(r"-?\d[-+\d.,e]*", "", outcome.account), []).append(i)
        lines, points = [], labelled_points(self)
        for first, *rest in list(alike.values())[:_REASONS_SHOWN]:
            lines.append(f"At {settings_text(points[first])}: {self._outcomes[first].account}")
            if rest:
                places = "; ".join(settings_text(points[i]) for i in rest[:2])
                more = f"; and {len(rest) - 2:,} more" if len(rest) > 2 else ""
                lines.append(f"Likewise at {places}{more}.")
        hidden = (
            len(alike) > _REASONS_SHOWN
            or len(self.points) > _ROWS_SHOWN
            or len(self.names) > _UNKNOWNS_SHOWN
        )
        return "\n".join(lines + ["The rest is in .to_frame()."] * hidden)


def _cell(value: float | str) -> str:
    return value if isinstance(value, str) else "" if np.isnan(value) else f"{value:.5g}"


def labelled_points(sweep: Sweep) -> list[dict[str, float | str]]:
    """The points, with words such as "signal 2" for all the values of a name that has signals."""
    words: dict[str, dict[Value, str]] = {}
    for name, values in sweep.grid.items():
        if signals := dict.fromkeys(v for v in values if isinstance(v, Signal)):
            words[name] = {v: f"{v:.15g}" for v in values if v not in signals}
            words[name] |= {signal: f"signal {i}" for i, signal in enumerate(signals, 1)}
    return [point | {name: words[name][point[name]] for name in words} for point in sweep.points]


def values_of(sweep: Sweep, quantity: Quantity) -> Array:
    """A number for each point: an unknown's final value, or a function of the solution."""
    if isinstance(quantity, str) and quantity not in sweep.names:
        raise unknown_name("name", quantity, sweep.names)
    if not (isinstance(quantity, str) or callable(quantity)):
        raise ProblemError(
            f"The quantity is {quantity!r}. Give the name of an unknown, for its final value, "
            "or a function of a solution."
        )
    values = np.full(len(sweep.points), np.nan)
    for i, solution in enumerate(sweep.solutions):
        if solution is not None and (callable(quantity) or quantity in solution.names):
            try:
                value = solution[quantity][-1] if isinstance(quantity, str) else quantity(solution)
            except ProblemError as error:
                if solution.stopped and solution.stopped in str(error):
                    continue  # it asks for a time after the stop
                raise
            # NaN and infinity are fair answers here: a level may never be reached.
            if np.size(value) != 1 or np.asarray(value).dtype.kind not in "biuf":
                checks.number(value, f"The quantity at {settings_text(sweep.points[i])}")
            values[i] = np.asarray(value).item()
    return values
