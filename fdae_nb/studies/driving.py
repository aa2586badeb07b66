"""Inputs from a fit's own table, and on which side of an input's jump a measurement was taken."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from .._base import Array
from ..problem import Signal
from ..readers.series import Series


def sides(measured: Series, signals: Mapping[str, Signal], columns: Mapping[str, Series]) -> Array:
    """For each row, −1 if it was taken just before an input's jump, 1 if just after, or else 0.

    `columns` are those of the `signals` that came from the same table.
    """
    votes, at_jump = np.zeros(measured.t.size), np.zeros(measured.t.size, bool)
    for name, signal in signals.items():
        first, end = (signal.t.searchsorted(measured.t, side) for side in ("left", "right"))
        rows = np.flatnonzero(measured.rows & (first < end))
        first, end, t = first[rows], end[rows], measured.t[rows]
        before = signal.values[np.maximum(first - 1, 0) if signal.hold else first]
        after = signal.values[end - 1]
        # As many rows as samples at one time are a log of both, so they pair up in order.
        rank, count = _repeats(t)
        shown = signal.values[np.where(count == end - first, first + rank, end - 1)]
        if own := columns.get(name):
            known = (own.rows & (own.t == measured.t) & ~np.isnan(own.values))[rows]
            shown = np.where(known, own.values[rows], shown)
        votes[rows] += np.sign(abs(shown - before) - abs(shown - after))
        at_jump[rows] |= before != after
    return np.where(votes < 0, -1.0, 1.0) * at_jump


def _repeats(t: Array) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """For each entry, how many earlier ones have its time, and how many in all."""
    ordered = np.sort(t)
    first = ordered.searchsorted(t)
    place = np.argsort(np.argsort(t, kind="stable"))
    return place - first, ordered.searchsorted(t, "right") - first
