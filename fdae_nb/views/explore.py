"""`fd.explore`: sliders and live plots for any problem."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from ipywidgets import Widget

from .._base.greek import spelling
from ..errors import ProblemError, SolverError, collected_warnings, unknown_name, warn
from ..methods import checked_method, solve
from ..problem import Problem
from ..problem.knobs import knobs
from ..solution import Solution
from . import controls, phase
from . import solution_plot as plots
from .call import call, symbol, variable_name
from .explorer import Explorer
from .method_controls import MethodControls
from .scene import COLORS, GREY, LINES, Curve, Panel, Scene

if TYPE_CHECKING:  # an explorer without data needs no fitting
    from ..studies.fit import Vary
    from ..studies.measurements import Columns, Data
    from .data_overlay import DataOverlay

_MOST_PINS = 3


def explore(
    problem: Problem,
    method: str = "adaptive",
    *,
    names: str | Iterable[str] | None = None,
    logx: bool = False,
    logy: bool = False,
    phase: tuple[str, str] | None = None,
    data: "Data | None" = None,
    columns: "Columns | None" = None,
    vary: "Vary | None" = None,
    **options: Any,
) -> Explorer:
    """Show a slider for each order, parameter and delay, and plots that follow them.

    Parameters
    ----------
    problem : Problem
        What to explore.
    method : str, default "adaptive"
        The opening method.
    names : str or sequence of str, optional
        The unknowns that are drawn at first.
    logx, logy : bool, default False
        Whether to open with log axes.
    phase : (str, str), optional
        Open with a phase plot of these two.
    data : DataFrame, mapping of arrays, or path, optional
        Measurements to draw under the curves, as for `fit`. They add a Fit button.
    columns : mapping, optional
        Their headers, as for `fit`.
    vary : sequence of str or mapping, optional
        The sliders that the Fit button may move, by default all; or a dict with their bounds.
    **options
        The opening method's options, as for `solve`.

    Returns
    -------
    Explorer
        A widget with `controls` (by name), `solution`, and `error` (None, or what failed).

    Examples
    --------
    >>> decay = fd.Problem(lambda t, y, k: -k * y, 1, 1, 0.5, params={"k": 1.0})
    >>> explorer = fd.explore(decay)
    >>> explorer.controls["alpha"].value = 1
    >>> explorer.solution(1).round(4)
    array([0.3679])
    """
    checked_method(problem, method, options)
    overlay = None
    if data is not None:
        from .data_overlay import DataOverlay

        overlay = DataOverlay(problem, data, columns=columns)
        names = overlay.names if names is None else names
    view = _view_controls(problem, plots.chosen_names(problem.names, names), logx, logy, phase)
    return _ProblemExplorer(problem, MethodControls(method, options), view, overlay, vary)


def _view_controls(
    problem: Problem, names: list[str], logx: bool, logy: bool, pair: tuple[str, str] | None
) -> dict[str, Widget]:
    quantities = phase.quantities(problem)
    if len(axes := plots.chosen_names(quantities, pair or quantities[:2])) != 2:
        raise ProblemError(f"`phase` is {pair!r}. Name two unknowns, such as ('x', 'y').")
    return {
        "unknowns": controls.picker("show", problem.names, names),
        "logx": controls.toggle("log t", logx),
        "logy": controls.toggle("log values", logy),
        "phase": controls.toggle("phase plot", pair is not None),
        "phase_x": controls.menu("across", quantities, axes[0]),
        "phase_y": controls.menu("up", quantities, axes[1]),
    }


@dataclass(frozen=True, eq=False)
class _Run:
    """One solve, kept so that a change of view needs no other."""

    changes: dict[str, float]
    method: str
    options: dict[str, Any]
    problem: Problem
    solution: Solution | None = None
    error: Exception | None = None
    doubts: tuple[str, ...] = ()


class _ProblemExplorer(Explorer):
    def __init__(
        self,
        problem: Problem,
        methods: MethodControls,
        view: dict[str, Widget],
        data: "DataOverlay | None",
        vary: "Vary | None",
    ) -> None:
        self._problem, self._methods, self._view, self._data = problem, methods, view, data
        self._knobs = knobs(problem)
        self._sliders = {
            name: controls.slider(symbol(name), knob.value, knob.low, knob.high)
            for name, knob in self._knobs.items()
        }
        self._vary = self._bounds(vary)
        self._run: _Run | None = None
        self._pins: list[_Run] = []
        buttons = {"pin": controls.button("Pin", self._pin, "Keep these curves to compare with")}
        if data is not None:
            buttons["fit"] = controls.button("Fit", self._fit, "Move the sliders to the best fit")
        widgets = controls.joined(self._sliders, methods.widgets | view | buttons)
        super().__init__(widgets, lambda **_: self._scene())
        self._opening_view = {name: widget.value for name, widget in view.items()}

    def reset(self) -> None:
        """Return to the opening view, with nothing pinned."""
        self._pins = []
        with self._pause():
            self._methods.reset()
            self._offer_unknowns(self._problem)
            for name, value in self._opening_view.items():
                controls.select(self._view[name], value)
        self.set(**{name: knob.value for name, knob in self._knobs.items()})

    def _bounds(self, vary: "Vary | None") -> dict[str, tuple[float, float]]:
        given: Mapping[str, Any] = vary if isinstance(vary, Mapping) else {}
        bounds = {}
        for typed in self._knobs if vary is None else [vary] if isinstance(vary, str) else vary:
            if (name := spelling(typed, self._knobs)) not in self._knobs:
                raise unknown_name("slider", name, self._knobs)
            bounds[name] = given.get(typed, (self._knobs[name].low, self._knobs[name].high))
        return bounds

    def _pin(self) -> None:
        if self._run and self._run.solution and self._run not in self._pins:
            self._pins = [*self._pins, self._run][-_MOST_PINS:]
            self.refresh()

    def _fit(self) -> None:
        def move_sliders() -> Scene:
            assert self._data is not None
            best = self._data.best(self._problem.replace(**self._changes()), self._vary)
            for name, value in best.items():
                slider = self._sliders[name]
                slider.min, slider.max = min(slider.min, value), max(slider.max, value)
                slider.value = value
            return self._scene()

        self._update(move_sliders)

    def _changes(self) -> dict[str, float]:
        moved = {name: s.value for name, s in self._sliders.items()}
        return {
            name: float(f"{value:.12g}")  # a slider's steps leave 0.30000000000000004
            for name, value in moved.items()
            if value != self._knobs[name].value
        }

    def _solve(self) -> _Run:
        changes = self._changes()
        try:
            problem = self._problem.replace(**changes)
        except Exception as error:
            self._methods.follow(self._problem)
            return _Run(changes, *self._methods.chosen(), self._problem, error=error)
        self._methods.follow(problem)
        self._offer_unknowns(problem)
        run, last = _Run(changes, *self._methods.chosen(), problem), self._run
        if last and (last.changes, last.method, last.options) == (changes, run.method, run.options):
            return last
        with collected_warnings() as doubts:
            try:
                run = replace(
                    run, solution=solve(problem, run.method, progress=False, **run.options)
                )
            except SolverError as error:
                run = replace(run, solution=error.partial, error=error)
            except Exception as error:  # shown in the status line, and kept with its traceback
                run = replace(run, error=error)
        return replace(run, doubts=tuple(doubts))

    def _offer_unknowns(self, problem: Problem) -> None:
        """Equations from text gain and lose unknowns as an order passes a whole number."""
        picker = self._view["unknowns"]
        if picker.options == problem.names:
            return
        kept = tuple(name for name in picker.value if name in problem.names)
        picker.options, picker.value = problem.names, kept or problem.names[:1]
        quantities = phase.quantities(problem)
        for i, menu in enumerate((self._view["phase_x"], self._view["phase_y"])):
            value = menu.value if menu.value in quantities else quantities[i]
            menu.options = controls.labelled(quantities)
            controls.select(menu, value)

    def _scene(self) -> Scene:
        self._run = run = self._solve()
        for doubt in run.doubts:
            warn(doubt)
        unused = self._methods.unused()
        if not self._view["phase"].value:
            unused += [self._view["phase_x"], self._view["phase_y"]]
        hidden = frozenset(name for name, widget in self.controls.items() if widget in unused)
        if run.solution is None:
            assert run.error is not None
            return replace(self._failed(run.error), hidden=hidden, code=self._code(run))
        status = "" if run.error else f"Solved by the {run.method} method"
        if not run.error and "steps" in run.solution.stats:
            status += f" in {run.solution.stats['steps']:,} steps"
        if not run.error and self._data is not None:
            status += f"; residual sum of squares {self._data.misfit(run.solution):.4g}"
            for note in self._data.notes:
                warn(note)
        panels = self._panels(run, run.solution)
        return Scene(panels, status, run.solution, run.error, self._code(run), hidden)

    def _panels(self, run: _Run, solution: Solution) -> list[Panel]:
        view = {name: widget.value for name, widget in self._view.items()}
        names, logx, logy = list(view["unknowns"]), view["logx"], view["logy"]
        curves = plots.time_curves(solution, names, logx, logy)
        under: list[Curve] = []
        if self._data is not None:
            colors = {name: curve.color for name, curve in zip(names, curves, strict=True)}
            shift = plots.time_axis(solution.t[0], logx)[1]
            under += [
                replace(c, x=np.subtract(c.x, shift)) for c in self._data.curves(names, colors)
            ]
        for i, pin in enumerate(self._pins):
            assert pin.solution is not None
            common = [name for name in names if name in pin.solution.names]
            for k, curve in enumerate(plots.time_curves(pin.solution, common, logx, logy)):
                under.append(self._pinned(curve, i, with_label=k == 0))
        title = run.problem.title or "Solution"
        title += f", until it failed at t = {solution.t[-1]:.4g}" if run.error else ""
        panels = [plots.time_panel(title, under + curves, names, solution.t[0], logx, logy)]
        if run.problem.exact:
            panels.append(plots.error_panel(solution, run.problem.exact, names, logx))
        elif run.problem.algebraic or solution.residual.any():
            panels.append(plots.residual_panel(solution, logx))
        if view["phase"]:
            panels.append(self._phase_panel(run, view["phase_x"], view["phase_y"]))
        return panels

    def _phase_panel(self, run: _Run, across: str, up: str) -> Panel:
        def loop(of: _Run) -> Curve:
            assert of.solution is not None
            x, y = (phase.trace(of.problem, of.solution, quantity) for quantity in (across, up))
            return Curve(x, y, color=COLORS[0], width=1.5)

        pinned = [
            self._pinned(loop(pin), i, with_label=True)
            for i, pin in enumerate(self._pins)
            if {across, up} <= set(phase.quantities(pin.problem))
        ]
        return Panel("Phase plot", across, up, [*pinned, loop(run)])

    def _pinned(self, curve: Curve, index: int, with_label: bool) -> Curve:
        """A pinned curve, pale and wide, labelled by how its settings differ from the present."""
        pin, run = self._pins[index], self._run
        assert run is not None
        settings = [
            f"{symbol(name)} = {pin.changes.get(name, knob.value):.3g}"
            for name, knob in self._knobs.items()
            if pin.changes.get(name) != run.changes.get(name)
        ]
        if (pin.method, pin.options) != (run.method, run.options):
            settings += [
                pin.method,
                *(f"{k} = {controls.describe(v)}" for k, v in pin.options.items()),
            ]
        label = f"pinned: {', '.join(settings) or 'these settings'}" if with_label else ""
        color = curve.color if len(self._view["unknowns"].value) > 1 else GREY
        return replace(curve, label=label, color=color, line=LINES[index], width=3.5, opacity=0.45)

    def _code(self, run: _Run) -> str:
        name = variable_name(self._problem)
        remark = "" if name else "  # problem: the one explored here"
        problem = name or "problem"
        problem = call(f"{problem}.replace", **run.changes) if run.changes else problem
        method = [] if run.method == "adaptive" else [repr(run.method)]
        view = {name: widget.value for name, widget in self._view.items()}
        options: dict[str, Any] = {name: True for name in ("logx", "logy") if view[name]}
        pair = (view["phase_x"], view["phase_y"])
        if view["phase"] and set(pair) <= set(run.problem.names):
            options["phase"] = pair
        shown = list(view["unknowns"])
        names = [] if shown == plots.chosen_names(run.problem.names, None) else [repr(shown)]
        return (
            f"sol = {call('fd.solve', problem, *method, **run.options)}{remark}\n"
            f"{call('fd.plot', 'sol', *names, **options)}"
        )
