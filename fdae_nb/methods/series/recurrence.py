"""The terms of the series, one power at a time.

The coefficient of a power in a product needs only lower powers of its factors, and I^α raises
every power. So each coefficient follows from earlier ones, and from one linear solve for the
algebraic unknowns. Only the powers that the equations produce are visited.
"""

import heapq
from collections.abc import Iterable, Iterator

import numpy as np
from scipy.special import poch

from ..._base import Array
from .symbols import Combination, Record

# Exponents are whole multiples of 1/_UNIT, so that equal sums of them compare equal.
_UNIT = 720720 * 10**7
_HIGHEST = 10_000 * _UNIT


def series_terms(
    record: Record, rates: list[Combination], start: Array, alpha: Array, T: float, visits: int
) -> Iterator[tuple[float, Array]]:
    """(e, c) for each term c s^e, e > 0, in rising order, among the lowest `visits` powers.

    The right-hand sides are `start` + `rates`, and c has one entry per unknown.
    """
    n = len(alpha)
    rows = _matrix(rates, record.size)
    pairs = list(record.pairs)
    factors = _matrix((u for pair in record.pairs.values() for u in pair), record.size)
    is_integral = np.array([part in record.integrals for part in pairs], dtype=bool)
    algebraic = np.flatnonzero(alpha == 0)
    constrain = -np.linalg.solve(rows[np.ix_(algebraic, algebraic)], rows[algebraic])
    orders = [(order, alpha == order) for order in set(alpha.tolist()) - {0}]

    queue = _Queue(record.size)
    for exponent, part in record.powers.items():
        if (key := round(exponent * _UNIT)) <= _HIGHEST:
            queue.parts_at(key)[part] = 1.0

    def integrate(key: int, rate: Array) -> None:
        for order, which in orders:
            if rate[which].any():
                gain = T**order / poch(key / _UNIT + 1, order)
                queue.parts_at(key + round(order * _UNIT))[:n] += gain * which * rate

    integrate(0, start)
    keys = np.zeros(visits, dtype=np.int64)
    u, v = np.zeros((2, visits, len(pairs)))
    for k in range(visits):
        if not queue.keys:
            return
        key, parts = queue.pop()
        keys[k], exponent = key, key / _UNIT
        if pairs:
            partner = np.searchsorted(keys[:k], key - keys[:k])
            meets = np.flatnonzero(keys[partner] + keys[:k] == key)
            sums = np.einsum("kp,kp->p", u[meets], v[partner[meets]])
            parts[pairs] = np.where(is_integral, sums / exponent, sums)
        parts[algebraic] = constrain @ parts
        if parts[:n].any():
            yield exponent, parts[:n]
        integrate(key, rows @ parts)
        if pairs:
            u[k], v[k] = (factors @ parts).reshape(-1, 2).T
            u[k, is_integral] *= exponent  # s du/ds
            met = v[: k + 1, u[k] != 0].any(axis=1) | u[: k + 1, v[k] != 0].any(axis=1)
            queue.add((keys[: k + 1][met] + key).tolist())


def _matrix(combinations: Iterable[Combination], size: int) -> Array:
    rows = list(combinations)
    matrix = np.zeros((len(rows), size))
    for row, combination in zip(matrix, rows, strict=True):
        row[list(combination)] = list(combination.values())
    return matrix


class _Queue:
    """The powers still to visit, with what is already known of the parts' coefficients there."""

    def __init__(self, size: int) -> None:
        self.keys: list[int] = []
        self._size = size
        self._seen: set[int] = set()
        self._known: dict[int, Array] = {}

    def add(self, keys: list[int]) -> None:
        for key in set(keys) - self._seen:
            self._seen.add(key)
            if key <= _HIGHEST:
                heapq.heappush(self.keys, key)

    def parts_at(self, key: int) -> Array:
        self.add([key])
        return self._known.setdefault(key, np.zeros(self._size))

    def pop(self) -> tuple[int, Array]:
        key = heapq.heappop(self.keys)
        return key, self._known.pop(key, np.zeros(self._size))
