"""y = y0 + I^α f(t, y) and 0 = g(t, y) on the whole span at once, for `series` and `picard`.

Picard's iteration repeats this form. Both methods put their result back into it, to find how far
that result can be trusted.
"""

from typing import Any

import numpy as np

from .._base import Array, limits
from ..errors import warn
from ..numerics.panels import Panels
from ..solution import Solution
from ..system import Dense, System

RTOL, ATOL = 1e-6, 1e-9  # a result that misses the equations by more has not converged
HUGE = 1e100  # a rate past this counts as lost, so that products of a few stay finite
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
            inverse = self._inverse_slopes(self.t[active], y[active], rates[active])
            step = np.einsum("kij,kj->ki", inverse, rates[active][:, free])
            scale = np.maximum(abs(y[active]), self.system.typical)[:, free]
            size = abs(step / scale).max(axis=1)
            todo = np.flatnonzero((size > 1e-15) & (abs(step).max(axis=1) < HUGE))
            left = np.zeros(len(active))
            for halvings in range(30):
                if not todo.size:
                    break
                trial = y[active[todo]]
                trial[:, free] -= step[todo] / 2**halvings
                tried = self.rates(self.t[active[todo]], trial)
                following = np.einsum("kij,kj->ki", inverse[todo], tried[:, free])
                following = abs(following / scale[todo]).max(axis=1)
                better = following < size[todo]
                y[active[todo[better]]], rates[active[todo[better]]] = trial[better], tried[better]
                left[todo[better]] = following[better]
                todo = todo[~better & (size[todo] > 1e-9)]  # a smaller step is rounding noise
            active = active[left > 1e-12]
        return y, rates

    def _inverse_slopes(self, t: Array, y: Array, rates: Array) -> Array:
        """(∂g/∂z)⁻¹ at each point, and NaN where there is none."""
        free = self.system.algebraic
        slopes = np.empty((len(t), free.size, free.size))
        for column, i in enumerate(free):
            moved = y.copy()
            moved[:, i] += 1e-7 * np.maximum(abs(y[:, i]), self.system.typical[i])
            change = (self.rates(t, moved) - rates)[:, free]
            slopes[:, :, column] = change / (moved - y)[:, [i]]
        regular = np.isfinite(np.linalg.slogdet(slopes).logabsdet)
        slopes[regular], slopes[~regular] = np.linalg.inv(slopes[regular]), np.nan
        return slopes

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
        self, dense: Dense, miss: float, doubt: str, stats: dict[str, Any], details: dict[str, Any]
    ) -> Solution:
        """The result. If it misses from some time on, `doubt` is issued with that for {t}."""
        system = self.system
        until = system.t0 + miss if miss < np.inf else system.problem.t_span[1]
        if miss < np.inf:
            digits = 3 + max(0, int(np.log10(abs(until) / miss + 1e-300)))
            warn(doubt.format(t=f"{until:.{min(digits, 12)}g}"))
        t = system.T * _OUTPUT
        y = dense(t)
        rates = np.nan_to_num(self.rates(t, y), nan=np.finfo(float).max)
        return system.solution(t, y, dense, stats, {"converged_until": until, **details}, rates)
