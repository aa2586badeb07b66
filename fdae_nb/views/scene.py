"""Plots as plain data. `still` draws them with Matplotlib, and `live` with bqplot."""

import colorsys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base import Array
from ..solution import Solution

# Okabe and Ito's colours, safe for colour-blind readers, less the yellow and the black that
# vanish on a light or a dark page. Their blue is lightened for the latter.
COLORS = ("#1380C6", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
_MORE_COLORS = ("#8E63CE", "#A6761D", "#E7298A", "#7FA800", "#00A9B5", "#C23B3B")
GREY = "#8C8C8C"

Line = Literal["solid", "dashed", "dash_dotted", "dotted", "none"]
Marker = Literal["circle", "square", "diamond", "triangle-up", "triangle-down", "cross"]
LINES: tuple[Line, ...] = ("solid", "dashed", "dash_dotted", "dotted")
MARKERS: tuple[Marker, ...] = (
    "circle",
    "square",
    "diamond",
    "triangle-up",
    "triangle-down",
    "cross",
)
MAX_POINTS = 1200
_LEAST_JUMP = 1e-4  # of a curve's height
FEW = 12  # unknowns that each keep a colour, a control and a place in the legend


@dataclass(frozen=True, eq=False)
class Curve:
    """A line, markers, or both. Labels are plain text; one with no label is not in the legend."""

    x: ArrayLike
    y: ArrayLike
    label: str = ""
    color: str = COLORS[0]
    line: Line = "solid"
    marker: Marker | None = None
    width: float = 2.0
    opacity: float = 1.0
    name: str = ""  # what a click in the legend picks, where that is not the label
    at: Callable[[Array], Array] | None = None  # y at any x, for hovering and zooming
    t: Array | None = None  # the times of the points of a phase plot


def color_of(index: int) -> str:
    """A colour that no other index has."""
    chosen = COLORS + _MORE_COLORS
    if index < len(chosen):
        return chosen[index]
    # Turning by the golden ratio keeps the hues apart, however many there are.
    parts = colorsys.hls_to_rgb(0.618034 * index % 1, 0.42 + 0.08 * (index % 3), 0.6)
    return "#" + "".join(f"{round(255 * part):02X}" for part in parts)


def styled(index: int, x: ArrayLike, y: ArrayLike, label: str, markers: bool = False) -> Curve:
    """The curve number `index` of a family. It is solid: dashes turn a tangle into speckle."""
    if markers:
        return Curve(x, y, label, color_of(index), marker=MARKERS[index % len(MARKERS)], width=1.5)
    return Curve(x, y, label, color_of(index))


def reference(x: ArrayLike, y: ArrayLike, label: str) -> Curve:
    """A wide pale line for the truth, or a predicted slope, that other curves are laid over."""
    return Curve(x, y, label, GREY, width=5.0, opacity=0.45)


@dataclass(frozen=True, eq=False)
class Panel:
    """Curves on one pair of axes. Limits left as None follow the data."""

    title: str
    xlabel: str
    ylabel: str
    curves: Sequence[Curve]
    xlog: bool = False
    ylog: bool = False
    xlim: tuple[float, float] | None = None
    ylim: tuple[float, float] | None = None
    message: str = ""  # shown in place of the plot when there are no curves
    key: str = ""  # a panel with the same key, wherever it stands, inherits this one's zoom
    minor: bool = False  # whether it gives up room to the panel beside it
    legend: Sequence[Curve] = ()  # for a live legend that offers more than the `curves`
    xticks: Sequence[str] = ()  # words for x = 0, 1, … in a still picture


@dataclass(frozen=True, eq=False)
class HeatPanel:
    """A matrix as colours: `values[i, j]` belongs to `y[i]` and `x[j]`. NaN is left blank."""

    title: str
    xlabel: str
    ylabel: str
    values: ArrayLike
    x: ArrayLike | None = None  # by default column and row numbers, with row 0 on top
    y: ArrayLike | None = None
    label: str = ""  # what the colour stands for
    marked: ArrayLike = ()  # which cells of a still picture get a mark, in the shape of `values`

    def colors(self) -> tuple[float, float, str]:
        """The values at the ends of the colour scale, and its Matplotlib name."""
        values = np.asarray(self.values, dtype=float)
        finite = values[np.isfinite(values)]
        low, high = (float(finite.min()), float(finite.max())) if finite.size else (0.0, 0.0)
        if min(-low, high) > 1e-3 * (high - low):  # both signs matter: white is zero
            return -max(-low, high), max(-low, high), "RdBu_r"
        return low, high if high > low else low + (abs(low) or 1.0), "viridis"


@dataclass(frozen=True, eq=False)
class Scene:
    """What an explorer shows for one position of its controls."""

    panels: Sequence[Panel | HeatPanel]
    status: str = ""
    solution: Solution | None = None
    error: Exception | None = None  # a failure that still left something to draw
    code: str = ""  # Python that gives the same result
    hidden: frozenset[str] = field(default_factory=frozenset)  # controls with no effect here


def drawable(curve: Curve, panel: Panel) -> tuple[Array, Array]:
    """A curve's points as they can be drawn: thinned, and NaN where an axis cannot show them.

    In bqplot one zero on a log axis blanks a plot, and one infinity flattens it, with no error.
    """
    x, y = (np.array(values, dtype=float).ravel() for values in (curve.x, curve.y))
    if len(x) > MAX_POINTS and curve.line != "none":
        # A curve that turns back, as in a phase plot, has no runs to take the extremes of.
        loops = (np.diff(x) < 0).any()
        kept = (
            slice(None, None, -(-len(x) // (5 * MAX_POINTS)))
            if loops
            else _thinned(x, y, panel.xlog)
        )
        x, y = x[kept], y[kept]
    bad = ~(np.isfinite(x) & np.isfinite(y))
    bad |= (panel.xlog & (x <= 0)) | (panel.ylog & (y <= 0))
    return np.where(bad, np.nan, x), np.where(bad, np.nan, y)


def jumps(x: Array, y: Array, most: int | None = None) -> NDArray[np.intp]:
    """Indices of both ends of the `most` largest vertical steps in `y`, or in any of its rows."""
    at = np.flatnonzero(np.diff(x) <= 1e-7 * (x[-1] - x[0]))
    rows = np.atleast_2d(y)
    with np.errstate(all="ignore"):
        extent = np.fmax.reduce(rows, axis=1) - np.fmin.reduce(rows, axis=1)
        heights = np.fmax.reduce(abs(rows[:, at + 1] - rows[:, at]) / extent[:, None], axis=0)
    at, heights = at[heights > _LEAST_JUMP], heights[heights > _LEAST_JUMP]
    at = at[np.argsort(-heights)[:most]]
    return np.union1d(at, at + 1)


def merged(x: Array, y: Array, more: Array, at: Callable[[Array], Array]) -> tuple[Array, Array]:
    """The points, and those of `at` for `more`. Both ends of a jump stay, though they share x."""
    more = np.setdiff1d(more, x)
    order = np.argsort(x := np.append(x, more), kind="stable")
    return x[order], np.append(y, at(more))[order]


def _thinned(x: Array, y: Array, xlog: bool) -> Any:
    """Indices of the lowest and highest point of each short run, and of the ends of jumps."""
    runs = MAX_POINTS // 2 - 1
    size = -(-len(y) // (runs // 2 if xlog else runs))
    rows = np.pad(y, (0, -len(y) % size), mode="edge").reshape(-1, size)
    starts = size * np.arange(len(rows))
    # A log axis stretches the first points over most of its width.
    early = np.geomspace(1, len(y), runs if xlog else 0).astype(int)
    picked: list[Any] = [
        [0, len(y) - 1],
        early,
        jumps(x, y, MAX_POINTS),
        starts + rows.argmin(axis=1),
        starts + rows.argmax(axis=1),
    ]
    return np.unique(np.minimum(np.concatenate(picked), len(y) - 1).astype(int))
