"""The choice of the next step's length."""

import math

from ...numerics.radau import STAGES

_SAFETY = 0.8
_MAX_GROWTH = 20.0
# How much h^α may grow after a step that took 1, 2, 3, ... Newton iterations.
_NEWTON_GROWTH = (_MAX_GROWTH, _MAX_GROWTH, 1.8, 1.3, 1.05, 0.9, 0.8, 0.7, 0.7)


class Controller:
    """Proposes steps from error estimates, which are 1 at the tolerance.

    Just after the start or a jump the solution moves like age^α, `age` being the time since. The
    error of the first step then falls like h^α only, and later steps can grow with the age.
    """

    def __init__(self, least_order: float) -> None:
        self._least_exponent = least_order
        self.restart(least_order)

    def restart(self, exponent: float) -> None:
        """Begin a stretch whose first step is expected to have an error like h^exponent."""
        self._exponent = exponent
        self._rejected: tuple[float, float] | None = None  # step and error
        self._ideal = 0.0
        self._trouble = (0.0, math.inf)  # up to this age, keep steps below this length

    def after_success(self, h: float, error: float, age: float, iterations: int) -> float:
        """`age` is that at the end of the step."""
        ideal = _SAFETY * h * error ** (-1 / STAGES)
        # The ideal step goes on changing as it has, but grows no faster than the age.
        aging = age / max(age - h, age / _MAX_GROWTH)
        trend = min(ideal / self._ideal, aging) if self._ideal else aging**0.75
        if age == h:  # the second step no longer holds the singularity, if there was one
            trend = 10.0 if self._exponent < 1 else 1.5
        growth = _NEWTON_GROWTH[iterations - 1]
        if growth < _MAX_GROWTH and aging > 1.5:
            growth = max(growth, 1.3) ** (1 / max(self._least_exponent, 0.25))
        proposal = min(ideal * max(trend, 0.5), growth * h)
        self._ideal = min(ideal, _MAX_GROWTH * h) if age > h else 0.0
        self._rejected = None
        until, ceiling = self._trouble
        return min(proposal, ceiling) if age < until else proposal

    def after_error(self, h: float, error: float, age: float) -> float:
        """The step was too inaccurate. `age` is that at its start."""
        if age:
            # Growing again too soon could step over a narrow pulse that this step has seen.
            self._trouble = (age + h, h / 2) if error > 100 else (age + h, h)
            self._ideal = 0.0
            return h * max(0.2, _SAFETY * error ** (-1 / STAGES))
        if self._rejected:
            longer, larger = self._rejected
            measured = math.log(larger / error) / math.log(longer / h)
            self._exponent = min(max(measured, self._least_exponent), STAGES)
        self._rejected = (h, error)
        return h * max(1e-12, (0.5 / error) ** (1 / self._exponent))

    def after_divergence(self, h: float, age: float) -> float:
        """Newton's iteration failed."""
        self._trouble, self._ideal = (age + h, h * 0.7), 0.0
        return h * (0.5 if age else 0.4 ** (1 / self._least_exponent))
