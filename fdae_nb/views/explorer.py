"""Controls, live panels and a status line around a function that makes a `Scene`."""

import base64
import re
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from importlib.resources import files
from typing import Any

import ipywidgets as w

from ..errors import Advice, Message, brief, collected_warnings, unknown_name
from ..solution import Solution
from . import controls as make
from . import still
from .live import LivePanel, text_html
from .scene import Panel, Scene

_SLOW = 0.18  # seconds to make a scene, and 0.2 with the drawing; sliders then wait for release
_STYLE = (files("fdae_nb.views") / "explorer.css").read_text(encoding="utf-8")


def _worded(message: str) -> str:
    return "".join(p.explorer if isinstance(p, Advice) else p for p in Message(message).parts)


class Explorer(w.VBox):
    """Plots that are drawn again whenever a control changes.

    Parameters
    ----------
    controls : mapping of widgets
        The controls by name.
    draw : callable
        Makes the `Scene`, as `draw(**values)`.

    Attributes
    ----------
    controls : dict of widgets
        The controls by name. Setting a `.value` updates the plots before it returns.
    solution : Solution or None
        The solution on show.
    error : Exception or None
        The exception behind the message on show.
    scene : Scene
        The plots as data.
    panels : list of widgets
        The widgets that draw them, each with its `marks`.
    status : str
        The text of the status line.

    Examples
    --------
    >>> decay = fd.Problem(lambda t, y, k: -k * y, 1, 1, 0.5, params={"k": 1.0})
    >>> explorer = fd.explore(decay)
    >>> explorer.status
    'Solved by the adaptive method in ...'
    """

    def __init__(self, controls: Mapping[str, w.Widget], draw: Callable[..., Scene]) -> None:
        self.controls = make.joined(controls, {"reset": make.button("Reset", self.reset)})
        self._draw = draw
        self._inputs = {
            name: widget
            for name, widget in controls.items()
            if not isinstance(widget, w.Button | w.Play)
        }
        self._opening = self._values()
        self._paused = False
        self.scene = Scene([])
        self.solution: Solution | None = None
        self.error: Exception | None = None
        self.status = ""
        self.panels: list[LivePanel] = []
        self._spare_panels: list[LivePanel] = []

        wrap = {"flex_flow": "row wrap", "align_items": "center"}
        small = w.Checkbox | w.Button | make.Picker
        wide = [widget for widget in self.controls.values() if not isinstance(widget, small)]
        narrow = [widget for widget in self.controls.values() if isinstance(widget, small)]
        self._plots = w.Box(layout={"flex_flow": "row wrap"})
        self._footer = w.HTML()
        style = w.HTML(f"<style>{_STYLE}</style>", layout={"display": "none"})
        groups = [wide, narrow] if len(narrow) > 2 else [wide + narrow]
        rows = [w.Box(group, layout=wrap) for group in groups]
        super().__init__([style, *rows, self._plots, self._footer])
        self.add_class("fdae-explorer")
        for widget in self._inputs.values():
            widget.observe(lambda _: self.refresh(), "value")
        self.refresh()

    def set(self, /, **values: object) -> None:
        """Move several controls, and update once.

        Parameters
        ----------
        **values
            The new values, by the names in `controls`.

        Examples
        --------
        >>> decay = fd.Problem(lambda t, y, k: -k * y, 1, 1, 0.5, params={"k": 1.0})
        >>> explorer = fd.explore(decay)
        >>> explorer.set(alpha=1, k=2)
        >>> explorer.solution(1).round(4)
        array([0.1353])
        """
        for name in values.keys() - self._inputs.keys():
            raise unknown_name("control", name, self._inputs)
        with self._pause():
            for name, value in values.items():
                make.select(self._inputs[name], value)
        self.refresh()

    def reset(self) -> None:
        """Return to the opening view."""
        self.set(**self._opening)

    def refresh(self) -> None:
        """Draw the scene for the controls as they stand."""
        if not self._paused:
            self._update(lambda: self._draw(**self._values()))

    def _update(self, make_scene: Callable[[], Scene]) -> None:
        started = time.perf_counter()
        self._plots.add_class("fdae-busy")
        with self._pause(), collected_warnings() as doubts:
            try:
                scene = make_scene()
                seconds = time.perf_counter() - started
                self._show(scene)
            except Exception as error:  # in a callback, a traceback would reach only the log
                scene, seconds = self._failed(error), time.perf_counter() - started
                self._show(scene)
        self._plots.remove_class("fdae-busy")
        self.scene, self.solution, self.error = scene, scene.solution, scene.error
        self._report(scene, list(dict.fromkeys(doubts)), seconds)
        for name, widget in self.controls.items():
            widget.layout.display = "none" if name in scene.hidden else None
            if widget.has_trait("continuous_update"):
                widget.continuous_update = seconds < _SLOW

    @contextmanager
    def _pause(self) -> Iterator[None]:
        """Let controls change, as `draw` may make them, with no update for each."""
        before, self._paused = self._paused, True
        try:
            yield
        finally:
            self._paused = before

    def _values(self) -> dict[str, Any]:
        return {name: make.read(widget) for name, widget in self._inputs.items()}

    def _failed(self, error: Exception) -> Scene:
        notice = Panel("", "", "", [], message="No result for these settings; see below.")
        return Scene([notice], error=error, hidden=self.scene.hidden)

    def _show(self, scene: Scene) -> None:
        spare = self._spare_panels
        spare += [LivePanel() for _ in range(len(scene.panels) - len(spare))]
        self.panels = spare[: len(scene.panels)]
        for live, panel in zip(self.panels, scene.panels, strict=True):
            live.show(panel)
            live.layout.flex = "1 1 40%" if len(self.panels) == 4 else "1 1 270px"
        self._plots.children = tuple(self.panels)

    def _report(self, scene: Scene, doubts: list[str], seconds: float) -> None:
        took = f"{seconds:.1f} s" if seconds >= 1 else f"{1e3 * seconds:.0f} ms"
        lines = [(_worded(brief(scene.error)), "fdae-failure")] if scene.error else []
        lines += [(_worded(doubt), "fdae-doubt") for doubt in doubts]
        if scene.status or not scene.error:
            lines.append((f"{scene.status} ({took})".strip(), "fdae-status"))
        self.status = "\n".join(text for text, _ in lines)
        html = "".join(text_html(text, style) for text, style in lines)
        html = re.sub(r"`([^`<\n]+)`", r"<code>\1</code>", html)
        self._footer.value = html + (text_html(scene.code, "fdae-code") if scene.code else "")

    def still(self) -> still.StillFigure:
        """The present view as a picture, with the settings as its caption.

        Returns
        -------
        matplotlib.figure.Figure
            The figure.

        Examples
        --------
        >>> decay = fd.Problem(lambda t, y, k: -k * y, 1, 1, 0.5, params={"k": 1.0})
        >>> explorer = fd.explore(decay)
        >>> explorer.still().get_supxlabel()
        'α = 0.5, k = 1, method = adaptive, ...'
        """
        settings = [
            f"{widget.description} = {make.shown(widget)}"
            for name, widget in self._inputs.items()
            if name not in self.scene.hidden
            and not isinstance(widget, w.Checkbox | make.Picker | w.SelectMultiple)
        ]
        lines = [_worded(brief(self.error))] if self.error else []
        lines.append(f"{', '.join(settings)}. Run the cell for the live controls.")
        return still.figure(self.scene.panels, "\n".join(lines))

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        picture = base64.b64encode(self.still()._repr_png_()).decode()
        bundle = super()._repr_mimebundle_(**options)
        return {**bundle, "text/plain": repr(self), "image/png": picture}

    def __repr__(self) -> str:
        return "Explorer"
