"""A fit as panels: the fitted curves over the measurements, and the residuals."""

from collections.abc import Sequence

import numpy as np

from ..errors import unknown_name
from ..studies.fit_result import Fit
from .data_overlay import markers
from .scene import COLORS, GREY, Curve, Panel, styled


def panels(result: Fit, names: str | Sequence[str] | None = None, log: bool = False) -> list[Panel]:
    """`names` are the measured unknowns to show, by default the first six; `log` is for values."""
    measured, solution = result._measured, result.solution
    shown = [names] if isinstance(names, str) else list(names or measured.names)
    shown = shown if names else shown[: len(COLORS)]
    for name in shown:
        if name not in measured.names:
            raise unknown_name("name of a measured unknown,", name, measured.names)

    t0, t1 = solution.t[0], measured.t.max()
    # A fractional solution is steepest at the start, where an even grid would cut the corner.
    t = np.union1d(t0 + (t1 - t0) * np.linspace(0, 1, 400) ** 2, solution.t[solution.t <= t1])
    fitted, residuals = solution(t), measured.residuals(solution)
    curves, scatter = [], [Curve([t0, t1], [0, 0], color=GREY, width=1.0)]
    for i, name in enumerate(shown):
        line = styled(i, t, fitted[measured.names[name]], f"{name} fitted")
        curves += [markers(measured, name, measured.values, f"{name} measured", line.color), line]
        scatter.append(markers(measured, name, residuals, name * (len(shown) > 1), line.color))

    time, *quantities = (
        f"{name} ({unit})" if (unit := measured.units[name]) else name for name in ("t", *shown)
    )
    difference = "measured − fitted"
    if (measured.weights != 1).any():
        difference = f"√weight × ({difference})"
    return [
        Panel("Fit", time, ", ".join(quantities), curves, ylog=log),
        Panel("Residuals", time, difference, scatter),
    ]
