"""Where a file's table starts, and which of the rows under its header are data."""

import re
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..errors import ProblemError
from .cells import is_missing, is_number, is_value
from .headers import is_time, is_time_unit, tidy
from .sheet import Sheet, row_list

HEADER_ROWS = 500  # how far down the header may be
SHORTEN = "Save the measurements alone, or average them over short intervals."
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]|N/A|\d+$)")  # not #DIV/0!, or sample #3
_BRACKETED = re.compile(r"\[.*\]|\((?![\d.,]{2}).*\)")  # not (2.31), an accountant's minus
# In a unit, a digit may follow a letter, as in m2, or open 1/s; any other may belong to a value.
_DIGIT_OF_VALUE = re.compile(r"(?<![^\W\d])(?<![^\W\d][-^])(?<!\^-)\d(?!/[^\W\d])")
_PROSE = re.compile(r"[*†©(]* ?[^\W\d]")

Rows = Sequence[Sequence[Any]]
TimeColumn = Callable[[Sequence[str]], int | None]  # of a row that has the makings of the header


class Place(NamedTuple):
    """The header's row; or the first row of data, if the columns are not `named`."""

    row: int
    named: bool
    certainty: int  # 3: the wanted headers, 2: any headers, 1: none, 0: headers without data


def locate(rows: Rows, time_column: TimeColumn) -> Place | None:
    """Where the table starts. Of two rows that look like the header, the upper is a title."""
    found = None
    for index, row in enumerate(rows):
        if found and found[1] < len(row) and is_value(row[found[1]]):
            return Place(found[0], True, 3)
        if (time := time_column([tidy(cell) for cell in row])) is not None:
            found = index, time
    return _above_numbers(rows) or (found and Place(found[0], True, 0))


def _above_numbers(rows: Rows) -> Place | None:
    """The start of a table, judged by the first row of numbers and not by any wanted header."""
    counts = [sum(map(is_value, row)) for row in rows]
    starts = [i for i, count in enumerate(counts) if count > 1]
    # A lone line of numbers above a row of words is a setting, such as the date and the hour.
    first = next((i for i in starts if any(counts[i + 1 : i + 2])), starts[-1] if starts else None)
    if first is None:
        return None
    row, below = rows[first], rows[min(first + 1, len(rows) - 1)]
    if _numbered_by_pandas(row, below) or any(
        is_time(tidy(cell)) and is_value(value) for cell, value in zip(row, below, strict=False)
    ):
        return Place(first, True, 2)
    while first and counts[first - 1] and is_value(rows[first - 1][0]):  # rows with gaps
        first -= 1
    worded = [i for i in range(first) if sum(map(_is_word, rows[i])) > 1]
    while len(worded) > 1 and any(is_time_unit(tidy(cell)) for cell in rows[worded[-1]]):
        worded.pop()
    return Place(worded[-1], True, 2) if worded else Place(first, False, 1)


def _is_word(cell: object) -> bool:
    return not (is_missing(cell) or is_value(cell))


def _numbered_by_pandas(row: Sequence[Any], below: Sequence[Any]) -> bool:
    """Whether 0, 1, … is a header: it stands beside an index, or the time starts again at 0."""
    cells = [tidy(cell) for cell in row]
    numbers = [str(i) for i in range(len(cells))]
    again = row is not below and re.fullmatch(r"0[.,]?0*", tidy(_opening(below[:1])))
    return cells == ["", *numbers[:-1]] or (cells == numbers and bool(again))


def labels_at(rows: Rows, place: Place) -> list[str]:
    """The headers. Columns that have none are numbered from 0, as in pandas."""
    if place.named:
        return [tidy(cell) for cell in rows[place.row]]
    filled = (i for row in rows[place.row :] for i, cell in enumerate(row) if tidy(cell))
    return [str(i) for i in range(max(filled) + 1)]


def no_table(origin: str) -> ProblemError:
    """The error for a file with no rows of numbers."""
    return ProblemError(
        f"Found no header above rows of numbers in {origin}. Put the times and the values in "
        "columns, under a row that names them, such as: t,x"
    )


def under(
    header: Sequence[str],
    cells: pd.DataFrame,
    origin: str,
    named: bool,
    separator: str = "",
    hidden: Sequence[int] = (),
) -> Sheet:
    """The rows under a header, less blank ones, comments, units, footers and repeated headers."""
    labels = [*header, *[""] * (cells.shape[1] - len(header))]
    rows, index = cells.to_numpy(), cells.index
    tables: list[list[int]] = [[]]
    comments, blank = [], set()
    first = next((label for label in labels if label), "")
    for i, row in enumerate(rows):
        opening = _opening(row)
        if _COMMENT.match(opening):
            comments.append(i)
        elif not opening or opening == "```":  # as around a table copied from Markdown
            blank.add(i)
        elif named and opening == first and [tidy(cell) for cell in row] == labels:
            tables.append([])
        else:
            tables[-1].append(i)
    units, footers = [], []
    for table in tables:
        while named and table and _holds_units(rows[table[0]]):
            units.append(table.pop(0))
        end = _footer_start(rows, table, blank, last=table is tables[-1])
        footers += table[end:]
        del table[end:]

    notes = [] if named else ["There is no header, so the first row of numbers is read as data."]
    if units:
        verb = "were" if len(units) > 1 else "was"
        notes.append(f"{row_list(index[units]).capitalize()} {verb} taken for units.")
    for what, skipped in (("comments", comments), ("text below the table", footers)):
        if skipped:
            notes.append(f"Skipped as {what}: {row_list(index[skipped])}.")
    kept = cells.iloc[[i for table in tables for i in table]]
    parts = {}
    if len(sizes := [len(table) for table in tables if table]) > 1:
        number = np.repeat(np.arange(len(sizes)), sizes)
        parts = {f"table {i + 1}": number == i for i in range(min(len(sizes), HEADER_ROWS))}
    if (unseen := kept.index.isin(hidden)).any():
        parts["visible rows"] = ~unseen
    unit_row = [tidy(cell).strip("[]()") for cell in rows[units[0]]] if units else []
    return Sheet(origin, labels, kept, separator, tuple(notes), None, named, unit_row, parts)


def _opening(row: Sequence[Any]) -> str:
    for cell in row:
        if text := str(cell).strip():
            return text
    return ""


def _holds_units(row: Sequence[Any]) -> bool:
    texts = [cell for cell in row if not is_missing(cell)]
    if any(is_time_unit(tidy(cell)) for cell in texts[:1]):
        texts = [cell for cell in texts if tidy(cell) != "1"]  # the unit of a pure number
    return bool(texts) and all(
        isinstance(cell, str)
        and (_BRACKETED.fullmatch(cell.strip()) or not _DIGIT_OF_VALUE.search(cell))
        for cell in texts
    )


def _footer_start(rows: Any, table: list[int], blank: set[int], last: bool) -> int:
    """Where the closing prose begins. It may hold numbers only if a blank row sets it apart."""
    end, plain = len(table), True
    for position, (i, above) in zip(range(end - 1, 0, -1), pairwise(reversed(table)), strict=False):
        row, model = rows[i], rows[table[0]]
        count = sum(map(is_number, row))
        # Rows of data may open with words too, and the title of a next table may hold numbers.
        like_data = _PROSE.match(_opening(model)) or (last and count >= sum(map(is_number, model)))
        if not _PROSE.match(_opening(row)) or (count and like_data):
            break
        plain = plain and not any(re.match(r"[-+<>]?\d", str(cell).strip()) for cell in row)
        if plain or not blank.isdisjoint(range(above, i)):
            end = position
    return end
