"""`fd.plot`: a Matplotlib figure of a solution or a study."""

import inspect
from collections.abc import Mapping
from importlib import import_module
from typing import Any

from matplotlib.figure import Figure

from ..errors import ProblemError, unknown_name
from . import still

# The module whose `panels` draws each kind of result. By name, so that plotting a solution does
# not import the studies.
_DRAWN_BY = {
    "Solution": "solution_plot",
    "Convergence": "convergence_plot",
    "Fit": "fit_plot",
    "Sweep": "sweep_plot",
}


def plot(result: Any, *args: Any, ax: Any = None, **options: Any) -> Figure:
    """A figure of a solution, a dict of solutions by label, a study, or an explorer's view.

    For solutions: `names` picks unknowns, `logx` and `logy` set log axes, `separate` gives each
    unknown its own axes, `phase=("x", "y")` adds a phase plot, and `title` heads it. Pass `ax`,
    one Matplotlib axes per panel, to draw into a figure of your own. Save with `.savefig(path)`.
    """
    if isinstance(result, list | tuple):
        result = {f"solution {i + 1}": item for i, item in enumerate(result)}
    kind = "Solution" if isinstance(result, Mapping) else type(result).__name__
    if kind in _DRAWN_BY:
        make = import_module(f"{__package__}.{_DRAWN_BY[kind]}").panels
        known = list(inspect.signature(make).parameters)[1:]
        for name in options.keys() - set(known):
            raise unknown_name("plot option", name, [*known, "ax"])
        panels = make(result, *args, **options)
    elif hasattr(result, "scene"):
        panels = result.scene.panels
    else:
        raise ProblemError(
            f"Cannot plot a {kind}. Pass the result of `solve`, `convergence`, `sweep` or `fit`."
        )
    if ax is None:
        return still.figure(panels)
    targets = list(getattr(ax, "flat", ax if isinstance(ax, list | tuple) else [ax]))
    if len(targets) != len(panels):
        raise ProblemError(f"This plot has {len(panels)} panel(s). Pass that many axes as `ax`.")
    for panel, target in zip(panels, targets, strict=True):
        still.draw(panel, target)
    return targets[0].figure
