"""The explorers of the lesson on waveform relaxation."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from ... import examples
from ..._base import Array
from ...errors import ProblemError, SolverError
from ...examples.waveform_paper import SPLITTINGS
from ...methods import solve
from ...methods.waveform import spectral_radii
from ...solution import Solution
from .. import controls
from ..explorer import Explorer
from ..scene import COLORS, GREY, Curve, Panel, Scene, reference
from .shared import code, order_slider

_EXAMPLES = {
    "Example 1": "waveform1",
    "Example 2": "waveform2",
    "strong coupling": "waveform_diverging",
    "rotation": "waveform_transient",
}
_SPLITTINGS = {"Jacobi": "jacobi", "Gauss-Seidel": "gauss-seidel", "SOR": "sor"}
_WINDOWS = {"all": None, "50 steps": 50, "20 steps": 20, "10 steps": 10, "5 steps": 5, "1 step": 1}
_SIZES = (4, 10, 20, 40, 100, 200, 400)
_STEPS_PER_TIME = 20  # in `window_cure`

Settings = tuple[tuple[str, Any], ...]


@dataclass(frozen=True, eq=False)
class _Run:
    """A relaxation, converged or not, beside the solution that it should tend to."""

    limit: Solution
    solution: Solution | None
    error: SolverError | None
    details: dict[str, Any]
    code: str

    @property
    def updates(self) -> Array:
        """The largest update of each sweep, over all windows."""
        largest = np.zeros(self.details["sweeps"].max())
        for updates in self.details["updates"]:
            largest[: len(updates)] = np.maximum(largest[: len(updates)], updates)
        return largest

    def iterate(self, sweep: int) -> tuple[Array, Array]:
        """The first unknown after that many sweeps in each window, with gaps between windows."""
        times, values = list[Any](), list[Any]()
        for start, iterates in zip(self.details["windows"], self.details["iterates"], strict=False):
            times += [self.limit.t[start : start + iterates.shape[2] + 1], [np.nan]]
            values += [iterates[0, 0, :1], iterates[min(sweep, len(iterates) - 1), 0], [np.nan]]
        return np.concatenate(times), np.concatenate(values)


_Made = tuple[_Run, set[str]]  # a run, and the controls that have no effect on it


# Playing through the sweeps redraws one run many times.
@lru_cache(maxsize=1)
def _relax(example: str, changes: Settings, settings: Settings) -> _Run:
    problem, options = examples.get(example, **dict(changes)), dict(settings)
    text = code(example, dict(changes), "waveform", **options)
    if options["splitting"] == "paper":
        if example not in SPLITTINGS:
            raise ProblemError("The paper has splittings only for Examples 1 and 2. Pick another.")
        options["splitting"] = SPLITTINGS[example]
        text = text.replace("'paper'", f"SPLITTINGS[{example!r}]")
        text = f"from fdae_nb.examples.waveform_paper import SPLITTINGS\n{text}"
    limit = solve(problem, "grunwald", m=options["m"], progress=False)
    try:
        solution = solve(problem, "waveform", iterates=True, progress=False, **options)
    except SolverError as error:
        if not error.partial.details["iterates"]:
            raise
        return _Run(limit, None, error, error.partial.details, text)
    return _Run(limit, solution, None, solution.details, text)


def _iterates_panel(run: _Run, sweep: int) -> Panel:
    t, limit = run.limit.t, run.limit.y[0]
    curves = [reference(t, limit, "limit (Grünwald)")]
    for back, opacity in ((2, 0.3), (1, 0.6)):
        earlier = run.iterate(max(sweep - back, 0))
        label = "earlier sweeps" if back == 1 else ""
        curves.append(Curve(*earlier, label, COLORS[1], "dashed", width=1.5, opacity=opacity))
    curves.append(Curve(*run.iterate(sweep), "this sweep", COLORS[0]))
    # The axes follow the limit, so that a wild iterate leaves the plot.
    margin = 0.6 * np.ptp(limit)
    ends = (limit.min() - margin, limit.max() + margin)
    return Panel(f"Sweep {sweep}", "t", run.limit.names[0], curves, ylim=ends)


def _updates_panel(run: _Run, sweep: int | None = None) -> Panel:
    updates, radius = run.updates, run.details["radii"].exact
    count = np.arange(1, len(updates) + 1)
    # The radius predicts the final slope, so its line is laid through the last update.
    with np.errstate(all="ignore"):
        predicted = updates[-1] * radius ** (count - count[-1])
    predicted[(predicted > 3 * updates.max()) | (predicted < updates.min() / 3)] = np.nan
    curves = [
        reference(count, predicted, "slope ρ(h)"),
        Curve(count, updates, "update", marker="circle" if len(count) <= 40 else None, width=1.5),
    ]
    if sweep is not None:
        now = slice(max(sweep - 1, 0), sweep)
        curves.append(Curve(count[now], updates[now], "this sweep", COLORS[1], "none", "diamond"))
    return Panel("Update in each sweep", "sweep", "largest change", curves, ylog=True)


def _scene(run: _Run, panels: list[Panel], hidden: set[str]) -> Scene:
    radii, sweeps = run.details["radii"], run.details["sweeps"]
    status = f"ρ(h) = {radii.exact:.3f}; the paper's ρ(0) = {radii.limit:.3f}."
    if run.solution is not None:
        each = f" at most, in each of {len(sweeps)} windows" if len(sweeps) > 1 else ""
        status += (
            f" Converged in {sweeps.max()} sweeps{each}; the largest update was "
            f"{run.updates.max():.2g}."
        )
    return Scene(panels, status, run.solution, run.error, run.code, frozenset(hidden))


def _playing(
    widgets: dict[str, Any],
    opening: int,
    interval_ms: int,
    make: Callable[..., _Made],
) -> Explorer:
    """An explorer with a sweep slider and a play button, for the runs of `make(**values)`."""
    slider = controls.slider("sweep", opening, 0, opening)

    def draw(sweep: int, **values: Any) -> Scene:
        run, hidden = make(**values)
        last = len(run.updates)
        slider.max, sweep = max(last, opening), min(max(sweep, 0), last)
        return _scene(run, [_iterates_panel(run, sweep), _updates_panel(run, sweep)], hidden)

    return Explorer(
        {**widgets, "sweep": slider, "play": controls.player(slider, interval_ms)}, draw
    )


def _splitting_controls(splittings: dict[str, str], m: int) -> dict[str, Any]:
    return {
        "alpha": order_slider(0.5),
        "m": controls.steps("m", _SIZES, m),
        "splitting": controls.menu("splitting", splittings, "jacobi"),
        "omega": controls.slider("ω", 1.1, 0.2, 2.0, 0.05),
    }


def _options(m: int, splitting: str, omega: float) -> tuple[dict[str, Any], set[str]]:
    """The solver's options, and the controls that have no effect."""
    if splitting == "sor":
        return {"m": m, "splitting": splitting, "omega": omega}, set()
    return {"m": m, "splitting": splitting}, {"omega"}


def closing_in() -> Explorer:
    """The iterates closing in on the solution, and their updates against the predicted rate.

    Returns
    -------
    Explorer
        Its controls are `example`, `alpha`, `m`, `splitting`, `omega`, `delay`, `window` and
        `sweep`.

    Examples
    --------
    >>> fd.lessons.closing_in().scene.panels[0].title
    'Sweep 2'
    """
    widgets = {
        "example": controls.menu("example", _EXAMPLES, "waveform2"),
        **_splitting_controls({**_SPLITTINGS, "the paper's": "paper"}, 40),
        "delay": controls.slider("delay", 0.5, 0.0, 2.0, 0.01),
        "window": controls.steps("window", _WINDOWS, None),
    }

    def make(example: str, alpha: float, delay: float, window: int | None, **chosen: Any) -> _Made:
        options, hidden = _options(**chosen)
        changes = {"alpha": alpha, "delay": delay}
        if example == "waveform_transient":
            del changes["delay"]
            hidden.add("delay")
        return _relax(example, (*changes.items(),), (*options.items(), ("window", window))), hidden

    return _playing(widgets, 2, 500, make)


def splitting_radius() -> Explorer:
    """Both convergence criteria against the number of steps, and what the sweeps then do.

    Returns
    -------
    Explorer
        Its controls are `example`, `alpha`, `m`, `splitting` and `omega`.

    Examples
    --------
    >>> fd.lessons.splitting_radius().scene.panels[0].title
    'Spectral radius'
    """
    widgets = {
        "example": controls.menu("example", _EXAMPLES, "waveform_diverging"),
        **_splitting_controls(_SPLITTINGS, 100),
    }
    return Explorer(widgets, _draw_radius)


def _draw_radius(example: str, alpha: float, **chosen: Any) -> Scene:
    options, hidden = _options(**chosen)
    run = _relax(example, (("alpha", alpha),), (*options.items(),))
    problem, here = examples.get(example, alpha=alpha), run.details["radii"]
    exact = [spectral_radii(problem, **options | {"m": m}).exact for m in _SIZES]
    ends = [_SIZES[0], _SIZES[-1]]
    curves = [
        Curve(ends, [1, 1], "ρ = 1", GREY, "dotted"),
        Curve(ends, [here.limit] * 2, "the paper's ρ(0)", COLORS[2], "dashed"),
        Curve(_SIZES, exact, "exact ρ(h)"),
        Curve([options["m"]], [here.exact], "this m", COLORS[1], "none", "diamond"),
    ]
    top = 1.08 * max(1.25, here.limit, *exact)
    radius = Panel("Spectral radius", "m", "ρ", curves, xlog=True, ylim=(-0.05, top))
    return _scene(run, [radius, _updates_panel(run)], hidden)


def window_cure() -> Explorer:
    """Jacobi sweeps on a rotation: a huge transient on a long span, and none in short windows.

    Returns
    -------
    Explorer
        Its controls are `window`, `T` and `sweep`.

    Examples
    --------
    >>> fd.lessons.window_cure().scene.panels[0].title
    'Sweep 30'
    """
    widgets = {
        "window": controls.steps("window", _WINDOWS, None),
        "T": controls.slider("T", 4, 1, 12),
    }

    def make(window: int | None, T: int) -> _Made:
        options = (("m", _STEPS_PER_TIME * T), ("splitting", "jacobi"), ("window", window))
        return _relax("waveform_transient", (("t_span", T),), options), set()

    return _playing(widgets, 30, 120, make)
