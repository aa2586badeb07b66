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
from ..problem import Problem, Signal
from ..problem.signal import signals_in
from ..readers.choices import Choices, position
from ..readers.series import Series, Table
from ..readers.sheet import Data, Sheet, aligned, row_list
from ..solution import Solution
from .driving import sides
from .varying import counted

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
    after: NDArray[np.bool_] | None = None  # whether each was taken just after an input's jump

    def of(self, name: str) -> NDArray[np.bool_]:
        """Which entries measure the unknown `name`."""
        return self.unknown == self.names[name]

    def predicted(self, solution: Solution) -> Array:
        """What `solution` gives for each entry. Those that it `missed` get its last values."""
        # By name, since equations from text gain and lose unknowns as an order changes.
        rows = np.empty_like(self.unknown)
        for name in self.names:
            rows[self.of(name)] = _row_of(solution, name)
        t = self.t
        if self.after is not None:  # at a jump itself, a solution gives the value before
            t = t + self.after * np.spacing(abs(t) + 2 * abs(solution.t[0]))
        if solution.stopped:
            t = np.minimum(t, solution.t[-1])
        times, which = np.unique(t, return_inverse=True)
        return solution(times)[rows, which]

    def missed(self, solution: Solution) -> NDArray[np.bool_]:
        """Which entries come after an event has stopped `solution`."""
        return self.t > (solution.t[-1] if solution.stopped else np.inf)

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
    return _read(problem, data, Choices(problem.names, columns), weights, None)[1]


def read_driven(
    problem: Problem,
    data: Data,
    columns: Columns | None = None,
    weights: Weights | None = None,
    trim: bool = False,
) -> tuple[Problem, Measurements]:
    """`problem` with the inputs that `columns` names, and its measurements."""
    return _read(problem, data, Choices(problem.names, columns, problem.params), weights, trim)


def _read(
    problem: Problem, data: Data, choices: Choices, weights: Weights | None, trim: bool | None
) -> tuple[Problem, Measurements]:
    """`trim` is None where the user has no such choice."""
    table = Table(data, choices)
    sheet, measured = table.sheet, [name for name in table.names if name not in choices.inputs]
    sources = _weight_sources(weights, measured)
    weight_columns = {
        name: position(sheet.labels, source, sheet.origin)
        for name, source in sources.items()
        if isinstance(source, str)
    }
    all_series, read = table.read(list(weight_columns.values()))
    inputs = {series.name: series for series in all_series if series.name in choices.inputs}
    if driven := {name: Signal(*table.input_samples(series)) for name, series in inputs.items()}:
        problem = problem.replace(**driven)
    signals = signals_in(problem.params)

    parts: dict[str, list[list[Array]]] = {}
    trimmed = np.zeros(len(sheet.cells), bool)
    for series in all_series:
        if (name := series.name) in inputs:
            continue
        source = read[weight_columns[name]] if name in weight_columns else sources[name]
        weight = _weight_of_rows(source, sheet)
        rows = _usable_rows(sheet, series, weight, table.notes)
        table.require_times(series, rows)
        outside = _outside_span(sheet, rows, series.t, problem, trim)
        trimmed, rows = trimmed | outside, rows & ~outside
        entries = [series.t, series.values, weight]
        if signals:
            entries.append(side := sides(series, signals, inputs))
            rows &= ~_beyond_a_jump(sheet, series, side * rows, problem, table.notes)
        if rows.any():
            parts.setdefault(name, []).append([a if rows.all() else a[rows] for a in entries])
    span = "the span [{:.15g}, {:.15g}]".format(*problem.t_span)
    if not parts:
        where = sheet.origin + f" within {span}" * bool(trimmed.any())
        raise ProblemError(
            f"There are no measurements of {', '.join(measured)} in {where}. Give at "
            "least one row with a time and a value, and a weight above 0 if there are weights."
        )
    if count := int(trimmed.sum()):
        which = row_list(sheet.cells.index[trimmed])
        table.notes.append(f"Left out {counted(count, 'row')} outside {span}: {which}.")
    names = {name: problem.names.index(name) for name in parts}
    ordered = [_by_time(repeats) for repeats in parts.values()]
    unknown = np.repeat(list(names.values()), [times.size for times, *_ in ordered])
    t, values, weight, *jumps = map(np.concatenate, zip(*ordered, strict=True))
    origins = table.origins() + tuple(
        f"weights from {sheet.labels[i]!r}" for i in dict.fromkeys(weight_columns.values())
    )
    after = jumps[0] > 0 if jumps else None
    return problem, Measurements(
        t, unknown, values, weight, names, table.units, tuple(table.notes), origins, after
    )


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


def _outside_span(
    sheet: Sheet, rows: NDArray[np.bool_], times: Array, problem: Problem, trim: bool | None
) -> NDArray[np.bool_]:
    """Those of `rows` that lie outside the span. Without `trim`, there may be none."""
    t0, t1 = problem.t_span
    slack = 4 * np.spacing(max(abs(t0), abs(t1)))
    outside = rows & ((times < t0 - slack) | (times > t1 + slack))
    if trim or not outside.any():
        return outside
    row, ends = outside.argmax(), f"{t0:.15g}, {times[rows].max():.15g}"
    how = Advice(f"problem.replace(t_span=({ends}))", f"`t in [{ends}]` in the model's file")
    cure = "lengthen it, as in " + how if times[row] > t1 else "drop the rows from before the start"
    flag = Advice("trim=True", "--trim")
    raise ProblemError(
        f"{sheet.place(row)} is at t={times[row]:.15g}, outside the problem's span "
        f"[{t0:.15g}, {t1:.15g}]. Check the unit of time, or "
        + cure
        + ("." if trim is None else ". To leave such rows out, pass " + flag + ".")
    )


def _beyond_a_jump(
    sheet: Sheet, series: Series, side: Array, problem: Problem, notes: list[str]
) -> NDArray[np.bool_]:
    """The rows on the far side of a jump at an end of the span, if the unknown may jump too."""
    t0, t1 = problem.t_span
    rows = ((series.t <= t0) & (side < 0)) | ((series.t >= t1) & (side > 0))
    rows &= problem.mass is not None or not problem.orders[problem.names.index(series.name)]
    if rows.any():
        notes.append(
            f"Left out {series.label!r} in {row_list(sheet.cells.index[rows])}, beyond a jump of "
            "an input at an end of the span."
        )
    return rows
