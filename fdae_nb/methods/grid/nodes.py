"""The uniform grid: its nodes, the delayed values at them, and a solution between them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..._base import Array, checks, limits
from ..._pickles import Stored
from ...errors import Option, worded
from ...problem.signal import signals_in
from ...solution import Solution
from ...system import System
from .inputs import on_grid

STEP_CHOICES = (10, 20, 50, 100, 200, 500, 1000, 2000, 5000)
_CHUNK = 2**15  # points handed to a user's function at a time, to bound its temporaries


@dataclass(frozen=True, eq=False)
class Polygon(Stored):
    """The straight lines through values (k, n) at the times 0, h, 2h, ...."""

    h: float
    y: Array

    def __call__(self, t: Array) -> Array:
        last = len(self.y) - 1
        position = np.clip(t / self.h, 0, last)
        i = position.astype(int)
        return self.y[i] + (position - i)[:, None] * (self.y[np.minimum(i + 1, last)] - self.y[i])


def chunks(first: int, stop: int) -> list[slice]:
    """The nodes from `first` up to `stop`, in runs short enough for one call of a function."""
    return [slice(i, min(i + _CHUNK, stop)) for i in range(first, stop, _CHUNK)]


class Grid:
    """The nodes t_p = p h for p = 0, ..., m.

    Attributes
    ----------
    t : The nodes.
    times : When the equations are evaluated: at the nodes, or just before a jump that is on one,
        since a node closes the step that leads up to it.
    jumps : The times in [0, T] at which the right-hand side may jump.
    instant : A time just long enough to tell the two sides of a jump apart.
    """

    def __init__(self, system: System, m: object, order: int = 1) -> None:
        self.system, self.m = system, checks.count(m, Option("m"))
        limits.require_within(
            worded("{m} × unknowns"),
            self.m * system.n,
            limits.GRID_VALUES,
            worded("Lower {m}, or use the adaptive method."),
        )
        self.h = system.T / self.m
        self.t = np.linspace(0, system.T, self.m + 1)
        self.instant = 4 * float(np.spacing(max(abs(system.t0), abs(system.t0 + system.T))))
        self.jumps = self._find_jumps(self._fit_signals(order))
        self.times = self.t.copy() if self.jumps else self.t
        for jump in self.jumps:
            node, beyond = self.locate(jump)
            if node and not beyond:
                self.times[node] = jump - self.instant

    def _fit_signals(self, order: int) -> Array:
        """Let the system see its signals as a rule of this order should. Gives the breakpoints."""
        system = self.system
        if not signals_in(system.original.params):
            return np.array(system.original.breakpoints)
        problem, breakpoints = on_grid(system.original, self.t + system.t0, order)
        system.switch_to(problem)
        return breakpoints

    def _find_jumps(self, breakpoints: Array) -> list[float]:
        system = self.system
        times = (breakpoints - system.t0).tolist()
        if system.delays.size:
            before = system.to_user(system.history(np.array([-self.instant])))
            if not np.allclose(before, system.to_user(system.y0), rtol=1e-7, atol=0):
                times += system.delays.tolist()
        inside = np.sort([t for t in times if 0 <= t <= system.T])
        return inside[np.diff(inside, prepend=-np.inf) > 2 * self.instant].tolist()

    def locate(self, t: float) -> tuple[int, float]:
        """(p, θ) with t = (p + θ) h and 0 ≤ θ < 1. A time within rounding of a node is on it."""
        position = min(t / self.h, self.m + 1.0)
        if abs(position - round(position)) * self.h <= 2 * self.instant:
            return round(position), 0.0
        return int(position), position % 1

    def solution(self, y: Array, stats: dict[str, int]) -> Solution:
        """The `Solution` with the values `y` (k, n) at the first k nodes."""
        system, rates = self.system, None
        if system.algebraic.size:
            lags, rates = Lags(self, system.delays.tolist(), system.history), np.empty_like(y)
            for part in chunks(0, len(y)):
                rates[part] = system.rhs(self.times[part], y[part], lags.at(y, part))
        stats = {"steps": len(y) - 1, **stats}
        return system.solution(self.t[: len(y)], y, Polygon(self.h, y), stats, rates=rates)


class Lags:
    """y(t_p − τ): the history up to t_p = τ, and then a mean of two neighbouring nodes."""

    def __init__(
        self, grid: Grid, delays: Sequence[float], history: Callable[[Array], Array]
    ) -> None:
        self._offsets = [grid.locate(delay) for delay in delays]
        self._history = [
            history(np.minimum(grid.t[: whole + 1] - delay, -grid.instant))
            for delay, (whole, _) in zip(delays, self._offsets, strict=True)
        ]

    def at(self, y: Array, nodes: slice) -> Array | None:
        """The lagged values (nodes, delays, n), from the values `y` at all nodes up to those."""
        if not self._offsets:
            return None
        lag = np.empty((nodes.stop - nodes.start, len(self._offsets), y.shape[1]))
        for k, (whole, fraction) in enumerate(self._offsets):
            early = self._history[k][nodes]
            lag[: len(early), k] = early
            first, stop = nodes.start + len(early) - whole, nodes.stop - whole
            if first < stop:
                lag[len(early) :, k] = y[first:stop]
                if fraction:
                    lag[len(early) :, k] += fraction * (y[first - 1 : stop - 1] - y[first:stop])
        return lag

    def couplings(self, count: int) -> list[tuple[int, int, float]]:
        """How lags depend on a run of `count` steps, as (delay's index, steps back, weight)."""
        return [
            (k, back, weight)
            for k, (whole, fraction) in enumerate(self._offsets)
            for back, weight in ((whole, 1 - fraction), (whole + 1, fraction))
            if weight and back < count
        ]
