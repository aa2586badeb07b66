"""Files for the user to download. They pass through the browser, so the kernel may be remote."""

import base64
import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from html import escape

import numpy as np

from ..solution import Solution
from .scene import HeatPanel, Panel
from .solution_plot import plot_times

Row = Sequence[object]


def data_address(content: bytes, kind: str) -> str:
    return f"data:{kind};base64,{base64.b64encode(content).decode()}"


def link(name: str, content: bytes, kind: str) -> str:
    """HTML for a link that saves `content`. The JupyterLab extension follows it at once."""
    name = escape(name)
    return f'<a download="{name}" href="{data_address(content, kind)}">Save {name}</a>'


def csv_of(rows: Iterable[Row]) -> bytes:
    """With all digits, and with the mark without which Excel misreads Greek names."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_inert, row) for row in rows)
    content = text.getvalue()
    return content.encode("utf-8" if content.isascii() else "utf-8-sig")


def _inert(cell: object) -> object:
    """A spreadsheet would run text that opens like a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(tuple("=+-@\t\r")) else cell


def solution_rows(solution: Solution) -> list[Row]:
    """Every unknown, at the times at which the curves are drawn."""
    t = plot_times(solution, count=401)
    return [["t", *solution.names], *np.vstack([t, solution(t)]).T.tolist()]


def panel_rows(panels: Iterable[Panel | HeatPanel]) -> Iterator[Row]:
    """A row for each point of a curve, and for each cell of a matrix."""
    yield "plot", "curve", "x", "y"
    for panel in panels:
        if isinstance(panel, HeatPanel):
            for i, row in enumerate(np.asarray(panel.values, dtype=float).tolist()):
                name = f"{panel.ylabel} = {i if panel.y is None else np.ravel(panel.y)[i]}"
                places = range(len(row)) if panel.x is None else np.ravel(panel.x).tolist()
                yield from ((panel.title, name, *cell) for cell in zip(places, row, strict=True))
            continue
        for i, curve in enumerate(panel.curves):
            points = np.column_stack([np.ravel(curve.x), np.ravel(curve.y)]).astype(float)
            for point in points[~np.isnan(points).any(axis=1)].tolist():
                yield panel.title, curve.label or f"curve {i + 1}", *point
