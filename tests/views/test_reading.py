"""Hovering, zooming, the legend, saving and interrupts, as the kernel sees them."""

import base64
import io
import re

import numpy as np
import pandas as pd
import pytest
from matplotlib.image import imread
from numpy.testing import assert_allclose

import fdae_nb as fd
from fdae_nb.views.scene import color_of
from tests.sweeping import drawn

CIRCLE = fd.Problem(lambda t, y: [y[1], -y[0]], 8, [1, 0], 1, names=["x", "=v<b>"])


def hover(panel, across, up):
    panel.pointer.value = f"{across} {up}"
    return re.findall(r'ignore ">([^<]*)', panel._readout.value)


def downloaded(explorer, button):
    explorer.controls[button].click()
    return io.BytesIO(base64.b64decode(re.search('base64,(.*?)"', explorer._download.value)[1]))


def test_hovering_gives_a_round_time_and_the_values_there():
    explorer = fd.explore(CIRCLE, phase=CIRCLE.names, rtol=1e-9)
    said = hover(explorer.panels[0], 0.5001, 0.9)
    assert said == ["t = 4", f"x = {np.cos(4):.6g}", f"=v&lt;b&gt; = {-np.sin(4):.6g}"]
    t, x, v = (float(row.split()[-1]) for row in hover(explorer.panels[1], 0.2, 0.8))
    assert_allclose([x, v], [np.cos(t), -np.sin(t)], atol=1e-5)
    assert x < 0 < v


def test_hovering_over_a_matrix_gives_its_entry():
    explorer = fd.lessons.operational_matrices()
    entry = explorer.scene.panels[0].values[0, -1]
    assert hover(explorer.panels[0], 0.99, 0.99)[-1].endswith(f"= {entry:.6g}")


def test_a_zoom_draws_finer_detail_and_carries_over_to_the_other_plots_in_time():
    explorer = fd.explore(CIRCLE)
    explorer.set(separate=True)
    explorer.panels[0].marks[0].scales["x"].set_state({"min": 2.0, "max": 2.001})
    for panel, (label, truth) in enumerate([("x", np.cos), ("=v<b>", lambda t: -np.sin(t))]):
        t, y = drawn(explorer, label, panel)
        inside = (t >= 2) & (t <= 2.001)
        assert inside.sum() > 400
        assert_allclose(y[inside], truth(t[inside]), atol=1e-5)
    assert fd.plot(explorer).axes[1].get_xlim() == (2.0, 2.001)
    explorer.panels[1].whole.click()
    assert [panel.window for panel in explorer.panels] == [{}, {}]


def test_a_zoom_past_the_precision_of_floats_is_taken_back():
    explorer = fd.explore(CIRCLE)
    scale = explorer.panels[0].marks[0].scales["x"]
    scale.set_state({"min": 2.0, "max": 3.0})
    scale.set_state({"min": 2.5, "max": 2.5})
    assert (scale.min, scale.max) == (2, 3)


def test_the_legend_picks_unknowns_and_hides_a_lessons_curves():
    explorer = fd.explore(CIRCLE)
    for count, shown in enumerate([("=v<b>",), CIRCLE.names]):
        explorer.panels[0].click.value = f"{count} x"
        assert explorer.controls["unknowns"].value == shown
    lesson = fd.lessons.jacobi_basis()
    lesson.panels[0].click.value = "0 k = 1"
    lesson.set(alpha=0.7)
    assert [mark.labels[0] for mark in lesson.panels[0].marks] == ["k = 0", "k = 2", "k = 3"]


def test_the_saved_data_are_the_solution_and_no_name_becomes_a_formula():
    table = pd.read_csv(downloaded(fd.explore(CIRCLE), "save_data"))
    assert list(table) == ["t", "x", "'=v<b>"]
    assert_allclose(table.x, np.cos(table.t), atol=1e-5)


def test_a_lesson_saves_its_curves():
    table = pd.read_csv(downloaded(fd.lessons.jacobi_circuit(), "save_data"))
    current = table[(table["plot"] == "Current") & (table.curve == "α = 1, exact")]
    assert len(current) > 50
    assert_allclose(current.y, np.sin(current.x), atol=1e-12)


def test_a_shown_figure_suits_both_themes_and_a_saved_one_is_black_on_white():
    figure = fd.plot(fd.solve(CIRCLE))
    shown = imread(io.BytesIO(figure._repr_png_()))
    assert shown[0, 0, 3] == 0
    assert shown[shown[..., 3] > 0.5][:, :3].max(axis=1).min() > 0.4
    saved = imread(io.BytesIO(figure.png()))
    assert (saved[0, 0].tolist(), saved[..., :3].max(axis=2).min()) == ([1, 1, 1, 1], 0)


def test_lines_are_solid_and_no_colour_repeats():
    names = [f"y{i}" for i in range(20)]
    explorer = fd.explore(fd.Problem(lambda t, y: -y, 1, np.arange(20), 1), names=names)
    marks = explorer.panels[0].marks
    assert {mark.line_style for mark in marks} == {"solid"}
    assert len({mark.colors[0] for mark in marks}) == 20
    assert len(set(map(color_of, range(200)))) == 200


def test_the_phase_plot_marks_its_start_after_the_transient():
    explorer = fd.explore(CIRCLE, phase=CIRCLE.names)
    explorer.set(transient=75)
    assert_allclose(drawn(explorer, "start, t = 6", 1), [[np.cos(6)], [-np.sin(6)]], atol=1e-5)
    assert drawn(explorer, "", 1)[0].min() == pytest.approx(np.cos(8), abs=1e-5)


def test_the_residual_is_a_number_and_a_plot_only_on_request_or_when_bad():
    explorer = fd.explore(fd.examples.get("akzo"))
    assert f"constraint residual {explorer.solution.residual.max():.2g}" in explorer.status
    assert len(explorer.panels) == 1
    explorer.set(residual=True)
    assert explorer.scene.panels[1].title == "Constraint residual"
    text = "x' = -y; y = exp(x); x(0) = 1; t in [0, 1]"
    rough = fd.explore(fd.parse(text), "series", terms=2)
    assert rough.scene.panels[1].title == "Constraint residual"
    assert "poorly met" in rough.status


def test_an_interrupt_is_reported_and_still_stops_a_cell():
    def rates(t, y, k):
        if k > 1 and t > 0.5:
            raise KeyboardInterrupt
        return -k * y

    explorer = fd.explore(fd.Problem(rates, 1, 1, 1, params={"k": 1.0}))
    with pytest.raises(KeyboardInterrupt):
        explorer.set(k=2)
    assert explorer.status.startswith("Interrupted")
    assert (explorer.solution, explorer.panels[0].marks) == (None, [])
    explorer.reset()
    assert explorer.status.startswith("Solved")
