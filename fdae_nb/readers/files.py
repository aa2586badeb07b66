"""Any data as a sheet: a table in memory, delimited text or a workbook."""

import os
from dataclasses import dataclass

from .._base import limits
from ..errors import Advice, ProblemError, unknown_name
from .decoding import read_bytes, read_text
from .delimited import from_text, text_labels
from .headers import callable_names, is_time
from .layout import HEADER_ROWS, Place, TimeColumn, labels_at, locate, no_table, under
from .sheet import Data, Sheet, from_memory
from .workbooks import Page, read_pages


@dataclass(frozen=True)
class NamedSheet:
    """The path of a workbook, of which only the sheet called `name` is read."""

    path: str
    name: str

    def __fspath__(self) -> str:
        return self.path


def sheet_of(data: Data, time_column: TimeColumn) -> Sheet:
    """The table in `data`. In a file, `time_column` recognizes the header."""
    if not isinstance(data, str | os.PathLike):
        return from_memory(data)
    origin, content = repr(os.fsdecode(data)), _content(data)
    if isinstance(content, str):
        return from_text(content, origin, time_column)
    (name, place), *others = _tables(data, content, time_column).items()
    if others:
        names = ", ".join(repr(title) for title, _ in [(name, place), *others])
        header = f", header={place.row if place.named else None}" * (place.row or not place.named)
        raise ProblemError(
            f"The sheets {names} of {origin} each hold measurements. "
            + Advice(
                f"Pass one, as in pandas.read_excel({origin}, sheet_name={name!r}{header}).",
                shell=f"Choose one, as in --sheet {name!r}.",
            )
        )
    page = content[name]
    origin += f", sheet {name!r}" * (len(content) > 1)
    labels = labels_at(_top(page), place)
    cells = page.cells.iloc[place.row + place.named :]
    return under(labels, cells, origin, place.named, hidden=page.hidden)


def all_headers(data: Data) -> list[str]:
    """What each column may be called, on every sheet that could hold the measurements."""
    if not isinstance(data, str | os.PathLike):
        return callable_names(from_memory(data).labels)
    content = _content(data)
    if isinstance(content, str):
        return callable_names(text_labels(content, repr(os.fsdecode(data))))
    tables = _tables(data, content, lambda _: None).items()
    found = (callable_names(labels_at(_top(content[name]), place)) for name, place in tables)
    return list(dict.fromkeys(label for labels in found for label in labels))


def is_workbook(name: str) -> bool:
    """Whether the file called `name` has sheets."""
    return name.lower().endswith((".xlsx", ".xlsm"))


def _content(path: str | os.PathLike[str]) -> str | dict[str, Page]:
    name = os.fsdecode(path)
    if is_workbook(name):
        return read_pages(read_bytes(path, limits.DATA_BYTES, "data file"), repr(name))
    if isinstance(path, NamedSheet):
        raise ProblemError(f"{name!r} is not an xlsx workbook, so it has no sheets. Name none.")
    if name.lower().endswith((".xlsb", ".ods", ".numbers")):
        raise ProblemError(f"The data file {name!r} cannot be read. Save it as xlsx or CSV.")
    return read_text(path, limits.DATA_BYTES, "data file")


def _top(page: Page) -> list[list[object]]:
    return page.cells.head(HEADER_ROWS).to_numpy().tolist()


def _tables(
    path: str | os.PathLike[str], pages: dict[str, Page], time_column: TimeColumn
) -> dict[str, Place]:
    """Where the table starts, on each of the sheets that are likeliest to be meant."""
    origin = repr(os.fsdecode(path))
    if isinstance(path, NamedSheet):
        if path.name not in pages:
            raise unknown_name(f"sheet of {origin},", path.name, pages)
        pages = {path.name: pages[path.name]}
    tops = {name: _top(page) for name, page in pages.items()}
    places = {name: place for name, rows in tops.items() if (place := locate(rows, time_column))}
    if not places:
        raise no_table(origin)
    ranks = {
        name: (place.certainty, any(map(is_time, labels_at(tops[name], place))))
        for name, place in places.items()
    }
    return {name: place for name, place in places.items() if ranks[name] == max(ranks.values())}
