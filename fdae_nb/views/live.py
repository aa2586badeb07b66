"""One panel in the browser, with its zoom, its legend and the values under the pointer."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import bqplot as bq
import ipywidgets as w
import numpy as np

from . import controls, legend
from .axes import Limits
from .controls import classed, text_html
from .figures import CurvePlot, HeatPlot, Plot
from .readout import readout
from .scene import HeatPanel, Panel, drawable
from .zoom import is_window, zoomed


class LivePanel(w.VBox):
    """A title, a figure or a message, and a legend.

    `view` is the panel as it is seen, and `window` has the limits of each axis that is zoomed.
    `picked(panel, name)` is called for a click in the legend, and `moved(panel)` after a zoom.
    """

    def __init__(
        self, picked: Callable[["LivePanel", str], None], moved: Callable[["LivePanel"], None]
    ) -> None:
        self._moved = moved
        self._title, self._legend, self._message = w.HTML(), w.HTML(), w.HTML()
        self._readout = classed(w.HTML(), "fdae-readout")
        self.whole = controls.button("Whole view", self._unzoom, "Undo the zoom (or double-click)")
        classed(self.whole, "fdae-whole").layout.display = "none"
        self.pointer = controls.channel("pointer", self._point)
        # The extension counts the clicks, so that a second one on the same curve is a change too.
        self.click = controls.channel("click", lambda text: picked(self, text.partition(" ")[2]))
        self._frame = classed(w.Box(), "fdae-frame")
        self._plots: dict[Any, Plot] = {}  # one for each kind of axes shown so far
        self._plot: Plot | None = None
        self._panel: Panel | HeatPanel = Panel("", "", "", [])
        self._axes: dict[str, object] = {}
        self._dropped: set[str] = set()
        self.view: Panel | HeatPanel = self._panel
        self.window: dict[str, Limits] = {}
        super().__init__([self._title, self._frame, self._legend, self.pointer, self.click])
        self.add_class("fdae-panel")

    @property
    def figure(self) -> bq.Figure | None:
        return self._plot.figure if self._plot else None

    @property
    def marks(self) -> list[Any]:
        """The marks on show, one for each curve."""
        return [mark for mark in self.figure.marks if mark.visible] if self.figure else []

    def show(self, panel: Panel | HeatPanel) -> None:
        """Draw another panel, through the same window while its axes mean the same."""
        if isinstance(panel, Panel) and panel.curves:
            axes = {"x": (panel.xlabel, panel.xlog), "y": (panel.key or panel.ylabel, panel.ylog)}
            self.window = {k: v for k, v in self.window.items() if axes[k] == self._axes.get(k)}
            self._axes = dict(axes)
        (self.add_class if getattr(panel, "minor", False) else self.remove_class)("fdae-minor")
        self._panel = panel
        self._draw()

    def flip(self, name: str) -> None:
        """Hide the curves with this name, or bring them back."""
        self._dropped ^= {name}
        self._draw()

    def follow(self, other: "LivePanel") -> None:
        """Take the zoom in time of a panel of the same solution."""
        keyed = all(isinstance(p.view, Panel) and p.view.key for p in (self, other))
        if keyed and self.view.xlabel.partition(" ")[0] == "t":
            ends = other.window.get("x")
            if self._axes.get("x") == other._axes.get("x") and self.window.get("x") != ends:
                self.window = {**self.window, "x": ends} if ends else {}
                self._draw()

    def clear(self) -> None:
        """Forget the zoom and the hidden curves, from the next `show`."""
        self.window, self._dropped = {}, set()

    def _zoom(self, axis: str, ends: Limits) -> None:
        assert isinstance(self._panel, Panel)
        if is_window(ends, self._panel.xlog if axis == "x" else self._panel.ylog):
            self.window[axis] = ends
        # The browser moves both axes, and reports x first. To fit y to it would undo the move.
        if self._plot and axis == "x":
            self.window.setdefault("y", self._plot.ends["y"])
        self._draw()
        self._moved(self)

    def _unzoom(self) -> None:
        self.window = {}
        self._draw()
        self._moved(self)

    def _point(self, text: str) -> None:
        if text and self._plot:
            across, up = map(float, text.split())
            self._readout.value = readout(self.view, self._plot.ends, across, up)
        else:
            self._readout.value = ""

    def _draw(self) -> None:
        panel = self.view = self._panel
        if isinstance(panel, HeatPanel):
            values = np.asarray(panel.values, dtype=float)
            # HeatMap is fast, but paints NaN in a neighbour's colour and needs two rows.
            cells = min(values.shape) < 2 or not np.isfinite(values).all()
            self._use(HeatPlot, cells, panel.y is None).update(panel, values)
            entries = legend.color_bar(panel)
        else:
            entries = self._draw_curves(panel)
        self._title.value = text_html(panel.title, "fdae-title")
        self._legend.value = f'<div class="fdae-legend">{entries}</div>'
        self.whole.layout.display = None if self.window else "none"
        self._frame.children = (self.figure or self._message, self._readout, self.whole)
        self._point(self.pointer.value)

    def _draw_curves(self, panel: Panel) -> str:
        """Draw them, and return the legend's entries."""
        kept = [curve for curve in panel.curves if (curve.name or curve.label) not in self._dropped]
        self.view = view = zoomed(replace(panel, curves=kept), self.window)
        points = [drawable(curve, view) for curve in view.curves]
        if any(np.isfinite(y).any() for _, y in points) or (points and len(self.window) == 2):
            self._use(CurvePlot, panel.xlog, panel.ylog, self._zoom).update(view, points)
        else:
            self._plot = None
            message = panel.message or "Nothing to draw on these axes."
            self._message.value = text_html(message, "fdae-message")
        listed = [curve for curve in panel.legend or panel.curves if curve.label]
        return "".join(legend.entry(curve, curve in kept) for curve in listed)

    def _use(self, *kind: Any) -> Any:
        if kind not in self._plots:
            self._plots[kind] = kind[0](*kind[1:])
        self._plot = self._plots[kind]
        return self._plot
