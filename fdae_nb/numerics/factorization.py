"""Linear solves for Newton's method. A singular matrix gives infinity or NaN, and never raises."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
from scipy.linalg import lapack

from .._base import Array
from . import Indices, Matrix, Sparse

if TYPE_CHECKING:
    from scipy.sparse.linalg import SuperLU

# A right-hand side, to the solution of the same shape.
Solver = Callable[[Array], Array]


def factorize(matrix: Matrix, overwrite: bool = False) -> Solver:
    """A function that solves with `matrix`, dense or sparse, real or complex, by its LU factors.

    With `overwrite`, a dense matrix is factored in place. LAPACK then works on its transpose, so
    the pivots do not depend on how the rows are scaled.
    """
    if not isinstance(matrix, np.ndarray):
        factors = _sparse_lu(matrix)
        return (lambda right: right * np.nan) if factors is None else factors.solve
    real = matrix.dtype.kind != "c"
    getrf, getrs = (lapack.dgetrf, lapack.dgetrs) if real else (lapack.zgetrf, lapack.zgetrs)
    lu, pivots, _ = getrf(matrix.T if overwrite else matrix, overwrite)
    return lambda right: getrs(lu, pivots, right, overwrite)[0]


def factorize_scaled(matrix: Matrix, sizes: Array | None) -> Solver:
    """As `factorize`, but for unknowns of these `sizes`, if they are given.

    Each row is divided by the size of its terms (Skeel, 1979). Otherwise an unknown of size 1 may
    be solved for from the row of one of size 1e70, and get that one's rounding error.
    """
    if sizes is None:
        return factorize(matrix)
    rows = 1 / (abs(matrix) @ (sizes / np.sqrt(sizes.max()) / np.sqrt(sizes.min())))
    solve = factorize(matrix * rows[:, None])
    return lambda right: solve(right * rows)


def inverses(matrices: Array) -> Array:
    """The inverse of each of many small matrices (k, n, n), or NaN where it has none."""
    regular = np.isfinite(matrices).all(axis=(1, 2))
    try:
        result = np.linalg.inv(matrices).astype(float, copy=False)
    except np.linalg.LinAlgError:
        regular = np.isfinite(np.linalg.slogdet(matrices).logabsdet)
        result = np.empty_like(matrices)
        result[regular] = np.linalg.inv(matrices[regular])
    result[~regular] = np.nan
    return result


def determinant_signs(matrices: Matrix, rows: Indices) -> Array:
    """The signs of the principal minors in `rows`, of matrices (k, n, n) or one sparse matrix."""
    if not len(rows):
        return np.ones(1)
    if isinstance(matrices, np.ndarray):
        return np.nan_to_num(np.linalg.slogdet(matrices[:, rows[:, None], rows])[0])
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    if (factors := _sparse_lu(matrices.tocsr()[rows][:, rows])) is None:
        return np.zeros(1)
    moves = csr_array((np.ones(len(rows)), (factors.perm_r, factors.perm_c)))
    swaps = len(rows) - connected_components(moves)[0]  # a cycle of length k is k − 1 swaps
    return np.array([(-1) ** swaps * np.sign(factors.U.diagonal()).prod()])


def _sparse_lu(matrix: Sparse) -> "SuperLU | None":
    from scipy.sparse.linalg import splu

    try:
        return splu(matrix.tocsc())
    except RuntimeError:
        return None
