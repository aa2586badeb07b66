"""Controls, live panels and a status line around a function that makes a `Scene`."""

import base64
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from importlib.resources import files
from typing import Any

import ipywidgets as w
import traitlets
from IPython.core.getipython import get_ipython

from .._base.progress import PATIENCE
from ..errors import SolverError, brief, collected_warnings, unknown_name
from ..solution import Solution
from . import controls as make
from . import saving, status
from .controls import classed
from .live import LivePanel
from .scene import Panel, Scene
from .sliders import Slider
from .still import StillFigure, figure

_SLOW = 0.18  # seconds to make a scene, and 0.2 with the drawing; sliders then wait for release
_STYLE = (files("fdae_nb.views") / "explorer.css").read_text(encoding="utf-8")
_INTERRUPTED = "Interrupted before there was a result. Move a control, or press Reset."


def _asked_by_browser() -> bool:
    """Whether the kernel is answering a widget, and not running a cell."""
    kernel = getattr(get_ipython(), "kernel", None)
    return kernel is not None and kernel.get_parent().get("msg_type") == "comm_msg"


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

    scene: Scene = traitlets.Any()  # type: ignore[assignment]  # so that it can be observed

    def __init__(self, controls: Mapping[str, w.Widget], draw: Callable[..., Scene]) -> None:
        self._draw = draw
        self._paused = False
        self.scene = Scene([])
        self.solution: Solution | None = None
        self.error: Exception | None = None
        self.status = ""
        self.panels: list[LivePanel] = []
        self._made_panels: dict[str | int, LivePanel] = {}
        self._lines: list[status.Line] = []
        self._inputs: dict[str, w.Widget] = {}
        self._buttons = {
            "reset": make.button("Reset", self.reset, "Return to the opening view"),
            "save_data": make.button("CSV", self._save_data, "Save the data"),
            "save_picture": make.button("PNG", self._save_picture, "Save this view as a picture"),
        }
        for name in ("save_data", "save_picture"):
            classed(self._buttons[name], "fdae-save").icon = "download"
        self._download = classed(w.HTML(), "fdae-download")
        self._plots = classed(w.Box(), "fdae-plots")
        self._progress = classed(w.Output(), "fdae-progress")
        self._footer = w.HTML()
        # The extension asks for a picture once the view has settled, and stores it in the notebook.
        self._last_view = classed(w.HTML(layout={"display": "none"}), "fdae-last-view")
        self._pictured = True
        style = w.HTML(f"<style>{_STYLE}</style>", layout={"display": "none"})
        self._body = classed(w.Box(), "fdae-body")
        super().__init__([style, self._body, self._last_view, make.channel("ask", self._picture)])
        self.add_class("fdae-explorer")
        self._mount(controls)
        self._opening = self._values()
        self._body.children = self._arranged()
        self.refresh()
        self._pictured = True

    def _mount(self, controls: Mapping[str, w.Widget]) -> None:
        """Listen to these controls, of which some may be known already."""
        known = list(self._inputs.values())
        self.controls = make.joined(controls, self._buttons)
        self._inputs = {
            name: widget
            for name, widget in controls.items()
            if not isinstance(widget, w.Button | w.Play)
        }
        for widget in self._inputs.values():
            if widget not in known:
                widget.observe(lambda _: self.refresh(), "value")
                if isinstance(widget, Slider):
                    widget.observe(self._refused, "refusal")

    def _arranged(self) -> list[w.Widget]:
        small = w.Checkbox | w.Button
        wide = [widget for widget in self.controls.values() if not isinstance(widget, small)]
        tools = [widget for widget in self.controls.values() if isinstance(widget, small)]
        bar = make.group([*tools, self._download], "fdae-tools")
        return [make.group([*wide, bar]), self._plots, self._progress, self._footer]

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
        with self._pause():
            self._restore()
            for widget in self._inputs.values():
                if isinstance(widget, Slider):
                    widget.narrow()
        self._forget_views()
        self.refresh()

    def _forget_views(self) -> None:
        for live in self._made_panels.values():
            live.clear()

    def _restore(self) -> None:
        self.set(**self._opening)

    def refresh(self) -> None:
        """Draw the scene for the controls as they stand."""
        if not self._paused:
            self._update(lambda: self._draw(**self._values()))

    def _update(self, make_scene: Callable[[], Scene]) -> None:
        started, interrupt = time.perf_counter(), None
        self._plots.add_class("fdae-busy")
        # A progress bar has no cell to appear in when the browser asks.
        in_cell = not _asked_by_browser()
        bars = nullcontext() if in_cell else self._progress
        with bars, self._pause(), collected_warnings() as doubts:
            try:
                scene = make_scene()
                seconds = time.perf_counter() - started
                self._show(scene)
            except (Exception, KeyboardInterrupt) as error:  # a traceback would reach only the log
                interrupt = None if isinstance(error, Exception) else error
                cause = error if isinstance(error, Exception) else SolverError(_INTERRUPTED)
                scene, seconds = self._failed(cause), time.perf_counter() - started
                self._show(scene)
        if not in_cell and seconds >= PATIENCE:
            self._progress.clear_output()
        self._plots.remove_class("fdae-busy")
        self.solution, self.error, self.scene = scene.solution, scene.error, scene
        self._lines = status.lines(scene, doubts, seconds)
        self._report(self._lines)
        self._view_changed()
        for name, widget in self.controls.items():
            widget.layout.display = "none" if name in scene.hidden else None
            if widget.has_trait("continuous_update"):
                widget.continuous_update = seconds < _SLOW
        if interrupt and in_cell:
            raise interrupt  # the cell must stop too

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
        self.panels = []
        for i, panel in enumerate(scene.panels):
            key = getattr(panel, "key", "") or i
            if key not in self._made_panels:
                self._made_panels[key] = LivePanel(self._picked, self._zoomed)
            self.panels.append(self._made_panels[key])
            self.panels[-1].show(panel)
        self._plots.children = tuple(self.panels)

    def _picked(self, live: LivePanel, name: str) -> None:
        live.flip(name)
        self._view_changed()

    def _zoomed(self, live: LivePanel) -> None:
        for other in self.panels:
            other.follow(live)
        self._view_changed()

    def _view_changed(self) -> None:
        self._pictured, self._download.value = False, ""

    def _refused(self, change: Any) -> None:
        if change["new"]:
            self._report([(change["new"], "failure"), *self._lines])

    def _report(self, lines: list[status.Line]) -> None:
        self.status = "\n".join(text for text, _ in lines)
        self._footer.value = status.html(lines, self.scene.code)

    def _rows(self) -> Iterable[saving.Row]:
        return saving.panel_rows(self.scene.panels)

    def _save_data(self) -> None:
        self._offer("fdae.csv", saving.csv_of(self._rows()), "text/csv")

    def _save_picture(self) -> None:
        self._offer("fdae.png", self.still().png(dpi=200), "image/png")

    def _offer(self, name: str, content: bytes, kind: str) -> None:
        self._download.value = ""  # the same file may be asked for twice
        self._download.value = saving.link(name, content, kind)

    def _picture(self, _: str) -> None:
        if not self._pictured:
            address = saving.data_address(self._stored_picture(), "image/png")
            self._last_view.value, self._pictured = f'<img alt="" src="{address}">', True

    def still(self) -> StillFigure:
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
        return self._still("")

    def _still(self, remark: str) -> StillFigure:
        settings = ", ".join(f"{c.description} = {make.shown(c)}" for c in self._settings())
        lines = [status.worded(brief(self.error))] if self.error else []
        lines.append(f"{settings}.{remark}")
        return figure([live.view for live in self.panels], "\n".join(lines))

    def _settings(self) -> list[w.Widget]:
        """The controls that a picture's caption tells of."""
        return [
            widget
            for name, widget in self._inputs.items()
            if name not in self.scene.hidden
            and not isinstance(widget, w.Checkbox | make.Picker | w.SelectMultiple)
        ]

    def _stored_picture(self) -> bytes:
        return self._still(" Run the cell for the live controls.")._repr_png_()

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        picture = base64.b64encode(self._stored_picture()).decode()
        bundle = super()._repr_mimebundle_(**options)
        return {**bundle, "text/plain": repr(self), "image/png": picture}

    def __repr__(self) -> str:
        return "Explorer"
