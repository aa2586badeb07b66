"""Telling the root of a step's equations that continues the solution from those that do not.

A step's matrix is I − c ∂f/∂y in the differential rows, where c shrinks with h, and −∂g/∂y in the
constraints. As c grows from 0, the true root moves on smoothly until that matrix turns singular.
A root beyond that point belongs to another branch: y′ = y³ has one of the wrong sign at any h.
"""

from typing import Any

import numpy as np

from ..._base import Array, checks
from ...system import System

GROWTH = "the solution grows too fast there for a step this long"
SINGULAR = "the constraints turn singular there (if they switch form, give that in `breakpoints`)"


def orientation(matrices: Any, rows: Any) -> Array:
    """The signs of the determinants in `rows`, for matrices (k, n, n) or one sparse matrix."""
    if not len(rows):
        return np.ones(1)
    if not checks.is_sparse(matrices):
        return np.nan_to_num(np.linalg.slogdet(matrices[:, rows[:, None], rows])[0])
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components
    from scipy.sparse.linalg import splu

    try:
        factors = splu(matrices.tocsr()[rows][:, rows].tocsc())
    except RuntimeError:
        return np.zeros(1)
    moves = csr_array((np.ones(len(rows)), (factors.perm_r, factors.perm_c)))
    swaps = len(rows) - connected_components(moves)[0]
    return np.array([(-1) ** swaps * np.sign(factors.U.diagonal()).prod()])


def objection(system: System, matrices: Any, signs: Array, expected: float) -> str | None:
    """Why roots with these step matrices cannot be trusted, or None if they can.

    `signs` is the orientation of their constraints, and `expected` that of the step before, or 0.
    """
    if not (signs * (expected or signs[0]) > 0).all():
        return SINGULAR
    if checks.is_sparse(matrices):  # too large for eigenvalues; the determinant sees one cross
        return GROWTH if orientation(matrices, np.arange(system.n)) != signs else None
    d, a = system.differential, system.algebraic
    reduced = matrices[:, d[:, None], d]
    if a.size:
        response = np.linalg.solve(matrices[:, a[:, None], a], matrices[:, a[:, None], d])
        reduced = reduced - matrices[:, d[:, None], a] @ response
    # Gershgorin's discs clear nearly every step without an eigenvalue problem.
    doubtful = (abs(reduced).sum(axis=2) >= 2 * reduced.diagonal(axis1=1, axis2=2)).any(axis=1)
    if not doubtful.any():
        return None
    growth = 1 - np.linalg.eigvals(reduced[doubtful])
    # Outside the sector |arg λ| < απ/2 a mode decays, however large its real part is.
    unstable = abs(np.angle(growth)) < system.alpha[d].min() * np.pi / 2
    return GROWTH if (unstable & (growth.real >= 1)).any() else None
