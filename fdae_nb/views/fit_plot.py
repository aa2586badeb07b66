"""A fit as panels: the fitted curves over the measurements, the residuals, and any input."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .._base import Array
from ..studies.fit_result import Fit, measurements_of
from .data_overlay import markers
from .input_plot import input_panels
from .scene import GREY, Curve, Panel
from .solution_plot import chosen_names, event_marks, time_axis, time_curves


def panels(
    result: Fit, names: str | Sequence[str] | None = None, *, logx: bool = False, logy: bool = False
) -> list[Panel]:
    """The panels of `fd.plot` for a fit; `names` picks among the measured unknowns."""
    measured, solution = measurements_of(result), result.solution
    shown = chosen_names(list(measured.names), names)
    time, shift = time_axis(solution.t[0], logx)
    residuals = measured.residuals(solution)
    values = abs(measured.values) if logy else measured.values

    def dots(name: str, values: Array, label: str, color: str) -> list[Curve]:
        found = markers(measured, name, values, label, color, solution)
        return [replace(curve, x=np.subtract(curve.x, shift)) for curve in found]

    visible = measured.t[measured.t > shift] - shift if logx else measured.t
    zero = np.unique(visible)[[0, -1]] if visible.size else visible
    curves, scatter = [], [Curve(zero, 0 * zero, color=GREY, width=1.0)]
    for name, line in zip(shown, time_curves(solution, shown, logx, logy), strict=True):
        curves += dots(name, values, f"{name} measured", line.color)
        curves.append(replace(line, label=f"{line.label} fitted"))
        scatter += dots(name, residuals, name * (len(shown) > 1), line.color)
    curves += event_marks([solution], shown, logx, logy)

    def with_unit(text: str, name: str) -> str:
        return f"{text} ({unit})" if (unit := measured.units[name]) else text

    time = with_unit(time, "t")
    quantities = ", ".join(with_unit(name, name) for name in shown)
    difference = "measured − fitted"
    if (measured.weights != 1).any():
        difference = f"√weight × ({difference})"
    return [
        Panel("Fit", time, quantities, curves, logx, logy),
        Panel("Residuals", time, difference, scatter, logx),
        *(replace(panel, xlabel=time) for panel in input_panels(result.problem, solution, logx)),
    ]
