"""Delimited text and workbooks: find the header, and take the rows under it."""

import csv
import io
import os
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from .._base import limits
from ..errors import Advice, ProblemError, unknown_name
from .cells import is_missing, is_number
from .decoding import read_bytes, read_text
from .headers import Headers, tidy
from .sheet import Sheet

HEADER_ROWS = 500  # how far down the header may be
# Semicolons go before commas, which may be decimal ones. A space stands for any run of blanks.
_SEPARATORS = (";", ",", "\t", "|", " ")
_BLANKS = re.compile(r"(?<=\S)[^\S\n]+(?=[^\s(\[])")  # but not those before a unit
_SHORTEN = "Save the measurements alone, or average them over short intervals."

Rows = Sequence[Sequence[Any]]


@dataclass(frozen=True)
class NamedSheet:
    """The path of a workbook, of which only the sheet called `name` is read."""

    path: str
    name: str

    def __fspath__(self) -> str:
        return self.path


def from_file(path: str | os.PathLike[str], headers: Headers) -> Sheet:
    """The table in a CSV, TSV or xlsx file."""
    name = os.fsdecode(path)
    chosen = path.name if isinstance(path, NamedSheet) else None
    if name.lower().endswith((".xlsx", ".xlsm")):
        content = read_bytes(path, limits.DATA_BYTES, "data file")
        return _from_workbook(content, repr(name), headers, chosen)
    if chosen is not None:
        raise ProblemError(f"{name!r} is not an xlsx workbook, so it has no sheets. Name none.")
    if name.lower().endswith((".xlsb", ".ods", ".numbers")):
        raise ProblemError(f"The data file {name!r} cannot be read. Save it as xlsx or CSV.")
    return _from_text(read_text(path, limits.DATA_BYTES, "data file"), repr(name), headers)


def _find_header(rows: Rows, headers: Headers) -> tuple[int, bool] | None:
    """The header's index, and whether numbers follow. Of two that look like it, one is a title."""
    found = None
    for index, row in enumerate(rows):
        if found and found[1] < len(row) and is_number(row[found[1]]):
            return found[0], True
        if (time := headers.time_column([tidy(cell) for cell in row])) is not None:
            found = index, time
    return found and (found[0], False)


def _no_header(readings: Iterable[Rows], origin: str, headers: Headers) -> ProblemError:
    """Why no row is the header, judged by the one above the first row of numbers."""
    for rows in readings:
        first = next((i for i, row in enumerate(rows) if sum(map(is_number, row)) > 1), 0)
        above = [[tidy(cell) for cell in row] for row in rows[:first]]
        if worded := [labels for labels in above if sum(map(bool, labels)) > 1]:
            headers.match(worded[-1], origin)
    return ProblemError(
        f"Found no header above rows of numbers in {origin}. Put the times and the values in "
        f"columns, under a row that names them, such as: t,{headers.names[0]}"
    )


def _from_text(text: str, origin: str, headers: Headers) -> Sheet:
    head = list(islice(io.StringIO(text), HEADER_ROWS))
    readings = {separator: list(_split(head, separator)) for separator in _SEPARATORS}
    tables = {separator: [row for _, row in rows] for separator, rows in readings.items()}
    found = {sep: place for sep, rows in tables.items() if (place := _find_header(rows, headers))}
    if not found:
        by_sureness = sorted(_SEPARATORS, key=lambda separator: separator in ", ")
        raise _no_header((tables[separator] for separator in by_sureness), origin, headers)
    separator = max(found, key=lambda sep: (sep != " " or found[sep][1], found[sep][1]))
    index = found[separator][0]
    lines, labels = readings[separator][index]
    body = text[sum(map(len, head[:lines])) :]
    cells = _read_rows(body, separator, len(labels), index + 2, origin)
    sheet = _under(labels, cells, origin, separator)
    _require_aligned(sheet, len(labels))
    return sheet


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
    what = f"The number of cells in {origin}"
    limits.require_within(what, width * len(lines), limits.DATA_BYTES // 2, _SHORTEN)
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


def _under(header: Sequence[Any], cells: pd.DataFrame, origin: str, separator: str = "") -> Sheet:
    """The rows under a header, less blank ones, comments and a row of units."""
    labels = [tidy(label) for label in header] + [""] * (cells.shape[1] - len(header))
    kept, comments, notes = [], [], []
    for i, (row, *entries) in enumerate(cells.itertuples()):
        opening = next((text for cell in entries if (text := str(cell).strip())), "")
        if re.match(r"#(?![A-Z/0]+[!?]|N/A|\d+$)", opening):  # not #DIV/0!, or sample #3
            comments.append(row)
        elif opening:
            kept.append(i)
    if kept and _holds_units(cells.iloc[kept[0]].tolist()):
        notes.append(f"Row {cells.index[kept.pop(0)]} was taken for units.")
    if comments:
        notes.append(f"Skipped as comments: {row_list(comments)}.")
    return Sheet(origin, labels, cells.iloc[kept], separator, tuple(notes))


def _holds_units(row: Sequence[Any]) -> bool:
    texts = [cell for cell in row if not is_missing(cell)]
    # A digit may follow a letter, as in m2, or open 1/s; any other may belong to a value.
    value = re.compile(r"(?<![^\W\d])(?<![^\W\d][-^])(?<!\^-)\d(?!/[^\W\d])")
    return bool(texts) and all(isinstance(cell, str) and not value.search(cell) for cell in texts)


def row_list(rows: Sequence[Any]) -> str:
    """Words for some rows, such as "rows 3, 7"."""
    more = f" and {len(rows) - 5:,} more" if len(rows) > 5 else ""
    return f"row{'s' * (len(rows) > 1)} {', '.join(map(str, rows[:5]))}{more}"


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


def _from_workbook(content: bytes, origin: str, headers: Headers, chosen: str | None) -> Sheet:
    pages = _read_pages(content, origin)
    if chosen is not None and chosen not in pages:
        raise unknown_name(f"sheet of {origin},", chosen, pages)
    tops = {name: page.head(HEADER_ROWS).to_numpy().tolist() for name, page in pages.items()}
    tops = tops if chosen is None else {chosen: tops[chosen]}
    places = {name: place for name, rows in tops.items() if (place := _find_header(rows, headers))}
    if not places:
        raise _no_header(tops.values(), origin, headers)
    name, *others = [name for name, place in places.items() if place[1]] or list(places)
    if others:
        raise ProblemError(
            f"The sheets {', '.join(map(repr, [name, *others]))} of {origin} each hold "
            "measurements. "
            + Advice(
                f"Pass one, as in pandas.read_excel({origin}, sheet_name={name!r}).",
                shell=f"Choose one, as in --sheet {name!r}.",
            )
        )
    index, cells = places[name][0], pages[name]
    cells.index += 1
    origin += f", sheet {name!r}" * (len(pages) > 1)
    return _under(tops[name][index], cells.iloc[index + 1 :], origin)


def _read_pages(content: bytes, origin: str) -> dict[str, pd.DataFrame]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            unpacked = sum(entry.file_size for entry in archive.infolist())
        what = f"The unpacked size of {origin}"
        limits.require_within(what, unpacked, limits.DATA_BYTES, _SHORTEN)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles and the like
            return _cells_of_pages(content, origin)
    except ProblemError:
        raise
    except Exception as error:  # zipfile, the XML parser and openpyxl each have their own
        raise ProblemError(
            f"The data file {origin} is not a readable xlsx workbook ({error}). Save it again "
            "as xlsx with no password, or as CSV with a name that ends in .csv."
        ) from None


def _cells_of_pages(content: bytes, origin: str) -> dict[str, pd.DataFrame]:
    from openpyxl import load_workbook

    # pandas shows #DIV/0!, and a formula that was never computed, as empty cells. They are put
    # back as text, so that they are refused if they stand where a number is needed.
    values, formulas = (
        load_workbook(io.BytesIO(content), read_only=True, data_only=only) for only in (True, False)
    )
    hidden: dict[str, dict[tuple[int, int], str]] = {}
    for page, source in zip(values.worksheets, formulas.worksheets, strict=True):
        page.reset_dimensions()  # some programs record them wrongly
        source.reset_dimensions()
        width, faults = 0, hidden.setdefault(page.title, {})
        for i, (row, written) in enumerate(zip(page.rows, source.rows, strict=True)):
            for j, (cell, formula) in enumerate(zip(row, written, strict=True)):
                if cell.data_type == "e":
                    faults[i, j] = cell.value
                elif cell.value is None and cell.data_type == "n" and formula.data_type == "f":
                    faults[i, j] = f"{formula.value} (a formula with no saved result)"
                if cell.value is not None:
                    width = max(width, j + 1)
                    what = f"The number of cells in {origin}"
                    limits.require_within(what, (i + 1) * width, limits.DATA_BYTES // 2, _SHORTEN)
    pages = pd.read_excel(
        values, None, header=None, dtype=object, na_filter=False, engine="openpyxl"
    )
    for name, faults in hidden.items():
        if faults:
            rows, columns = np.maximum(np.max(list(faults), axis=0) + 1, pages[name].shape)
            page = pages[name].reindex(index=range(rows), columns=range(columns), fill_value="")
            pages[name] = page = page.astype(object)
            for place, text in faults.items():
                page.iat[place] = text
    return pages
