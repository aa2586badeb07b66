"""Collocation at Gauss-Legendre points over the whole span: what `jacobi` and `legendre` share.

Time is t = T u^q. The unknowns are the values Y at the N + 1 points u_j, and unknown i obeys

    E_i (Y_i − y0_i) = T^α_i A_i F_i,    F = rhs(t, Y),

with matrices E and A that the method chooses.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from .._base import Array, checks, limits
from .._pickles import Stored
from ..errors import Option, Partial, SolverError, worded
from ..numerics.damped import damped_newton
from ..numerics.polynomials import evaluate, nodes, to_coefficients
from ..numerics.spectral import integration_matrix
from ..solution import Solution
from ..system import System

DEGREES = (1, 2, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128)
# Last coefficients above this share of an unknown's range have not decayed.
RESOLVED = 1e-3
_CONTINUATION_STEPS = 40  # most attempts at growing the span
_CURE = "Lower N, or use the adaptive method."


@dataclass(frozen=True, eq=False)
class Scheme:
    """A collocation method. `equations(N, alpha, q)` gives E and A; α is 0 for a constraint."""

    equations: Callable[[int, float, int], tuple[Array, Array]]
    q: int
    powers: Array  # for each unknown, the power of u that multiplies its polynomial
    advice: str  # what else to try when N is too small


def integral_equations(N: int, alpha: float, q: int) -> tuple[Array, Array]:
    """Y − y0 = I^α F, or 0 = F for a constraint."""
    identity = np.eye(N + 1)
    return (identity, integration_matrix(N, alpha, q)) if alpha else (0 * identity, identity)


@dataclass(frozen=True, eq=False)
class Expansion(Stored):
    """y0 + Σ_k coefficients[k] (2u)^p P_k^(0,p)(2u − 1), with t = span·u^q and a p per unknown."""

    span: float
    q: int
    y0: Array
    powers: Array
    coefficients: Array  # (N + 1, n)

    @classmethod
    def through(cls, Y: Array, span: float, q: int, y0: Array, powers: Array) -> "Expansion":
        """The one with the values Y (N + 1, n) at the Gauss-Legendre points."""
        coefficients = Y - y0
        for power in set(powers.tolist()):
            own = powers == power
            coefficients[:, own] = to_coefficients(len(Y) - 1, power) @ coefficients[:, own]
        return cls(span, q, y0, powers, coefficients)

    def __call__(self, t: Array) -> Array:
        u = (t / self.span) ** (1 / self.q)
        change = np.empty((len(t), len(self.y0)))
        for power in set(self.powers.tolist()):
            own = self.powers == power
            change[:, own] = evaluate(self.coefficients[:, own], u, power)
        change[t == 0] = 0  # known exactly, where a plain polynomial only comes close
        return self.y0 + change


def checked_degree(N: object) -> int:
    """A user's N."""
    degree = checks.count(N, Option("N"))
    limits.require_within(Option("N"), degree, limits.DEGREE, _CURE)
    return degree


def require_affordable(system: System, N: int) -> None:
    """Raise if the equations of degree N would be too many."""
    limits.require_within("N × unknowns", N * system.n, limits.SPECTRAL_VALUES, _CURE)
    limits.require_within(
        "The number of unknowns", system.n, limits.SPECTRAL_UNKNOWNS, "Use the adaptive method."
    )


class Solver:
    """The equations of one degree, on the whole span or the start of it."""

    def __init__(
        self, system: System, scheme: Scheme, N: int, progress: Callable[[float], None]
    ) -> None:
        self.system, self.scheme, self.N, self.progress = system, scheme, N, progress
        self.times = nodes(N) ** scheme.q  # as shares of the span
        self.groups = [
            (alpha, np.flatnonzero(system.alpha == alpha), *scheme.equations(N, alpha, scheme.q))
            for alpha in sorted(set(system.alpha.tolist()))
        ]
        self.iterations = self.factorizations = 0
        self.reached = 0.0  # the share of the span solved so far

    def solve_whole_span(self) -> Array:
        """Y, from a constant guess or else from the solutions on ever longer spans."""
        T, start = self.system.T, np.tile(self.system.y0, (self.N + 1, 1))
        if (Y := self.newton(start, T)) is not None:
            return Y
        # The solution moves by about span^α, so that is what grows in even steps.
        alpha = min(self.system.orders, default=1.0)
        done, step, Y = 0.0, 0.25, start
        resolved: tuple[Array, float] | None = None
        for _ in range(_CONTINUATION_STEPS):
            goal = min(done + step, 1.0)
            span = T * goal ** (1 / alpha)
            found = self.newton(Y, span)
            if found is None:
                step /= 2 if done else 8
                if step < 1e-3 * done:
                    break
                continue
            if goal == 1:
                return found
            done, step, Y = goal, 2 * (goal - done), found
            self.reached = span / T
            if span and self.tails(Y).max() <= RESOLVED:
                resolved = Y, span
        raise self.failure(resolved and self.solution(*resolved))

    def newton(self, guess: Array, span: float) -> Array | None:
        """The solution on [0, span] near `guess`, if Newton's method finds one.

        An unknown far below its typical size is either zero but for rounding, or in small units.
        So the first run measures corrections against sizes with a floor, which suits the former.
        If an unknown ends below that floor, a second run measures each against its own size. Its
        result is more accurate if it converges, which on rounding noise it does not.
        """
        typical = self.system.typical
        latest = guess  # the first run's last iterate, which shows sizes even if that run fails

        def floored_sizes(Y: Array) -> Array:
            nonlocal latest
            latest = Y
            return np.maximum(_sizes(Y), 1e-3 * typical)

        def own_sizes(Y: Array) -> Array:
            return np.where(Y.any(axis=0), abs(Y).max(axis=0), observed)

        def floored_jacobian(Y: Array) -> Array:
            return self.jacobian(Y, span, np.maximum(typical, 1e-3 * _sizes(Y)))

        def own_jacobian(Y: Array) -> Array:
            return self.jacobian(Y, span, 1e-3 * own_sizes(Y))

        residual = partial(self.residual, span=span)
        Y = damped_newton(residual, floored_jacobian, guess, floored_sizes)
        observed = np.where(latest.any(axis=0), abs(latest).max(axis=0), 1e3 * typical)
        if (observed < np.maximum(1e-3 * typical, _sizes(latest))).any():
            better = damped_newton(residual, own_jacobian, guess if Y is None else Y, own_sizes)
            return Y if better is None else better
        return Y

    def residual(self, Y: Array, span: float) -> Array:
        # Without continuation, only the count of factorizations shows progress.
        self.progress(self.reached or 0.9 * (1 - 0.6**self.factorizations))
        self.iterations += 1
        rates, result = self.system.rhs(span * self.times, Y), np.empty_like(Y)
        change = Y - self.system.y0
        for alpha, own, E, A in self.groups:
            result[:, own] = E @ change[:, own] - span**alpha * (A @ rates[:, own])
        return result

    def jacobian(self, Y: Array, span: float, typical: Array) -> Array:
        """The Jacobian of `residual`. Its difference steps follow `typical`, taken from all of Y,
        since steps in proportion to tiny early values would be lost in the rounding of the rates.
        """
        self.factorizations += 1
        slopes = self.system.jacobian(span * self.times, Y, typical=typical)
        matrix = np.empty(Y.shape * 2)
        for alpha, own, E, A in self.groups:
            for i in own:
                np.multiply(-(span**alpha) * A[:, :, None], slopes[:, i], out=matrix[:, i])
                matrix[:, i, :, i] += E
        return matrix.reshape(Y.size, Y.size)

    def expansion(self, Y: Array, span: float) -> Expansion:
        return Expansion.through(Y, span, self.scheme.q, self.system.y0, self.scheme.powers)

    def ranges(self, Y: Array) -> Array:
        """How far each unknown moves from y0, plus a floor well above its rounding error."""
        return abs(Y - self.system.y0).max(axis=0) + 1e-5 * _sizes(Y) + 1e-9 * self.system.typical

    def tails(self, Y: Array) -> Array:
        """For each unknown, its last coefficients as a share of its range."""
        # Two of them, since an even or odd function has every other coefficient 0.
        return abs(self.expansion(Y, 1.0).coefficients[-2:]).max(axis=0) / self.ranges(Y)

    def solution(self, Y: Array, span: float) -> Solution:
        system, expansion = self.system, self.expansion(Y, span)
        t, y = np.append(0.0, span * self.times), np.vstack([system.y0, Y])
        coefficients = expansion.coefficients.copy()
        coefficients[0] += np.where(self.scheme.powers, 0.0, system.y0)
        details: dict[str, object] = {
            "coefficients": system.to_user(coefficients).T,
            "nodes": system.t0 + t[1:],
            "q": self.scheme.q,
            "tail": float(self.tails(Y).max()),
        }
        if span == system.T:  # a part ends at its last point, since trouble lies just beyond
            t = np.append(t, span)
            y = np.vstack([y, expansion(t[-1:])])
        stats = {"N": self.N, "iterations": self.iterations, "nlu": self.factorizations}
        return system.solution(t, y, expansion, stats, details)

    def failure(self, part: Solution | None) -> SolverError:
        system = self.system
        end = system.t0 + self.reached * system.T
        where = f"beyond t={end:.4g}" if self.reached else "on any part of the span"
        kept = ""
        if part:
            kept = Partial(f" The solution up to t={part.t[-1]:.4g} is in this error's `partial`.")
        return SolverError(
            f"Newton iteration found no solution of the {system.method} equations with "
            f"N={self.N} {where}. "
            + worded(
                "The solution may blow up, leave the domain of {fun}, or need a larger N; the "
                "adaptive method can tell which."
            )
            + kept,
            part,
        )


def _sizes(Y: Array) -> Array:
    """Each unknown's magnitude, but at least 1e-6 of the largest: less may be rounding noise."""
    sizes = abs(Y).max(axis=0)
    return np.maximum(sizes, 1e-6 * sizes.max())
