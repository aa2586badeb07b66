"""The controls that choose how `fd.explore` draws a solution, and the panels that they give."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from ipywidgets import Widget

from ..errors import ProblemError
from ..problem import Problem
from ..solution import Solution
from . import controls, phase
from . import solution_plot as plots
from .input_plot import input_panels
from .scene import COLORS, GREY, Curve, Panel

Markers = Callable[[Solution, str, str], list[Curve]]  # of an unknown's data, in a colour
_BAD_RESIDUAL = 1e-6  # relative to the largest value, if that is above 1
_PIN_OPACITIES = (0.55, 0.38, 0.24)  # from the newest to the oldest
MOST_PINS = len(_PIN_OPACITIES)


@dataclass(frozen=True, eq=False)
class Shown:
    """A solution to draw. A pinned one has a label."""

    problem: Problem
    solution: Solution
    label: str = ""


def is_constrained(problem: Problem, solution: Solution) -> bool:
    return bool(problem.algebraic or solution.residual.any())


def has_bad_residual(solution: Solution) -> bool:
    worst = solution.residual.max()
    return bool(worst) and not worst <= _BAD_RESIDUAL * max(1.0, abs(solution.y).max())


class ViewControls:
    def __init__(
        self,
        problem: Problem,
        names: list[str],
        logx: bool,
        logy: bool,
        pair: tuple[str, str] | None,
    ) -> None:
        quantities = phase.quantities(problem)
        if len(axes := plots.chosen_names(quantities, pair or quantities[:2])) != 2:
            raise ProblemError(f"`phase` is {pair!r}. Name two unknowns, such as ('x', 'y').")
        self.picker = controls.picker("show", problem.names, names)
        self.widgets: dict[str, Widget] = {
            "unknowns": self.picker,
            "logx": controls.toggle("log t", logx),
            "logy": controls.toggle("log values", logy),
            "separate": controls.toggle("own axes", False, "Give each unknown its own axes"),
            "residual": controls.toggle("residual", False, "Plot the constraints' residual"),
            "phase": controls.toggle("phase plot", pair is not None),
            "phase_x": controls.menu("across", quantities, axes[0]),
            "phase_y": controls.menu("up", quantities, axes[1]),
            "transient": controls.slider("skip first %", 0, 0, 95, 5),
        }
        self.widgets["transient"].track.tooltip = "Leave out the first part, the transient"
        self.phase_widgets = [self.widgets[name] for name in ("phase_x", "phase_y", "transient")]
        self._opening = self.values()

    def values(self) -> dict[str, Any]:
        return {name: widget.value for name, widget in self.widgets.items()}

    def reset(self, problem: Problem) -> None:
        self.follow(problem)
        names = [name for name in self._opening["unknowns"] if name in problem.names]
        for name, value in (
            self._opening | {"unknowns": tuple(names) or self.picker.value}
        ).items():
            if name not in ("phase_x", "phase_y") or value in phase.quantities(problem):
                controls.select(self.widgets[name], value)

    def follow(self, problem: Problem) -> None:
        """Equations from text gain and lose unknowns as an order passes a whole number."""
        if self.picker.options != problem.names:
            kept = tuple(name for name in self.picker.value if name in problem.names)
            self.picker.options, self.picker.value = problem.names, kept or problem.names[:1]
        quantities = phase.quantities(problem)
        for i, menu in enumerate(self.phase_widgets[:2]):
            if controls.values_of(menu) != quantities:
                value = menu.value if menu.value in quantities else quantities[i]
                controls.offer(menu, quantities, value)

    def edit(self, problem: Problem) -> None:
        """Follow an edited problem, and draw the unknowns that are new in it."""
        new = set(plots.chosen_names(problem.names, None)) - set(self.picker.options)
        self.follow(problem)

        def with_new(names: Iterable[str]) -> tuple[str, ...]:
            return tuple(name for name in problem.names if name in {*names, *new})

        self.picker.value = with_new(self.picker.value)
        self._opening["unknowns"] = with_new(self._opening["unknowns"])

    def unused(self, now: Shown | None) -> list[Widget]:
        """The controls that would have no effect."""
        unused = [] if self.widgets["phase"].value else [*self.phase_widgets]
        if len(self.picker.options) == 1:
            unused.append(self.widgets["separate"])
        if not now or not is_constrained(now.problem, now.solution):
            unused.append(self.widgets["residual"])
        return unused

    def panels(self, title: str, now: Shown, pins: list[Shown], measured: Markers) -> list[Panel]:
        view, solution = self.values(), now.solution
        names, logx = list(view["unknowns"]), view["logx"]
        if view["separate"] and len(names) > 1:
            panels = [self._in_time("", [name], now, pins, measured) for name in names]
        else:
            panels = [self._in_time(title, names, now, pins, measured)]
        panels += input_panels(now.problem, solution, logx)
        if view["phase"]:
            panels.append(self._phase(now, pins))
        if now.problem.exact:
            panels.insert(
                len(panels) - view["phase"],
                plots.error_panel(solution, now.problem.exact, names, logx),
            )
        if is_constrained(now.problem, solution) and (
            view["residual"] or has_bad_residual(solution)
        ):
            panels.append(plots.residual_panel(solution, logx))
        return panels

    def _in_time(
        self,
        title: str,
        names: list[str],
        now: Shown,
        pins: list[Shown],
        measured: Markers,
    ) -> Panel:
        logx, logy = self.widgets["logx"].value, self.widgets["logy"].value
        solution, shown = now.solution, self.picker.value
        colors = plots.colors(solution.names, shown)
        curves = []
        for age, pin in reversed(list(enumerate(reversed(pins)))):
            common = [name for name in names if name in pin.solution.names]
            for k, curve in enumerate(plots.time_curves(pin.solution, common, logx, logy)):
                color = colors[common[k]] if len(names) > 1 else GREY
                curves.append(_pinned(curve, pin, age, color, is_named=k == 0))
        shift = plots.time_axis(solution.t[0], logx)[1]
        for name in names:
            for dots in measured(solution, name, colors[name]):
                x, y = np.subtract(dots.x, shift), np.abs(dots.y) if logy else dots.y
                curves.append(replace(dots, x=x, y=y))
        lines = plots.time_curves(solution, names, logx, logy)
        drawn = {line.name: replace(line, color=colors[line.name]) for line in lines}
        marks = plots.event_marks([solution], names, logx, logy)
        others, curves = curves + marks, [*curves, *drawn.values(), *marks]
        panel = plots.time_panel(title, curves, names, solution.t[0], logx, logy)
        if not title:
            # The axis names the unknown, so a legend is needed only for what else is drawn.
            legend = curves if len(curves) > 1 else [replace(curves[0], label="")]
            return replace(panel, ylabel=lines[0].label, key=f"unknown {names[0]}", legend=legend)
        # An unknown keeps its place in the legend, so that a second click finds it.
        legend = [drawn.get(name) or Curve([], [], name, color) for name, color in colors.items()]
        return replace(panel, key="unknowns", legend=legend + others)

    def _phase(self, now: Shown, pins: list[Shown]) -> Panel:
        across, up, skipped = (widget.value for widget in self.phase_widgets)

        def loop(of: Shown) -> Curve:
            t = phase.times(of.solution, skipped / 100)
            x, y = (phase.trace(of.problem, of.solution, quantity, t) for quantity in (across, up))
            return Curve(x, y, color=COLORS[0], width=1.5, t=t)

        curves = [
            _pinned(loop(pin), pin, age, GREY, is_named=True)
            for age, pin in reversed(list(enumerate(reversed(pins))))
            if {across, up} <= set(phase.quantities(pin.problem))
        ]
        own = loop(now)
        curves += [own, phase.start_mark(own)]
        return Panel("Phase plot", across, up, curves, key=f"phase {across} {up}")


def _pinned(curve: Curve, pin: Shown, age: int, color: str, is_named: bool) -> Curve:
    """Thin and pale, so that it stays behind. A pin's curves share one place in the legend."""
    label = pin.label if is_named else ""
    opacity = _PIN_OPACITIES[age] * (1.6 if color == GREY else 1)
    return replace(curve, label=label, color=color, width=1.5, opacity=opacity, name=f"pin {age}")
