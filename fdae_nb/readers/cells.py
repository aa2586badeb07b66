"""Cells as numbers, whichever way decimals and thousands are written."""

import datetime
import re
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from numbers import Real

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._base import Array
from ..errors import ProblemError
from .sheet import Sheet

MISSING = {"", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", "-", "--", "—", "."}
_SIGNS = str.maketrans("−–－．，’\xa0\u202f\u2009", "---.,'   ", "\u200b\u200e\u200f\ufeff")
_PLAIN = re.compile(r"[+-]?(?:\d+([.,])?\d*|([.,])\d+)(?:[eE][+-]?\d+)?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([., '])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d*)?")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")  # about one, or about a thousand
_DATE = re.compile(r"\d+:\d\d|\d+[-/.]\d+[-/.]\d+")
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?:{'|'.join(MONTHS)})[a-z]*\.?"
WORDED_DATE = rf"(?i:(?:(\d\d?)\.?[- ]({_MONTH})|({_MONTH}) (\d\d?)),?[- ](\d{{4}}|\d\d)\b,? *)"
_MOMENT = re.compile(
    rf"(\d{{1,4}}[-/.]\d\d?[-/.]\d{{1,4}}[T, ]*|{WORDED_DATE})?"
    r"(\d+:\d\d(:\d\d)?([.,]\d+)?)?(?<=\d)( ?[AP]M)?( ?(Z|UTC|[+-]\d\d:?\d\d))?",
    re.IGNORECASE,
)
_OTHER = {".": ",", ",": "."}


def is_number(cell: object) -> bool:
    """Whether a cell is a number in any notation."""
    text = str(cell).translate(_SIGNS).strip()
    return bool(_PLAIN.fullmatch(text) or _GROUPED.fullmatch(text))


def is_moment(cell: object) -> bool:
    """Whether a cell is a date, a clock time or a duration."""
    if isinstance(cell, datetime.date | datetime.time | datetime.timedelta):
        return cell is not pd.NaT
    return bool(_MOMENT.fullmatch(str(cell).strip())) and not is_number(cell)


def is_value(cell: object) -> bool:
    """Whether a cell could be a time or a measurement, and so is no part of a header."""
    return is_number(cell) or is_moment(cell)


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that are beyond doubt in these cells."""
    texts = (cell.strip() for cell in cells)
    plain = (_PLAIN.fullmatch(text) for text in texts if not _EITHER.fullmatch(text))
    return {mark for parts in plain if parts and (mark := parts[1] or parts[2])}


def leaps(values: Array) -> NDArray[np.bool_]:
    """Which values would lie nearer to a whole neighbour if they were 1,000 times as large."""
    size = abs(values)
    whole = np.pad(np.where(size == np.floor(size), size, 0), 1)
    return (size >= 1) & (np.maximum(whole[:-2], whole[2:]) > np.sqrt(1000) * size)


def is_missing(cell: object) -> bool:
    """Whether a cell is empty, or holds one of the usual signs for no value."""
    if isinstance(cell, str):
        return cell.translate(_SIGNS).strip().casefold() in MISSING
    return pd.isna(cell) is True


def numbers(
    sheet: Sheet,
    positions: Sequence[int],
    rows: NDArray[np.bool_] | np.bool_,
    decimal: str,
    amend: Callable[[str], str],
) -> dict[int, Array]:
    """The columns at `positions`, with NaN for an empty cell. Only `rows` need be numbers.

    `decimal` is "comma" or "point" if the user has said so; `amend` gives advice on saying it.
    """
    columns = {i: _Column(sheet, i, rows) for i in positions}
    if decimal:
        mark = "," if decimal == "comma" else "."
        return {i: column.with_decimal(mark) for i, column in columns.items()}
    marks = set().union(*(column.marks for column in columns.values()))
    grouped = any(column.groups for column in columns.values())
    return {i: column.settled(marks, grouped, amend) for i, column in columns.items()}


class _Column:
    """One column, read but for cells like 1,234, which wait for what the other cells show."""

    def __init__(self, sheet: Sheet, position: int, rows: NDArray[np.bool_] | np.bool_) -> None:
        self._sheet, self._position = sheet, position
        self.marks: set[str] = set()  # the decimal marks that are beyond doubt
        self.groups = False  # whether some cell surely has a thousands mark
        self._open: dict[int, str] = {}
        cells = sheet.cells.iloc[:, position]
        if not rows.all():
            cells = cells.where(rows)
        if cells.dtype.kind in "iuf":
            self._values = cells.to_numpy(dtype=float, na_value=np.nan)
        else:
            self._values = np.array([self._read(*entry) for entry in enumerate(cells.tolist())])
        for row in np.flatnonzero(np.isinf(self._values)):
            raise self._error(row, "is infinite. Correct the cell, or leave it empty.")

    def _read(self, row: int, cell: object) -> float:
        if isinstance(cell, str):
            text = (cell if cell.isascii() else cell.translate(_SIGNS)).strip()
            if _EITHER.fullmatch(text):
                self._open[row] = text
                return np.nan
            if parts := _PLAIN.fullmatch(text):
                self.marks.update(parts[1] or parts[2] or "")
                return float(text.replace(",", "."))
            if parts := _GROUPED.fullmatch(text):
                self.marks.update(parts[2] or _OTHER.get(parts[1], ""))
                self.groups = True
                return float(text.replace(parts[1], "").replace(",", "."))
        elif isinstance(cell, Real | Decimal) and not isinstance(cell, bool):
            return float(cell)
        if is_missing(cell):
            return np.nan
        if isinstance(cell, datetime.date | datetime.time | datetime.timedelta) or (
            _DATE.search(str(cell))
        ):
            raise self._error(row, "is a date or a clock time, not a number. Correct the cell.")
        raise self._error(row, "is not a number. Correct the cell, or leave it empty.")

    def with_decimal(self, mark: str) -> Array:
        """The values, if `mark` is the decimal mark."""
        for row, text in self._open.items():
            self._values[row] = float(text.replace(_OTHER[mark], "").replace(",", "."))
        return self._values

    def settled(
        self, marks_of_sheet: set[str], grouped: bool, amend: Callable[[str], str]
    ) -> Array:
        """The values, given the decimal and thousands marks in all the columns that are read."""
        if not self._open:
            return self._values
        marks = self.marks or marks_of_sheet
        # A point is the decimal mark unless something speaks against it, as semicolons do, or
        # counts that go from 980 to 1.200.
        usual = not self.marks and self._sheet.separator != ";" and "," not in marks
        usual = usual and not leaps(self.with_decimal("."))[list(self._open)].any()
        for row, text in self._open.items():
            mark = text[-4]
            if marks == {mark} or (usual and mark == "."):
                self._values[row] = float(text.replace(",", "."))
            elif marks == {_OTHER[mark]} and self._may_group(mark, grouped):
                self._values[row] = float(text.replace(mark, ""))
            else:
                raise self._error(
                    row,
                    f"may mean {text.replace(',', '.')} or {text.replace(mark, '')}, and the other "
                    "cells do not settle it. Choose with "
                    + amend("with decimal point")
                    + " or "
                    + amend("with decimal comma")
                    + ".",
                )
        return self._values

    def _may_group(self, mark: str, grouped: bool) -> bool:
        # A lone 1.030 among 2,31 and 0,84 is more likely a slip of the finger than a thousand.
        return grouped or not self.marks or (mark == "," == self._sheet.separator)

    def _error(self, row: int | np.integer, fault: str) -> ProblemError:
        cell = self._sheet.cells.iloc[row, self._position]
        return ProblemError(
            f"{self._sheet.place(row)}, column {self._sheet.labels[self._position]!r}: "
            f"{str(cell)[:60]!r} " + fault
        )
