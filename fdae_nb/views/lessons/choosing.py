"""The explorer of the tutorial on choosing a method."""

from collections.abc import Sequence

import numpy as np

from ... import examples
from ...methods import NAMES, methods_for
from ...methods.declaration import Method
from ...problem import Problem
from ...problem.knobs import knobs
from ...studies.convergence import measure, true_solution
from .. import controls
from ..explorer import Explorer
from ..scene import Panel, Scene, styled
from ..solution_plot import FLOOR

_PROBLEMS = {
    "linear: supercapacitor": "supercapacitor",
    "nonlinear: hybrid3": "hybrid3",
    "smooth: hybrid1": "hybrid1",
    "stiff: Akzo Nobel": "akzo",
    "switched: battery": "battery",
    "delayed: waveform2": "waveform2",
    "oscillating: Brusselator": "brusselator",
}
# Sizes that run from rough to accurate in a bearable time, by the option that a method declares.
_SIZES = {
    "rtol": (1e-2, 1e-6, 1e-8, 1e-11),
    "m": (10, 100, 1000, 5000),
    "N": (8, 24, 64, 128),
    "terms": (10, 30, 100, 300),
    "iterations": (4, 12, 40, 100),
}
_GOALS = (1e-3, 1e-6, 1e-9)
_USELESS = 10.0  # a larger error is a failure, and would only stretch the axis


def method_race(problem: Problem | None = None) -> Explorer:
    """Error against time for every method that takes a problem: an example, or your own.

    Parameters
    ----------
    problem : Problem, optional
        A problem of your own, to race on besides the examples.

    Returns
    -------
    Explorer
        Its controls are `problem`, `alpha` and `sizes`.

    Examples
    --------
    >>> fd.lessons.method_race().scene.panels[0].title
    'Down and left is better'
    """
    problems = {label: examples.get(name) for label, name in _PROBLEMS.items()}
    if problem is not None:
        problems = {"your problem": problem, **problems}
    alpha = 0.5 if problem is None else min(float(problem.orders.max()), 1.0)

    def draw(problem: str, alpha: float, sizes: int) -> Scene:
        chosen = problems[problem]
        orders = [knob.name for knob in knobs(chosen).values() if knob.kind == "order"]
        return _race(chosen.replace(**dict.fromkeys(orders, alpha)), sizes)

    widgets = {
        "problem": controls.menu("problem", list(problems), next(iter(problems))),
        "alpha": controls.slider("α", alpha, 0.05, 1.0, 0.05),
        "sizes": controls.menu("sizes", {"1 each (quick)": 1, "3 each": 3, "4 each (slow)": 4}, 1),
    }
    explorer = Explorer(widgets, draw)
    explorer.refresh()  # the first race also timed the loading of each method
    return explorer


def _sizes(method: Method) -> Sequence[float]:
    """Four sizes within the range that the method offers."""
    option, offered = next(iter(method.choices.items()))
    if (usual := _SIZES.get(option)) and min(offered) <= min(usual) <= max(usual) <= max(offered):
        return usual
    return [offered[i * (len(offered) - 1) // 3] for i in range(4)]


def _race(problem: Problem, count: int) -> Scene:
    # Times that favour no grid: between its nodes, a user gets a method's interpolant.
    times = np.interp((np.arange(24) + 0.618) / 24, (0, 1), problem.t_span)
    truth = true_solution(problem)
    values = truth(times)
    results: dict[str, list[tuple[float, float]]] = {}
    for method in methods_for(problem):
        sizes = _sizes(method)[1:2] if count == 1 else _sizes(method)[:count]
        rows = [
            measure(problem, method.name, size, lambda _: values, times, {}, min(count, 3))[0]
            for size in sizes
        ]
        results[method.name] = [
            (1e3 * row["seconds"], max(row["error"], FLOOR))
            for row in rows
            if row["error"] < _USELESS
        ]
    curves = [
        styled(
            NAMES.index(name), [ms for ms, _ in points], [e for _, e in points], name, markers=True
        )
        for name, points in results.items()
        if points
    ]
    t = np.linspace(*problem.t_span, 400 if problem.exact is None else 100)
    shapes = [styled(i, t, y, problem.names[i]) for i, y in enumerate(truth(t)[:6])]
    panels = [
        Panel(
            "Down and left is better",
            "time (ms)",
            "largest error",
            curves,
            True,
            True,
            message="Every method failed.",
        ),
        Panel("The solution", "t", "value", shapes),
    ]
    return Scene(panels, advice(results))


def advice(results: dict[str, list[tuple[float, float]]]) -> str:
    """Which method reached each goal first, from the (milliseconds, error) of each able method."""
    runs = [(ms, name, error) for name, points in results.items() for ms, error in points]
    winners = {goal: min((run for run in runs if run[2] <= goal), default=None) for goal in _GOALS}
    # A run that wins several goals is named once, for the tightest.
    tightest = {run: goal for goal, run in winners.items() if run}
    lines = [
        f"For an error of {goal:.0e}, use {run[1]}: {run[0]:.2g} ms."
        for run, goal in tightest.items()
    ]
    if missed := [goal for goal, run in winners.items() if not run]:
        lines.append(f"None reached {missed[0]:.0e} at these sizes.")
    if failed := [name for name, points in results.items() if not points]:
        lines.append(f"Failed or far off at these sizes: {', '.join(failed)}.")
    if refused := [name for name in NAMES if name not in results]:
        lines.append(f"Cannot take this problem: {', '.join(refused)}.")
    return " ".join(lines)
