"""Errors measured against the user's tolerance."""

import numpy as np

from ..._base import Array
from ...numerics.radau import POINTS_TO_LEGENDRE
from ...system import System
from . import tuning

_TAIL = POINTS_TO_LEGENDRE[-4:]


class Tolerance:
    """atol + rtol·|y|, in the user's own unknowns and for any slopes added to them."""

    def __init__(self, system: System, rtol: float, atol: Array) -> None:
        self.rtol = rtol
        self._mixed = system.to_user if system.to_user.mix is not None else None
        self._user_size = system.problem.n
        self.noise: Array | None = None  # each unknown's rounding error, while that matters
        self.shortfall = 0.0  # the most by which the noise has exceeded the tolerance
        if atol.size not in (1, system.n):
            atol = np.append(atol, [atol.min()] * (system.n - atol.size))
        self.atol = atol + tuning.LEAST_ATOL

    def scale(self, values: Array) -> Array:
        """The error allowed in each plain unknown, given its values (k, n) over a step."""
        return np.maximum.reduce(abs(values)) * self.rtol + self.atol

    def allow_for(self, noise: Array, scale: Array) -> None:
        """Stop asking for more than rounding permits, as of a small difference of large terms."""
        excess = float((noise / scale).max())
        self.noise = noise if excess > tuning.LEAST_NOISE else None
        self.shortfall = max(self.shortfall, excess)

    def error(self, values: Array, scale: Array, rounding: float) -> tuple[float, bool]:
        """A step's error over that allowed, from its values at `POINTS`; and whether it is rough.

        The last Legendre coefficient is the estimate. It can be trusted only if they fall fast.

        `rounding` is that of the nodes' times, as a fraction of the step. No shorter step can
        mend the error that it explains.
        """
        if self._mixed:
            values = np.hstack([self._mixed(values), values[:, self._user_size :]])
            scale = self.scale(values)
        tail = abs(_TAIL.dot(values))
        if self.noise is not None:
            tail -= self.noise
        if rounding > tuning.LEAST_TIME_ROUNDING:
            tail -= rounding * np.ptp(values, axis=0)
        c5, c6, c7, c8 = np.maximum.reduce(tail / scale, axis=1).tolist()
        error = max(c8, tuning.SECOND_COEFFICIENT * c7, tuning.LEAST_ERROR)
        return error, max(c7, c8) > tuning.ROUGH_DECAY * max(c5, c6)
