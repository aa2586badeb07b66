"""Which sliders a fit may move and how far, and its result in words."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from .._base.greek import spelling
from ..errors import ProblemError, unknown_name
from . import controls
from .call import symbol
from .model_controls import ModelControls

if TYPE_CHECKING:
    from ..studies.fit import Vary
    from ..studies.fit_result import Fit


class FitControls:
    def __init__(self, model: ModelControls, vary: "Vary | None") -> None:
        self._model = model
        given: Mapping[str, Any] = vary if isinstance(vary, Mapping) else {}
        self._given = {}
        for typed in model.knobs if vary is None else [vary] if isinstance(vary, str) else vary:
            if (name := spelling(typed, model.knobs)) not in model.knobs:
                raise unknown_name("slider", name, model.knobs)
            self._given[name] = given.get(typed)
        self.picker = controls.picker("vary", model.knobs, self._given, symbol)

    def follow(self) -> None:
        """Take the model's new knobs, and vary those that are new."""
        idle = set(self.picker.options) - set(self.picker.value)
        self.picker.options = tuple(self._model.knobs)
        self.picker.value = tuple(name for name in self._model.knobs if name not in idle)

    def bounds(self) -> dict[str, tuple[float, float]]:
        if not self.picker.value:
            raise ProblemError("Nothing is chosen to vary. Tick a slider's name beside Fit.")
        return {name: self._given.get(name) or self._range(name) for name in self.picker.value}

    def _range(self, name: str) -> tuple[float, float]:
        slider, knob = self._model.sliders[name], self._model.knobs[name]
        if knob.kind == "order" or name in self._model.problem.ranges:
            return slider.min, slider.max
        # The ends were only a guess from the opening value, so just its sign binds the fit.
        low = 0.0 if slider.min >= 0 else -math.inf
        return low, 0.0 if slider.max <= 0 else math.inf


def summary(fit: "Fit") -> str:
    """The fitted values with their standard errors."""

    def described(name: str) -> str:
        value, error = fit.params[name], fit.stderr[name]
        if math.isfinite(error):
            return f"{symbol(name)} = {value:.5g} ± {error:.2g}"
        return f"{symbol(name)} = {value:.5g} ({'undetermined' if error > 0 else 'no error known'})"

    return f"Fitted, with standard errors: {', '.join(map(described, fit.params))}"
