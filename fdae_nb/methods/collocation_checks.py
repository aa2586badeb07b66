"""A solve by collocation, with the checks of its accuracy."""

from collections.abc import Callable

import numpy as np
from scipy.special import binom, gamma

from .._base import Array, limits
from ..errors import warn, worded
from ..solution import Solution
from ..system import System
from .collocation import RESOLVED, Expansion, Scheme, Solver, checked_degree, require_affordable
from .grid.checking import overlooked

# Below this degree the last coefficients may be all there is to an exact solution.
_LOW_DEGREE = 8
_AGREEMENT = 1e-2  # the share of its range by which an unknown may differ at a nearby degree
# A difference above _SLIGHT that is _AMPLIFIED times the last coefficients is amplified rounding.
_AMPLIFIED, _SLIGHT = 1e6, 1e-4
_AT_END = 3e-3  # the share of its range by which an unknown's last value may be off
_INSTANT = 1e-12  # an error confined to this first share of the span goes unreported


def collocate(
    system: System,
    progress: Callable[[float], None],
    N: object,
    scheme: Scheme,
    fallback: Scheme | None = None,
) -> Solution:
    """Solve with polynomials of degree N, and warn if the result fails a check of its accuracy.

    Such a result is replaced by that of the scheme `fallback`, if that one passes those checks.
    """
    N = checked_degree(N)
    require_affordable(system, N)
    solver = _Checked(system, scheme, N, progress)
    Y = solver.solve_whole_span()
    warning = solver.accuracy_warning(Y)
    if warning and fallback:
        other = _Checked(system, fallback, N, lambda _: progress(0.9))
        found = other.newton(solver.expansion(Y, system.T)(system.T * other.times), system.T)
        if found is not None and not other.accuracy_warning(found):
            warning = None if other.holds_at(found, solver.times) else warning
            solver, Y = other, found
    dense = solver.expansion(Y, system.T)
    if warning := warning or solver.end_warning(Y) or overlooked(system, progress, dense):
        warn(warning)
    return solver.solution(Y, system.T)


class _Checked(Solver):
    """A solver that can judge its solution Y on the whole span."""

    def changes(self, Y: Array, N: int, at_end: bool = False) -> Array:
        """How much each unknown differs at degree N, as a share of its range; NaN if unknown."""
        unknown = np.full(self.system.n, np.nan)
        if N * self.system.n > limits.SPECTRAL_VALUES:
            return unknown
        T, other = self.system.T, Solver(self.system, self.scheme, N, lambda _: self.progress(0.9))
        guess = self.expansion(Y, T)(T * other.times)
        if (found := other.newton(guess, T)) is not None:
            if at_end:
                found, guess = (self.expansion(each, 1.0)(np.ones(1)) for each in (found, Y))
            return abs(found - guess).max(axis=0) / self.ranges(Y)
        in_domain = np.isfinite(other.residual(guess, T)).all()
        return np.full(self.system.n, np.inf) if in_domain else unknown

    def start_errors(self, Y: Array) -> Array:
        """Each unknown's likely error before the first point, as a share of its range.

        No equation is imposed there, so a steep start leaves no trace in the coefficients.
        """
        system, powers, first = self.system, self.scheme.powers, self.times[0]
        # The factor of u^p at u = 0, where P_k^(0,p) is ±binomial(k + p, k).
        k = np.arange(self.N + 1)[:, None]
        at_start = (-1.0) ** k * binom(k + powers, k) * 2**powers
        leading = (at_start * self.expansion(Y, 1.0).coefficients).sum(axis=0)
        if not powers.any():
            return abs(leading) / self.ranges(Y)
        rates = system.rhs(np.zeros(1), system.y0[None])[0]
        mismatch = leading - system.T**powers / gamma(1 + powers) * rates
        # The error is 0 at t = 0 and at the first point, so it is about `mismatch` times x (1 − x),
        # with x = (t / first)^α. That peaks at 1/4.
        errors = abs(mismatch) * first**powers / 4 / self.ranges(Y)
        return np.where((system.alpha > 0) & np.isfinite(errors), errors, 0.0)

    def accuracy_warning(self, Y: Array) -> str | None:
        """A warning about the solution Y on the whole span, if it needs one."""
        tails, N = self.tails(Y), self.N
        if tails.max() > RESOLVED:
            if N < _LOW_DEGREE and self.changes(Y, N + _LOW_DEGREE).max() <= RESOLVED:
                return None
            return self.too_small(
                f"the coefficients of {self.worst(tails)} have not decayed (the last are "
                f"{tails.max():.0e} of its range), so the result may be far off"
            )
        # Coefficients also decay on a false solution, or where a growing mode multiplies errors.
        nearby = N - max(2, N // 16) if N >= _LOW_DEGREE else N + 1
        if (changes := self.changes(Y, nearby)).max() > _AGREEMENT:
            return self.too_small(
                f"N={nearby} gives a different {self.worst(changes)}, so either may be far off, "
                "or the problem is too sensitive to be solved in one piece"
            )
        if changes.max() > max(_SLIGHT, _AMPLIFIED * tails.max()):
            return (
                f"The problem amplifies rounding errors: N={nearby} changes "
                f"{self.worst(changes)} by {changes.max():.0e} of its range, although the "
                "coefficients have decayed. "
                + worded("Shorten {t_span}, or use the adaptive method.")
            )
        if self.times[0] > _INSTANT and (errors := self.start_errors(Y)).max() > _AGREEMENT:
            return (
                f"With N={N}, the start of {self.worst(errors)} is too steep to follow: values "
                f"within {self.system.T * self.times[0]:.0e} of the start may be far off. "
                "Use the adaptive method if they matter."
            )
        return None

    def end_warning(self, Y: Array) -> str | None:
        """A warning about the end of the span, where all the omitted terms add up."""
        if 30 * self.tails(Y).max() < _AT_END:
            return None
        higher = self.N + max(2, self.N // 4)
        if not _AT_END < (changes := self.changes(Y, higher, at_end=True)).max() < np.inf:
            return None
        return self.too_small(
            f"N={higher} changes the last value of {self.worst(changes)} by {changes.max():.0e} "
            "of its range"
        )

    def holds_at(self, Y: Array, times: Array) -> bool:
        """Whether the rates at other `times` (shares of the span) are like those at the points."""
        system, T = self.system, self.system.T
        times = T * times[times > self.times[0]]
        rates = system.rhs(T * self.times, Y)
        expected = Expansion.through(rates, T, self.scheme.q, rates[0], self.scheme.powers)(times)
        found = system.rhs(times, self.expansion(Y, T)(times))
        allowed = abs(rates).max(axis=0) + self.ranges(Y) / T**system.alpha
        return not (abs(found - expected) > allowed)[:, system.differential].any()

    def too_small(self, reason: str) -> str:
        return f"N={self.N} is too small: {reason}. Raise N, or " + self.scheme.advice + "."

    def worst(self, shares: Array) -> str:
        names, i = self.system.problem.names, int(shares.argmax())
        return f"`{names[i]}`" if i < len(names) else "slope y′"
