"""The controls that choose measurements for `fd.explore`, and say which column is which."""

import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import ipywidgets as w
import numpy as np

from ..errors import ProblemError, brief
from ..problem import Problem
from . import controls
from .scene import FEW
from .status import worded

if TYPE_CHECKING:  # an explorer without data needs no fitting
    from ..studies.measurements import Columns, Data
    from .data_overlay import DataOverlay

_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xlsm")
_ENDLESS = 1e300


class DataControls:
    """`overlay` has the measurements, if there are any; `fault` says why they cannot be read.

    `changed` is called after the user has chosen another file or column.
    """

    def __init__(self, problem: Problem, data: "Data | None", columns: "Columns | None") -> None:
        self._data, self._columns = data, dict(columns or {})
        self.changed: Callable[[], None] = lambda: None
        self._folder: tempfile.TemporaryDirectory[str] | None = None
        self._quiet = False
        self.overlay: DataOverlay | None = None
        self.fault: ProblemError | None = None
        self.file = controls.entry("file", "name, or choose…")
        self.file.options = _data_files()
        self.file.value = os.fsdecode(data) if isinstance(data, str | os.PathLike) else ""
        self.file.observe(self._named, "value")
        self.upload = w.FileUpload(accept=",".join(_SUFFIXES), description="Upload")
        self.upload.tooltip = "Take a file from this computer. Copy a larger one to the server."
        self.upload.observe(self._uploaded, "value")
        self._boxes: dict[str, w.Widget] = {}
        self.columns = controls.group([])
        self._problem = problem
        if data is not None:
            self.overlay = _overlay(problem, data, columns)  # an argument's fault is raised
            self._offer_columns()

    def follow(self, problem: Problem) -> None:
        """Take an edited problem."""
        before, self._problem = self._problem, problem
        if (before.names, before.t_span[0]) != (problem.names, problem.t_span[0]):
            kept = ("t", *problem.names)
            self._columns = {name: self._columns[name] for name in kept if name in self._columns}
            self._read(anew=True)

    def _named(self, change: Any) -> None:
        if not self._quiet:
            self._choose(os.path.expanduser(change["new"].strip()) or None)

    def _uploaded(self, change: Any) -> None:
        for file in change["new"]:
            self._folder = self._folder or tempfile.TemporaryDirectory()
            path = Path(self._folder.name) / Path(file["name"]).name
            path.write_bytes(file["content"])
            self._set(self.file, path.name)
            self._choose(path)

    def _choose(self, data: "Data | None") -> None:
        self._data, self._columns = data, {}
        self._read(anew=True)
        self.changed()

    def _column_named(self, name: str, header: str) -> None:
        if not self._quiet:
            self._columns = {k: v for k, v in (self._columns | {name: header.strip()}).items() if v}
            self._read(anew=False)
            self.changed()

    def _read(self, anew: bool) -> None:
        self.overlay = self.fault = None
        try:
            if anew:
                self._offer_columns()
            if self._data is not None:
                # With no end to the span, so that the explorer can lengthen its own to the data.
                names, span = self._problem.names, (self._problem.t_span[0], _ENDLESS)
                endless = Problem(lambda t, y: y, span, np.zeros(len(names)), 1, names=names)
                self.overlay = _overlay(endless, self._data, self._columns or None)
        except ProblemError as error:
            hidden = self._folder.name + os.sep if self._folder else ""  # where an upload is kept
            self.fault = ProblemError(worded(brief(error)).replace(hidden, ""))

    def _offer_columns(self) -> None:
        from ..readers import headers_of

        self.columns.children = ()
        if self._data is None:
            return
        headers = [str(header) for header in headers_of(self._data)]
        names = ["t", *self._problem.names[:FEW]]
        for name in names:
            if name not in self._boxes:
                box = self._boxes[name] = controls.entry(f"{name} is", "found by its header")
                box.observe(lambda change, n=name: self._column_named(n, change["new"]), "value")
            self._boxes[name].options = headers
            header = self._columns.get(name, "")
            self._set(self._boxes[name], header if isinstance(header, str) else "")
        self.columns.children = [self._boxes[name] for name in names]

    def _set(self, widget: w.Widget, text: str) -> None:
        self._quiet = True
        try:
            widget.value = text
        finally:
            self._quiet = False


def _overlay(problem: Problem, data: "Data", columns: "Columns | None") -> "DataOverlay":
    from .data_overlay import DataOverlay

    return DataOverlay(problem, data, columns)


def _data_files() -> list[str]:
    """Those in the kernel's folder."""
    try:
        return sorted(name for name in os.listdir() if name.lower().endswith(_SUFFIXES))[:200]
    except OSError:
        return []
