"""The explorer of any problem: it solves for the controls, and lays them out beside the plots."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import ipywidgets as w

from ..errors import ProblemError, SolverError, collected_warnings, warn
from ..methods import checked_method, solve
from ..problem import Problem
from . import controls, saving
from .call import call, variable_name
from .data_controls import DataControls
from .explorer import Explorer
from .fit_controls import FitControls, summary
from .live import LivePanel
from .method_controls import MethodControls
from .model_controls import ModelControls
from .runs import Fitted, Run
from .scene import FEW, Scene
from .sliders import describe
from .solution_plot import chosen_names
from .view_controls import MOST_PINS, Shown, ViewControls, has_bad_residual, is_constrained

if TYPE_CHECKING:
    from ..studies.fit import Vary

_OPEN_SLIDERS = 10  # with more, the initial values are folded away


class ProblemExplorer(Explorer):
    """What `explore` returns."""

    def __init__(
        self,
        methods: MethodControls,
        view: ViewControls,
        data: DataControls,
        vary: "Vary | None",
    ) -> None:
        self._methods, self._view, self._data = methods, view, data
        self._model = ModelControls(data.problem, view.picker.value)
        self._fitting = FitControls(self._model, vary)
        self._run: Run | None = None
        self._fitted: Fitted | None = None
        self._pins: list[Run] = []
        self._actions = {
            "pin": controls.button("Pin", self._pin, "Keep these curves to compare with"),
            "vary": self._fitting.picker,
            "fit": controls.button("Fit", self._fit, "Move the sliders to the best fit"),
        }
        self._actions["fit"].button_style = "primary"
        self._sliders, self._starts = controls.group([]), controls.group([])
        self._starts_fold = controls.fold("Initial values", self._starts)
        self._method_fold = controls.fold("Method", controls.group([*methods.widgets.values()]))
        self._place_sliders()
        data.changed = self._data_chosen
        super().__init__(self._widgets(), lambda **_: self._scene())

    def changes(self) -> dict[str, Any]:
        """The model's own values that have been moved.

        Returns
        -------
        dict
            By the names that `replace` takes, with the span as `t_span`. An initial value has
            its control's name, such as "x(0)".
        """
        return self._model.changes()

    def method(self) -> tuple[str, dict[str, Any]]:
        """The method that is chosen.

        Returns
        -------
        name : str
            Its name.
        options : dict
            Those of its options that are not at their defaults.
        """
        return self._methods.chosen()

    def show(self, problem: Problem) -> None:
        """Swap in an edited problem. The zoom and the pins stay.

        A moved slider stays too, unless the problem's own value for it has changed. A problem
        that shares fewer than half of the unknowns is another model: zoom and sliders start anew.

        Parameters
        ----------
        problem : Problem
            What to explore from now on, and what Reset returns to.
        """
        checked_method(problem, "adaptive", {})
        with self._pause():
            old, new = set(self._model.problem.names), set(problem.names)
            if 2 * len(old & new) < max(len(old), len(new)):
                self._model.reset()
                self._forget_views()
            self._data.follow(problem)
            self._follow(self._data.problem)
        self.refresh()

    def _follow(self, problem: Problem) -> None:
        self._view.edit(problem)
        self._model.follow(problem, self._view.picker.value)
        self._methods.follow(problem, edited=True)
        self._fitting.follow()
        if self._fitted and self._fitted.error:  # the edit may be its cure
            self._fitted = None
        self._place_sliders()
        self._mount(self._widgets())

    def _widgets(self) -> dict[str, w.Widget]:
        rest = self._methods.widgets | self._view.widgets | self._actions
        return controls.joined(self._model.sliders, rest)

    def _place_sliders(self) -> None:
        sliders, starts = self._model.sliders, self._model.starts
        if not self._starts.children:
            self._starts_fold.selected_index = 0 if len(sliders) <= _OPEN_SLIDERS else None
        self._sliders.children = [sliders[name] for name in sliders if name not in starts]
        self._starts.children = [sliders[name] for name in starts]
        self._starts_fold.layout.display = None if starts else "none"

    def _arranged(self) -> list[w.Widget]:
        self._body.add_class("fdae-beside")
        view, data, actions = self._view, self._data, self._actions
        fitting = [data.file, data.upload, data.columns, actions["vary"], actions["fit"]]
        side = [
            self._sliders,
            self._starts_fold,
            controls.fold("Unknowns", controls.group([view.picker])),
            self._method_fold,
            controls.fold("Data and fit", controls.group(fitting), data.overlay is not None),
        ]
        toggles = [widget for widget in view.widgets.values() if isinstance(widget, w.Checkbox)]
        buttons = [actions["pin"], *self._buttons.values(), self._download]
        tools = controls.group([*toggles, controls.group(buttons, "fdae-tools")], "fdae-bar")
        phase = controls.group(view.phase_widgets, "fdae-phase")
        main = [tools, phase, self._plots, self._progress, self._footer]
        return [
            controls.classed(w.VBox(side), "fdae-side"),
            controls.classed(w.VBox(main), "fdae-main"),
        ]

    def _restore(self) -> None:
        self._pins, self._fitted = [], None
        self._methods.reset()
        self._view.reset(self._model.problem)
        self._model.reset()
        if self._data.overlay:
            self._model.reach(self._data.overlay.end)

    def _picked(self, live: LivePanel, name: str) -> None:
        if getattr(live.view, "key", "") == "unknowns" and name in self._view.picker.options:
            self._view.picker.flip(name)
        else:
            super()._picked(live, name)

    def _pin(self) -> None:
        if self._run and self._run.solution and self._run not in self._pins:
            self._pins = [*self._pins, self._run][-MOST_PINS:]
            self.refresh()

    def _data_chosen(self) -> None:
        self._fitted = None
        with self._pause():
            if self._data.problem is not self._model.problem:  # an input has come or gone
                self._follow(self._data.problem)
            if overlay := self._data.overlay:
                self._model.reach(overlay.end)
                picker = self._view.picker
                picker.value = (
                    tuple(n for n in picker.options if n in overlay.names) or picker.value
                )
        self.refresh()

    def _fit(self) -> None:
        def move_sliders() -> Scene:
            try:
                if self._data.overlay is None:
                    raise self._data.fault or ProblemError("Choose a data file to fit to.")
                self._model.reach(self._data.overlay.end)
                with collected_warnings() as doubts:
                    fit = self._data.overlay.fit(self._model.changed(), self._fitting.bounds())
            except (ProblemError, SolverError) as error:
                self._fitted = Fitted(self._model.values(), error=error)
            else:
                for name, value in fit.params.items():
                    self._model.sliders[name].value = float(f"{value:.7g}")  # the rest is noise
                self._fitted = Fitted(self._model.values(), summary(fit), tuple(doubts))
            return self._scene()

        self._update(move_sliders)

    def _solve(self) -> Run:
        opened, values = self._model.problem, self._model.values()
        try:
            problem = self._model.changed()
        except Exception as error:
            self._methods.follow(opened)
            return Run(opened, values, *self._methods.chosen(), opened, error=error)
        self._methods.follow(problem)
        self._view.follow(problem)
        run = Run(opened, values, *self._methods.chosen(), problem)
        if self._run and self._run.settings == run.settings:
            return self._run
        with collected_warnings() as doubts:
            try:
                run = replace(run, solution=solve(problem, run.method, **run.options))
            except SolverError as error:
                run = replace(run, solution=error.partial, error=error)
            except Exception as error:  # shown in the status line, and kept with its traceback
                run = replace(run, error=error)
        return replace(run, doubts=tuple(doubts))

    def _scene(self) -> Scene:
        run = self._solve()
        before, self._run = self._run or run, run
        self._method_fold.titles = (f"Method: {run.method}",)
        if self._fitted and not (self._fitted.values == run.values and run.is_same_model(before)):
            self._fitted = None
        fitted, overlay = self._fitted or Fitted({}), self._data.overlay
        for doubt in (*run.doubts, *fitted.doubts, *(overlay.notes if overlay else ())):
            warn(doubt)
        now = Shown(run.problem, run.solution) if run.solution else None
        unused = self._methods.unused() + self._view.unused(now)
        unused += [] if overlay else [self._actions["vary"], self._actions["fit"]]
        hidden = frozenset(name for name, widget in self.controls.items() if widget in unused)
        if now is None:
            assert run.error is not None
            return replace(self._failed(run.error), hidden=hidden, code=self._code(run))
        title = run.problem.title or "Solution"
        title += f", until it failed at t = {now.solution.t[-1]:.4g}" if run.error else ""
        pins = [Shown(p.problem, p.solution, self._label(p, run)) for p in self._pins if p.solution]
        panels = self._view.panels(title, now, pins, overlay.curves if overlay else lambda *_: [])
        status = "" if run.error else self._status(run.method, now)
        if overlay and overlay.origins and self._data.file.value:
            status += f"\nColumns used: {', '.join(overlay.origins[: FEW + 1])}"
        status += f"\n{fitted.summary}" if fitted.summary else ""
        error = run.error or fitted.error or self._data.fault
        return Scene(panels, status, run.solution, error, self._code(run), hidden)

    def _status(self, method: str, now: Shown) -> str:
        solution, status = now.solution, f"Solved by the {method} method"
        if steps := solution.stats.get("steps"):
            status += f" in {steps:,} step{'s' * (steps != 1)}"
        if solution.stopped:
            status += f"; `{solution.stopped}` stopped it at t = {solution.t[-1]:.6g}"
        if is_constrained(now.problem, solution):
            status += f"; constraint residual {solution.residual.max():.2g}"
            if has_bad_residual(solution):
                warn("The constraints are poorly met; see the plot of their residual.")
        if self._data.overlay:
            status += f"; residual sum of squares {self._data.overlay.misfit(solution):.4g}"
            for doubt in self._data.overlay.doubts(solution):
                warn(doubt)
        return status

    def _label(self, pin: Run, run: Run) -> str:
        """How a pin's settings differ from the present."""
        settings = [
            f"{slider.description} = {pin.values[name]:.4g}"
            for name, slider in self._model.sliders.items()
            if pin.values.get(name, slider.value) != slider.value
        ]
        if (pin.method, pin.options) != (run.method, run.options):
            settings += [pin.method, *(f"{k} = {describe(v)}" for k, v in pin.options.items())]
        same = "these settings" if pin.opened is run.opened else "before an edit"
        return f"pinned: {', '.join(settings) or same}"

    def _settings(self) -> list[w.Widget]:
        model = self._model
        opening = model.opening()
        plain = [
            s for n, s in model.sliders.items() if n not in model.knobs and s.value == opening[n]
        ]
        return [widget for widget in super()._settings() if widget not in plain]

    def _rows(self) -> Iterable[saving.Row]:
        return saving.solution_rows(self.solution) if self.solution else [["t"]]

    def _code(self, run: Run) -> str:
        name = variable_name(run.opened)
        remark = "" if name else "  # problem: the one explored here"
        if self._data.overlay and self._data.overlay.inputs:
            remark += f", with an fd.Signal for {', '.join(self._data.overlay.inputs)}"
        problem = name or "problem"
        with suppress(Exception):  # the failure is the run's own, and is shown already
            if arguments := self._model.arguments():
                problem = call(f"{problem}.replace", **arguments)
        method = [] if run.method == "adaptive" else [repr(run.method)]
        view = self._view.values()
        options: dict[str, Any] = {key: True for key in ("logx", "logy", "separate") if view[key]}
        pair = (view["phase_x"], view["phase_y"])
        if view["phase"] and set(pair) <= set(run.problem.names):
            options["phase"] = pair
        shown = list(view["unknowns"])
        names = [] if shown == chosen_names(run.problem.names, None) else [repr(shown)]
        return (
            f"sol = {call('fd.solve', problem, *method, **run.options)}{remark}\n"
            f"{call('fd.plot', 'sol', *names, **options)}"
        )
