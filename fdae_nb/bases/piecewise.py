"""Bases that are constant or linear on each of m equal cells, with their operational matrices.

They follow Damarla and Kundu (2015, 2018). Coefficients are rows, and multiply an operational
matrix from the left. Every such matrix is upper triangular and constant along its diagonals.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import gamma
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import toeplitz

from .._base import Array, checks, limits
from ..errors import ProblemError
from ..numerics.convolution import convolve
from ..numerics.quadrature import gauss_jacobi
from ..numerics.weights import trapezoid_weights
from ..problem.callbacks import TimeFunction
from ..problem.fields import MAX_ORDER

_DIRECT = 256  # cells up to which a product with a matrix is faster than one by FFT


@dataclass(frozen=True)
class _Piecewise:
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
        """The m + 1 ends of the cells."""
        return np.linspace(0, self.T, self.m + 1)

    def __call__(self, t: ArrayLike) -> Array:
        """The basis functions at the times t: shape (2, m, len(t)), or (m, len(t)) for pulses."""
        cell, shapes = self._locate(t)
        limits.require_within("m × times", self.m * cell.size, limits.GRID_VALUES, "Use evaluate.")
        inside = np.equal.outer(np.arange(self.m), cell)
        return (shapes[:, None] * inside).reshape(*self._families, self.m, *cell.shape)

    def evaluate(self, coefficients: ArrayLike, t: ArrayLike) -> Array:
        """The function with these coefficients, at the times t."""
        cell, shapes = self._locate(t)
        rows = self._rows(coefficients)
        return np.sum([row[..., cell] * shape for row, shape in zip(rows, shapes, strict=True)], 0)

    def matrices(self, alpha: float) -> dict[str, Array]:
        """The m × m operational matrices of the fractional integral I^α, by name."""
        cure = "Use `integrate`, which needs no matrices."
        limits.require_within("m × m", self.m**2, limits.GRID_VALUES, cure)
        rows = self._first_rows(alpha).reshape(-1, self.m)
        named = zip(self._matrix_names, rows, strict=True)
        return dict(sorted((name, _upper(row)) for name, row in named))

    def integrate(self, coefficients: ArrayLike, alpha: float) -> Array:
        """The coefficients of I^α f from those of f: their product with the matrices."""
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
        alpha = _order(alpha)
        factor = (self.T / self.m) ** alpha / gamma(alpha + 2)
        return factor * np.array(self._weights(*trapezoid_weights(alpha, self.m)))

    def _locate(self, t: ArrayLike) -> tuple[Any, Array]:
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


class _Linear(_Piecewise):
    def error_bound(self, alpha: float, curvature: float) -> float:
        """M T^(2+α) / (2 m² Γ(α + 1)), where M = `curvature` bounds |f″|.

        This is the bound of Damarla and Kundu (2015, eq. 51) on the error of I^α f at the ends of
        the cells. A quarter of it holds too. Between the ends, interpolation adds its own error.
        """
        alpha, M = _order(alpha), abs(checks.number(curvature, "`curvature`"))
        return M * self.T ** (2 + alpha) / (2 * self.m**2 * gamma(alpha + 1))


class Triangular(_Linear):
    """`Triangular(m, T=1)`: a falling ramp T1 and a rising ramp T2 on each of m cells of [0, T].

    With f ≈ C·T1 + D·T2, I^α f ≈ (C P1 + D P3)·T1 + (C P2 + D P4)·T2.
    """

    _matrix_names = ("P1", "P2", "P3", "P4")

    def expand(self, f: Callable[[Any], Any]) -> Array:
        """The rows (C, D): f at the start and at the end of each cell."""
        values = _sample(f, self.t)
        return np.array([values[..., :-1], values[..., 1:]])

    def _shapes(self, x: Array) -> list[Array]:
        return [1 - x, x]

    def _weights(self, A: Array, B: Array) -> list[list[Array]]:
        return [[_delayed(A), A], [_delayed(B), B]]


class Hybrid(_Linear):
    """`Hybrid(m, T=1)`: a held sample S and a rising ramp T on each of m cells of [0, T].

    With f ≈ C·S + D·T, I^α f ≈ (C Pss + D Pts)·S + (C Pst + D Ptt)·T.
    """

    _matrix_names = ("Pss", "Pst", "Pts", "Ptt")

    def expand(self, f: Callable[[Any], Any]) -> Array:
        """The rows (C, D): f at the start of each cell, and its rise across the cell."""
        values = _sample(f, self.t)
        return np.array([values[..., :-1], np.diff(values)])

    def _shapes(self, x: Array) -> list[Array]:
        return [np.ones_like(x), x]

    def _weights(self, A: Array, B: Array) -> list[list[Array]]:
        return [[_delayed(w), w - _delayed(w)] for w in (A + B, B)]


class BlockPulse(_Piecewise):
    """`BlockPulse(m, T=1)`: a constant pulse ψ on each of m cells of [0, T].

    With f ≈ C·ψ, I^α f ≈ (C F)·ψ.
    """

    _families = ()
    _matrix_names = ("F",)

    def expand(self, f: Callable[[Any], Any]) -> Array:
        """The row C: the mean of f over each cell."""
        x, weights = gauss_jacobi(12)
        cure = "Use fewer cells."
        limits.require_within("m × 12 samples", 12 * self.m, limits.GRID_VALUES, cure)
        h = self.T / self.m
        samples = _sample(f, (self.t[:-1, None] + h * x).ravel())
        means = samples.reshape(*samples.shape[:-1], self.m, len(x)) @ weights
        means[..., 0] = _sample(f, h * x**4) @ (4 * x**3 * weights)  # f may start like t^α
        return means

    def _shapes(self, x: Array) -> list[Array]:
        return [np.ones_like(x)]

    def _weights(self, A: Array, B: Array) -> list[list[Array]]:
        return [[_delayed(A) + B]]


def _order(alpha: float) -> float:
    alpha = checks.positive(alpha, "`alpha`")
    if alpha > MAX_ORDER:
        raise ProblemError(f"`alpha` is {alpha:g}. Give an order in (0, 2], or integrate twice.")
    return alpha


def _sample(f: Callable[[Any], Any], t: Array) -> Array:
    """f at the times t: shape (k,), or (n, k) if it gives n values."""
    if not callable(f):
        raise ProblemError(f"`f` must be a function f(t), not {f!r}.")
    last = f(float(t[-1]))
    values = TimeFunction("f", f, np.size(last))(t)
    return values if np.ndim(last) else values[0]


def _delayed(row: Array) -> Array:
    return np.append(0.0, row[:-1])


def _upper(first_row: Array) -> Array:
    return np.triu(toeplitz(first_row))


def _times(rows: Array, first_row: Array) -> Array:
    """`rows` (..., m) times the operational matrix with this first row."""
    if len(first_row) <= _DIRECT:
        return rows @ _upper(first_row)
    columns = rows.reshape(-1, len(first_row)).T
    return convolve(first_row[:, None], columns).T.reshape(rows.shape)
