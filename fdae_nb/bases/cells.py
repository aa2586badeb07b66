"""What the piecewise bases share: m equal cells, and products with operational matrices.

Coefficients are rows, and multiply an operational matrix from the left. Every such matrix is upper
triangular and constant along its diagonals.
"""

from __future__ import annotations  # so that help() shows the names of types, unexpanded

from dataclasses import dataclass
from math import gamma
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.linalg import toeplitz

from .._base import Array, checks, limits
from .._pickles import Stored
from ..errors import ProblemError
from ..numerics.convolution import convolve
from ..numerics.weights import trapezoid_weights
from .arguments import checked_order

_DIRECT = 256  # cells up to which a product with a matrix is faster than one by FFT


@dataclass(frozen=True)
class Piecewise(Stored):
    """What the bases share. A *family* is one shape, repeated on each cell of [0, T]."""

    m: int
    T: float = 1.0
    _families: ClassVar[tuple[int, ...]] = (2,)  # the leading shape of the coefficients
    _matrix_names: ClassVar[tuple[str, ...]]  # by (family integrated, family of the result)

    def __post_init__(self) -> None:
        vars(self).update(m=checks.count(self.m, "`m`"), T=checks.positive(self.T, "`T`"))
        limits.require_within("`m`", self.m, limits.GRID_VALUES, "Use fewer cells.")

    @property
    def t(self) -> Array:
        """The m + 1 ends of the cells.

        Examples
        --------
        >>> fd.bases.Triangular(4, T=2).t
        array([0. , 0.5, 1. , 1.5, 2. ])
        """
        return np.linspace(0, self.T, self.m + 1)

    def __call__(self, t: ArrayLike) -> Array:
        """Evaluate the basis functions.

        Parameters
        ----------
        t : array_like
            Times in [0, T].

        Returns
        -------
        ndarray
            Shape (2, m, len(t)), or (m, len(t)) for pulses.

        Examples
        --------
        >>> fd.bases.BlockPulse(2)([0.1, 0.4, 0.9])
        array([[1., 1., 0.],
               [0., 0., 1.]])
        """
        cell, shapes = self._locate(t)
        limits.require_within("m × times", self.m * cell.size, limits.GRID_VALUES, "Use evaluate.")
        inside = np.equal.outer(np.arange(self.m), cell)
        return (shapes[:, None] * inside).reshape(*self._families, self.m, *cell.shape)

    def evaluate(self, coefficients: ArrayLike, t: ArrayLike) -> Array:
        """Evaluate the function that has these coefficients.

        Parameters
        ----------
        coefficients : array_like
            As from `expand` or `integrate`.
        t : array_like
            Times in [0, T].

        Returns
        -------
        ndarray
            Shape (len(t),), or (n, len(t)) for a function with n values.

        Examples
        --------
        >>> basis = fd.bases.Triangular(2)
        >>> basis.evaluate(basis.expand(np.square), [0.25, 1])
        array([0.125, 1.   ])
        """
        cell, shapes = self._locate(t)
        rows = self._rows(coefficients)
        return np.sum([row[..., cell] * shape for row, shape in zip(rows, shapes, strict=True)], 0)

    def matrices(self, alpha: float) -> dict[str, Array]:
        """Build the operational matrices of the fractional integral I^α.

        Parameters
        ----------
        alpha : float
            The order of the integral, in (0, 2].

        Returns
        -------
        dict of str to ndarray
            The m × m matrices, by the names that the class gives them.

        Examples
        --------
        >>> fd.bases.BlockPulse(2).matrices(1)["F"]
        array([[0.25, 0.5 ],
               [0.  , 0.25]])
        """
        cure = "Use `integrate`, which needs no matrices."
        limits.require_within("m × m", self.m**2, limits.GRID_VALUES, cure)
        rows = self._first_rows(alpha).reshape(-1, self.m)
        named = zip(self._matrix_names, rows, strict=True)
        return dict(sorted((name, _upper(row)) for name, row in named))

    def integrate(self, coefficients: ArrayLike, alpha: float) -> Array:
        """Multiply coefficients by the operational matrices, in O(m log m) time.

        Parameters
        ----------
        coefficients : array_like
            Those of f, as from `expand`.
        alpha : float
            The order of the integral, in (0, 2].

        Returns
        -------
        ndarray
            The coefficients of I^α f, in the same shape.

        Examples
        --------
        >>> basis = fd.bases.Triangular(2)
        >>> basis.integrate(basis.expand(lambda t: 2 * t), alpha=1)  # t² at the cells' ends
        array([[0.  , 0.25],
               [0.25, 1.  ]])
        """
        rows, first = self._rows(coefficients), self._first_rows(alpha)
        total = np.sum([[_times(row, r) for r in first[i]] for i, row in enumerate(rows)], axis=0)
        return total if self._families else total[0]

    def _shapes(self, x: Array) -> list[Array]:
        """Each family on its cell, for x from 0 to 1."""
        raise NotImplementedError

    def _weights(self, A: Array, B: Array) -> list[list[Array]]:
        """The matrices' first rows, without the factor h^α / Γ(α + 2)."""
        raise NotImplementedError

    def _first_rows(self, alpha: float) -> Array:
        alpha = checked_order(alpha)
        factor = (self.T / self.m) ** alpha / gamma(alpha + 2)
        return factor * np.array(self._weights(*trapezoid_weights(alpha, self.m)))

    def _locate(self, t: ArrayLike) -> tuple[NDArray[np.intp], Array]:
        """The cell of each time, and the families' values there. T is in the last cell."""
        times = checks.real_array(t, "`t`")
        if ((times < 0) | (times > self.T * (1 + 1e-15))).any():
            raise ProblemError(
                f"`t` runs from {times.min():g} to {times.max():g}, but the basis covers "
                f"[0, {self.T:g}]. Give times inside that, or a larger `T`."
            )
        place = times / self.T * self.m
        # A time that is meant as the start of a cell may have been rounded to just before it.
        cell = np.minimum(place * (1 + 1e-15), self.m - 1).astype(int)
        return cell, np.array(self._shapes(place - cell))

    def _rows(self, coefficients: ArrayLike) -> Array:
        rows = checks.real_array(coefficients, "The coefficients")
        rows = rows if self._families else rows[None]
        if rows.ndim < 2 or rows.shape[-1] != self.m or (self._families and len(rows) != 2):
            raise ProblemError(
                f"The coefficients have shape {np.shape(coefficients)}, but this basis has "
                f"{(*self._families, self.m)}. Use those that its `expand` gives."
            )
        return rows


class PiecewiseLinear(Piecewise):
    def error_bound(self, alpha: float, curvature: float) -> float:
        """Bound the error of I^α f at the ends of the cells.

        This is the bound of Damarla and Kundu (2015, eq. 51). A quarter of it holds too. Between
        the ends, interpolation adds its own error.

        Parameters
        ----------
        alpha : float
            The order of the integral, in (0, 2].
        curvature : float
            M, a bound on the absolute value of f″.

        Returns
        -------
        float
            M T^(2+α) / (2 m² Γ(α + 1)).

        Examples
        --------
        >>> fd.bases.Triangular(10).error_bound(1, curvature=2)
        0.01
        """
        alpha, M = checked_order(alpha), abs(checks.number(curvature, "`curvature`"))
        return M * self.T ** (2 + alpha) / (2 * self.m**2 * gamma(alpha + 1))


def _upper(first_row: Array) -> Array:
    return np.triu(toeplitz(first_row))


def _times(rows: Array, first_row: Array) -> Array:
    """`rows` (..., m) times the operational matrix with this first row."""
    if len(first_row) <= _DIRECT:
        return rows @ _upper(first_row)
    columns = rows.reshape(-1, len(first_row)).T
    return convolve(first_row[:, None], columns).T.reshape(rows.shape)
