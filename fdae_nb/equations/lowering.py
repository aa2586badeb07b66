"""A model's whole right-hand side and Jacobian as one program, with its chains and its mass."""

from functools import lru_cache
from itertools import count
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from .._base import Array
from .model import Model
from .program import flatten
from .roughness import RoughParts
from .tape import Tape

_SPARSE_FROM = 150  # states; below this a dense Jacobian is quicker


class Layout(NamedTuple):
    """Which states there are, and which equations give their rates. It holds no parameter's value.

    `slots` and `links` are those of `Chain`. Each of `rows` is a state, a sign, and the equations
    whose residuals add up to that state's rate. Each residual is multiplied by the sign or, if
    that is 0, by a weight. The weights are further parameters, numbered after the model's.
    """

    slots: tuple[int | None, ...]
    links: tuple[tuple[int, int], ...]
    rows: tuple[tuple[int, float, tuple[int, ...]], ...]


class Lowered:
    """The results of `program` are the n rates, and then the Jacobian's entries at `cells`."""

    def __init__(self, model: Model, layout: Layout) -> None:
        tape, self.n = Tape(), len(layout.rows) + len(layout.links)
        states = {tape.input("state", i): i for i in range(self.n)}
        # A derivative that is solved for has moved to the left side.
        inputs = (tape.zero if i is None else tape.input("state", i) for i in layout.slots)
        residuals = tape.copy(model.residuals, dict(zip(model.variables, inputs, strict=True)))
        residuals = [tape.hold(residual) for residual in residuals]
        weights = (tape.input("parameter", i) for i in count(len(model.defaults)))
        rates = [tape.zero] * self.n
        for state, derivative in layout.links:
            rates[state] = tape.input("state", derivative)
        for state, sign, equations in layout.rows:
            rates[state] = tape.sum((residuals[i] * (sign or next(weights)), 1) for i in equations)
        gradients = dict(tape.gradients(rates))
        partials = {
            (row, states[variable]): slope
            for row, rate in enumerate(rates)
            for variable, slope in gradients[rate].items()
            if variable in states and slope is not tape.zero
        }
        self.cells = tuple(np.array(list(partials), int).reshape(-1, 2).T.copy())
        self.program = flatten([*rates, *partials.values()])
        self.rates = self.program.compile(slice(self.n))
        self.partials = self.program.compile(slice(self.n, None))
        self.rough_parts = RoughParts(model, layout.slots)

    def matrix(self, partials: Array) -> Array | csr_array:
        n = self.n
        if n >= _SPARSE_FROM and len(partials) < n * n / 10:
            return csr_array((partials, self.cells), shape=(n, n))
        matrix = np.zeros((n, n))
        matrix[self.cells] = partials
        return matrix


lowered = lru_cache(maxsize=64)(Lowered)
