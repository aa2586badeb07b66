"""A sweep as panels: families of curves, or one quantity over the grid."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import ProblemError
from ..studies.sweep_result import Quantity, Sweep, labelled_points, values_of
from ..studies.varying import settings_text
from .call import symbol
from .scene import COLORS, GREY, LINES, Curve, HeatPanel, Panel, styled
from .solution_plot import chosen_names, event_marks, stop_mark, stop_marks, time_curves, time_panel

_Point = dict[str, float | str]
_MOST_PANELS = 6
_MOST_CURVES = 200
_LEGEND = 8  # a larger family is shaded from first to last, and only some curves are named
_STROKES = [(line, width) for width in (2.2, 1.0) for line in LINES]


def panels(
    result: Sweep,
    names: str | Sequence[str] | None = None,
    *,
    quantity: Quantity | None = None,
    label: str = "",
    logx: bool = False,
    logy: bool = False,
) -> list[Panel | HeatPanel]:
    """The panels of `fd.plot` for a sweep: the curves of the unknowns `names`, or a `quantity`.

    A quantity is an unknown's name, for its final value, or a function of a solution, called
    `label`. It is drawn as a curve over one swept name, and as a heat map over two.
    """
    swept = [name for name, values in result.grid.items() if len(set(values)) > 1]
    swept = swept or list(result.grid)[:1]
    if quantity is None:
        shown = chosen_names(result.names, names)[: _MOST_PANELS if names is None else None]
        return [_family(result, swept, name, logx, logy) for name in shown]
    if names is not None:
        raise ProblemError("Give `names` for curves over time, or a `quantity`, but not both.")
    panel = _over_grid(result, swept, quantity, label)
    if isinstance(panel, Panel):
        if logx and panel.xticks:
            raise ProblemError("Signals have no place on a log axis. Leave out `logx`.")
        return [replace(panel, xlog=logx, ylog=logy)]
    if logx or logy:
        raise ProblemError(
            "A heat map gives each swept value one cell, and has no log axes. For logarithmic "
            "colours, let the quantity return a logarithm."
        )
    return [panel]


def _family(result: Sweep, swept: list[str], name: str, logx: bool, logy: bool) -> Panel:
    pairs = zip(labelled_points(result), result.solutions, strict=True)
    solved = [(point, sol) for point, sol in pairs if sol is not None and name in sol.names]
    title = f"Sweep of {', '.join(map(symbol, swept))}{_missing(result)}"
    if not solved:
        return Panel(title, "t", name, [], message="No point was solved.")
    if len(solved) > _MOST_CURVES:
        title += f" ({_MOST_CURVES} of {len(solved):,} curves)"
        solved = [solved[i] for i in _spread(len(solved), _MOST_CURVES)]
    named = _spread(len(solved), len(LINES))
    key = _Key(result, swept) if len(swept) > 1 and len(solved) > _LEGEND else None
    curves, shown = [], name
    for i, (point, solution) in enumerate(solved):
        (own,) = time_curves(solution, [name], logx, logy)
        shown = shown if own.label == name else own.label  # |x|, if a log axis hides a sign
        label = settings_text({symbol(key): point[key] for key in swept}, digits=4)
        if len(solved) <= _LEGEND:
            curves.append(styled(i, own.x, own.y, label))
        elif key:
            curves.append(key.curve(point, own))
        elif i in named:
            line = LINES[named.index(i)]
            curves.append(Curve(own.x, own.y, label, _shade(i, len(solved)), line, width=2.5))
        else:
            curves.append(Curve(own.x, own.y, "", _shade(i, len(solved)), width=1.0, opacity=0.5))
    marks = event_marks if len(solved) <= _LEGEND else stop_marks
    curves += marks([solution for _, solution in solved], [name], logx, logy)
    panel = time_panel(title, curves, [shown], solved[0][1].t[0], logx, logy)
    return replace(panel, curves=[*panel.curves, *key.entries()]) if key else panel


class _Key:
    """Colours for the swept name with the most values, and kinds of line for the other names."""

    def __init__(self, result: Sweep, swept: list[str]) -> None:
        self.name = max(swept, key=lambda name: len(set(result.grid[name])))
        self.others = [name for name in swept if name != self.name]
        points = labelled_points(result)
        self.values = _axis(points, self.name)[0].tolist()
        kinds = dict.fromkeys(map(self._kind, points))
        self.strokes = dict(zip(kinds, _STROKES, strict=False))
        if len(kinds) > len(_STROKES):
            self.strokes = {}

    def _kind(self, point: _Point) -> str:
        return settings_text({symbol(name): point[name] for name in self.others}, digits=4)

    def _color(self, index: int) -> str:
        size = len(self.values)
        return COLORS[index] if size <= len(COLORS) else _shade(index, size)

    def curve(self, point: _Point, own: Curve) -> Curve:
        line, width = self.strokes.get(self._kind(point), _STROKES[-len(LINES)])
        color = self._color(self.values.index(point[self.name]))
        return Curve(own.x, own.y, "", color, line, width=width)

    def entries(self) -> list[Curve]:
        """Curves with no points, for the legend."""
        size, blank, name = len(self.values), [np.nan], symbol(self.name)
        colors = [
            Curve(blank, blank, settings_text({name: self.values[i]}, 4), self._color(i))
            for i in _spread(size, min(size, len(COLORS)))
        ]
        lines = [
            Curve(blank, blank, kind, GREY, line, width=width)
            for kind, (line, width) in self.strokes.items()
        ]
        alike = f"any {', '.join(map(symbol, self.others))}"
        return colors + (lines or [Curve(blank, blank, alike, GREY, width=1.0)])


def _axis(points: list[_Point], name: str) -> tuple[NDArray[Any], NDArray[np.intp]]:
    """The values of a swept name, numbers by size and words as given, and each point's place."""
    values = [point[name] for point in points]
    distinct = list(dict.fromkeys(values)) if isinstance(values[0], str) else sorted(set(values))
    place = {value: i for i, value in enumerate(distinct)}
    return np.array(distinct), np.array([place[value] for value in values])


def _spread(size: int, count: int) -> list[int]:
    return np.linspace(0, size - 1, count).round().astype(int).tolist()


def _shade(index: int, size: int) -> str:
    first, last = (np.array(list(bytes.fromhex(color[1:]))) for color in COLORS[:2])
    return "#" + bytes((first + (last - first) * index // (size - 1)).tolist()).hex()


def _missing(result: Sweep) -> str:
    count = sum(solution is None for solution in result.solutions)
    return f" ({count:,} of {len(result.points):,} not solved)" if count else ""


def _over_grid(
    result: Sweep, swept: list[str], quantity: Quantity, label: str
) -> Panel | HeatPanel:
    if len(swept) > 2:
        raise ProblemError(
            f"A heat map has two axes, but {', '.join(swept)} were swept. Sweep two of them, or "
            "choose rows from .to_frame()."
        )
    values = values_of(result, quantity)
    if not label:
        own = getattr(quantity, "__name__", "").replace("_", " ").strip()
        fallback = own if own and own != "<lambda>" else "quantity"
        label = f"{quantity} at the end" if isinstance(quantity, str) else fallback
    points = labelled_points(result)
    axes, places = zip(*(_axis(points, name) for name in swept), strict=True)
    table = np.full([axis.size for axis in axes], np.nan)
    table[places] = values
    stopped = np.zeros(table.shape, bool)
    stopped[places] = [bool(solution and solution.stopped) for solution in result.solutions]
    title, names = label + _missing(result), [symbol(name) for name in swept]
    if len(swept) == 2:
        title += " (■ stopped early)" if stopped.any() else ""
        return HeatPanel(title, names[0], names[1], table.T, axes[0], axes[1], label, stopped.T)
    words = axes[0].tolist() if axes[0].dtype.kind == "U" else []
    x = np.arange(len(words)) if words else axes[0]
    curve = styled(0, x, table, "", markers=True)
    curves = [replace(curve, line="none") if words else curve]
    if (seen := stopped & np.isfinite(table)).any():
        curves.append(stop_mark(x[seen], table[seen]))
    if gaps := int((stopped & ~seen).sum()):
        title += f" ({gaps:,} stopped early, with no value)"
    return Panel(title, names[0], label, curves, xticks=words)
