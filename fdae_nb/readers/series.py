"""The times and the values of each measured unknown, as numbers."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._base import Array
from ..errors import ProblemError, unknown_name
from .cells import is_missing, numbers
from .choices import Choices, position
from .clocks import elapsed, holds_moments
from .files import sheet_of
from .headers import Names, labelled, tidy
from .matching import Matching, Source, time_column
from .sheet import Data, row_list
from .summaries import summaries

_EVERY_ROW = np.True_
Rows = NDArray[np.bool_] | np.bool_


class Series(NamedTuple):
    """One column's entry for every row of the sheet; NaN where there is none."""

    name: str
    label: str
    t: Array
    values: Array
    rows: Rows  # those that belong to this series
    held: bool = False  # of an input: whether each value lasts until the next


class Table:
    """The measurements in `data`. `notes` gathers what is passed over."""

    def __init__(self, data: Data, choices: Choices) -> None:
        names = Names(choices.names)
        self.sheet = sheet = sheet_of(data, partial(time_column, choices, names))
        self._choices, self._found = choices, Matching(sheet, choices, names)
        self._values, self._times = self._found.values, self._found.times
        self._clocks = list({source.name: source for source in self._times.values()}.values())
        self._sources = [*self._clocks, *self._values]
        self.names = list(self._times)
        self.notes = list(sheet.notes)
        self.units = {source.name: sheet.unit(source.column) for source in self._values[::-1]}
        time = self._found.time
        self.units["t"] = time.request.unit or sheet.unit(time.column)

    def origins(self) -> tuple[str, ...]:
        """Words for where each series and each time came from."""
        return tuple(f"{source.name} from {self._described(source)}" for source in self._sources)

    def _described(self, source: Source) -> str:
        label, request = self.sheet.labels[source.column], source.request
        unique = self.sheet.named and self.sheet.labels.count(label) == 1
        clauses = [
            repr(label) if unique else f"column {source.column} (counted from 0)",
            request.key and f"where {request.key} = {request.entry}",
            request.unit and f"in {request.unit}",
            request.since and f"since {request.since}",
            request.part and f"in {request.part}",
            request.held,
        ]
        return " ".join(filter(None, clauses))

    def read(self, extra: Sequence[int] = ()) -> tuple[list[Series], dict[int, Array]]:
        """The series, and the numbers in the `extra` columns."""
        sheet = self.sheet
        rows = [self._part(source) & self._variable(source) for source in self._values]
        wanted: Rows = np.False_
        for some in rows:
            wanted = wanted | some
        if not wanted.all():
            self.notes.append(f"Not chosen: {row_list(sheet.cells.index[~wanted])}.")
        keys = [self._key(source) for source in self._values if source.request.key]
        if not any(source.request.part == "all rows" for source in self._sources):
            for summary in summaries(sheet, {*keys, *(source.column for source in self._sources)}):
                if (skipped := summary & wanted).any() and (wanted & ~summary).any():
                    self.notes.append(
                        f"Skipped as summaries: {row_list(sheet.cells.index[skipped])}."
                    )
                    rows, wanted = [some & ~summary for some in rows], wanted & ~summary
        moments = [source for source in self._clocks if holds_moments(sheet, source.column)]
        plain = [source for source in self._sources if source not in moments]
        for source in plain:
            request = source.request
            if (request.unit or request.since or request.form) and len(sheet.cells):
                raise ProblemError(
                    f"Column {sheet.labels[source.column]!r} of {sheet.origin} holds plain "
                    "numbers, whose units are never converted. Give them in the model's unit, "
                    "and pass " + self._choices.advice({source.name: request.header}) + "."
                )
        decimal = next((s.request.decimal for s in self._sources if s.request.decimal), "")
        columns = list(dict.fromkeys([*(source.column for source in plain), *extra]))
        read = numbers(sheet, columns, wanted, decimal, partial(self._amend, self._values[0]))
        times = {source.name: read[source.column] for source in plain}
        for source in moments:
            unit, since, form = source.request.unit, source.request.since, source.request.form
            amend = partial(self._amend, source)
            times[source.name] = elapsed(sheet, source.column, unit, since, form, amend)
        self._note_unused({*columns, *keys, *(source.column for source in moments)})
        series = [
            Series(
                name, sheet.labels[i], times[self._times[name].name], read[i], some, bool(r.held)
            )
            for (name, i, r, _), some in zip(self._values, rows, strict=True)
        ]
        return series, read

    def require_times(self, series: Series, rows: NDArray[np.bool_]) -> None:
        """Raise if one of `rows`, which have values, has no time."""
        for row in np.flatnonzero(rows & np.isnan(series.t)):
            raise ProblemError(
                f"{self.sheet.place(row)} has a value but no time. Fill it in, or drop the row."
            )

    def samples(self, series: Series) -> tuple[Array, Array]:
        """The times and the values of the rows that have a value, in the rows' order."""
        rows = series.rows & ~np.isnan(series.values)
        self.require_times(series, rows)
        if not rows.any():
            raise ProblemError(
                f"Column {series.label!r} of {self.sheet.origin} is empty. Give at least one row "
                "with a time and a value."
            )
        return series.t[rows], series.values[rows]

    def input_samples(self, series: Series) -> tuple[Array, Array, bool]:
        """The arguments of a signal. A fault is told by its row, and rows with no value noted."""
        t, values = self.samples(series)
        empty = np.isnan(series.values)
        for i in np.flatnonzero(np.diff(t) < 0):
            raise ProblemError(
                f"{self.sheet.place(np.flatnonzero(series.rows & ~empty)[i + 1])} goes back in "
                f"time, from {t[i]:.15g} to {t[i + 1]:.15g}, but the input {series.label!r} needs "
                "its rows in order. Sort them, or cut the log where its clock starts again."
            )
        if (gaps := series.rows & empty).any():
            rows = row_list(self.sheet.cells.index[gaps])
            self.notes.append(f"No value for {series.label!r} in {rows}.")
        return t, values, series.held

    def _amend(self, source: Source, clause: str) -> str:
        """Advice that adds `clause` to the words for `source`."""
        # Naming one variable of a long table would leave out the others.
        kept = [s for s in self._values if s.request.key and source in self._values]
        changes: dict[str, list[object]] = {}
        for other in self._sources:
            if other.name == source.name or other in kept:
                words = f"{other.words} {clause}" if other is source else other.words
                changes.setdefault(other.name, []).append(words)
        return self._choices.advice(changes)

    def _part(self, source: Source) -> Rows:
        """The rows of one of several tables, or those that are not hidden."""
        sheet = self.sheet
        part = next((s.request.part for s in (source, *self._sources) if s.request.part), "")
        if part in sheet.parts:
            return sheet.parts[part]
        if part.startswith("table") and part != "table 1":
            raise unknown_name(f"part of {sheet.origin},", part, ["all rows", *sheet.parts])
        if part or not sheet.parts:
            return _EVERY_ROW
        first = next(iter(sheet.parts))
        rest = row_list(sheet.cells.index[~sheet.parts[first]])
        doubt = "are hidden" if first == "visible rows" else "stand under a repeated header"
        raise ProblemError(
            f"Some data of {sheet.origin} {doubt}: {rest}. Choose with "
            + self._amend(source, f"in {first}")
            + " or "
            + self._amend(source, "in all rows")
            + "."
        )

    def _key(self, source: Source) -> int:
        return position(self.sheet.labels, source.request.key, self.sheet.origin)

    def _variable(self, source: Source) -> Rows:
        """The rows of one variable of a long table."""
        if not source.request.key:
            return _EVERY_ROW
        codes, cells = pd.factorize(self.sheet.cells.iloc[:, self._key(source)])
        entries = [tidy(f"{cell:.15g}" if isinstance(cell, float) else cell) for cell in cells]
        found = labelled(entries, source.request.entry)
        if len({entries[i] for i in found}) != 1:
            kind = f"entry in column {source.request.key!r} of {self.sheet.origin},"
            raise unknown_name(kind, source.request.entry, dict.fromkeys(filter(None, entries)))
        return np.isin(codes, found)

    def _note_unused(self, used: set[int]) -> None:
        left = [
            repr(label) if label else f"number {i + 1}"
            for i, label in enumerate(self.sheet.labels)
            if i not in used and (label or not _is_empty(self.sheet.cells.iloc[:, i]))
        ]
        more = f" and {len(left) - 10:,} more" if len(left) > 10 else ""
        if left:
            self.notes.append(f"Columns not used: {', '.join(left[:10])}{more}.")


def _is_empty(cells: pd.Series) -> bool:
    return all(map(is_missing, cells.dropna()))
