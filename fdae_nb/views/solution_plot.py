"""The panels that show a solution."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from weakref import WeakKeyDictionary

import numpy as np

from .._base import Array
from ..errors import ProblemError, unknown_name
from ..solution import Solution
from .scene import FEW, GREY, MAX_POINTS, Curve, Panel, color_of, jumps, styled

FLOOR = 1e-17  # an error of exactly 0 is drawn here on a log axis
_STOP_COLOR = "#C23B3B"
_MOST_CURVES = 6  # shown unless others are chosen
_JUMP_TIMES: WeakKeyDictionary[Solution, Array] = WeakKeyDictionary()  # each panel asks again


def plot_times(solution: Solution, log: bool = False, count: int = 400) -> Array:
    """Times that draw a solution smoothly: an even spread, its own times, and a fine start."""
    t0, t1 = solution.t[0], solution.t[-1]
    span = t1 - t0
    first = min(1e-6 * span, 1e-3)
    early = t0 + np.geomspace(first, span, count if log else count // 8)
    own = np.append(solution.t[:: -(-len(solution.t) // (50 * count))], jump_times(solution))
    times = np.unique(
        np.concatenate([np.linspace(t0, t1, count // 4 if log else count), early, own])
    )
    return times[(times <= t1) & ((times >= t0 + first) | (times == t0))]


def jump_times(solution: Solution) -> Array:
    """The times just before and just after each jump of an unknown."""
    if solution.method != "adaptive":  # the others join their points without a gap
        return np.empty(0)
    if solution not in _JUMP_TIMES:
        # A jump comes only between two steps, and at that time a solution gives the value before.
        t = solution.t
        after = np.minimum(t + np.spacing(abs(t) + 2 * abs(t[0])), np.append(t[1:], t[-1]))
        y = np.stack([solution.y, values_of(solution, solution.names, after)], axis=2)
        t = np.column_stack([t, after]).ravel()
        _JUMP_TIMES[solution] = t[jumps(t, y.reshape(len(y), -1))]
    return _JUMP_TIMES[solution]


def chosen_names(available: Sequence[str], names: str | Iterable[str] | None) -> list[str]:
    """The unknowns to draw: those named, or all, or a few spread over a large system."""
    if names is None:
        count = len(available) if len(available) <= 8 else _MOST_CURVES
        return [available[i] for i in np.linspace(0, len(available) - 1, count).round().astype(int)]
    chosen = [names] if isinstance(names, str) else list(names)
    for name in chosen:
        if name not in available:
            raise unknown_name("name", name, available)
    return chosen


def colors(names: Sequence[str], shown: Sequence[str]) -> dict[str, str]:
    """In a small system an unknown keeps its colour whichever others are shown."""
    return {name: color_of(i) for i, name in enumerate(names if len(names) <= FEW else shown)}


def time_axis(t0: float, log: bool) -> tuple[str, float]:
    """The label of the time axis, and what is taken off the times on it."""
    return (f"t − {t0:g}".replace("− -", "+ "), t0) if log and t0 else ("t", 0.0)


def time_curves(solution: Solution, names: Sequence[str], logx: bool, logy: bool) -> list[Curve]:
    """One curve for each of `names`. On a log axis, a negative value shows by its size."""
    t = plot_times(solution, logx)
    rows = values_of(solution, names, t)
    shift, color = time_axis(solution.t[0], logx)[1], colors(solution.names, names)
    curves = []
    for name, y in zip(names, rows, strict=True):
        label = f"|{name}|" if logy and y.min() < -1e-9 * abs(y).max() else name
        at = partial(_value_at, solution, name, shift, logy)
        curves.append(Curve(t - shift, abs(y) if logy else y, label, color[name], name=name, at=at))
    return curves


def _value_at(solution: Solution, name: str, shift: float, size: bool, x: Array) -> Array:
    y = values_of(solution, [name], np.clip(x + shift, solution.t[0], solution.t[-1]))[0]
    return abs(y) if size else y


def values_of(solution: Solution, names: Sequence[str], t: Array) -> Array:
    """Some unknowns at the times `t`, without holding all of a large system's at once."""
    place = {name: i for i, name in enumerate(solution.names)}
    rows = [place[name] for name in names]
    pieces = np.array_split(t, 1 + len(t) * len(solution.names) // 2_000_000)
    return np.hstack([solution(piece)[rows] for piece in pieces])


def event_marks(
    solutions: Sequence[Solution], names: Sequence[str], logx: bool, logy: bool
) -> list[Curve]:
    """Diamonds on the curves of `names` where events happened, and the `stop_marks`."""
    times = [np.unique(np.concatenate([[], *solution.t_events])) for solution in solutions]
    times = [t[t < s.t[-1]] if s.stopped else t for s, t in zip(solutions, times, strict=True)]
    x, y = _points(solutions, times, names, logx, logy)
    kept = np.argsort(x)[:: 1 + x.size // MAX_POINTS]
    label = "events" if kept.size == x.size else "some of the events"
    marks = Curve(x[kept], y[kept], label, GREY, "none", "diamond", name="event marks")
    return [marks] * bool(x.size) + stop_marks(solutions, names, logx, logy)


def stop_marks(
    solutions: Sequence[Solution], names: Sequence[str], logx: bool, logy: bool
) -> list[Curve]:
    """Squares on the ends of those curves that an event stopped early."""
    stopped = [solution for solution in solutions if solution.stopped]
    x, y = _points(stopped, [solution.t[-1:] for solution in stopped], names, logx, logy)
    if not x.size:
        return []
    mark, end = stop_mark(x, y), stopped[0].t[-1]
    return [mark if len(solutions) > 1 else replace(mark, label=f"stopped at t = {end:.5g}")]


def stop_mark(x: Array, y: Array) -> Curve:
    return Curve(x, y, "stopped early", _STOP_COLOR, "none", "square", name="stop marks")


def _points(
    solutions: Sequence[Solution], times: list[Array], names: Sequence[str], logx: bool, logy: bool
) -> tuple[Array, Array]:
    """Where the curves of `names` are drawn, at some times for each solution."""
    points = [np.empty((2, 0))]
    for solution, t in zip(solutions, times, strict=True):
        x = t - time_axis(solution.t[0], logx)[1]
        points += [np.array([x, abs(y) if logy else y]) for y in values_of(solution, names, t)]
    x, y = np.hstack(points)
    return x, y


def time_panel(
    title: str, curves: Sequence[Curve], names: Sequence[str], t0: float, logx: bool, logy: bool
) -> Panel:
    """Curves against time."""
    ylabel = ", ".join(names) if len(", ".join(names)) <= 24 else "value"
    message = "Choose an unknown to draw." if not names else "Only zeros: use a linear axis."
    return Panel(title, time_axis(t0, logx)[0], ylabel, curves, logx, logy, message=message)


def error_panel(
    solution: Solution, exact: Callable[[Array], Array], names: Sequence[str], logx: bool
) -> Panel:
    """|computed − exact| for each of `names`, between the method's own times too."""
    t = plot_times(solution, logx, 200)
    t = t[1 :: -(-len(t) // 300)]  # the start has no error, and would only stretch the axis
    errors = abs(solution(t) - exact(t))
    label, shift = time_axis(solution.t[0], logx)
    rows = dict(zip(solution.names, np.maximum(errors, FLOOR), strict=True))
    color = colors(solution.names, names)
    curves = [Curve(t - shift, rows[name], name, color[name], width=1.2) for name in names]
    panel = Panel("Error", label, "|computed − exact|", curves, logx, True)
    return replace(panel, message="Choose an unknown.", key="error", minor=True)


def residual_panel(solution: Solution, logx: bool) -> Panel:
    """How far the constraints are from 0 at the method's own times."""
    label, shift = time_axis(solution.t[0], logx)
    shown = solution.t >= (plot_times(solution, logx)[1] if logx else solution.t[0])
    residual = np.maximum(solution.residual[shown], FLOOR)
    curve = Curve(solution.t[shown] - shift, residual, "largest over the constraints", width=1.2)
    ylim = (
        FLOOR / 3,
        max(1e-9, 10 * residual[residual < 1e100].max(initial=0)),
    )  # so that rounding looks small
    panel = Panel("Constraint residual", label, "|residual|", [curve], logx, True)
    return replace(panel, ylim=ylim, key="residual", minor=True)


def panels(
    result: Solution | Mapping[str, Solution],
    names: str | Sequence[str] | None = None,
    *,
    logx: bool = False,
    logy: bool = False,
    phase: tuple[str, str] | None = None,
    separate: bool = False,
    title: str = "",
) -> list[Panel]:
    """The panels of `fd.plot` for a solution, or for several by their labels."""
    labelled = {"": result} if isinstance(result, Solution) else result
    if not labelled or not all(isinstance(item, Solution) for item in labelled.values()):
        raise ProblemError("To compare solutions, give a list of them, or a dict by label.")
    first = next(iter(labelled.values()))
    shown = chosen_names(first.names, names)
    groups = [[name] for name in shown] if separate or len(labelled) > 1 else [shown]
    found = []
    for group in groups:
        curves: list[Curve] = []
        for i, (label, solution) in enumerate(labelled.items()):
            own = time_curves(solution, chosen_names(solution.names, group), logx, logy)
            if label != "":
                own = [styled(i + k, c.x, c.y, str(label)) for k, c in enumerate(own)]
            elif len(group) == 1:
                own = [replace(own[0], label="")]
            curves += own
        curves += event_marks(list(labelled.values()), group, logx, logy)
        found.append(time_panel(title, curves, group, first.t[0], logx, logy))
    if phase is not None:
        if len(pair := chosen_names(first.names, phase)) != 2:
            raise ProblemError(f"`phase` is {phase!r}. Name two unknowns, such as ('x', 'y').")
        loops = []
        for i, (label, solution) in enumerate(labelled.items()):
            x, y = values_of(solution, pair, plot_times(solution))
            loops.append(styled(i, x, y, str(label)))
        found.append(Panel("Phase plot", pair[0], pair[1], loops))
    return found
