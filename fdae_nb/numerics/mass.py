"""A mass matrix, split into differential equations and constraints."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import qr

from .._base import Array


class MassSplit(NamedTuple):
    """M D^α y = f is D^α w = rows @ f where `differential`, 0 = rows @ f elsewhere; y = mix @ w."""

    differential: NDArray[np.bool_]
    rows: Array
    mix: Array | None  # None where w = y


def split_mass(mass: Array) -> MassSplit:
    """Pick a regular block of `mass` by pivoting, and eliminate with it.

    Unlike a rotation by singular vectors, this leaves the algebraic unknowns as they are, and the
    others too if every algebraic one has a zero column, so units are mixed as little as possible.
    """
    n, diagonal = len(mass), mass.diagonal()
    if np.count_nonzero(mass) == np.count_nonzero(diagonal):
        return MassSplit(diagonal != 0, np.diag(1 / np.where(diagonal, diagonal, 1)), None)
    # Equilibrate, so that picofarads beside henries do not count as zero.
    scaled = mass / _largest(mass, axis=1)[:, None]
    scaled /= _largest(scaled, axis=0)
    r, columns = qr(scaled, mode="r", pivoting=True)
    rank = int((abs(np.diag(r)) > 50 * n * np.finfo(float).eps).sum())
    kept, free = np.sort(columns[:rank]), np.sort(columns[rank:])
    order = qr(scaled[:, kept].T, mode="r", pivoting=True)[1] if rank else np.arange(n)
    pivots, rest = np.sort(order[:rank]), np.sort(order[rank:])

    inverse = np.linalg.inv(mass[np.ix_(pivots, kept)])
    rows = np.zeros((n, n))
    rows[np.ix_(kept, pivots)] = inverse
    rows[free, rest] = 1
    rows[np.ix_(free, pivots)] = -mass[np.ix_(rest, kept)] @ inverse
    mix = np.eye(n)
    mix[np.ix_(kept, free)] = coupling = -inverse @ mass[np.ix_(pivots, free)]
    return MassSplit(np.isin(np.arange(n), kept), rows, mix if coupling.any() else None)


def _largest(matrix: Array, axis: int) -> Array:
    largest = abs(matrix).max(axis=axis)
    return np.where(largest > 0, largest, 1.0)
