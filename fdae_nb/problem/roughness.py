"""What is known, before a solve, of where a right-hand side may be rough."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from .callbacks import Batch, reads_time
from .records import Recorded, bound, given

# No pulse is missed that is wider than this fraction of the span. Text is cheaper to search, since
# it is evaluated at many times at once.
NARROWEST_IN_PYTHON, NARROWEST_IN_TEXT = 1 / 500, 1 / 10_000


class Roughness(NamedTuple):
    """A `fun` that knows its own, as text does, gives it by a method `roughness(params, span)`."""

    narrowest: float  # the width of the pulses in time to search for; infinite if there are none
    switches: Batch | None = None  # functions of the unknowns that change sign at a jump or kink
    labels: Sequence[str] = ()  # each switch, as the user wrote it


def roughness(problem: Recorded) -> Roughness:
    fun, model = given(problem).fun, bound(problem)
    t0, t1 = model.t_span
    if own := getattr(fun, "roughness", None):
        return own(model.params, model.t_span)
    # A pulse can come through a delay too, from the history or from the solution's own past.
    searched = any(model.delays) or reads_time(fun)
    return Roughness(NARROWEST_IN_PYTHON * (t1 - t0) if searched else math.inf)
