"""Drive an explorer as a user would, and check what it draws."""

import ipywidgets as w
import numpy as np

import fdae_nb as fd
from fdae_nb.errors import brief
from fdae_nb.views import controls
from fdae_nb.views.scene import HeatPanel
from fdae_nb.views.sliders import Range, Steps


def positions(widget):
    """Both ends of a slider, and every option of the other controls."""
    if isinstance(widget, Steps):
        return [controls.values_of(widget)[i] for i in (0, -1)]
    if isinstance(widget, w.Dropdown):
        return controls.values_of(widget)
    if isinstance(widget, w.Checkbox):
        return [True, False]
    if isinstance(widget, controls.Picker):
        return [(), widget.options, widget.options[-1:]]
    if isinstance(widget, Range):
        return [widget.min, widget.max]
    return []


def every_position(explorer):
    """Move each control in turn from the opening view, yielding (name, value) after each move."""
    for name, widget in explorer.controls.items():
        if name in explorer.scene.hidden:
            continue
        for value in positions(widget):
            controls.select(widget, value)
            assert_result_or_message(explorer, f"{name} = {value}")
            yield name, value
        explorer.reset()


def assert_result_or_message(explorer, where=""):
    """No traceback, no blank plot, and no mark left over from before."""
    error = explorer.error
    assert error is None or isinstance(error, fd.ProblemError | fd.SolverError), (
        f"{where}: {error!r}"
    )
    assert error is None or brief(error) in explorer.status, where
    assert explorer.panels, where
    for live, panel in zip(explorer.panels, explorer.scene.panels, strict=True):
        if isinstance(panel, HeatPanel):
            np.testing.assert_array_equal(live.marks[0].color, panel.values)
        elif live.marks:
            assert [mark.labels[0] for mark in live.marks] == [c.label for c in panel.curves], where
            assert any(np.isfinite(mark.y).any() for mark in live.marks), where
            assert not any(np.isinf(mark.y).any() for mark in live.marks), where
            assert panel.xlabel, where
            assert panel.ylabel, where
        else:
            assert panel.message, f"{where}: the panel {panel.title!r} is blank"


def drawn(explorer, label, panel=0):
    """The points (x, y) of the mark with this label, as sent to the browser."""
    (mark,) = [mark for mark in explorer.panels[panel].marks if mark.labels == [label]]
    shown = np.isfinite(mark.y)
    return mark.x[shown], mark.y[shown]
