"""Telling the root of a step's equations that continues the solution from those that do not.

A step's matrix is I − c ∂f/∂y in the differential rows, where c shrinks with h, and −∂g/∂y in the
constraints. As c grows from 0, the true root moves on smoothly until that matrix turns singular.
A root beyond that point belongs to another branch: y′ = y³ has one of the wrong sign at any h.
"""

import numpy as np

from ..._base import Array
from ...errors import Advice
from ...numerics import Matrix
from ...numerics.factorization import determinant_signs
from ...system import System

GROWTH = "the solution grows too fast there for a step this long"
SINGULAR = "the constraints turn singular there" + Advice(
    " (if they switch form, give that in `breakpoints`)", shell=""
)


def objection(system: System, matrices: Matrix, signs: Array, expected: float) -> str | None:
    """Why roots with these step matrices cannot be trusted, or None if they can.

    `signs` are those of det(−∂g/∂z), and `expected` is that of the step before, or 0 if unknown.
    """
    if not (signs * (expected or signs[0]) > 0).all():
        return SINGULAR
    if not isinstance(matrices, np.ndarray):
        # Too large for eigenvalues, but the determinant changes sign when one of them does.
        return GROWTH if determinant_signs(matrices, np.arange(system.n)) != signs else None
    d, a = system.differential, system.algebraic
    reduced = matrices[:, d[:, None], d]
    if a.size:
        response = np.linalg.solve(matrices[:, a[:, None], a], matrices[:, a[:, None], d])
        reduced = reduced - matrices[:, d[:, None], a] @ response
    # Gershgorin's discs clear nearly every step without an eigenvalue problem.
    unclear = (abs(reduced).sum(axis=2) >= 2 * reduced.diagonal(axis1=1, axis2=2)).any(axis=1)
    if not unclear.any():
        return None
    growth = 1 - np.linalg.eigvals(reduced[unclear])
    # Outside the sector |arg λ| < απ/2 a mode decays, however large its real part is.
    unstable = abs(np.angle(growth)) < system.alpha[d].min() * np.pi / 2
    return GROWTH if (unstable & (growth.real >= 1)).any() else None
