"""The values under the pointer, as HTML to lay over a figure."""

import math
from collections.abc import Mapping
from html import escape
from typing import Any, NamedTuple

import numpy as np

from .axes import Limits
from .controls import text_html
from .scene import Curve, HeatPanel, Panel


class _Axis(NamedTuple):
    ends: Limits
    log: bool

    def share(self, values: Any) -> Any:
        """How far along the axis the values are, from 0 to 1."""
        with np.errstate(all="ignore"):
            (low, high), at = (
                np.log(v) if self.log else np.asarray(v) for v in (self.ends, values)
            )
            return (at - low) / (high - low)

    def value(self, share: float) -> float:
        """The roundest value within a pixel or so of that place."""
        low, high = map(math.log, self.ends) if self.log else self.ends
        value, reach = low + share * (high - low), (high - low) / 100
        if self.log:
            value = math.exp(value)
            reach *= value
        return round(value, -math.floor(math.log10(reach))) + 0.0


def readout(panel: Panel | HeatPanel, ends: Mapping[str, Limits], across: float, up: float) -> str:
    """What lies at these shares of the figure's width and height."""
    if isinstance(panel, HeatPanel):
        return _box(_cell(panel, across, up), across)
    x_axis, y_axis = _Axis(ends["x"], panel.xlog), _Axis(ends["y"], panel.ylog)
    x = x_axis.value(across)
    known = [(c, np.asarray(c.x)) for c in panel.curves if c.at]
    found = [(c, x, c.at(np.array([x]))[0]) for c, t in known if c.at and t[0] <= x <= t[-1]]
    if found:
        rows = [(f"{panel.xlabel} = {x:.12g}", "")]
        for curve, _, y in sorted(found, key=lambda entry: -entry[0].opacity):
            if curve.opacity == 1:
                rows.append((f"{curve.label} = {y:.6g}", curve.color))
            else:  # a pin, whose curves share one label
                rows += [(curve.label, "")] * bool(curve.label) + [(f"{y:.6g}", curve.color)]
        marks = f'<div class="fdae-rule" style="left: {x_axis.share(x):.2%}"></div>'
    else:
        nearest = _nearest(panel, x_axis, y_axis, across, up)
        if nearest is None:
            return ""
        curve, i = nearest
        x, y = np.ravel(curve.x)[i], np.ravel(curve.y)[i]
        found, marks = [(curve, x, y)], ""
        rows = [(curve.label, curve.color)] if curve.label else []
        rows += [] if curve.t is None else [(f"t = {curve.t[i]:.6g}", "")]
        rows += [(f"{panel.xlabel} = {x:.6g}", ""), (f"{panel.ylabel} = {y:.6g}", "")]
    for curve, x, y in found:
        if 0 <= (height := y_axis.share(y)) <= 1:
            place = f"left: {x_axis.share(x):.2%}; bottom: {height:.2%}"
            marks += f'<div class="fdae-dot" style="{place}; {_paint(curve.color)}"></div>'
    return marks + _box(rows, across)


def _nearest(
    panel: Panel, x_axis: _Axis, y_axis: _Axis, across: float, up: float
) -> tuple[Curve, int] | None:
    """The visible point that is nearest on the screen, of the topmost curve that has it."""
    best, least = None, math.inf
    for curve in panel.curves:
        x, y = x_axis.share(np.ravel(curve.x)), y_axis.share(np.ravel(curve.y))
        visible = (abs(x - 0.5) <= 0.5) & (abs(y - 0.5) <= 0.5)
        distances = np.where(visible, np.hypot(x - across, y - up), np.inf)
        if visible.any() and distances.min() <= least:
            best, least = (curve, int(distances.argmin())), distances.min()
    return best


def _cell(panel: HeatPanel, across: float, up: float) -> list[tuple[str, str]]:
    values = np.asarray(panel.values, dtype=float)
    shares = (1 - up if panel.y is None else up, across)
    i, j = (
        min(int(share * size), size - 1) for share, size in zip(shares, values.shape, strict=True)
    )
    x, y = (k if given is None else np.ravel(given)[k] for k, given in ((j, panel.x), (i, panel.y)))
    named = ((panel.xlabel, x), (panel.ylabel, y), (panel.label or "value", values[i, j]))
    return [(f"{name} = {value:.6g}", "") for name, value in named]


def _paint(color: str) -> str:
    return f"background: {escape(color)}"


def _box(rows: list[tuple[str, str]], across: float) -> str:
    lines = ""
    for text, color in rows:
        dot = f'<i style="{_paint(color)}"></i>' if color else ""
        lines += f"<span>{dot}{text_html(text)}</span>"
    side = (
        f"left: calc({across:.1%} + 12px)"
        if across < 0.5
        else f"right: calc({1 - across:.1%} + 12px)"
    )
    return f'<div class="fdae-values" style="{side}">{lines}</div>'
