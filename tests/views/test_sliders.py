import math

import ipywidgets as w
import numpy as np
import pytest

import fdae_nb as fd
from fdae_nb.views import controls
from fdae_nb.views.sliders import typed_number


def stops(slider):
    """The values that dragging along the whole track gives."""
    found = []
    for index in (*range(len(slider.track.options) - 1, -1, -1), 1, 0):
        slider.track.index = index
        found.append(slider.value)
    return sorted(set(found))


@pytest.mark.parametrize(
    ("text", "value"),
    {
        "0.993": 0.993,
        " 2 / 3": 2 / 3,
        "0,5": 0.5,
        "0,125": 0.125,
        "1E-3": 0.001,
        "−.5": -0.5,
        "-pi/2": -math.pi / 2,
        "2*π": math.tau,
    }.items(),
)
def test_a_typed_number_is_read_exactly(text, value):
    assert typed_number(text) == value


@pytest.mark.parametrize(
    "text", ["", "k", "1,000", "1.000,5", "1 2", "1/0", "nan", "1e999", "2**3", "5%", "1_0"]
)
def test_text_that_is_not_one_sure_number_is_refused(text):
    with pytest.raises(fd.ProblemError):
        typed_number(text)


def test_any_float_survives_typing_and_the_track_reaches_it():
    rng = np.random.default_rng(0)
    for value in (rng.normal(size=40) * 10.0 ** rng.integers(-200, 200, 40)).tolist():
        slider = controls.slider("k", 1.0, 0.1, 3.0)
        slider.box.value = repr(value)
        assert slider.value == value
        assert (slider.min, slider.max) == (min(value, 0.1), max(value, 3.0))
        assert len(slider.track.options) < 500


def test_a_track_has_round_stops_and_the_opening_value():
    assert stops(controls.slider("α", 1 / 3, 0.05, 1.0)) == sorted(
        [1 / 3, *(k / 100 for k in range(5, 101))]
    )


def test_a_range_of_decades_is_logarithmic():
    values = stops(controls.slider("k", 1.0, 1e-4, 100.0))
    assert (values[0], values[-1]) == (1e-4, 100)
    assert np.median(values) == pytest.approx(0.1, rel=0.2)


def test_a_count_refuses_a_fraction_and_takes_its_place_among_the_steps():
    slider = controls.steps("window", {"all": None, "50 steps": 50, "20 steps": 20}, None)
    said = []
    slider.observe(lambda change: said.append(change["new"]), "refusal")
    slider.box.value = "2.5"
    assert (slider.value, slider.box.value) == (None, "all")
    assert said[0] == "window stays all. '2.5' is not a whole number."
    slider.box.value = "30"
    assert controls.values_of(slider) == [None, 50, 30, 20]
    slider.box.value = "ALL"
    slider.narrow()
    assert (slider.value, controls.values_of(slider)) == (None, [None, 50, 20])


@pytest.mark.parametrize(("lesson", "name"), [("jacobi_basis", "N"), ("operational_matrices", "m")])
def test_a_lesson_refuses_a_typed_size_that_would_stall_the_browser(lesson, name):
    explorer = getattr(fd.lessons, lesson)()
    explorer.controls[name].box.value = "2000"
    assert f"{name} is 2,000, past the limit" in explorer.status


@pytest.mark.parametrize("slider", [controls.slider("k", 1, 0, 5), controls.steps("m", [1, 2], 1)])
def test_a_slider_has_the_traits_of_a_plain_one(slider):
    other = w.IntText(0, description="rate", disabled=True, continuous_update=False)
    w.link((slider, "value"), (other, "value"))
    for name in ("description", "disabled", "continuous_update"):
        w.dlink((other, name), (slider, name))
        w.jslink((other, name), (slider, name))
    other.value = 2
    slider.style.handle_color = "red"
    track = slider.track
    assert (track.label, track.description, track.style.handle_color) == ("2", "rate", "red")
    assert (track.disabled, slider.box.disabled, track.continuous_update) == (True, True, False)


def test_the_index_and_the_options_of_steps_can_be_set():
    slider = controls.steps("m", [5, 10, 20], 10)
    w.jslink((w.Play(), "value"), (slider, "index"))
    assert slider.index == 1
    slider.index = 2
    assert slider.value == 20
    slider.value = 7
    assert (slider.index, slider.value) == (1, 7)
    slider.options = [3, 4]
    assert (slider.value, stops(slider)) == (3, [3, 4])
