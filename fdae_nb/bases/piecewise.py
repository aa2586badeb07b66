"""The bases of Damarla and Kundu (2015, 2018): constant or linear on each of m equal cells."""

from __future__ import annotations  # so that help() shows the names of types, unexpanded

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from .._base import Array, limits
from ..numerics.quadrature import gauss_jacobi
from .arguments import sample
from .cells import Piecewise, PiecewiseLinear


class Triangular(PiecewiseLinear):
    """A falling ramp T1 and a rising ramp T2 on each of m cells.

    With f ≈ C·T1 + D·T2, I^α f ≈ (C P1 + D P3)·T1 + (C P2 + D P4)·T2.

    Parameters
    ----------
    m : int
        The number of equal cells.
    T : float, default 1
        The end of the interval [0, T].

    Examples
    --------
    >>> basis = fd.bases.Triangular(50)
    >>> C, D = basis.integrate(basis.expand(np.cos), alpha=1)
    >>> print(f"{D[-1]:.4f}")  # sin 1
    0.8414
    """

    _matrix_names = ("P1", "P2", "P3", "P4")

    def expand(self, f: Callable[..., ArrayLike]) -> Array:
        """Find the coefficients of a function.

        Parameters
        ----------
        f : callable
            A function of time, `f(t)`, with one value or n.

        Returns
        -------
        ndarray
            The rows (C, D): f at the start and at the end of each cell. Shape (2, m) or (2, n, m).

        Examples
        --------
        >>> fd.bases.Triangular(2).expand(np.square)
        array([[0.  , 0.25],
               [0.25, 1.  ]])
        """
        values = sample(f, self.t)
        return np.array([values[..., :-1], values[..., 1:]])

    def _shapes(self, x: Array) -> list[Array]:
        return [1 - x, x]

    def _weights(self, A: Array, B: Array) -> list[list[Array]]:
        return [[_delayed(A), A], [_delayed(B), B]]


class Hybrid(PiecewiseLinear):
    """A held sample S and a rising ramp T on each of m cells.

    With f ≈ C·S + D·T, I^α f ≈ (C Pss + D Pts)·S + (C Pst + D Ptt)·T.

    Parameters
    ----------
    m : int
        The number of equal cells.
    T : float, default 1
        The end of the interval [0, T].

    Examples
    --------
    >>> list(fd.bases.Hybrid(10).matrices(0.5))
    ['Pss', 'Pst', 'Pts', 'Ptt']
    """

    _matrix_names = ("Pss", "Pst", "Pts", "Ptt")

    def expand(self, f: Callable[..., ArrayLike]) -> Array:
        """Find the coefficients of a function.

        Parameters
        ----------
        f : callable
            A function of time, `f(t)`, with one value or n.

        Returns
        -------
        ndarray
            The rows (C, D): f at the start of each cell, and its rise. Shape (2, m) or (2, n, m).

        Examples
        --------
        >>> fd.bases.Hybrid(2).expand(np.square)
        array([[0.  , 0.25],
               [0.25, 0.75]])
        """
        values = sample(f, self.t)
        return np.array([values[..., :-1], np.diff(values)])

    def _shapes(self, x: Array) -> list[Array]:
        return [np.ones_like(x), x]

    def _weights(self, A: Array, B: Array) -> list[list[Array]]:
        return [[_delayed(w), w - _delayed(w)] for w in (A + B, B)]


class BlockPulse(Piecewise):
    """A constant pulse ψ on each of m cells.

    With f ≈ C·ψ, I^α f ≈ (C F)·ψ.

    Parameters
    ----------
    m : int
        The number of equal cells.
    T : float, default 1
        The end of the interval [0, T].

    Examples
    --------
    >>> fd.bases.BlockPulse(2).integrate([1, 1], alpha=1)  # the means of t
    array([0.25, 0.75])
    """

    _families = ()
    _matrix_names = ("F",)

    def expand(self, f: Callable[..., ArrayLike]) -> Array:
        """Find the coefficients of a function.

        Parameters
        ----------
        f : callable
            A function of time, `f(t)`, with one value or n.

        Returns
        -------
        ndarray
            The row C: the mean of f over each cell. Shape (m,) or (n, m).

        Examples
        --------
        >>> fd.bases.BlockPulse(2).expand(lambda t: t)
        array([0.25, 0.75])
        """
        x, weights = gauss_jacobi(12)
        cure = "Use fewer cells."
        limits.require_within("m × 12 samples", 12 * self.m, limits.GRID_VALUES, cure)
        h = self.T / self.m
        samples = sample(f, (self.t[:-1, None] + h * x).ravel())
        means = samples.reshape(*samples.shape[:-1], self.m, len(x)) @ weights
        means[..., 0] = sample(f, h * x**4) @ (4 * x**3 * weights)  # f may start like t^α
        return means

    def _shapes(self, x: Array) -> list[Array]:
        return [np.ones_like(x)]

    def _weights(self, A: Array, B: Array) -> list[list[Array]]:
        return [[_delayed(A) + B]]


def _delayed(row: Array) -> Array:
    return np.append(0.0, row[:-1])
