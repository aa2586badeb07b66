"""Bases that span the whole of [0, T], from the two papers of Ghanbari, Ghanbari and Mokhtary.

A function is known by its values at the N + 1 times `t`, or by as many coefficients.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike

from .._base import Array, checks, limits
from ..errors import ProblemError
from ..methods.collocation import checked_degree
from ..methods.legendre import checked_power
from ..numerics import polynomials
from ..numerics.spectral import integration_matrix
from .piecewise import _order, _sample

__all__ = ["Jacobi", "Legendre"]


class _Global:
    """What the bases share: (2u)^power times polynomials of degree N in u, where t = T u^q."""

    N: int
    T: float
    _q: int
    _power: float

    def _settle(self, q: int, power: float, /, **fields: Any) -> None:
        T = checks.positive(self.T, "`T`")
        vars(self).update(fields, N=checked_degree(self.N), T=T, _q=q, _power=power)

    @property
    def t(self) -> Array:
        """The N + 1 collocation times: Gauss-Legendre points in u."""
        return self.T * polynomials.nodes(self.N) ** self._q

    def __call__(self, t: ArrayLike) -> Array:
        """The basis functions at the times t, of shape (N + 1, len(t))."""
        u = self._u(t)
        limits.require_within("N × times", self.N * u.size, limits.GRID_VALUES, "Use evaluate.")
        return polynomials.basis(self.N, u.ravel(), self._power).T.reshape(self.N + 1, *u.shape)

    def expand(self, f: Callable[[Any], Any]) -> Array:
        """The coefficients of the function that equals f at the times `t`."""
        return _sample(f, self.t) @ polynomials.to_coefficients(self.N, self._power).T

    def evaluate(self, coefficients: ArrayLike, t: ArrayLike) -> Array:
        """The function with these coefficients at the times t; one for each row of them."""
        rows, u = checks.real_array(coefficients, "The coefficients"), self._u(t)
        if rows.shape[-1:] != (self.N + 1,):
            raise ProblemError(
                f"The coefficients have shape {rows.shape}, but this basis has {self.N + 1} "
                "functions. Use those that its `expand` gives."
            )
        values = polynomials.evaluate(rows.reshape(-1, self.N + 1).T, u.ravel(), self._power)
        return values.T.reshape(rows.shape[:-1] + u.shape)

    def _integral(self, alpha: float) -> Array:
        return self.T**alpha * integration_matrix(self.N, alpha, self._q)

    def _u(self, t: ArrayLike) -> Array:
        s = checks.real_array(t, "`t`") / self.T
        if s.min(initial=0) < 0 or s.max(initial=0) > 1 + 1e-15:
            raise ProblemError(
                f"`t` leaves [0, {self.T:g}]. Give times inside it, or a larger `T`."
            )
        return s ** (1 / self._q)


@dataclass(frozen=True)
class Jacobi(_Global):
    """`Jacobi(N, alpha, T=1)`: the generalized Jacobi functions (2s)^α P_k^(0,α)(2s − 1), s = t/T.

    They are 0 at the start, so the jacobi method expands y − y0 in them.
    """

    N: int
    alpha: float
    T: float = 1.0

    def __post_init__(self) -> None:
        alpha = _order(self.alpha)
        self._settle(1, alpha, alpha=alpha)

    def integration_matrix(self) -> Array:
        """A, such that A @ f(t) is I^α f at the times `t`: exact for a polynomial of degree N."""
        return self._integral(self.alpha)


@dataclass(frozen=True)
class Legendre(_Global):
    """`Legendre(N, q=1, T=1)`: the Legendre polynomials P_k(2u − 1) in u = (t/T)^(1/q)."""

    N: int
    q: int = 1
    T: float = 1.0

    def __post_init__(self) -> None:
        q = checked_power(self.q)
        self._settle(q, 0.0, q=q)

    def integration_matrix(self, alpha: float) -> Array:
        """W, such that W @ f(t) is I^α f at the times `t`: exact for f in this basis."""
        return self._integral(_order(alpha))
