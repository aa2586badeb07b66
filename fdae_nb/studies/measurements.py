"""Measurements of a problem's unknowns, from a DataFrame, a mapping of arrays or a file.

Whatever could be read in two ways is refused, and whatever is passed over is noted.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from .._base import Array
from .._pickles import Stored
from ..errors import Advice, ProblemError, unknown_name, worded
from ..problem import Problem
from ..readers.choices import Choices, position
from ..readers.series import Series, Table
from ..readers.sheet import Data, Sheet, aligned, row_list
from ..solution import Solution

Columns = Mapping[str, str | int | Sequence[str | int]]
Weights = str | ArrayLike | Mapping[str, str | ArrayLike]


@dataclass(frozen=True, eq=False)
class Measurements(Stored):
    """One entry for each measured value, ordered by unknown and then by time."""

    t: Array
    unknown: NDArray[np.intp]  # indices into the problem's names
    values: Array
    weights: Array  # all above 0
    names: dict[str, int]  # the measured unknowns, and their indices
    units: dict[str, str]  # from the headers, for "t" and those unknowns; may be ""
    notes: tuple[str, ...]  # what was passed over
    origins: tuple[str, ...] = ()  # such as "t from 'Hours'"; release 0.1 did not keep them

    def of(self, name: str) -> NDArray[np.bool_]:
        """Which entries measure the unknown `name`."""
        return self.unknown == self.names[name]

    def predicted(self, solution: Solution) -> Array:
        """What `solution` gives for each entry."""
        # By name, since equations from text gain and lose unknowns as an order changes.
        rows = np.empty_like(self.unknown)
        for name in self.names:
            rows[self.of(name)] = _row_of(solution, name)
        times, which = np.unique(self.t, return_inverse=True)
        return solution(times)[rows, which]

    def residuals(self, solution: Solution) -> Array:
        """√weight × (measured − predicted), whose squares a fit adds up."""
        return np.sqrt(self.weights) * (self.values - self.predicted(solution))


def _row_of(solution: Solution, name: str) -> int:
    if name not in solution.names:
        raise unknown_name("name", name, solution.names)
    return solution.names.index(name)


def read_measurements(
    problem: Problem, data: Data, columns: Columns | None = None, weights: Weights | None = None
) -> Measurements:
    """The measurements of `problem` in `data`. The arguments are those of `fit`."""
    table = Table(data, Choices(problem.names, columns))
    sheet = table.sheet
    sources = _weight_sources(weights, table.names)
    weight_columns = {
        name: position(sheet.labels, source, sheet.origin)
        for name, source in sources.items()
        if isinstance(source, str)
    }
    all_series, read = table.read(list(weight_columns.values()))

    parts: dict[str, list[list[Array]]] = {}
    for series in all_series:
        name = series.name
        source = read[weight_columns[name]] if name in weight_columns else sources[name]
        weight = _weight_of_rows(source, sheet)
        rows = _usable_rows(sheet, series, weight, table.notes)
        table.require_times(series, rows)
        _require_span(sheet, rows, series.t, problem)
        if rows.any():
            entries = [series.t, series.values, weight]
            parts.setdefault(name, []).append([a if rows.all() else a[rows] for a in entries])
    if not parts:
        raise ProblemError(
            f"There are no measurements of {', '.join(table.names)} in {sheet.origin}. Give at "
            "least one row with a time and a value, and a weight above 0 if there are weights."
        )
    names = {name: problem.names.index(name) for name in parts}
    ordered = [_by_time(repeats) for repeats in parts.values()]
    unknown = np.repeat(list(names.values()), [times.size for times, *_ in ordered])
    t, values, weight = map(np.concatenate, zip(*ordered, strict=True))
    origins = table.origins() + tuple(
        f"weights from {sheet.labels[i]!r}" for i in dict.fromkeys(weight_columns.values())
    )
    return Measurements(t, unknown, values, weight, names, table.units, tuple(table.notes), origins)


def _by_time(repeats: list[list[Array]]) -> list[Array]:
    """One unknown's times, values and weights, sorted so that the order of rows changes nothing."""
    entries = list(map(np.concatenate, zip(*repeats, strict=True))) if repeats[1:] else repeats[0]
    if (entries[0][1:] > entries[0][:-1]).all():  # as in a logger's file, which may be long
        return entries
    order = np.lexsort(entries[::-1])
    return [array[order] for array in entries]


def _weight_sources(weights: Weights | None, measured: list[str]) -> dict[str, Any]:
    if not isinstance(weights, Mapping):
        return dict.fromkeys(measured, 1.0 if weights is None else weights)
    for name in weights:
        if name not in measured:
            raise unknown_name(worded("key of {weights},"), name, measured)
    return {name: weights.get(name, 1.0) for name in measured}


def _weight_of_rows(source: Any, sheet: Sheet) -> Array:
    size = len(sheet.cells)
    if isinstance(source, pd.DataFrame) and source.shape[1] == 1:
        source = source.iloc[:, 0]
    if isinstance(source, pd.Series):
        source = aligned(source, sheet.index, "`weights`")
    try:
        return np.broadcast_to(np.array(source, dtype=float).squeeze(), size)
    except (TypeError, ValueError):
        raise ProblemError(
            f"`weights` must be a column's header, a number, or one number for each of the {size} "
            f"rows of {sheet.origin}; or a mapping from unknowns to these."
        ) from None


def _usable_rows(
    sheet: Sheet, series: Series, weight: Array, notes: list[str]
) -> NDArray[np.bool_]:
    """The rows that have a value and a weight. The others are added to `notes`."""
    label, filled = series.label, series.rows & ~np.isnan(series.values)
    for row in np.flatnonzero(filled & ~(np.isfinite(weight) & (weight >= 0))):
        raise ProblemError(
            f"{sheet.place(row)} has a value for {label!r}, but its weight is "
            f"{'missing' if np.isnan(weight[row]) else f'{weight[row]:g}'}. Give a finite "
            "weight above 0, or 0 to leave the value out."
        )
    for reason, rows in (("No value", series.rows & ~filled), ("Weight 0", filled & (weight == 0))):
        if rows.any():
            notes.append(f"{reason} for {label!r} in {row_list(sheet.cells.index[rows])}.")
    return filled & (weight > 0)


def _require_span(sheet: Sheet, rows: NDArray[np.bool_], times: Array, problem: Problem) -> None:
    t0, t1 = problem.t_span
    slack = 4 * np.spacing(max(abs(t0), abs(t1)))
    for row in np.flatnonzero(rows & ((times < t0 - slack) | (times > t1 + slack))):
        ends = f"{t0:.15g}, {times[rows].max():.15g}"
        how = Advice(f"problem.replace(t_span=({ends}))", f"`t in [{ends}]` in the model's file")
        late = times[row] > t1
        cure = "lengthen it, as in " + how if late else "drop the rows from before the start"
        raise ProblemError(
            f"{sheet.place(row)} is at t={times[row]:.15g}, outside the problem's span "
            f"[{t0:.15g}, {t1:.15g}]. Check the unit of time, or " + cure + "."
        )
