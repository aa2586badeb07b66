"""A panel as seen through a zoomed window."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from .axes import Limits
from .scene import Curve, Panel, merged

_SAMPLES = 1000  # across the window and a margin of half its width on each side, for panning


def is_window(ends: Limits, log: bool) -> bool:
    """Whether an axis can still be drawn between these ends."""
    low, high = ends
    size = max(abs(low), abs(high))
    return max(1e-11 * size, 1e-290) < high - low and size < 1e300 and (low > 0 or not log)


def zoomed(panel: Panel, window: Mapping[str, Limits]) -> Panel:
    """The panel between the limits for "x" and "y", with as much detail as there is."""
    if "x" in window:
        curves = [_detailed(curve, window["x"], panel.xlog) for curve in panel.curves]
        panel = replace(panel, curves=curves, xlim=window["x"])
    return replace(panel, ylim=window.get("y", panel.ylim))


def _detailed(curve: Curve, ends: Limits, log: bool) -> Curve:
    x, y = (np.asarray(values, dtype=float).ravel() for values in (curve.x, curve.y))
    if len(x) < 2 or not (np.diff(x) >= 0).all():
        return curve
    low, high = np.log(ends) if log else ends
    grid = np.linspace(1.5 * low - 0.5 * high, 1.5 * high - 0.5 * low, _SAMPLES)
    grid = np.exp(np.clip(grid, -700, 700)) if log else grid
    # A point to spare at each end carries the line to the edge.
    first, last = np.searchsorted(x, grid[[0, -1]])
    kept = slice(max(first - 1, 0), last + 1)
    if curve.at is None:
        return replace(curve, x=x[kept], y=y[kept], t=None if curve.t is None else curve.t[kept])
    x, y = merged(x[kept], y[kept], grid[(x[0] < grid) & (grid < x[-1])], curve.at)
    return replace(curve, x=x, y=y)
