"""A step between its nodes, where a pulse or a switch can hide from the error estimate."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..._base import Array
from ...numerics.radau import POINTS, STAGES, TO_LEGENDRE, interpolation_weights, legendre_values
from . import tuning

WIDEST_GAP = float(np.diff(POINTS).max())  # between two nodes, as a fraction of the step


class Places(NamedTuple):
    """Fractions of a step, with the weights that interpolate its values and its rates there."""

    theta: Array  # (k,)
    of_values: Array  # (k, STAGES + 1)
    of_rates: Array  # (k, STAGES)


def places(theta: Array) -> Places:
    of_rates = legendre_values(theta)[:, :STAGES] @ TO_LEGENDRE
    return Places(theta, interpolation_weights(theta), of_rates)


EARLY_PLACES = places(POINTS[1] / tuning.EARLY_RATIO ** np.arange(1.0, tuning.EARLY_SAMPLES + 1))


def even_places(count: float) -> Places:
    """At least `count`, and a multiple of `STAGES`. Few sizes are used, so that tables are kept."""
    quarter_octaves = math.ceil(4 * math.log2(max(count / STAGES, 1)))
    return _even_places(STAGES * math.ceil(2 ** (quarter_octaves / 4)))


@lru_cache(maxsize=64)
def _even_places(count: int) -> Places:
    return places((np.arange(count) + 0.5) / count)
