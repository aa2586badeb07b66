"""The cells of an xlsx workbook, sheet by sheet."""

import io
import re
import warnings
import zipfile
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._base import limits
from ..errors import ProblemError
from .layout import SHORTEN

_HIDDEN_ROW = re.compile(rb"<(?:\w+:)?row\b[^>]*\shidden=.(?:1|true)[^>]*>")


class Page(NamedTuple):
    """One sheet's cells, indexed by row number, and the rows that are hidden or filtered out."""

    cells: pd.DataFrame
    hidden: list[int]


def read_pages(content: bytes, origin: str) -> dict[str, Page]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            unpacked = sum(entry.file_size for entry in archive.infolist())
        what = f"The unpacked size of {origin}"
        limits.require_within(what, unpacked, limits.DATA_BYTES, SHORTEN)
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


def _cells_of_pages(content: bytes, origin: str) -> dict[str, Page]:
    from openpyxl.reader.excel import ExcelReader

    # pandas shows #DIV/0!, and a formula that was never computed, as empty cells. They are put
    # back as text, so that they are refused if they stand where a number is needed.
    readers = [
        ExcelReader(io.BytesIO(content), read_only=True, data_only=only) for only in (True, False)
    ]
    for reader in readers:
        reader.read()
    values, formulas = (reader.wb for reader in readers)
    unread: dict[str, dict[tuple[int, int], str]] = {}
    for page, source in zip(values.worksheets, formulas.worksheets, strict=True):
        page.reset_dimensions()  # some programs record them wrongly
        source.reset_dimensions()
        width, faults = 0, unread.setdefault(page.title, {})
        for i, (row, written) in enumerate(zip(page.rows, source.rows, strict=True)):
            for j, (cell, formula) in enumerate(zip(row, written, strict=True)):
                if cell.data_type == "e":
                    faults[i, j] = cell.value
                elif cell.value is None and cell.data_type == "n" and formula.data_type == "f":
                    faults[i, j] = f"{formula.value} (a formula with no saved result)"
                if cell.value is not None:
                    width = max(width, j + 1)
                    what = f"The number of cells in {origin}"
                    limits.require_within(what, (i + 1) * width, limits.DATA_BYTES // 2, SHORTEN)
    pages = pd.read_excel(
        values, None, header=None, dtype=object, na_filter=False, engine="openpyxl"
    )
    for name, faults in unread.items():
        if faults:
            rows, columns = np.maximum(np.max(list(faults), axis=0) + 1, pages[name].shape)
            page = pages[name].reindex(index=range(rows), columns=range(columns), fill_value="")
            pages[name] = page = page.astype(object)
            for place, text in faults.items():
                page.iat[place] = text
    for cells in pages.values():
        cells.index += 1
    parts = {sheet.name: link.target for sheet, link in reader.parser.find_sheets()}
    return {
        name: Page(cells, _hidden_rows(reader.archive.read(parts[name])))
        for name, cells in pages.items()
    }


def _hidden_rows(xml: bytes) -> list[int]:
    # openpyxl does not report these in its read-only mode, which large files need.
    numbers = (re.search(rb"\sr=.(\d+)", tag) for tag in _HIDDEN_ROW.findall(xml))
    return [int(number[1]) for number in numbers if number]
