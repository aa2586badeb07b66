"""Bases that span the whole of [0, T], from the two papers of Ghanbari, Ghanbari and Mokhtary.

A function is known by its values at the N + 1 times `t`, or by as many coefficients.
"""

from __future__ import annotations  # so that help() shows the names of types, unexpanded

from collections.abc import Callable
from dataclasses import dataclass

from numpy.typing import ArrayLike

from .._base import Array, checks, limits
from .._pickles import Stored
from ..errors import ProblemError
from ..methods.collocation import checked_degree
from ..methods.legendre import checked_power
from ..numerics import polynomials
from ..numerics.spectral import integration_matrix
from .arguments import checked_order, sample

__all__ = ["Jacobi", "Legendre"]


class _Global(Stored):
    """What the bases share: (2u)^power times polynomials of degree N in u, where t = T u^q."""

    N: int
    T: float
    _q: int
    _power: float

    def _settle(self, q: int, power: float, /, **fields: float) -> None:
        T = checks.positive(self.T, "`T`")
        vars(self).update(fields, N=checked_degree(self.N), T=T, _q=q, _power=power)

    @property
    def t(self) -> Array:
        """The N + 1 collocation times: Gauss-Legendre points in u = (t/T)^(1/q).

        Examples
        --------
        >>> fd.bases.Legendre(2).t.round(4)
        array([0.1127, 0.5   , 0.8873])
        """
        return self.T * polynomials.nodes(self.N) ** self._q

    def __call__(self, t: ArrayLike) -> Array:
        """Evaluate the basis functions.

        Parameters
        ----------
        t : array_like
            Times in [0, T].

        Returns
        -------
        ndarray
            Shape (N + 1, len(t)).

        Examples
        --------
        >>> fd.bases.Legendre(1)([0, 1])
        array([[ 1.,  1.],
               [-1.,  1.]])
        """
        u = self._u(t)
        limits.require_within("N × times", self.N * u.size, limits.GRID_VALUES, "Use evaluate.")
        return polynomials.basis(self.N, u.ravel(), self._power).T.reshape(self.N + 1, *u.shape)

    def expand(self, f: Callable[..., ArrayLike]) -> Array:
        """Find the coefficients of the function that equals f at the times `t`.

        Parameters
        ----------
        f : callable
            A function of time, `f(t)`, with one value or n.

        Returns
        -------
        ndarray
            Shape (N + 1,) or (n, N + 1).

        Examples
        --------
        >>> fd.bases.Legendre(1, q=2).expand(np.sqrt)
        array([0.5, 0.5])
        """
        return sample(f, self.t) @ polynomials.to_coefficients(self.N, self._power).T

    def evaluate(self, coefficients: ArrayLike, t: ArrayLike) -> Array:
        """Evaluate the function that has these coefficients.

        Parameters
        ----------
        coefficients : array_like
            As from `expand`: one row, or one for each of n functions.
        t : array_like
            Times in [0, T].

        Returns
        -------
        ndarray
            Shape (len(t),) or (n, len(t)).

        Examples
        --------
        >>> basis = fd.bases.Legendre(1, q=2)
        >>> basis.evaluate(basis.expand(np.sqrt), [0.25, 1])
        array([0.5, 1. ])
        """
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
    """The generalized Jacobi functions (2s)^α P_k^(0,α)(2s − 1), with s = t/T.

    They are 0 at the start, so the jacobi method expands y − y0 in them.

    Parameters
    ----------
    N : int
        The highest degree k.
    alpha : float
        The order α, in (0, 2].
    T : float, default 1
        The end of the interval [0, T].

    Examples
    --------
    >>> fd.bases.Jacobi(1, 0.5)(0.5)
    array([ 1.  , -0.25])
    """

    N: int
    alpha: float
    T: float = 1.0

    def __post_init__(self) -> None:
        alpha = checked_order(self.alpha)
        self._settle(1, alpha, alpha=alpha)

    def integration_matrix(self) -> Array:
        """Build the matrix of the fractional integral of the basis's own order.

        Returns
        -------
        ndarray
            A, such that A @ f(t) is I^α f at the times `t`: exact for a polynomial of degree N.

        Examples
        --------
        >>> basis = fd.bases.Jacobi(2, 1)
        >>> np.allclose(basis.integration_matrix() @ basis.t, basis.t**2 / 2)
        True
        """
        return self._integral(self.alpha)


@dataclass(frozen=True)
class Legendre(_Global):
    """The Legendre polynomials P_k(2u − 1) in u = (t/T)^(1/q).

    Parameters
    ----------
    N : int
        The highest degree k.
    q : int, default 1
        The power that makes t^(1/q) a polynomial in u.
    T : float, default 1
        The end of the interval [0, T].

    Examples
    --------
    >>> fd.bases.Legendre(2, q=2)(0.25)
    array([ 1. ,  0. , -0.5])
    """

    N: int
    q: int = 1
    T: float = 1.0

    def __post_init__(self) -> None:
        q = checked_power(self.q)
        self._settle(q, 0.0, q=q)

    def integration_matrix(self, alpha: float) -> Array:
        """Build the matrix of the fractional integral I^α.

        Parameters
        ----------
        alpha : float
            The order of the integral, in (0, 2].

        Returns
        -------
        ndarray
            W, such that W @ f(t) is I^α f at the times `t`: exact for f in this basis.

        Examples
        --------
        >>> basis = fd.bases.Legendre(2, q=2)
        >>> half = basis.integration_matrix(0.5)
        >>> np.allclose(half @ half @ np.ones(3), basis.t)
        True
        """
        return self._integral(checked_order(alpha))
