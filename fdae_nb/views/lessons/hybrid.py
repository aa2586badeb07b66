"""The explorers of the lesson on hybrid functions."""

from typing import Any

import numpy as np

from ...bases import Hybrid, Triangular
from ...errors import SolverError
from ...methods import solve
from .. import controls
from ..explorer import Explorer
from ..scene import COLORS, GREY, Curve, Panel, Scene, reference, styled
from ..solution_plot import FLOOR
from .piecewise import by_cell, example_menu, with_truth
from .shared import code, order_slider

_TIMES = np.linspace(0, 1, 201)
_EARLY, _END = 3, 180  # Akzo Nobel: when its fast start is over, and where it ends
# The unknown that is drawn for each example.
_WATCHED = {"hybrid3": "x", "hybrid4": "x", "akzo": "y2"}


def hybrid_parts() -> Explorer:
    """One solution, split into its hybrid parts and into its triangular parts.

    Returns
    -------
    Explorer
        Its controls are `alpha`, `m` and `example`.

    Examples
    --------
    >>> fd.lessons.hybrid_parts().scene.panels[0].title
    'Hybrid functions'
    """
    widgets = {
        "alpha": order_slider(0.75, lowest=0.5),
        "m": controls.slider("m", 8, 2, 40),
        "example": example_menu("hybrid", 4, 4),
    }
    return Explorer(widgets, _draw_parts)


def _draw_parts(alpha: float, m: int, example: str) -> Scene:
    problem, truth = with_truth(example, alpha)
    name, exact = problem.names[0], reference(_TIMES, truth(_TIMES)[0], "true solution")
    panels, sums, solutions = [], [], []
    for method, basis, labels in (
        ("hybrid", Hybrid(m), ("held samples C·S", "ramps D·T")),
        ("triangular", Triangular(m), ("falling ramps C·T1", "rising ramps D·T2")),
    ):
        solutions.append(solve(problem, method, m=m, progress=False))
        rows = np.array([solutions[-1].details[key][0] for key in "CD"])
        sums.append(basis.evaluate(rows, basis.t))
        curves = [
            exact,
            styled(0, basis.t, sums[-1], "sum", markers=True),
            Curve(*by_cell(basis, rows * [[1], [0]]), labels[0], COLORS[1]),
            Curve(*by_cell(basis, rows * [[0], [1]]), labels[1], COLORS[2], "dashed"),
        ]
        panels.append(Panel(f"{method.capitalize()} functions", "t", name, curves))
    apart, error = abs(sums[0] - sums[1]).max(), abs(sums[0] - truth(solutions[0].t)[0]).max()
    status = (
        f"The two sums agree to {max(apart, 1e-16):.0e}. Both miss the true {name} by up to "
        f"{error:.1e} at the nodes."
    )
    return Scene(panels, status, solutions[0], code=code(example, {"alpha": alpha}, "hybrid", m=m))


def series_reach() -> Explorer:
    """The power series or Picard's iteration beside the hybrid method, on [0, 1].

    Returns
    -------
    Explorer
        Its controls are `terms`, `iterations`, `alpha`, `example` and `method`.

    Examples
    --------
    >>> fd.lessons.series_reach().scene.panels[0].title
    'Chemical Akzo Nobel'
    """
    names = {"Akzo Nobel": "akzo", "Example 3": "hybrid3", "Example 4": "hybrid4"}
    methods = {"series (FDTM, ADM, HAM)": "series", "Picard (VIM)": "picard"}
    widgets = {
        "terms": controls.slider("terms", 10, 2, 60),
        "iterations": controls.slider("iterations", 3, 1, 30),
        "alpha": order_slider(1.0, lowest=0.5),
        "example": controls.menu("example", names, "akzo"),
        "method": controls.menu("method", methods, "series"),
    }
    return Explorer(widgets, _draw_reach)


def _draw_reach(terms: int, iterations: int, alpha: float, example: str, method: str) -> Scene:
    problem, truth = with_truth(example, alpha)
    size: dict[str, Any] = {"terms": terms} if method == "series" else {"iterations": iterations}
    baseline = solve(problem, method, progress=False, **size)
    marched = solve(problem, "hybrid", m=len(_TIMES) - 1, progress=False)
    name = _WATCHED[example]
    exact, ours, theirs = (f(_TIMES)[problem.names.index(name)] for f in (truth, marched, baseline))

    # The axes follow the true solution, so that a diverging curve leaves the plot.
    margin = 0.35 * np.ptp(exact)
    window = (exact.min() - margin, exact.max() + margin)
    decades = (1e-12 * np.ptp(exact), 1e3 * np.ptp(exact))
    labelled = [(ours, "hybrid, m = 200"), (theirs, method)]
    curves = [reference(_TIMES, exact, "true solution")]
    curves += [styled(i, _TIMES, y, label) for i, (y, label) in enumerate(labelled)]
    errors = [
        styled(i, _TIMES[1:], np.clip(abs(y - exact)[1:], FLOOR, 1e30), label)
        for i, (y, label) in enumerate(labelled)
    ]
    if (until := baseline.details["converged_until"]) < 1:
        curves.append(Curve([until, until], window, "warned from here", GREY, "dotted", width=1.5))
    panels = [
        Panel(problem.title, "t", name, curves, ylim=window),
        Panel("Error", "t", "|error|", errors, ylog=True, ylim=decades),
    ]
    status = (
        f"{name}(1) is {exact[-1]:.4g}; hybrid gives {ours[-1]:.4g}, {method} {theirs[-1]:.4g}."
    )
    call = code(example, {"alpha": alpha, "t_span": 1}, method, **size)
    hidden = frozenset({"terms", "iterations"} - size.keys())
    return Scene(panels, status, baseline, code=call, hidden=hidden)


def akzo_steps() -> Explorer:
    """The hybrid method on Akzo Nobel with m steps on [0, 180]; by default, the first tenth.

    Returns
    -------
    Explorer
        Its controls are `m`, `alpha` and `whole`.

    Examples
    --------
    >>> fd.lessons.akzo_steps().scene.panels[0].title
    'The first steps'
    """
    widgets = {
        "m": controls.steps("m", (200, 500, 700, 750, 800, 900, 1200, 1800, 3600), 900),
        "alpha": order_slider(1.0, lowest=0.5),
        "whole": controls.toggle(f"run to t = {_END}"),
    }
    return Explorer(widgets, _draw_steps)


def _draw_steps(m: int, alpha: float, whole: bool) -> Scene:
    T, steps = (_END, m) if whole else (_END // 10, m // 10)
    problem, truth = with_truth("akzo", alpha, T, rtol=1e-7)
    early, times = _EARLY * _TIMES**2, np.geomspace(0.05, T, 120)
    start = [reference(early, truth(early)[1], "true solution")]
    species = [reference(times, y, "" if i else "true") for i, y in enumerate(truth(times))]
    solution, failure, status = None, None, ""
    try:
        solution = solve(problem, "hybrid", m=steps, progress=False)
    except SolverError as error:
        failure = SolverError(
            f"With m = {m} on [0, {_END}], the step to t = {_reached(error) + T / steps:.3g} has "
            "no solution with y2 ≥ 0, and the rates need √y2. Raise m.",
            error.partial,
        )
    else:
        shown = solution.t <= _EARLY
        start.append(styled(1, solution.t[shown], solution["y2"][shown], "y2", markers=True))
        nodes = np.unique(np.geomspace(1, steps, 120).round().astype(int))
        rows = enumerate(zip(solution.y[:, nodes], problem.names, strict=True))
        species += [styled(i, solution.t[nodes], y, name) for i, (y, name) in rows]
        final = abs(solution.y[:, -1] / truth(T) - 1).max()
        status = (
            f"Steps of {T / steps:.3g}. Smallest y2: {solution['y2'].min():.1e}. Largest relative "
            f"error at t = {T}: {final:.1e}."
        )
    panels = [
        Panel("The first steps", "t", "y2", start, ylim=(-5e-5, 1.3e-3)),
        Panel("All six species", "t", "concentration", species, True, True, ylim=(1e-5, 1)),
    ]
    call = code("akzo", {"alpha": alpha, "t_span": T}, "hybrid", m=steps)
    return Scene(panels, status, solution, failure, call)


def _reached(error: SolverError) -> float:
    return 0.0 if error.partial is None else float(error.partial.t[-1])
