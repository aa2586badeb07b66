"""A menu of the methods that can take a problem, and the controls of the chosen one."""

from collections.abc import Mapping
from typing import Any

from ..methods import NAMES, get_method, methods_for
from ..problem import Problem
from . import controls
from .call import symbol


class MethodControls:
    """Methods share the control of an option that they all have, such as `m`."""

    def __init__(self, method: str, options: Mapping[str, Any]) -> None:
        self._opening = (method, dict(options))
        self.widgets = {"method": controls.menu("method", NAMES, method)}
        for other in map(get_method, NAMES):
            for name, choices in other.choices.items():
                words = any(isinstance(choice, str) for choice in choices)
                make = controls.menu if words else controls.steps
                if name not in self.widgets:
                    self.widgets[name] = make(symbol(name), choices, choices[0])
        self._able: tuple[object, list[str]] = (None, [])
        self.reset()

    def reset(self) -> None:
        method, options = self._opening
        controls.offer(self.widgets["method"], NAMES, method)
        self._switch_to(method, options)

    def follow(self, problem: Problem, edited: bool = False) -> None:
        """Bring the controls in line with the chosen method, and the menu with `problem`."""
        method = self.widgets["method"].value
        if method != self._method:
            self._switch_to(method, self._opening[1] if method == self._opening[0] else {})
        # Which methods are able changes only with these, and finding out may be slow.
        t0, t1 = problem.t_span
        kind = (problem.n, any(problem.delays), any(t0 < t < t1 for t in problem.breakpoints))
        if edited or kind != self._able[0]:
            self._able = kind, [other.name for other in methods_for(problem)]
        able = {*self._able[1], method}
        controls.offer(self.widgets["method"], [name for name in NAMES if name in able], method)

    def chosen(self) -> tuple[str, dict[str, Any]]:
        """The method, and those of its options that are not at their defaults."""
        method = get_method(self._method)
        values = {name: controls.read(self.widgets[name]) for name in self._in_use()}
        changed = {name: value for name, value in values.items() if value != method.defaults[name]}
        return method.name, self._fixed | changed

    def unused(self) -> list[Any]:
        """The widgets of options that do not apply."""
        used = ("method", *self._in_use())
        return [widget for name, widget in self.widgets.items() if name not in used]

    def _in_use(self) -> list[str]:
        conditions = get_method(self._method).only_with.items()
        idle = [name for name, (other, value) in conditions if self.widgets[other].value != value]
        return [name for name in self._shown if name not in idle]

    def _switch_to(self, name: str, options: Mapping[str, Any]) -> None:
        method = get_method(name)
        self._method = name
        # Options with no control, and values that no control can hold, pass through as given.
        self._fixed = {
            option: value
            for option, value in options.items()
            if option not in method.choices or not isinstance(value, int | float | str | None)
        }
        self._shown = [option for option in method.choices if option not in self._fixed]
        for option in self._shown:
            value, choices = options.get(option, method.defaults[option]), method.choices[option]
            if value not in choices:
                choices = tuple(sorted((*choices, value), key=lambda c: (c is not None, c or 0)))
            controls.offer(self.widgets[option], choices, value)
