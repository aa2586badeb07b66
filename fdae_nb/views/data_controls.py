"""The controls that choose measurements for `fd.explore`, and say which column is which."""

import os
import tempfile
from collections.abc import Callable
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any

import ipywidgets as w
import numpy as np

from ..errors import ProblemError, brief
from ..problem import Problem, Signal
from ..problem.signal import signals_in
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

    `problem` is driven by the columns that are chosen for its parameters. `changed` is called after
    the user has chosen another file or column.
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
        self._inputs = controls.group([])
        self._inputs_fold = controls.fold("Inputs", self._inputs)
        self._inputs_fold.layout.width = "100%"
        self.problem = self._problem = problem
        if data is not None:
            self._take(_overlay(problem, data, columns))  # an argument's fault is raised
            self._offer_columns()
            self._prompt()

    def follow(self, problem: Problem) -> None:
        """Take an edited problem."""
        before, self._problem = self._problem, problem
        was_driven, self.problem = self.problem is not before, problem
        if was_driven or self.fault or _outline(before) != _outline(problem):
            gone = {*before.names, *before.params} - {*problem.names, *problem.params}
            gone |= {f"t_{name}" for name in gone}
            self._columns = {k: v for k, v in self._columns.items() if k not in gone}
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
        self.problem = self._problem
        try:
            if anew:
                self._offer_columns()
            if self._data is not None:
                self._take(_overlay(_endless(self._problem), self._data, self._columns or None))
        except ProblemError as error:
            hidden = self._folder.name + os.sep if self._folder else ""  # where an upload is kept
            self.fault = ProblemError(worded(brief(error)).replace(hidden, ""))
        self._prompt()

    def _prompt(self) -> None:
        unnamed = "choose a column" if self.fault else "found by its header"
        for box in self._boxes.values():
            box.placeholder = "as it is" if box in self._inputs.children else unnamed

    def _take(self, overlay: "DataOverlay") -> None:
        if overlay.inputs:
            self.problem = self._problem.replace(**overlay.inputs)
        self.overlay = overlay

    def _offer_columns(self) -> None:
        from ..readers import headers_of

        self.columns.children = ()
        if self._data is None:
            return
        headers = [str(header) for header in headers_of(self._data)]
        names = ["t", *self._problem.names[:FEW]]
        params = self._problem.params
        inputs = [n for n in params if isinstance(params[n], Real | Signal) and n not in names]
        inputs = [name for i, name in enumerate(inputs) if i < 2 * FEW or name in self._columns]
        for name in names + inputs:
            if name not in self._boxes:
                box = self._boxes[name] = controls.entry(f"{name} is", "")
                box.observe(lambda change, n=name: self._column_named(n, change["new"]), "value")
            self._boxes[name].options = headers
            header = self._columns.get(name, "")
            self._set(self._boxes[name], header if isinstance(header, str) else "")
        self._inputs.children = [self._boxes[name] for name in inputs]
        fold = [self._inputs_fold] if inputs else []
        self.columns.children = [*(self._boxes[name] for name in names), *fold]

    def _set(self, widget: w.Widget, text: str) -> None:
        self._quiet = True
        try:
            widget.value = text
        finally:
            self._quiet = False


def _outline(problem: Problem) -> tuple[object, ...]:
    """What the reading of data depends on."""
    return problem.names, problem.t_span[0], list(problem.params), signals_in(problem.params)


def _endless(problem: Problem) -> Problem:
    """A stand-in with no end to its span, so that the explorer can lengthen its own to the data."""
    return Problem(
        lambda t, y, /, **_: y,
        (problem.t_span[0], _ENDLESS),
        np.zeros(problem.n),
        1,
        algebraic=problem.algebraic if problem.mass is None else (),
        names=problem.names,
        params=problem.params,
        mass=problem.mass,
    )


def _overlay(problem: Problem, data: "Data", columns: "Columns | None") -> "DataOverlay":
    from .data_overlay import DataOverlay

    return DataOverlay(problem, data, columns)


def _data_files() -> list[str]:
    """Those in the kernel's folder."""
    try:
        return sorted(name for name in os.listdir() if name.lower().endswith(_SUFFIXES))[:200]
    except OSError:
        return []
