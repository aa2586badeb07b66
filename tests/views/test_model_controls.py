"""The span's end, the initial values, default ranges, and an edited problem."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import fdae_nb as fd
from tests.known import ml

DECAY = "x' = -k*x; x(0) = 1; k = 1; t in [0, 4]"


def test_the_span_and_the_initial_values_have_sliders_and_count_as_changes():
    explorer = fd.explore(fd.parse(DECAY))
    assert explorer.changes() == {}
    explorer.set(k=2, t_end=6, **{"x(0)": -3})
    assert explorer.changes() == {"k": 2, "t_span": (0, 6), "x(0)": -3}
    assert_allclose(explorer.solution(6), -3 * np.exp(-12), atol=1e-8)


def test_a_number_that_a_parameter_sets_gets_no_second_slider_and_still_follows_it():
    text = "x' = -x; y' = -y; x(0) = 2*a; y(0) = 1; a = 1; T = 3; t in [0, T]"
    explorer = fd.explore(fd.parse(text))
    assert not {"x(0)", "t_end"} & explorer.controls.keys()
    explorer.set(a=2, T=5, **{"y(0)": 7})
    assert (explorer.solution(0).tolist(), explorer.solution.t[-1]) == ([4, 7], 5)


@pytest.mark.parametrize("friction", ["", " - 0*x'"], ids=["slope", "chain"])
def test_an_initial_slope_has_a_slider(friction):
    text = f"x'' = -x{friction}; x(0) = 0; x'(0) = 1; t in [0, 2]"
    explorer = fd.explore(fd.parse(text))
    explorer.set(**{"x'(0)": 3})
    assert_allclose(explorer.solution(2)[0], 3 * np.sin(2), rtol=1e-5)


def test_an_algebraic_unknown_has_no_initial_value_to_choose():
    controls = fd.explore(fd.examples.get("supercapacitor")).controls
    assert ("v(0)" in controls, "i(0)" in controls) == (True, False)


@pytest.mark.parametrize(
    ("rate", "ends"),
    [
        ("-x/c", (0.05, 1.5)),
        ("-x*c", (0, 1.5)),
        ("-x*sqrt(1 - c)", (0, 1)),
        ("x*log(c)", (0.05, 1.5)),
    ],
)
def test_a_default_range_leaves_out_illegal_ends(rate, ends):
    slider = fd.explore(fd.parse(f"x' = {rate}; x(0) = 1; c = 0.5; t in [0, 1]")).controls["c"]
    assert (slider.min, slider.max) == ends


def test_an_edit_keeps_the_moved_sliders_and_the_zoom_but_an_edited_value_wins():
    explorer = fd.explore(fd.parse(DECAY))
    explorer.set(k=5, **{"x(0)": 2})
    scale = explorer.panels[0].marks[0].scales["x"]
    scale.set_state({"min": 0.1, "max": 0.2})
    explorer.show(fd.parse("D^a x = -k*x; y = 2*x; x(0) = 3; k = 1; a = 0.5; t in [0, 4]"))
    assert explorer.changes() == {"k": 5}
    assert (scale.min, scale.max) == (0.1, 0.2)
    assert [mark.labels[0] for mark in explorer.panels[0].marks] == ["x", "y"]
    explorer.controls["a"].value = 0.7
    assert_allclose(explorer.solution(1), np.array([3, 6]) * ml(1, 0.7, 5), rtol=1e-5)
    explorer.show(fd.parse(DECAY))
    assert "a" not in explorer.controls
    explorer.reset()
    assert (explorer.changes(), explorer.error, scale.max > 4) == ({}, None, True)


def test_a_known_solution_is_not_compared_with_one_from_another_start():
    explorer = fd.explore(fd.examples.get("supercapacitor"))
    assert explorer.scene.panels[-1].title == "Error"
    explorer.set(**{"v(0)": 0.5})
    assert len(explorer.panels) == 1


def test_a_solution_that_an_event_stops_says_where():
    half = fd.Event(lambda t, y: y[0] - 0.5, terminal=True)
    explorer = fd.explore(fd.Problem(lambda t, y: -y, 4, 1, 1, events=[half]))
    explorer.set(phase=True, **{"y(0)": 2})
    assert f"stopped it at t = {np.log(4):.5f}"[:-1] in explorer.status


@pytest.mark.parametrize(
    "other", ["T' = -k*T; T(0) = 90", "x' = y; y' = z; z' = -k*x; x(0) = 9; y(0) = 0; z(0) = 0"]
)
def test_another_model_inherits_neither_the_zoom_nor_the_moved_sliders(other):
    explorer = fd.explore(fd.parse(DECAY))
    explorer.set(k=5, alpha=0.5)
    explorer.panels[0].marks[0].scales["x"].set_state({"min": 0.1, "max": 0.2})
    assert explorer.panels[0].window
    explorer.show(fd.parse(f"{other}; k = 1; t in [0, 4]"))
    assert (explorer.changes(), explorer.panels[0].window, explorer.error) == ({}, {}, None)


def test_a_line_of_the_text_and_its_carets_are_set_apart_from_the_message():
    explorer = fd.explore(fd.parse("c*x' = -x\nx(0) = 1; c = 1 in [0, 2]; t in [0, 1]"))
    explorer.set(c=0)
    assert '"fdae-excerpt">c*x&#x27; = -x\n  ^^</div>' in explorer._footer.value
