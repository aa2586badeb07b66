"""Times at which a table shows all that a solution does. Evenly spaced ones alone may alias."""

import numpy as np

from .._base import Array
from ..errors import warn
from ..solution import Solution

MOST_VALUES = 10_000_000  # rows × unknowns
_EVEN_ROWS = 201
_FINE, _COARSE = 1e-3, 0.1  # gaps between rows and solution, as parts of an unknown's range


class Samples:
    """The solution at several times within each of its method's steps."""

    def __init__(self, solution: Solution) -> None:
        self._solution, steps = solution, solution.t
        each = int(np.clip(MOST_VALUES // (2 * solution.y.size), 1, 16))
        parts = np.append(np.arange(each) / each, 1e-6)  # the last is just after any jump
        inside = steps[:-1, None] + np.diff(steps)[:, None] * parts
        self._t = np.union1d(inside, self._even(10 * _EVEN_ROWS - 9))
        self._y = solution(self._t)
        sizes = abs(self._y).max(axis=1)
        # Rounding noise on a constant is no part of its course.
        self._ranges = np.ptp(self._y, axis=1) + 1e-6 * sizes + 1e-12 * (sizes.max() or 1.0)

    def _even(self, count: int) -> Array:
        return np.linspace(self._solution.t[0], self._solution.t[-1], count)

    def extremes(self, unknown: int) -> tuple[float, float]:
        """The least and the greatest value."""
        found = [values := self._y[unknown]]
        for i in (values.argmin(), values.argmax()):
            around = self._t[max(i - 1, 0) : i + 2]
            found.append(self._solution(np.linspace(around[0], around[-1], 201))[unknown])
        return min(map(np.min, found)), max(map(np.max, found))

    def rows(self, count: int | None) -> Array:
        """`count` even times; or, for None, 201 and more where straight lines would stray."""
        times = self._even(count or _EVEN_ROWS)
        if count is not None:
            if (gap := self._gaps(times).max()) > _COARSE:
                warn(
                    f"The {count:,} rows miss what happens between them, by up to {gap:.0%} of an "
                    "unknown's range. Raise --points, or leave it out."
                )
            return times
        # Each event has a row, and the loop adds one just after it if anything jumps.
        times = np.unique(np.concatenate([times, *self._solution.t_events]))
        while True:
            gaps = self._gaps(times)
            wide = np.flatnonzero(gaps > _FINE)
            wide = wide[np.argsort(-gaps[wide])]
            _, widest = np.unique(np.searchsorted(times, self._t[wide]), return_index=True)
            more = np.union1d(times, self._t[wide[widest]])
            if more.size == times.size:
                return times
            times = more

    def _gaps(self, times: Array) -> Array:
        """At each sample, how far straight lines between `times` are from the solution."""
        gaps = np.zeros_like(self._t)
        for at_times, values, size in zip(
            self._solution(times), self._y, self._ranges, strict=True
        ):
            gaps = np.maximum(gaps, abs(np.interp(self._t, times, at_times) - values) / size)
        return gaps
