"""Panels drawn with bqplot. A figure is built once, and its marks are updated in place."""

from html import escape
from typing import Any

import bqplot as bq
import ipywidgets as w
import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex

from . import axes
from .scene import Curve, HeatPanel, Panel, drawable

_DASHES = {"solid": "none", "dashed": "7,4", "dash_dotted": "7,3,2,3", "dotted": "2,3"}
_GLYPHS = {
    "circle": "●",
    "square": "■",
    "diamond": "◆",
    "triangle-up": "▲",
    "triangle-down": "▼",
    "cross": "✚",
}
_HEIGHT = "290px"


def text_html(text: str, style: str = "") -> str:
    """Text as HTML in which neither tags nor dollar signs mean anything."""
    return f'<div class="tex2jax_ignore mathjax_ignore {style}">{escape(text)}</div>'


class LivePanel(w.VBox):
    """One panel: a title, a figure or a message, and a legend below it, clear of the curves."""

    def __init__(self) -> None:
        self._title, self._legend = w.HTML(), w.HTML()
        self._message = w.HTML(layout={"height": _HEIGHT})
        self._plots: dict[Any, _Plot] = {}  # one for each kind of axes shown so far
        self.figure: bq.Figure | None = None
        super().__init__(layout={"flex": "1 1 300px", "min_width": "270px", "overflow": "hidden"})

    @property
    def marks(self) -> list[Any]:
        """The marks on show, one for each curve."""
        return [mark for mark in self.figure.marks if mark.visible] if self.figure else []

    def show(self, panel: Panel | HeatPanel) -> None:
        if isinstance(panel, HeatPanel):
            values = np.asarray(panel.values, dtype=float)
            # HeatMap is fast, but paints NaN in a neighbour's colour and needs two rows.
            cells = min(values.shape) < 2 or not np.isfinite(values).all()
            plot: Any = self._plot(_HeatPlot, cells, panel.y is None)
            plot.update(panel, values)
            legend = _color_bar(panel)
        else:
            points = [drawable(curve, panel) for curve in panel.curves]
            if not any(np.isfinite(y).any() for _, y in points):
                self.say(panel.title, panel.message or "Nothing to draw on these axes.")
                return
            plot = self._plot(_CurvePlot, panel.xlog, panel.ylog)
            plot.update(panel, points)
            legend = "".join(_legend_entry(curve) for curve in panel.curves if curve.label)
        self._legend.value = f'<div class="fdae-legend">{legend}</div>'
        self._arrange(panel.title, plot.figure)

    def say(self, title: str, message: str) -> None:
        """Put a message in place of the figure."""
        self._message.value = text_html(message, "fdae-message")
        self._legend.value = ""
        self._arrange(title, None)

    def _arrange(self, title: str, figure: bq.Figure | None) -> None:
        self._title.value = text_html(title, "fdae-title")
        self.figure = figure
        self.children = (self._title, figure or self._message, self._legend)

    def _plot(self, *kind: Any) -> "_Plot":
        if kind not in self._plots:
            self._plots[kind] = kind[0](*kind[1:])
        return self._plots[kind]


class _Plot:
    """A figure with two labelled axes."""

    def __init__(self, x_scale: Any, y_scale: Any, grid: str) -> None:
        self.scales = {"x": x_scale, "y": y_scale}
        style = {"grid_lines": grid, "tick_format": "~g", "tick_style": {"font-size": "11px"}}
        self._axes = {
            "x": bq.Axis(scale=x_scale, label_offset="34px", **style),
            "y": bq.Axis(scale=y_scale, label_offset="52px", side="left", **style),
        }
        self.figure = bq.Figure(
            axes=list(self._axes.values()),
            fig_margin={"top": 8, "bottom": 42, "left": 68, "right": 18},
            layout={"width": "auto", "height": _HEIGHT},
            padding_y=0,
            display_toolbar=False,
        )

    def _set_axis(self, name: str, label: str, ends: axes.Limits, ticks: list[float]) -> None:
        scale, axis = self.scales[name], self._axes[name]
        with scale.hold_sync():
            scale.min, scale.max = map(float, ends)
        least = 1e-3 if isinstance(scale, bq.LogScale) else 1e-4
        extreme = any(tick and not least <= abs(tick) < 1e5 for tick in ticks)
        with axis.hold_sync():
            axis.label, axis.tick_format = label, "~e" if extreme else "~g"
            _assign(axis, "tick_values", np.array(ticks, dtype=float))


class _CurvePlot(_Plot):
    def __init__(self, xlog: bool, ylog: bool) -> None:
        kinds = (bq.LogScale if log else bq.LinearScale for log in (xlog, ylog))
        x_scale, y_scale = (kind(allow_padding=False) for kind in kinds)
        super().__init__(x_scale, y_scale, "solid")
        self._steady: tuple[str, axes.Limits | None] = ("", None)

    def update(self, panel: Panel, points: list[Any]) -> None:
        xs, ys = zip(*points, strict=True)
        before = self._steady[1] if self._steady[0] == panel.ylabel else None
        xlim = panel.xlim or axes.limits(xs, panel.xlog, 0.02, None)
        ylim = panel.ylim or axes.limits(ys, panel.ylog, 0.06, before)
        self._steady = (panel.ylabel, None if panel.ylim else ylim)
        self._set_axis("x", panel.xlabel, xlim, axes.ticks(xlim, panel.xlog, 5))
        self._set_axis("y", panel.ylabel, ylim, axes.ticks(ylim, panel.ylog))

        marks = list(self.figure.marks)
        marks += [bq.Lines(scales=self.scales) for _ in range(len(points) - len(marks))]
        for mark, curve, (x, y) in zip(marks, panel.curves, points, strict=False):
            with mark.hold_sync():
                _assign(mark, "x", x)
                _assign(mark, "y", _near(y, ylim, panel.ylog))
                mark.labels, mark.colors = [curve.label], [curve.color]
                mark.opacities, mark.visible = [curve.opacity], True
                mark.line_style = "solid" if curve.line == "none" else curve.line
                mark.stroke_width = 0 if curve.line == "none" else curve.width
                mark.marker, mark.marker_size = curve.marker, 36
        for mark in marks[len(points) :]:
            mark.visible = False
        self.figure.marks = marks


class _HeatPlot(_Plot):
    def __init__(self, cells: bool, top_down: bool) -> None:
        x, y = (bq.LinearScale(allow_padding=False, reverse=flip) for flip in (False, top_down))
        super().__init__(x, y, "none")
        self._cells, self._color = cells, bq.ColorScale()

    def update(self, panel: HeatPanel, values: Any) -> None:
        rows, columns = (np.arange(size, dtype=float) for size in values.shape)
        for name, label, index, given in (
            ("x", panel.xlabel, columns, panel.x),
            ("y", panel.ylabel, rows, panel.y),
        ):
            ends = (-0.5, len(index) - 0.5)
            ticks = [tick for tick in axes.ticks(ends, log=False) if tick == int(tick)]
            self._set_axis(name, label, ends, ticks)
            if given is not None:
                self._axes[name].tick_labels = {i: f"{np.ravel(given)[int(i)]:.3g}" for i in ticks}
        low, high, scheme = panel.colors()
        with self._color.hold_sync():
            self._color.colors, self._color.min, self._color.max = _palette(scheme), low, high
        old = self.figure.marks[0] if self.figure.marks else None
        if old is not None and old.color.shape == values.shape:
            old.color = values
            return
        if self._cells:
            scales = {"column": self.scales["x"], "row": self.scales["y"], "color": self._color}
            edges = {"row": np.append(rows, len(rows)) - 0.5}
            edges["column"] = np.append(columns, len(columns)) - 0.5
            mark = bq.GridHeatMap(color=values, scales=scales, null_color="transparent", **edges)
        else:
            scales = {**self.scales, "color": self._color}
            mark = bq.HeatMap(x=columns, y=rows, color=values, scales=scales)
        self.figure.marks = [mark]
        if old is not None:
            old.close()


def _assign(widget: Any, name: str, values: Any) -> None:
    """Set an array unless it is unchanged; NaN would make traitlets send it again."""
    old = getattr(widget, name)
    if old is None or not np.array_equal(old, values, equal_nan=True):
        setattr(widget, name, values)


def _near(y: Any, ends: axes.Limits, log: bool) -> Any:
    """Values far off the axis brought closer: a browser drops a path with huge coordinates."""
    reach = 1e3 * (ends[1] - ends[0])
    return y if log else np.clip(y, ends[0] - reach, ends[1] + reach)


def _palette(scheme: str) -> list[str]:
    return [to_hex(color) for color in colormaps[scheme](np.linspace(0, 1, 9))]


def _color_bar(panel: HeatPanel) -> str:
    low, high, scheme = panel.colors()
    ramp = f"background: linear-gradient(to right, {', '.join(_palette(scheme))})"
    bar = f'<span class="fdae-ramp" style="{ramp}"></span>'
    return f"<span>{text_html(panel.label)} {low:.3g} {bar} {high:.3g}</span>"


def _legend_entry(curve: Curve) -> str:
    color = escape(curve.color)
    shapes = ""
    if curve.line != "none":
        shapes += (
            f'<line x1="0" x2="26" y1="7" y2="7" stroke="{color}" stroke-width="{curve.width}" '
            f'stroke-dasharray="{_DASHES[curve.line]}"/>'
        )
    if curve.marker:
        shapes += (
            f'<text x="13" y="11" text-anchor="middle" font-size="11" fill="{color}">'
            f"{_GLYPHS[curve.marker]}</text>"
        )
    swatch = f'<svg width="26" height="14" opacity="{curve.opacity}">{shapes}</svg>'
    return f"<span>{swatch}{text_html(curve.label)}</span>"
