"""The steps taken so far, as a piecewise polynomial."""

import numpy as np

from ..._base import Array
from ..._pickles import Stored
from ...numerics.radau import (
    NODES,
    POINTS_TO_LEGENDRE,
    STAGES,
    interpolation_weights,
    legendre_values,
)

_BETWEEN = np.array([1 - NODES, NODES])  # from the start and end of a step to its nodes


class Trajectory(Stored):
    """Call it with times (k,) for values (k, n). At a jump it gives the value before."""

    def __init__(self, y0: Array) -> None:
        self.steps = 0
        self._spans = np.empty((32, 2))  # start and end
        self.values = np.empty((32, STAGES + 1, len(y0)))  # at the start and the nodes
        self.values[0, 0] = y0

    def append(self, start: float, end: float, values: Array) -> None:
        if self.steps == len(self.values):
            self._spans = np.concatenate([self._spans, np.empty_like(self._spans)])
            self.values = np.concatenate([self.values, np.empty_like(self.values)])
        self._spans[self.steps] = start, end
        self.values[self.steps] = values
        self.steps += 1

    def continued(self, h: float, scale: Array) -> Array | None:
        """The change from the last step's end to the nodes of a next, by extrapolation.

        The Legendre series is cut before its smallest term. Gives None if even that is too large.
        """
        start, end = self._spans[self.steps - 1]
        polynomials = legendre_values(1 + h / (end - start) * NODES) - 1
        coefficients = POINTS_TO_LEGENDRE @ self.values[self.steps - 1]
        terms = polynomials[-1] * abs(coefficients / scale).max(axis=1)
        terms = np.maximum(terms[1:-1], terms[2:])  # one may vanish by chance
        degree = int(terms.argmin())
        return polynomials[:, : degree + 1] @ coefficients[: degree + 1] if degree else None

    def close(self) -> tuple[Array, Array]:
        """Free the unused room, and give the times (k,) and values (k, n) of all nodes."""
        self._spans = self._spans[: self.steps].copy()
        self.values = self.values[: self.steps].copy()
        times = self._spans.dot(_BETWEEN).ravel()
        at_nodes = self.values[:, 1:].reshape(times.size, -1)
        return np.concatenate([[0.0], times]), np.concatenate([self.values[0, :1], at_nodes])

    def __call__(self, t: Array) -> Array:
        if not self.steps:
            return np.tile(self.values[0, 0], (len(t), 1))
        index = np.minimum(self._spans[: self.steps, 1].searchsorted(t), self.steps - 1)
        start, end = self._spans[index].T
        weights = interpolation_weights((t - start) / (end - start))
        if len(t) * self.values.shape[2] < 100_000:
            return (weights[:, None] @ self.values[index])[:, 0]
        result = np.zeros((len(t), self.values.shape[2]))
        for j in range(STAGES + 1):  # a ninth of the memory
            result += weights[:, j, None] * self.values[index, j]
        return result
