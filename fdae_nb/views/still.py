"""Panels drawn with Matplotlib."""

import io
import textwrap
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis, Tick
from matplotlib.colors import same_color
from matplotlib.figure import Figure
from matplotlib.spines import Spine
from matplotlib.text import Text
from matplotlib.ticker import MaxNLocator, NullFormatter

from . import axes
from .scene import HeatPanel, Panel, drawable

_EITHER_INK = "#797979"  # a contrast of 4.3 with both of JupyterLab's backgrounds
_LINES = {"solid": "-", "dashed": "--", "dash_dotted": "-.", "dotted": ":", "none": "none"}
_MARKERS = {
    "circle": "o",
    "square": "s",
    "diamond": "D",
    "triangle-up": "^",
    "triangle-down": "v",
    "cross": "P",
    None: "none",
}


class StillFigure(Figure):
    """A figure that shows itself in a notebook without pyplot, and so is never shown twice."""

    def _repr_png_(self) -> bytes:
        """With no background and grey lettering, to suit a light page and a dark one."""
        self._change_ink("black", _EITHER_INK)
        try:
            return self.png(dpi=90, transparent=True)
        finally:
            self._change_ink(_EITHER_INK, "black")

    def png(self, **options: Any) -> bytes:
        buffer = io.BytesIO()
        self.savefig(buffer, format="png", metadata={"Software": None}, **options)
        return buffer.getvalue()

    def _change_ink(self, old: str, new: str) -> None:
        for part in self.findobj():
            if isinstance(part, Text) and same_color(part.get_color(), old):
                part.set_color(new)
            elif isinstance(part, Spine) and same_color(part.get_edgecolor(), old):
                part.set_edgecolor(new)
            elif isinstance(part, Tick) and same_color(part.tick1line.get_markeredgecolor(), old):
                part.tick1line.set_markeredgecolor(new)


def figure(panels: Sequence[Panel | HeatPanel], caption: str = "") -> StillFigure:
    """The panels side by side, in rows of two or three."""
    count = len(panels)
    columns = 2 if count == 4 else min(count, 3)
    rows = -(-count // columns)
    width = (6.0, 9.0, 9.6)[columns - 1]
    height = (3.7 if columns < 3 else 3.0) * rows + 0.3 * bool(caption)
    result = StillFigure(figsize=(width, height), layout="constrained")
    for i, panel in enumerate(panels):
        draw(panel, result.add_subplot(rows, columns, i + 1), width / columns)
    if caption:
        wrapped = "\n".join(textwrap.fill(line, int(14 * width)) for line in caption.splitlines())
        result.supxlabel(_literal(wrapped), fontsize=9)
    return result


def draw(panel: Panel | HeatPanel, ax: Axes, width: float = 6.0) -> None:
    """Draw one panel on Matplotlib axes that are about `width` inches wide."""
    ax.set_title(_literal(textwrap.fill(panel.title, int(11 * width))), fontsize=10.5)
    ax.set_xlabel(_literal(panel.xlabel))
    ax.set_ylabel(_literal(panel.ylabel))
    ax.tick_params(labelsize=9)
    if isinstance(panel, HeatPanel):
        _draw_heat(panel, ax)
    else:
        _draw_curves(panel, ax, width)


def _draw_curves(panel: Panel, ax: Axes, width: float) -> None:
    points = [drawable(curve, panel) for curve in panel.curves]
    if not any(np.isfinite(y).any() for _, y in points):
        text = textwrap.fill(panel.message or "Nothing to draw on these axes.", int(10 * width))
        ax.text(0.5, 0.5, _literal(text), ha="center", va="center", transform=ax.transAxes)
        ax.set_axis_off()
        return
    handles, labels = [], []
    for curve, (x, y) in zip(panel.curves, points, strict=True):
        (line,) = ax.plot(x, y, color=curve.color, lw=0.85 * curve.width, alpha=curve.opacity)
        line.set(linestyle=_LINES[curve.line], marker=_MARKERS[curve.marker], markersize=4.5)
        if curve.label:
            line.set_label(_literal(curve.label))
            handles.append(line)
            labels.append(_literal(curve.label))
    xs, ys = zip(*points, strict=True)
    ax.set(xscale="log" if panel.xlog else "linear", yscale="log" if panel.ylog else "linear")
    ax.set_xlim(panel.xlim or axes.limits(xs, panel.xlog, 0.02, None))
    ax.set_ylim(panel.ylim or axes.limits(ys, panel.ylog, 0.05, None))
    for axis, log in ((ax.xaxis, panel.xlog), (ax.yaxis, panel.ylog)):
        low, high = axis.get_view_interval()
        if log and high < 150 * low:
            marks = axes.ticks((low, high), log=True)
            axis.set_ticks(marks, [f"{mark:g}" for mark in marks])
            axis.set_minor_formatter(NullFormatter())
    if panel.xticks:
        _name_places(ax.xaxis, panel.xticks)
    ax.grid(color="#808080", alpha=0.22, linewidth=0.6)
    ax.set_axisbelow(True)
    ax.spines[["top", "right"]].set_visible(False)
    if handles:
        # Below the axes, where no curve can be.
        room = max(1, int((width - 0.6) / (0.55 + 0.066 * max(map(len, labels)))))
        rows = -(-len(labels) // room)
        ax.legend(
            handles,
            labels,
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            borderaxespad=3.9,
            ncols=-(-len(labels) // rows),
            frameon=False,
            fontsize=9,
            columnspacing=1.2,
        )


def _draw_heat(panel: HeatPanel, ax: Axes) -> None:
    values = np.ma.masked_invalid(np.asarray(panel.values, dtype=float))
    low, high, scheme = panel.colors()
    origin: Literal["upper", "lower"] = "upper" if panel.y is None else "lower"
    image = ax.imshow(
        values, scheme, vmin=low, vmax=high, aspect="auto", origin=origin, interpolation="nearest"
    )
    for axis, coordinates in ((ax.xaxis, panel.x), (ax.yaxis, panel.y)):
        if coordinates is None:
            axis.set_major_locator(MaxNLocator(6, integer=True))
        else:
            marks = np.ravel(coordinates)
            _name_places(axis, [mark if isinstance(mark, str) else f"{mark:.3g}" for mark in marks])
    if np.any(panel.marked):
        rows, columns = np.nonzero(np.asarray(panel.marked))
        ax.plot(columns, rows, "s", color="black", markeredgecolor="white", markersize=4.5)
    ax.figure.colorbar(image, ax=ax, label=_literal(panel.label)).ax.tick_params(labelsize=9)


def _name_places(axis: Axis, words: Sequence[str]) -> None:
    """Put `words` at 0, 1, …, or as many of them as there is room for."""
    at = range(0, len(words), -(-len(words) // 8))
    axis.set_ticks(at, [words[i] for i in at])


def _literal(text: str) -> str:
    """Matplotlib reads what is between dollar signs as a formula."""
    return text.replace("$", r"\$")
