"""Delimited text: find the separator, and split the rows."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._base import limits
from ..errors import ProblemError
from .cells import MISSING, decimal_marks, is_missing, is_number, is_value, leaps
from .layout import HEADER_ROWS, SHORTEN, Place, TimeColumn, labels_at, locate, no_table, under
from .sheet import Sheet

# Commas go late, since they may be decimal ones. A space stands for any run of blanks.
_SEPARATORS = (";", "\t", "|", ",", " ")
_BLANKS = re.compile(r"(?<=\S)[^\S\n]+(?=[^\s(\[])")  # but not those before a unit
_BROKEN = re.compile(r"[-+]?[\d.:/-]*\d(,| +[-+]?\d)")  # a number that runs on into the next
_REMARKS = re.compile(r"(note|comment|remark)s?", re.IGNORECASE)
# Before 3.1, pandas loses the last digits by default; from then on it warns of this option.
_OLD_PANDAS = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
_EXACT = {"float_precision": "round_trip"} if _OLD_PANDAS else {}
_SAMPLE = 1000  # rows that are read as text, to learn what each column of a long file holds


class _Start(NamedTuple):
    separator: str
    labels: list[str]
    place: Place
    offset: int  # of the first character below the header


def text_labels(text: str, origin: str) -> list[str]:
    """The headers of the table in `text`."""
    return _start(text, origin, lambda _: None).labels


def from_text(text: str, origin: str, time_column: TimeColumn) -> Sheet:
    """The table in `text`."""
    start = _start(text, origin, time_column)
    sample = _lines(text, _SAMPLE, start.offset)
    if start.offset + sum(map(len, sample)) < len(text):
        with suppress(ValueError):  # whatever is amiss, the reading as text names it
            if sheet := _read_clean(text, start, sample, origin):
                return sheet
    return _read_as_text(text[start.offset :], start, origin)


def _lines(text: str, count: int, offset: int = 0) -> list[str]:
    found = re.compile(r".*\n|.+").finditer(text, offset)
    return [line[0] for line in islice(found, count)]


def _start(text: str, origin: str, time_column: TimeColumn) -> _Start:
    head = _lines(text, HEADER_ROWS)
    starts, ranks = {}, {}
    for separator in _SEPARATORS:
        split = list(_split(head, separator))
        rows = [row for _, row in split]
        if not (place := locate(rows, time_column)):
            continue
        above = place.row + place.named
        lines = split[above - 1][0] if above else 0
        labels = labels_at(rows, place)
        if separator == " " and place.named and _is_delimited(head[lines - 1 :], len(labels)):
            continue
        if place.named and _has_row_names(head[lines:], rows[above:], len(labels)):
            labels = ["", *labels]
        starts[separator] = _Start(separator, labels, place, sum(map(len, head[:lines])))
        # With no wanted header to go by, the split that leaves the fewest broken numbers wins.
        broken = sum(bool(_BROKEN.match(cell)) and not is_value(cell) for cell in chain(*rows))
        guessed = place.certainty in (1, 2)
        ranks[separator] = (
            1 if guessed else place.certainty,
            guessed and separator not in ", ",
            -broken * guessed,
            place.certainty * (separator != " "),
        )
    if not starts:
        raise no_table(origin)
    return starts[max(ranks, key=ranks.__getitem__)]


def _is_delimited(lines: list[str], words: int) -> bool:
    """Whether a sign splits the header and the row below alike, so that blanks lie within cells."""
    for sign in _SEPARATORS[:-1]:
        gap = rf"\s*{re.escape(sign)}\s*"
        counts = {len(re.split(gap, line.strip("#% \t\n"))) for line in lines[:2]}
        if len(counts) == 1 and min(counts) not in (1, words):
            return True
    return False


def _has_row_names(lines: list[str], rows: list[list[str]], width: int) -> bool:
    """R opens each row with its name in quotation marks, and gives these no header."""
    rows = [row for row in rows if row]
    quoted = (re.match(r'"[^"]*"[^"]+($|")', line) for line in lines if line.strip())
    return (
        bool(rows)
        and all(len(row) == width + 1 for row in rows)
        and not any(re.search(r"[,;\t|] *\r?$", line) for line in lines)  # an empty word is ""
        and all(found and re.search(r"\d|NA", found[0].split('"')[2]) for found in quoted)
    )


def _read_as_text(body: str, start: _Start, origin: str) -> Sheet:
    separator, labels, place, _ = start
    cells = _read_rows(body, separator, len(labels), place.row + place.named + 1, origin)
    sheet = under(labels, cells, origin, place.named, separator)
    _require_aligned(sheet, len(labels))
    _refuse_row_numbers(sheet, len(labels), body)
    return sheet


def _read_clean(text: str, start: _Start, sample: list[str], origin: str) -> Sheet | None:
    """A long table by pandas' own parser, if it is as regular as its first rows; else None."""
    top = _read_as_text("".join(sample), start, origin)
    first = start.place.row + start.place.named + 1
    if top.parts or top.cells.empty or (start.separator == " " and not top.labels[-1]):
        return None
    skipped = top.cells.index[0] - first
    offset = start.offset + sum(map(len, sample[:skipped]))
    numeric = [
        i
        for i, cells in top.cells.items()
        if (not top.labels[i] and cells.eq("").all())
        or all(is_number(cell) or is_missing(cell) for cell in cells)
    ]
    marks = decimal_marks(top.cells[numeric].to_numpy().ravel())
    if len(marks) > 1 or text.find("#", offset) > 0 or len(top.cells) + skipped < len(sample) - 1:
        return None
    if marks == {","} and (start.separator == "," or text.find(".", offset) > 0):
        return None
    content = text[offset:].encode()
    lines = content.count(b"\n") + (not content.endswith(b"\n"))
    _require_few_cells(lines * len(top.labels), origin)
    cells = pd.read_csv(
        io.BytesIO(content),
        sep=r"\s+" if start.separator == " " else start.separator,
        names=range(len(top.labels)),
        dtype={i: float if i in numeric else object for i in range(len(top.labels))},
        decimal="," if marks == {","} else ".",
        keep_default_na=False,
        na_values=[form for word in MISSING for form in (word, word.upper(), word.title(), "NaN")],
        skip_blank_lines=False,
        skipinitialspace=True,
        **_EXACT,
    )
    if len(cells) != lines:  # a quotation mark took in some rows
        return None
    cells.index += top.cells.index[0]
    if (blank := cells.isna().all(axis=1)).any():
        cells = cells[~blank]
    for i in numeric:
        values = cells[i].to_numpy()
        if not top.labels[i] and i and not np.isnan(values).all():
            return None
        # With no decimal mark in sight, a later 1.200 may be a thousand and more.
        if not marks and (leaps(values).any() or (start.separator == ";" and b"." in content)):
            return None
    if start.separator == " " and cells.iloc[:, len(start.labels) - 1].isna().any():
        return None
    return replace(top, cells=cells)


def _require_few_cells(count: int, origin: str) -> None:
    what = f"The number of cells in {origin}"
    limits.require_within(what, count, limits.DATA_BYTES // 2, SHORTEN)


def _split(lines: list[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    """Each row, with the number of lines up to its end. Unlike pandas, this takes ragged rows."""
    if separator == " ":
        lines = [_tabbed(line.lstrip("#% ")) for line in lines]
    reader = csv.reader(lines, delimiter=separator.replace(" ", "\t"), skipinitialspace=True)
    with suppress(csv.Error):  # an endless cell: not this separator, or not a table
        for row in reader:
            yield reader.line_num, row


def _tabbed(text: str) -> str:
    return _BLANKS.sub("\t", re.sub(r"(?m)^[^\S\n]+|[^\S\n]+$", "", text))


def _read_rows(body: str, separator: str, width: int, first: int, origin: str) -> pd.DataFrame:
    """Every cell as text, indexed by row number. Spare columns catch rows that are too long."""
    if separator == " ":
        body, separator = _tabbed(body), "\t"
    lines = body.split("\n")
    width = max(width, 1 + max(line.count(separator) for line in lines))
    _require_few_cells(width * len(lines), origin)
    try:
        cells = pd.read_csv(
            io.StringIO(separator * (width - 1) + "\n" + body),  # a full row fixes the width
            sep=separator,
            header=None,
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        ).iloc[1:]
    except pd.errors.ParserError as error:
        row = re.search(r"EOF inside string starting at row (\d+)", str(error))
        raise (
            _open_quote(first + int(row[1]) - 1, origin)
            if row
            else ProblemError(f"The rows of {origin} cannot be split: {error}")
        ) from None
    cells.index = pd.RangeIndex(first, first + len(cells))
    if '"' in body:
        swallowed = re.compile(rf"\n[-+\d., ]*\d{re.escape(separator)}[-+ ]*\d")
        for row, *entries in cells.itertuples():
            if any(map(swallowed.search, entries)):
                raise _open_quote(row, origin)
    return cells


def _open_quote(row: int, origin: str) -> ProblemError:
    return ProblemError(
        f"Row {row} of {origin} opens a quotation mark that takes in the rows below it. "
        "Close it, or remove it."
    )


def _require_aligned(sheet: Sheet, width: int) -> None:
    """A number under no header means that a row's cells are not where the header says."""
    first = next(i for i, label in enumerate(sheet.labels) if label)  # row names may precede it
    for i in range(first, len(sheet.labels)):
        cells = sheet.cells.iloc[:, i]
        if not sheet.labels[i]:
            for row in np.flatnonzero(cells.map(is_number)):
                cause = "A decimal comma may have split a number: use decimal points, or semicolons"
                cure = f"{cause} between columns" if sheet.separator == "," else "Realign the row"
                raise ProblemError(
                    f"{sheet.place(row)} has {cells.iloc[row]!r} in column {i + 1}, which has no "
                    f"header. {cure}, or give that column a header."
                )
        elif sheet.separator == " ":
            for row in np.flatnonzero(cells == ""):
                raise ProblemError(
                    f"{sheet.place(row)} has fewer than the header's {width} cells, and blanks "
                    "do not show which is empty. Write NA there, or separate with commas."
                )
    if sheet.separator == " " and len(sheet.labels) > width:
        _require_whole_words(sheet, first, width)


def _refuse_row_numbers(sheet: Sheet, width: int, body: str) -> None:
    """R gives row names no header. A separator that closes each row makes them as long."""
    cells = sheet.cells
    if len(sheet.labels) != width + 1 or cells.empty:
        return
    counted = cells.iloc[:, 0].tolist() == [str(i + 1) for i in range(len(cells))]
    if cells.iloc[:, width].ne("").all():
        shifted = counted and len(cells) > 2 and sheet.separator != ","
    elif width > 2 and cells.iloc[:, width - 1].map(is_number).all():
        # The last column may be empty. Then its header stands over numbers, and the times follow.
        times = pd.to_numeric(cells.iloc[:, 1], errors="coerce")
        shifted = bool(_REMARKS.fullmatch(sheet.labels[width - 1])) or (
            counted and len(cells) > 2 and times.is_monotonic_increasing
        )
        lines = filter(str.strip, body.split("\n"))
        shifted = shifted and all(line.count(sheet.separator) >= width for line in lines)
    else:
        return
    if shifted:
        raise ProblemError(
            f"Each row of {sheet.origin} has one cell more than the header, and the first "
            "cells may be row numbers. Add the missing header, at the start or at the end."
        )


def _require_whole_words(sheet: Sheet, first: int, width: int) -> None:
    """A blank within a cell, as in Bob 1, moves the later cells. A closing remark moves none."""
    spare = sheet.cells.iloc[:, width]
    long = (spare.ne("") & ~spare.str.startswith("#")).to_numpy()
    cells = sheet.cells.iloc[:, first:width].to_numpy()

    def kinds(row: Iterable[str]) -> str:  # n for a number or a gap, and w for a word
        return "".join("n" if is_value(cell) or is_missing(cell) else "w" for cell in row)

    usual = set(map(kinds, cells[~long][:_SAMPLE]))
    for row in np.flatnonzero(long):
        found = kinds(cells[row])
        remark = found.endswith("w") and (found in usual or not re.search("w.*nn", found))
        if "wn" in found and not remark:
            raise ProblemError(
                f"{sheet.place(row)} has more than the header's {width} cells, so a blank within "
                "a cell may have moved its numbers. Put such a cell in quotation marks, or "
                "separate with commas."
            )
