"""The times at which a model's inputs jump or kink."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._base import Array
from ..errors import warn
from ..problem import signal
from .model import Model, Switch

_MOST = 100_000  # switching times; the adaptive method needs a step or more for each
_FEWEST_SAMPLES, _MOST_SAMPLES = 4000, 1_000_000
_GOLDEN = (5**0.5 - 1) / 2

Curve = Callable[[Array], Array]


def switching_times(model: Model, values: tuple[Any, ...], t0: float, t1: float) -> list[float]:
    """Roots of the switches: by formula for those linear in t, by bisection for the others."""
    roots = np.array([root for root in model.switch_roots(values)() if np.isfinite(root)])
    if not model.curved_switches:
        return roots.tolist()
    # Inner switches come first, and the times on both sides of their roots are sampled for the
    # outer ones. That is how a narrow pulse like abs(t - 5) < 1e-6 or mod(t, 24) < 0.01 is found.
    corners = np.union1d([t0, t1], np.clip(roots, t0, t1))
    apart = 1e-13 * max(abs(t0), abs(t1))
    for switch in model.curved_switches:

        def curve(t: Array, switch: Switch = switch) -> Array:
            return switch.curve(values)(t)[0]

        for i in switch.signals:  # both sides of each corner, so that no pulse is passed over
            bends = np.clip(signal.corners(values[i]), t0, t1)
            corners = np.union1d(corners, [np.maximum(np.nextafter(bends, -np.inf), t0), bends])
        if switch.phase:
            slope, offset = switch.phase(values)()
            _require_few(model, switch, abs(slope) * (t1 - t0), t0, t1)
            times, resolved = _between_wraps(slope, offset, t0, t1), True
        else:
            times, resolved = _samples(curve, corners)
        low, high = _crossings(curve, times, corners if switch.signals else corners[:0])
        corners = np.union1d(corners, [low, high])
        roots = np.union1d(roots, high)
        roots = roots[np.diff(roots, prepend=-np.inf) > apart]
        _require_few(model, switch, roots.size, t0, t1)
        if not resolved:
            warn(
                f"`{model.source.excerpt(switch.node)}` varies too fast for all its switching "
                "times to be found, so pulses may be lost. Shorten the span, or write a periodic "
                "input with mod."
            )
    return roots[abs(roots - t0) > apart].tolist()


def _require_few(model: Model, switch: Switch, count: float, t0: float, t1: float) -> None:
    if not count <= _MOST:
        raise model.source.error(
            switch.node,
            f"With this, the equations switch more than {_MOST:,} times in [{t0:g}, {t1:g}], "
            "which is the limit. Shorten the span, or put the input's mean value in its place.",
        )


def _between_wraps(slope: float, offset: float, t0: float, t1: float) -> Array:
    """A time between each two neighbouring times at which slope·t + offset is whole.

    Bisection then gives the exact float at which `mod` wraps, which a formula may miss.
    """
    first, last = sorted(slope * t + offset for t in (t0, t1))
    halves = np.floor(first) + 0.5 + np.arange(int(last - first) + 2 if slope else 0)
    return np.union1d([t0, t1], np.clip((halves - offset) / slope, t0, t1))


def _samples(curve: Curve, corners: Array) -> tuple[Array, bool]:
    """Times with at most one root between neighbours, and whether that was achieved."""
    size = max(_FEWEST_SAMPLES, 4 * corners.size)
    while True:
        # Evenly spaced samples could all meet a periodic input in the same phase.
        index = np.arange(size, dtype=float)
        places = (index + 0.5 * (index**2 * _GOLDEN % 1)) / size
        times = np.union1d(corners, corners[0] + (corners[-1] - corners[0]) * places)
        heights = curve(times)
        rise = np.diff(heights)
        moves = np.flatnonzero(abs(rise) > 1e-12 * abs(heights[1:]))
        reverses = np.flatnonzero(np.diff(rise[moves] > 0))
        before, after = moves[reverses], moves[reverses + 1] + 1
        smooth = ~(np.isin(times[before + 1], corners) | np.isin(times[after - 1], corners))
        before, after = before[smooth], after[smooth]
        resolved = bool((before[2:] - before[:-2] >= 8).all())  # 8 samples to an oscillation
        if resolved or size >= _MOST_SAMPLES:
            break
        size *= 4
    # At a local minimum of |curve|, it may have crossed zero and back between two samples.
    near = (rise[before] * heights[before + 1] < 0) & resolved
    before, after = before[near], after[near]
    dips = _dips(curve, times[before], times[after], np.sign(heights[before + 1]))
    return np.union1d(times, dips), resolved


def _dips(curve: Curve, low: Array, high: Array, sign: Array) -> Array:
    """The times at which sign × curve is least in each interval, for those where it is < 0."""
    best, columns = low, np.arange(low.size)
    for _ in range(16 if low.size else 0):
        grid = np.linspace(low, high, 9)
        least = (sign * curve(grid)).argmin(axis=0)
        low, best, high = (grid[np.clip(least + k, 0, 8), columns] for k in (-1, 0, 1))
    return best[sign * curve(best) < 0]


def _crossings(curve: Curve, times: Array, known: Array) -> tuple[Array, Array]:
    """The last time before each change of sign, and the first after it, unless that is `known`."""
    side = curve(times) < 0
    is_known = (np.nextafter(times[1:], -np.inf) == times[:-1]) & np.isin(times[1:], known)
    changes = np.flatnonzero((side[1:] != side[:-1]) & ~is_known)[: _MOST + 2]
    low, high = times[changes], times[changes + 1]
    for _ in range(64 if changes.size else 0):
        middle = low + (high - low) / 2
        before = (curve(middle) < 0) == side[changes]
        low, high = np.where(before, middle, low), np.where(before, high, middle)
    return low, high
