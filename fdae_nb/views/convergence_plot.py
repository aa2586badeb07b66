"""The panels of a convergence study."""

import numpy as np

from ..studies.convergence import Convergence
from .scene import Panel, reference, styled
from .solution_plot import FLOOR


def panels(result: Convergence) -> list[Panel]:
    """Error against size, with the slope that it ends on, and error against time."""
    table = result.table.dropna(subset="error")
    size, error = table[result.option].to_numpy(float), np.maximum(table["error"].to_numpy(), FLOOR)
    curves = [styled(0, size, error, result.method, markers=True)]
    on_grid = result.option == "m"
    if result.option == "rtol":
        curves.insert(0, reference(size, size, "error = rtol"))
    elif on_grid and len(size) > 1 and np.isfinite(order := table["order"].iloc[-1]):
        line = error[-1] * (size / size[-1]) ** -order
        curves.insert(0, reference(size, line, f"order {order:.2f}"))
    # On a linear axis of N, spectral convergence is a straight line.
    xlog = on_grid or result.option == "rtol"
    timed = [styled(0, 1e3 * table["seconds"], error, result.method, markers=True)]
    failed = "Every solve failed."
    return [
        Panel(
            "Error against size", result.option, "largest error", curves, xlog, True, message=failed
        ),
        Panel(
            "Error against time", "time (ms)", "largest error", timed, True, True, message=failed
        ),
    ]
