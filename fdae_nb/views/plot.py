"""`fd.plot`: a Matplotlib figure of a solution or a study."""

import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Never

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..errors import ProblemError, unknown_name
from ..solution import Plottable, Solution
from . import solution_plot, still
from .scene import HeatPanel, Panel

if TYPE_CHECKING:
    from .explorer import Explorer

Panels = Sequence[Panel | HeatPanel]


def plot(
    result: "Plottable | Sequence[Solution] | Mapping[str, Solution] | Explorer",
    names: str | Sequence[str] | None = None,
    *,
    logx: bool = False,
    logy: bool = False,
    separate: bool = False,
    phase: tuple[str, str] | None = None,
    title: str = "",
    quantity: str | Callable[[Solution], float] | None = None,
    label: str = "",
    ax: Axes | Iterable[Axes] | None = None,
    **misspelt: Never,
) -> Figure:
    """Draw solutions, a study, or an explorer's present view.

    Parameters
    ----------
    result : Solution, list or dict of Solution, Convergence, Fit, Sweep or Explorer
        What to draw. A dict's keys label its solutions.
    names : str or sequence of str, optional
        For solutions, a fit or a sweep: the unknowns to draw. By default all, or six spread over a
        system of more than eight.
    logx, logy : bool, default False
        For solutions, a fit or a sweep: log axes.
    separate : bool, default False
        For solutions: give each unknown its own axes.
    phase : (str, str), optional
        For solutions: add a phase plot of these two unknowns.
    title : str, optional
        For solutions: a heading.
    quantity : str or callable, optional
        For a sweep: draw an unknown's final value, or this function of a solution, over the grid.
    label : str, optional
        For a sweep: what to call the quantity.
    ax : Axes or sequence of Axes, optional
        Matplotlib axes of your own, one for each panel.
    **misspelt
        Any other keyword is refused, with the nearest one suggested.

    Returns
    -------
    matplotlib.figure.Figure
        It shows as a cell's result, and is not managed by pyplot. Save it with `.savefig(path)`.

    Examples
    --------
    >>> sol = fd.solve(fd.examples.get("akzo"))
    >>> figure = fd.plot(sol, ["y1", "y2"], separate=True)
    >>> [axes.get_ylabel() for axes in figure.axes]
    ['y1', 'y2']
    """
    if isinstance(result, list | tuple):
        result = {f"solution {i + 1}": item for i, item in enumerate(result)}
    switches = {"logx": logx, "logy": logy, "separate": separate, "title": title, "label": label}
    choices = {"names": names, "phase": phase, "quantity": quantity}
    options: dict[str, object] = {name: value for name, value in switches.items() if value}
    options |= {name: value for name, value in choices.items() if value is not None}
    panels = _panels(result, {**options, **misspelt})
    if ax is None:
        return still.figure(panels)
    targets: list[Any] = list(getattr(ax, "flat", ax if isinstance(ax, list | tuple) else [ax]))
    if len(targets) != len(panels):
        raise ProblemError(f"This plot has {len(panels)} panel(s). Pass that many axes as `ax`.")
    for panel, target in zip(panels, targets, strict=True):
        still.draw(panel, target)
    return targets[0].figure


def _panels(result: object, options: Mapping[str, object]) -> Panels:
    # The imports wait, so that a solution is drawn without pandas and a study without widgets.
    if isinstance(result, Solution | Mapping):
        return _drawn(solution_plot.panels, result, options)
    from ..studies.convergence import Convergence
    from ..studies.fit_result import Fit
    from ..studies.sweep_result import Sweep
    from . import convergence_plot, fit_plot, sweep_plot

    for kind, view in ((Convergence, convergence_plot), (Fit, fit_plot), (Sweep, sweep_plot)):
        if isinstance(result, kind):
            return _drawn(view.panels, result, options)
    from .explorer import Explorer

    if isinstance(result, Explorer):
        return [live.view for live in result.panels]
    raise ProblemError(
        f"Cannot plot a {type(result).__name__}. Pass the result of `solve`, `convergence`, "
        "`sweep` or `fit`."
    )


def _drawn(panels: Callable[..., Panels], result: object, options: Mapping[str, object]) -> Panels:
    known = list(inspect.signature(panels).parameters)[1:]
    for name in options.keys() - set(known):
        raise unknown_name("plot option", name, [*known, "ax"])
    return panels(result, **options)
