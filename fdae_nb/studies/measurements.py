"""Measurements of a problem's unknowns, from a DataFrame, a mapping of arrays or a file.

Whatever could be read in two ways is refused, and whatever is passed over is noted.
"""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from .._base import Array
from .._pickles import Stored
from ..errors import Advice, ProblemError, unknown_name, worded
from ..problem import Problem
from ..readers.cells import is_missing, numbers
from ..readers.files import from_file, row_list
from ..readers.headers import Headers, position, unit_of
from ..readers.sheet import Sheet, aligned, from_memory
from ..solution import Solution

Data: TypeAlias = pd.DataFrame | Mapping[str, ArrayLike] | str | os.PathLike[str]
Columns = Mapping[str, str | Sequence[str]]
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
    headers = Headers(problem.names, columns)
    sheet = from_file(data, headers) if isinstance(data, str | os.PathLike) else from_memory(data)
    found = headers.match(sheet.labels, sheet.origin)
    units = {name: unit_of(sheet.labels[positions[0]]) for name, positions in found.items()}
    (time,) = found.pop("t")
    sources = _weight_sources(weights, list(found))
    weight_columns = {
        name: position(sheet.labels, source, sheet.origin)
        for name, source in sources.items()
        if isinstance(source, str)
    }
    used = [time, *(i for positions in found.values() for i in positions), *weight_columns.values()]
    read = numbers(sheet, used)

    parts, names, notes = [], {}, [*sheet.notes, *_unused(sheet, set(used))]
    for name, positions in found.items():
        source = read[weight_columns[name]] if name in weight_columns else sources[name]
        weight = _weight_of_rows(source, sheet)
        for i in positions:
            rows = _usable_rows(sheet, i, read[i], weight, notes)
            _require_times(sheet, rows, read[time], problem)
            if rows.size:
                index = names[name] = problem.names.index(name)
                parts.append(
                    (read[time][rows], np.full(rows.size, index), read[i][rows], weight[rows])
                )
    if not parts:
        raise ProblemError(
            f"There are no measurements of {', '.join(found)} in {sheet.origin}. Give at least "
            "one row with a time and a value, and a weight above 0 if there are weights."
        )
    t, unknown, values, weight = map(np.concatenate, zip(*parts, strict=True))
    order = np.lexsort((weight, values, t, unknown))  # so that the order of rows changes nothing
    return Measurements(
        t[order], unknown[order], values[order], weight[order], names, units, tuple(notes)
    )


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
    sheet: Sheet, column: int, values: Array, weight: Array, notes: list[str]
) -> NDArray[np.intp]:
    """The rows that have a value and a weight. The others are added to `notes`."""
    label, empty = sheet.labels[column], np.isnan(values)
    for row in np.flatnonzero(~empty & ~(np.isfinite(weight) & (weight >= 0))):
        raise ProblemError(
            f"{sheet.place(row)} has a value for {label!r}, but its weight is "
            f"{'missing' if np.isnan(weight[row]) else f'{weight[row]:g}'}. Give a finite "
            "weight above 0, or 0 to leave the value out."
        )
    for reason, rows in (("No value", empty), ("Weight 0", ~empty & (weight == 0))):
        if rows.any():
            notes.append(f"{reason} for {label!r} in {row_list(sheet.cells.index[rows])}.")
    return np.flatnonzero(~empty & (weight > 0))


def _require_times(sheet: Sheet, rows: NDArray[np.intp], times: Array, problem: Problem) -> None:
    t0, t1 = problem.t_span
    slack = 4 * np.spacing(max(abs(t0), abs(t1)))
    for row in rows[np.isnan(times[rows])]:
        raise ProblemError(
            f"{sheet.place(row)} has a value but no time. Fill it in, or drop the row."
        )
    for row in rows[(times[rows] < t0 - slack) | (times[rows] > t1 + slack)]:
        ends = f"{t0:.15g}, {times[rows].max():.15g}"
        how = Advice(f"problem.replace(t_span=({ends}))", f"`t in [{ends}]` in the model's file")
        late = times[row] > t1
        cure = "lengthen it, as in " + how if late else "drop the rows from before the start"
        raise ProblemError(
            f"{sheet.place(row)} is at t={times[row]:.15g}, outside the problem's span "
            f"[{t0:.15g}, {t1:.15g}]. Check the unit of time, or " + cure + "."
        )


def _unused(sheet: Sheet, used: set[int]) -> list[str]:
    left = [
        repr(label) if label else f"number {i + 1}"
        for i, label in enumerate(sheet.labels)
        if i not in used and (label or not all(map(is_missing, sheet.cells.iloc[:, i])))
    ]
    more = f" and {len(left) - 10:,} more" if len(left) > 10 else ""
    return [f"Columns not used: {', '.join(left[:10])}{more}."] if left else []
