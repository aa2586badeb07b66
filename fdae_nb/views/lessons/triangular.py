"""The explorers of the lesson on triangular functions."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from math import gamma
from typing import Any

import numpy as np

from ..._base import Array, limits
from ...bases import BlockPulse, Hybrid, Triangular
from ...errors import SolverError, unknown_name
from ...methods import solve
from ...numerics.special import mittag_leffler
from .. import controls
from ..explorer import Explorer
from ..scene import COLORS, GREY, LINES, Curve, HeatPanel, Panel, Scene, reference, styled
from ..solution_plot import FLOOR
from .piecewise import by_cell, example_menu, with_truth
from .shared import code, order_slider

_TIMES = np.linspace(0, 1, 161) ** 2  # closer together at 0, where powers of t bend
_LADDER = (20, 40, 80, 160, 320)


@dataclass(frozen=True)
class _Integrand:
    f: Callable[[Array], Any]
    integral: Callable[[Array, float], Array]
    curvature: float | None  # the largest |f″| on [0, 1], if there is one


def _power(p: float, curvature: float | None) -> _Integrand:
    return _Integrand(
        lambda t: t**p, lambda t, a: gamma(p + 1) / gamma(p + a + 1) * t ** (p + a), curvature
    )


_INTEGRANDS = {
    "sin 6t": _Integrand(
        lambda t: np.sin(6 * t),
        lambda t, a: 6 * t ** (1 + a) * mittag_leffler(-36 * t**2, 2, 2 + a),
        36,
    ),
    "t": _power(1, 0),
    "t³": _power(3, 6),
    "√t": _power(0.5, None),
    "step at 0.37": _Integrand(
        lambda t: 1.0 * (t > 0.37), lambda t, a: np.maximum(t - 0.37, 0) ** a / gamma(1 + a), None
    ),
}


def triangular_integral() -> Explorer:
    """A function and its fractional integral, in triangular functions and in block pulses.

    Returns
    -------
    Explorer
        Its controls are `alpha`, `m` and `function`.

    Examples
    --------
    >>> fd.lessons.triangular_integral().scene.panels[0].title
    'The function'
    """
    widgets = {
        "alpha": order_slider(0.5),
        "m": controls.slider("m", 8, 1, 40),
        "function": controls.menu("f(t)", list(_INTEGRANDS), "sin 6t"),
    }
    return Explorer(widgets, _draw_integral)


def _draw_integral(alpha: float, m: int, function: str) -> Scene:
    chosen, triangles, pulses = _INTEGRANDS[function], Triangular(m), BlockPulse(m)
    t, middles = triangles.t, triangles.t[1:] - 0.5 / m
    rows, means = triangles.expand(chosen.f), pulses.expand(chosen.f)
    integral, pulse_integral = triangles.integrate(rows, alpha), pulses.integrate(means, alpha)

    def curves(exact: Array, corners: Array, levels: Array) -> list[Curve]:
        return [
            reference(_TIMES, exact, "exact"),
            styled(0, t, triangles.evaluate(corners, t), "triangular", markers=True),
            Curve(*by_cell(pulses, levels), "block pulses", COLORS[1]),
        ]

    at_nodes = abs(triangles.evaluate(integral, t) - chosen.integral(t, alpha))
    at_middles = abs(pulse_integral - chosen.integral(middles, alpha))
    errors = [
        styled(0, t[1:], np.maximum(at_nodes[1:], FLOOR), "triangular, at nodes", markers=True),
        styled(1, middles, np.maximum(at_middles, FLOOR), "pulses, at midpoints", markers=True),
    ]
    status = (
        f"Largest error: {at_nodes.max():.1e} for triangles, {at_middles.max():.1e} for pulses. "
    )
    if chosen.curvature:
        bound = triangles.error_bound(alpha, chosen.curvature)
        errors.append(Curve([0, 1], [bound, bound], "bound", GREY, "dashed"))
        status += f"The bound is {bound:.1e}."
    elif chosen.curvature is None:
        status += "There is no bound, because f″ is unbounded."
    else:
        status += "The bound is 0: triangles hold a straight line exactly."
    exact_integral = chosen.integral(_TIMES, alpha)
    panels = [
        Panel("The function", "t", "f", curves(chosen.f(_TIMES), rows, means)),
        Panel("Its integral", "t", "Iᵅf", curves(exact_integral, integral, pulse_integral)),
        Panel("Error of the integral", "t", "|error|", errors, ylog=True, xlim=(-0.02, 1.02)),
    ]
    return Scene(panels, status)


_MATRICES: dict[str, tuple[Any, str, str]] = {
    "triangular": (Triangular, "T1", "T2"),
    "hybrid": (Hybrid, "S", "T"),
}


def operational_matrices(basis: str = "triangular") -> Explorer:
    """The four matrices of the "triangular" or the "hybrid" basis, as heat maps.

    Parameters
    ----------
    basis : {"triangular", "hybrid"}, default "triangular"
        Whose matrices to show.

    Returns
    -------
    Explorer
        Its controls are `alpha` and `m`.

    Examples
    --------
    >>> fd.lessons.operational_matrices().scene.panels[0].title
    'P1: the T1 part of IᵅT1'
    """
    if basis not in _MATRICES:
        raise unknown_name("basis", basis, _MATRICES)
    kind, *families = _MATRICES[basis]
    roles = [f"{target} part of Iᵅ{source}" for source in families for target in families]

    def draw(alpha: float, m: int) -> Scene:
        limits.require_within("m", m, 300, "Type a smaller one; the plots have no more pixels.")
        named = zip(kind(m).matrices(alpha).items(), roles, strict=True)
        panels = [
            HeatPanel(f"{name}: the {role}", "cell of the result", "cell integrated", matrix)
            for (name, matrix), role in named
        ]
        weights = np.diff(np.arange(m + 1) ** alpha)  # of a constant on each cell
        status = (
            f"At t = 1, the first cell still counts {weights[-1] / weights[0]:.0%} as much as "
            "the last."
        )
        return Scene(panels, status, code=f"fd.bases.{kind.__name__}({m}).matrices({alpha:g})")

    widgets = {
        "alpha": order_slider(0.5),
        "m": controls.slider("m", 10, 2, 40),
    }
    return Explorer(widgets, draw)


def triangular_solution() -> Explorer:
    """An example of Damarla and Kundu (2015): the solution, its error, and the observed order.

    Returns
    -------
    Explorer
        Its controls are `alpha`, `m` and `example`.

    Examples
    --------
    >>> fd.lessons.triangular_solution().scene.panels[0].title
    'Linear, with a varying coefficient'
    """
    widgets = {
        "alpha": order_slider(0.5, lowest=0.1),
        "m": controls.steps("m", (2, 5, 10, *_LADDER), 20),
        "example": example_menu("triangular", 5, 4),
    }
    return Explorer(widgets, _draw_solution)


def _draw_solution(alpha: float, m: int, example: str) -> Scene:
    problem, truth = with_truth(example, alpha)
    curves = [
        reference(_TIMES, y, "" if i else "true solution") for i, y in enumerate(truth(_TIMES))
    ]
    errors, solution, failure, status = [], None, None, ""
    try:
        solution = solve(problem, "triangular", m=m, progress=False)
    except SolverError as error:
        failure = error
    else:
        t, gaps = solution.t, np.maximum(abs(solution.y - truth(solution.t)), FLOOR)
        for i, name in enumerate(problem.names):
            curves.append(styled(i, t, solution.y[i], name, markers=m <= 40))
            if gaps[i].max() > 1e-13:  # a constraint in t alone is met to rounding
                errors.append(styled(i, t[1:], gaps[i, 1:], name, markers=m <= 40))
        residual = max(solution.residual.max(), 1e-16)
        status = f"Largest error {gaps.max():.1e}; constraint met to {residual:.0e}. "
    orders, observed = _orders(example, alpha)
    panels = [
        Panel(problem.title, "t", ", ".join(problem.names), curves),
        Panel("Error at the nodes", "t", "|error|", errors, ylog=True, message="Raise m."),
        orders,
    ]
    call = code(example, {"alpha": alpha}, "triangular", m=m)
    return Scene(panels, status + observed, solution, failure, call)


@lru_cache(maxsize=32)
def _orders(example: str, alpha: float) -> tuple[Panel, str]:
    """The error against m, and the observed orders in words."""
    problem, truth = with_truth(example, alpha)
    found = []
    for m in _LADDER:
        with suppress(SolverError):
            solution = solve(problem, "triangular", m=m, progress=False)
            gaps = abs(solution.y - truth(solution.t))
            found.append((m, gaps.max(), gaps[:, -1].max()))
    panel = Panel("Convergence", "m", "|error|", [], True, True, message="These grids all fail.")
    if len(found) < 2:
        return panel, ""
    sizes, largest, last = np.array(found).T
    slopes = [
        Curve(
            sizes, largest[0] * (sizes / sizes[0]) ** -order, f"order {name}", GREY, line, width=1.2
        )
        for order, name, line in ((2 * alpha, "2α", LINES[1]), (2, "2", LINES[3]))
    ]
    measured = [
        styled(3, sizes, largest, "largest", markers=True),
        styled(4, sizes, last, "at t = 1", markers=True),
    ]
    overall, final = (
        np.log(e[-2] / e[-1]) / np.log(sizes[-1] / sizes[-2]) for e in (largest, last)
    )
    words = f"Observed order: {overall:.2f} over all nodes, {final:.2f} at t = 1."
    return replace(panel, curves=[*slopes, *measured]), words
