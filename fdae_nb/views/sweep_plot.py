"""A sweep as panels: families of curves, or one quantity over the grid."""

from collections.abc import Sequence

import numpy as np

from ..errors import ProblemError
from ..numerics import Array
from ..solution import Solution
from ..studies.sweep_result import Quantity, Sweep
from ..studies.varying import settings_text
from .scene import COLORS, LINES, Curve, HeatPanel, Panel, styled

_MOST_PANELS = 4
_MOST_CURVES = 200
_LEGEND = 8  # a larger family is shaded from first to last, and only some curves are named


def panels(
    result: Sweep,
    quantity: Quantity | None = None,
    names: str | Sequence[str] | None = None,
    label: str = "",
) -> list[Panel | HeatPanel]:
    """The curves of the unknowns `names`, by default the first four; or else a `quantity`.

    A quantity is an unknown's name, for its final value, or a function of a solution, called
    `label`. It is drawn as a curve over one swept name, and as a heat map over two.
    """
    swept = [name for name, values in result.grid.items() if len(set(values)) > 1]
    swept = swept or list(result.grid)[:1]
    if quantity is not None:
        return [_over_grid(result, swept, quantity, label)]
    shown = [names] if isinstance(names, str) else names or result.names[:_MOST_PANELS]
    return [_family(result, swept, name) for name in shown]


def _family(result: Sweep, swept: list[str], name: str) -> Panel:
    pairs = zip(result.points, result.solutions, strict=True)
    solved = [(point, solution) for point, solution in pairs if solution is not None]
    title = name + _missing(result)
    if len(solved) > _MOST_CURVES:
        title += f" ({_MOST_CURVES} of {len(solved):,} curves)"
        solved = [solved[i] for i in _spread(len(solved), _MOST_CURVES)]
    named = _spread(len(solved), len(LINES))
    curves = []
    for i, (point, solution) in enumerate(solved):
        t, y = _sampled(solution, name)
        label = settings_text({key: point[key] for key in swept}, digits=4)
        if len(solved) <= _LEGEND:
            curves.append(styled(i, t, y, label))
        elif i in named:
            curves.append(
                Curve(t, y, label, _shade(i, len(solved)), LINES[named.index(i)], width=2.5)
            )
        else:
            curves.append(Curve(t, y, "", _shade(i, len(solved)), width=1.0, opacity=0.5))
    return Panel(title, "t", name, curves, message="No point was solved.")


def _sampled(solution: Solution, name: str) -> tuple[Array, Array]:
    solution[name]  # raises for a name that is not an unknown's
    t = np.union1d(solution.t, np.linspace(solution.t[0], solution.t[-1], 300))
    return t, solution(t)[solution.names.index(name)]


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
    values = result._quantity(quantity)
    if not label:
        own = getattr(quantity, "__name__", "").replace("_", " ").strip()
        fallback = own if own and own != "<lambda>" else "quantity"
        label = f"{quantity} at the end" if isinstance(quantity, str) else fallback
    axes, places = zip(
        *(np.unique([p[name] for p in result.points], return_inverse=True) for name in swept),
        strict=True,
    )
    table = np.full([axis.size for axis in axes], np.nan)
    table[places] = values
    title = label + _missing(result)
    if len(swept) == 1:
        return Panel(title, swept[0], label, [styled(0, axes[0], table, "", markers=True)])
    return HeatPanel(title, swept[0], swept[1], table.T, axes[0], axes[1], label)
