"""The choice of the next step's length."""

import math

from ...numerics.radau import STAGES
from . import tuning


class Controller:
    """Proposes steps from error estimates, which are 1 at the tolerance.

    Just after the start or a jump the solution moves like age^α, `age` being the time since. The
    error of the first step then falls like h^α only, and later steps can grow with the age.
    """

    def __init__(self, least_order: float) -> None:
        self._least_order = least_order
        self.restart(smooth=False)

    def restart(self, smooth: bool) -> None:
        """Begin a segment, with a singularity at its start unless it is `smooth`."""
        # The first step's error is expected to fall like h^exponent.
        self._exponent = STAGES / 2 if smooth or self._least_order == 1 else self._least_order
        self._rejected: tuple[float, float] | None = None  # step and error
        self._ideal = 0.0  # the length that the last step should have had, if that is known
        self._ceiling = (0.0, math.inf)  # up to this age, keep steps below this length

    def after_success(self, h: float, error: float, age: float, iterations: int) -> float:
        """`age` is that at the end of the step."""
        ideal = tuning.SAFETY * h * error ** (-1 / STAGES)
        # The ideal step goes on changing as it has, but grows no faster than the age.
        aging = age / max(age - h, age / tuning.MOST_GROWTH)
        trend = min(ideal / self._ideal, aging) if self._ideal else aging**tuning.AGING_EXPONENT
        if age == h:
            singular = self._exponent < 1
            trend = tuning.TREND_AFTER_SINGULARITY if singular else tuning.TREND_AFTER_SMOOTH_START
        growth = tuning.NEWTON_GROWTH[iterations - 1]
        if growth < tuning.MOST_GROWTH and aging > tuning.YOUNG:
            order = max(self._least_order, tuning.YOUNG_LEAST_ORDER)
            growth = max(growth, tuning.YOUNG_GROWTH) ** (1 / order)
        proposal = min(ideal * max(trend, tuning.LEAST_TREND), growth * h)
        self._ideal = min(ideal, tuning.MOST_GROWTH * h) if age > h else 0.0
        self._rejected = None
        until, ceiling = self._ceiling
        return min(proposal, ceiling) if age < until else proposal

    def after_error(self, h: float, error: float, age: float) -> float:
        """The step was too inaccurate. `age` is that at its start."""
        if age:
            ceiling = h * tuning.PULSE_CEILING if error > tuning.PULSE_ERROR else h
            self._ceiling, self._ideal = (age + h, ceiling), 0.0
            return h * max(tuning.MOST_SHRINKAGE, tuning.SAFETY * error ** (-1 / STAGES))
        if self._rejected:
            longer, larger = self._rejected
            measured = math.log(larger / error) / math.log(longer / h)
            self._exponent = min(max(measured, self._least_order), STAGES)
        self._rejected = (h, error)
        shrinkage = (tuning.FIRST_STEP_AIM / error) ** (1 / self._exponent)
        return h * max(tuning.FIRST_STEP_MOST_SHRINKAGE, shrinkage)

    def after_divergence(self, h: float, age: float) -> float:
        """Newton's iteration failed."""
        self._ceiling, self._ideal = (age + h, h * tuning.DIVERGED_CEILING), 0.0
        if age:
            return h * tuning.DIVERGED_SHRINKAGE
        return h * tuning.DIVERGED_FIRST_SHRINKAGE ** (1 / self._least_order)
