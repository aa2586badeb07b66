"""Controls of one look. Labels are plain text; write Greek letters as Unicode."""

import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import ipywidgets as w
import traitlets

Options = Mapping[str, object] | Iterable[object]  # values, or values by their labels
_NONE = object()  # stands in for an option None, which to ipywidgets means that nothing is chosen


def _look(label: str, width: int = 274) -> dict[str, Any]:
    return {
        # Descriptions are typeset, and a dollar sign would start a formula.
        "description": label.replace("$", "＄"),
        "tooltip": label,
        "style": {"description_width": "76px"},
        "layout": {"width": f"{width}px", "max_width": "100%"},
    }


class _ExactSlider(w.FloatSlider):
    """Keeps a value that lies between two steps, such as the user's own or a fitted one."""

    step: float

    @traitlets.validate("value")
    def _validate_value(self, proposal: Any) -> float:
        value = super()._validate_value(proposal)
        # The browser shows the nearest step, so have steps as fine as the three digits shown.
        steps = (value - self.min) / self.step
        if value and abs(steps - round(steps)) > 1e-6:
            finest = 10 ** math.floor(math.log10(max(abs(value), 1e-4 * (self.max - self.min))) - 2)
            self.step = min(self.step, finest)
        return value

    def set_state(self, sync_data: dict[str, Any]) -> None:
        # The browser answers any value with the nearest step, as if the user had moved there.
        if abs(sync_data.get("value", math.inf) - self.value) <= 0.5001 * self.step:
            sync_data = {name: item for name, item in sync_data.items() if name != "value"}
        super().set_state(sync_data)


def slider(
    label: str, value: float, low: float, high: float, step: float | None = None
) -> w.Widget:
    """A slider over numbers; over whole numbers if all of these are ints."""
    if all(isinstance(number, int) for number in (value, low, high, step or 1)):
        return w.IntSlider(value, min=low, max=high, step=step or 1, **_look(label))
    step = step or 10 ** math.floor(math.log10((high - low) / 90))
    size = max(abs(low), abs(high))
    layout = ".3g" if 0.01 <= size < 1000 else ".0f" if 1000 <= size < 1e6 else ".2e"
    return _ExactSlider(value, min=low, max=high, step=step, readout_format=layout, **_look(label))


def labelled(options: Options) -> list[tuple[str, Any]]:
    """(label, value) pairs from values, or from a mapping of labels to values."""
    pairs = options.items() if isinstance(options, Mapping) else ((describe(v), v) for v in options)
    return [(label, _NONE if value is None else value) for label, value in pairs]


def describe(value: object) -> str:
    """A control's value in words."""
    if value is None:
        return "auto"
    return f"{value:.4g}" if isinstance(value, float) else str(value)


def steps(label: str, options: Options, value: object) -> w.Widget:
    """A slider over a few chosen values, such as m = 5, 10, 20, 50."""
    return _selecting(w.SelectionSlider(options=labelled(options), **_look(label)), value)


def menu(label: str, options: Options, value: object) -> w.Widget:
    """A drop-down menu."""
    return _selecting(w.Dropdown(options=labelled(options), **_look(label)), value)


def _selecting(widget: w.Widget, value: object) -> w.Widget:
    select(widget, value)
    return widget


def values_of(widget: w.Widget) -> list[Any]:
    """The values that a menu or a `steps` slider offers."""
    return [None if value is _NONE else value for _, value in widget.options]


def select(widget: w.Widget, value: object) -> None:
    """Set any control."""
    widget.value = _NONE if value is None else value


def read(widget: w.Widget) -> Any:
    """The value of any control."""
    return None if widget.value is _NONE else widget.value


def shown(widget: w.Widget) -> str:
    """The value of a slider or a menu as the user sees it."""
    return getattr(widget, "label", None) or describe(widget.value)


def joined(first: Mapping[str, w.Widget], rest: Mapping[str, w.Widget]) -> dict[str, w.Widget]:
    """All the controls; one of the `rest` gets an underscore if a parameter has its name."""
    widgets = dict(first)
    for name, widget in rest.items():
        while name in widgets:
            name += "_"
        widgets[name] = widget
    return widgets


def toggle(label: str, value: bool = False) -> w.Widget:
    """A check box."""
    return w.Checkbox(
        value, description=_look(label)["description"], indent=False, layout={"width": "auto"}
    )


def button(label: str, action: Callable[[], object], tooltip: str = "") -> w.Widget:
    """A button. Unlike the other controls, it passes no value to an explorer's `draw`."""
    widget = w.Button(description=label, tooltip=tooltip or label, layout={"width": "auto"})
    widget.on_click(lambda _: action())
    return widget


def player(target: w.Widget, interval_ms: int = 350) -> w.Widget:
    """A play button that steps an integer slider in the browser. It passes no value either."""
    play = w.Play(target.value, min=target.min, max=target.max, interval=interval_ms)
    w.jslink((play, "value"), (target, "value"))
    w.dlink((target, "max"), (play, "max"))
    return play


class Picker(w.HBox, w.ValueWidget):
    """Any of a few names, each with a check box. `value` is the tuple of those chosen."""

    options = traitlets.Tuple()
    value = traitlets.Tuple()

    def __init__(self, label: str, options: Iterable[str], value: Iterable[str]) -> None:
        super().__init__(layout={"flex_flow": "row wrap", "margin": "0 16px 0 0"})
        self.description = label
        self.options, self.value = tuple(options), tuple(value)

    @traitlets.observe("options")
    def _make_boxes(self, _: object) -> None:
        self._boxes = {name: toggle(name, name in self.value) for name in self.options}
        for name, box in self._boxes.items():
            box.observe(lambda change, name=name: self._ticked(name, change["new"]), "value")
        label = w.Label(self.description, layout={"width": "76px", "margin": "2px 8px 2px 2px"})
        label.add_class("fdae-label")
        self.children = (label, *self._boxes.values())

    def _ticked(self, name: str, on: bool) -> None:
        if on != (name in self.value):
            chosen = set(self.value) ^ {name}
            self.value = tuple(option for option in self.options if option in chosen)

    @traitlets.observe("value")
    def _tick_boxes(self, _: object) -> None:
        for name, box in self._boxes.items():
            box.value = name in self.value


def picker(label: str, options: Iterable[str], value: Iterable[str]) -> w.Widget:
    """A choice of several names: check boxes, or a list if there are many."""
    options = tuple(options)
    if len(options) <= 12:
        return Picker(label, options, value)
    return w.SelectMultiple(options=options, value=tuple(value), rows=4, **_look(label))
