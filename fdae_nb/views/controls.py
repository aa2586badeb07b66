"""Controls of one look. Labels are plain text; write Greek letters as Unicode."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from html import escape
from typing import Any

import ipywidgets as w
import traitlets

from .scene import FEW
from .sliders import Range, Steps, describe, literal

Options = Mapping[str, object] | Iterable[object]  # values, or values by their labels
_NONE = object()  # stands in for a menu's option None, which to ipywidgets means no choice


def text_html(text: str, style: str = "") -> str:
    """Text as HTML in which neither tags nor dollar signs mean anything."""
    return f'<div class="tex2jax_ignore mathjax_ignore {style}">{escape(text)}</div>'


def classed(widget: w.Widget, *names: str) -> Any:
    """The widget, with CSS classes."""
    for name in names:
        widget.add_class(name)
    return widget


def slider(label: str, value: float, low: float, high: float, step: float | None = None) -> Range:
    """A slider over numbers: whole ones if all of these are ints, and by ratios over decades."""
    return Range(label, value, low, high, step)


def _pairs(options: Options) -> list[tuple[str, Any]]:
    if isinstance(options, Mapping):
        return list(options.items())
    return [(describe(value), value) for value in options]


def steps(label: str, options: Options, value: object) -> Steps:
    """A slider over a few chosen values, such as m = 5, 10, 20, 50."""
    return Steps(label, _pairs(options), value)


def menu(label: str, options: Options, value: object) -> w.Widget:
    """A drop-down menu."""
    widget = w.Dropdown(description=literal(label), tooltip=label)
    offer(widget, options, value)
    return classed(widget, "fdae-field")


def entry(label: str, placeholder: str) -> w.Widget:
    """A box for text, which suggests its `options`."""
    widget = w.Combobox(description=literal(label), tooltip=label, placeholder=placeholder)
    widget.continuous_update = False
    return classed(widget, "fdae-field")


def offer(widget: w.Widget, options: Options, value: object) -> None:
    """Give a menu or a `steps` slider its options and its value."""
    if isinstance(widget, Steps):
        widget.offer(_pairs(options), value)
        return
    pairs = tuple((label, _NONE if item is None else item) for label, item in _pairs(options))
    with widget.hold_sync():
        if widget.options != pairs:
            widget.options = pairs
        select(widget, value)


def values_of(widget: w.Widget) -> list[Any]:
    """The values that a menu or a `steps` slider offers."""
    return [None if value is _NONE else value for _, value in widget.options]


def select(widget: w.Widget, value: object) -> None:
    """Set any control."""
    widget.value = _NONE if value is None and isinstance(widget, w.Dropdown) else value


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


def toggle(label: str, value: bool = False, tooltip: str = "") -> w.Widget:
    """A check box."""
    return w.Checkbox(value, description=literal(label), tooltip=tooltip or label, indent=False)


def button(label: str, action: Callable[[], object], tooltip: str = "") -> w.Widget:
    """A button. Unlike the other controls, it passes no value to an explorer's `draw`."""
    widget = w.Button(description=label, tooltip=tooltip or label)
    widget.on_click(lambda _: action())
    return widget


def player(target: Range, interval_ms: int = 350) -> w.Widget:
    """A play button that steps a slider in the browser. It passes no value either."""
    track = target.track
    play = w.Play(track.index, min=0, max=len(track.options) - 1, interval=interval_ms)
    w.jslink((play, "value"), (track, "index"))
    w.dlink((track, "options"), (play, "max"), lambda options: len(options) - 1)
    return play


def group(widgets: Sequence[w.Widget], *names: str) -> w.Widget:
    """Controls that fill rows."""
    return classed(w.Box(widgets), "fdae-group", *names)


def fold(title: str, content: w.Widget, is_open: bool = False) -> w.Widget:
    """A heading that shows and hides its content."""
    widget = w.Accordion([content], titles=(title,), selected_index=0 if is_open else None)
    return classed(widget, "fdae-fold")


def channel(name: str, listener: Callable[[str], None]) -> w.Widget:
    """A hidden box in which the JupyterLab extension reports what the user does."""
    widget = w.Text(layout={"display": "none"})
    widget.observe(lambda change: listener(change["new"]), "value")
    return classed(widget, f"fdae-{name}")


class Picker(w.HBox, w.ValueWidget):
    """Any of some names: check boxes, or a list if there are many. `value` is a tuple."""

    children: tuple[w.Widget, ...]
    options = traitlets.Tuple()
    value = traitlets.Tuple()

    def __init__(
        self, label: str, options: Iterable[str], value: Iterable[str], show: Callable[[str], str]
    ) -> None:
        super().__init__()
        self._show = show
        self.add_class("fdae-picker")
        self.description = label
        self._label = w.Label(label)
        self._boxes: dict[str, w.Widget] = {}
        self._list: w.Widget | None = None
        self.options, self.value = tuple(options), tuple(value)

    def flip(self, name: str) -> None:
        """Choose a name, or drop it."""
        chosen = set(self.value) ^ {name}
        self.value = tuple(option for option in self.options if option in chosen)

    @traitlets.observe("options")
    def _make_boxes(self, _: object) -> None:
        old, self._boxes, self._list = self.children[1:], {}, None
        if len(self.options) > FEW:
            kept = [name for name in self.value if name in self.options]
            pairs = [(self._show(name), name) for name in self.options]
            self._list = w.SelectMultiple(options=pairs, value=kept, rows=5)
            self._list.observe(lambda change: setattr(self, "value", change["new"]), "value")
        else:
            self._boxes = {n: toggle(self._show(n), n in self.value) for n in self.options}
        for name, box in self._boxes.items():
            box.observe(lambda change, name=name: self._ticked(name, change["new"]), "value")
        self.children = (self._label, *([self._list] if self._list else self._boxes.values()))
        for widget in old:
            widget.close()

    def _ticked(self, name: str, on: bool) -> None:
        if on != (name in self.value):
            self.flip(name)

    @traitlets.observe("value")
    def _tick_boxes(self, _: object) -> None:
        for name, box in self._boxes.items():
            box.value = name in self.value
        if self._list:
            self._list.value = self.value


def picker(
    label: str, options: Iterable[str], value: Iterable[str], show: Callable[[str], str] = str
) -> Picker:
    """A choice of several names, each labelled as `show(name)`."""
    return Picker(label, options, value, show)
