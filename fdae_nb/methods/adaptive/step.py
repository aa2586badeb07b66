"""What an attempt at a step gives, and what it raises if there is no going on."""

import math
from dataclasses import dataclass

from ..._base import Array


@dataclass(slots=True)
class Step:
    """An attempt's outcome. Its values mean nothing unless Newton's iteration has `converged`."""

    h: float
    fraction: float  # h over the span, exactly as the memory's tables are keyed
    start: float
    end: float
    times: Array  # of the nodes, (STAGES,)
    values: Array  # at the start and the nodes, (STAGES + 1, n)
    scaled_rates: Array  # h^α D^α y at the nodes, (STAGES, n)
    forced: bool  # whether no shorter step is possible
    converged: bool = False
    error: float = math.inf  # in tolerances
    rough: bool = False  # whether its Legendre coefficients fall slowly, as at a kink
    switch: float | None = None  # the fraction of it at which it first crosses a switch


class Breakdown(Exception):
    """The solve cannot go on. The driver adds the time and the part computed."""

    def __init__(self, cause: str, cure: str) -> None:
        super().__init__(f"{cause}. " + cure)
