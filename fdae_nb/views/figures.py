"""bqplot figures. Each is built once, and its marks are updated in place."""

from collections.abc import Callable
from typing import Any

import bqplot as bq
import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex

from . import axes
from .scene import HeatPanel, Panel

# In pixels. explorer.css lays the readout over what these leave.
_MARGINS = {"top": 8, "bottom": 38, "left": 66, "right": 16}


class Plot:
    """A figure with two labelled axes."""

    def __init__(self, x_scale: Any, y_scale: Any, grid: str) -> None:
        self.scales = {"x": x_scale, "y": y_scale}
        self.ends: dict[str, axes.Limits] = {}
        style = {"grid_lines": grid, "tick_format": "~g", "tick_style": {"font-size": "11px"}}
        self._axes = {
            "x": bq.Axis(scale=x_scale, label_offset="32px", **style),
            "y": bq.Axis(scale=y_scale, label_offset="50px", side="left", **style),
        }
        self.figure = bq.Figure(
            axes=list(self._axes.values()),
            fig_margin=_MARGINS,
            layout={"width": "auto", "height": "var(--fdae-height)"},
            padding_y=0,
            display_toolbar=False,
        )

    def _set_axis(self, name: str, label: str, ends: axes.Limits, ticks: list[float]) -> None:
        scale, axis = self.scales[name], self._axes[name]
        self.ends[name] = ends = (float(ends[0]), float(ends[1]))
        least = 1e-3 if isinstance(scale, bq.LogScale) else 1e-4
        extreme = any(tick and not least <= abs(tick) < 1e5 for tick in ticks)
        # First and alone: bqplot draws new ticks a moment later, in the format that they met.
        axis.tick_format = ".12~e" if extreme else ".12~g"
        with scale.hold_sync(), scale.hold_trait_notifications():
            scale.min, scale.max = ends
        with axis.hold_sync():
            axis.label = label
            _assign(axis, "tick_values", np.array(ticks, dtype=float))


class CurvePlot(Plot):
    def __init__(self, xlog: bool, ylog: bool, zoomed: Callable[[str, axes.Limits], None]) -> None:
        kinds = (bq.LogScale if log else bq.LinearScale for log in (xlog, ylog))
        x_scale, y_scale = (kind(allow_padding=False) for kind in kinds)
        super().__init__(x_scale, y_scale, "solid")
        self._steady: tuple[str, axes.Limits | None] = ("", None)
        self.figure.interaction = bq.PanZoom(scales={"x": [x_scale], "y": [y_scale]})

        def follow(name: str) -> None:
            ends = (self.scales[name].min, self.scales[name].max)
            if ends != self.ends.get(name) and None not in ends:
                self.ends[name] = ends
                zoomed(name, ends)

        for name, scale in self.scales.items():
            scale.observe(lambda _, name=name: follow(name), ["min", "max"])

    def update(self, panel: Panel, points: list[Any]) -> None:
        xs, ys = zip(*points, strict=True)
        before = self._steady[1] if self._steady[0] == panel.ylabel else None
        xlim = panel.xlim or axes.limits(xs, panel.xlog, 0.02, None)
        seen = [y[(xlim[0] <= x) & (x <= xlim[1])] for x, y in points]
        ys = tuple(seen) if any(np.isfinite(y).any() for y in seen) else ys
        ylim = panel.ylim or axes.limits(ys, panel.ylog, 0.06, before)
        self._steady = (panel.ylabel, None if panel.ylim else ylim)
        self._set_axis("x", panel.xlabel, xlim, axes.ticks(xlim, panel.xlog))
        self._set_axis("y", panel.ylabel, ylim, axes.ticks(ylim, panel.ylog))

        marks = list(self.figure.marks)
        marks += [bq.Lines(scales=self.scales) for _ in range(len(points) - len(marks))]
        for mark, curve, (x, y) in zip(marks, panel.curves, points, strict=False):
            with mark.hold_sync():
                _assign(mark, "x", _near(x, xlim, panel.xlog))
                _assign(mark, "y", _near(y, ylim, panel.ylog))
                mark.labels, mark.colors = [curve.label], [curve.color]
                mark.opacities, mark.visible = [curve.opacity], True
                mark.line_style = "solid" if curve.line == "none" else curve.line
                mark.stroke_width = 0 if curve.line == "none" else curve.width
                mark.marker, mark.marker_size = curve.marker, 36
        for mark in marks[len(points) :]:
            mark.visible = False
        self.figure.marks = marks


class HeatPlot(Plot):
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
            self._color.colors, self._color.min, self._color.max = palette(scheme), low, high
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


def palette(scheme: str) -> list[str]:
    return [to_hex(color) for color in colormaps[scheme](np.linspace(0, 1, 9))]
