"""y = y0 + I^α f(t, y) and 0 = g(t, y) on the whole span at once, for `series` and `picard`.

Picard's iteration repeats this form. Both methods put their result back into it, to find how far
that result can be trusted.
"""

import numpy as np

from .._base import Array, limits
from ..errors import warn
from ..numerics import Indices
from ..numerics.factorization import inverses
from ..numerics.line_search import line_search
from ..numerics.panels import Panels
from ..solution import Solution
from ..system import Dense, System
from .grid.checking import overlooked

RTOL, ATOL = 1e-6, 1e-9  # a result that misses the equations by more has not converged
HUGE = 1e100  # a rate past this counts as an overflow, so that products of a few stay finite
# The first panel cannot follow t^α, and its error takes several more to fade.
_UNCHECKED = 2.0**-26
_OUTPUT = np.concatenate([[0], 2.0 ** np.arange(-20, -7), np.arange(1, 201) / 200])


class IntegralForm:
    """The equations at the nodes `t` of `count` panels on [0, T]. Values y are (len(t), n)."""

    def __init__(self, system: System, T: float, count: int = 16) -> None:
        self.system, self.T, self.panels = system, T, Panels(count)
        self.t = T * self.panels.nodes
        limits.require_within(
            f"The storage of the {system.method} method",
            len(self.t) * max(system.n, system.algebraic.size**2),
            limits.GRID_VALUES,
            "Use the adaptive method for a system of this size.",
        )

    def rates(self, t: Array, y: Array) -> Array:
        """`rhs`, with NaN only at those points where it fails."""
        self.system.domain_error = None
        rates = self.system.rhs(t, y)
        if self.system.domain_error is None or len(t) == 1:
            return rates
        half = len(t) // 2  # an exception from one point has spoilt them all
        return np.concatenate([self.rates(t[:half], y[:half]), self.rates(t[half:], y[half:])])

    def integrated(self, y: Array, rates: Array) -> Array:
        """`y` with y0 + I^α rates in place of its differential unknowns."""
        system, y = self.system, y.copy()
        for order in system.orders:
            rows = system.alpha == order
            integral = self.panels.integrate(rates[:, rows], order)
            y[:, rows] = system.y0[rows] + self.T**order * integral
        return y

    def constrained(self, y: Array) -> tuple[Array, Array]:
        """`y` with its algebraic unknowns solved for wherever possible, and the rates there."""
        free, y = self.system.algebraic, y.copy()
        rates = self.rates(self.t, y)
        active = np.flatnonzero(rates[:, free].any(axis=1))
        for _ in range(50):
            if not active.size:
                break
            active = active[self._newton_step(y, rates, active) > 1e-12]
        return y, rates

    def _newton_step(self, y: Array, rates: Array, points: Indices) -> Array:
        """Update `y` and `rates` at `points`, each by its own damped step.

        Returns the relative size of each point's next correction, or 0 where no step helped.
        """
        free, t, start = self.system.algebraic, self.t[points], y[points]
        inverse = self._inverse_slopes(t, start, rates[points])
        step = np.einsum("kij,kj->ki", inverse, rates[points][:, free])
        scale = np.maximum(abs(start), self.system.typical)[:, free]
        size, left = abs(step / scale).max(axis=1), np.zeros(len(points))
        todo = np.flatnonzero((size > 1e-15) & (abs(step).max(axis=1) < HUGE))

        def attempt(damping: float) -> tuple[float, None]:
            """Keep the step wherever it helps, and fail while some point needs a shorter one."""
            nonlocal todo
            moved = start[todo]
            moved[:, free] -= damping * step[todo]
            tried = self.rates(t[todo], moved)
            following = np.einsum("kij,kj->ki", inverse[todo], tried[:, free])
            following = abs(following / scale[todo]).max(axis=1)
            better = following < size[todo]
            done = todo[better]
            y[points[done]], rates[points[done]] = moved[better], tried[better]
            left[done] = following[better]
            todo = todo[~better & (damping * size[todo] > 1e-9)]  # a shorter step is lost in noise
            return (np.inf if todo.size else 0.0), None

        if todo.size:
            line_search(attempt, 1.0)
        return left

    def _inverse_slopes(self, t: Array, y: Array, rates: Array) -> Array:
        """(∂g/∂z)⁻¹ at each point, and NaN where there is none."""
        free = self.system.algebraic
        slopes = np.empty((len(t), free.size, free.size))
        for column, i in enumerate(free):
            moved = y.copy()
            moved[:, i] += 1e-7 * np.maximum(abs(y[:, i]), self.system.typical[i])
            change = (self.rates(t, moved) - rates)[:, free]
            slopes[:, :, column] = change / (moved - y)[:, [i]]
        return inverses(slopes)

    def defect(self, y: Array) -> Array:
        """How far each value would have to move to satisfy its equation; NaN if unknown."""
        free, rates = self.system.algebraic, self.rates(self.t, y)
        usable = abs(rates) < HUGE
        defect = abs(self.integrated(y, np.where(usable, rates, 0.0)) - y)
        if free.size:
            inverse = self._inverse_slopes(self.t, y, rates)
            defect[:, free] = abs(np.einsum("kij,kj->ki", inverse, rates[:, free]))
        return np.where(usable, defect, np.nan)

    def first_miss(self, y: Array, error: Array) -> float:
        """The first time at which `error` is past the tolerance, or infinity."""
        size = np.maximum.accumulate(np.maximum(abs(y), abs(self.system.y0)), axis=0)
        within = (error <= RTOL * size + ATOL * min(1.0, size[-1].max())).all(axis=1)
        within |= self.panels.nodes < _UNCHECKED
        return np.inf if within.all() else float(self.t[within.argmin()])

    def solution(
        self,
        dense: Dense,
        miss: float,
        warning: tuple[str, str],
        stats: dict[str, float],
        details: dict[str, object],
    ) -> Solution:
        """The result. If it fails from the time `miss` on, `warning` says why and what follows."""
        system = self.system
        until = system.t0 + miss if miss < np.inf else system.problem.t_span[1]
        if miss < np.inf:
            digits = 3 + max(0, int(np.log10(abs(until) / miss + 1e-300)))
            warn(f"{warning[0]} from t={until:.{min(digits, 12)}g} on, so " + warning[1])
        elif doubt := overlooked(system, lambda _: None, dense):
            warn(doubt)
        t = system.T * _OUTPUT
        y = dense(t)
        rates = np.nan_to_num(self.rates(t, y), nan=np.finfo(float).max)
        return system.solution(t, y, dense, stats, {"converged_until": until, **details}, rates)
