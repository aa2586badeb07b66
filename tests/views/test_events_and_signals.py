"""Jumps, events, early stops and inputs, in figures and in explorers."""

import numpy as np
import pytest

import fdae_nb as fd
from fdae_nb.views import solution_plot
from fdae_nb.views.scene import GREY, MAX_POINTS, drawable
from fdae_nb.views.zoom import zoomed
from tests.sweeping import assert_result_or_message, drawn

# Under a pulse of height h from t = 2, v = h (t − 2), which reaches `top` at 2 + top / h.
TANK = "v' = I; V = v + R*I; v(0) = 0; I = 1; R = 1; top = 6; t in [0, 10]\nstop when v > top"
PULSES = [fd.Signal([0, 2, 6, 10], [0, height, 0, 0], hold=True) for height in (1, 2, 3)]
T = np.arange(0.0, 10.5, 0.5)
LOG = {"t": T, "Flow": PULSES[1](T), "V": 2 * np.clip(T - 2, 0, 4) + 0.5 * PULSES[1](T)}


def lines(ax):
    return {line.get_label(): line.get_xydata().T for line in ax.lines}


def uprights(x, y):
    """The places and heights of the vertical strokes."""
    at = (np.diff(x) < 1e-9) & (abs(np.diff(y)) > 1e-3)
    return np.array([x[:-1][at], np.diff(y)[at]])


@pytest.mark.parametrize(("start", "logx"), [(0, False), (0.1, True), (-7.3, True)])
def test_every_jump_survives_thinning_and_zooming(start, logx):
    times = start + np.linspace(1.05, 9.05, 41)
    kick = fd.Event(list(times), lambda t, y: y + 0.01)
    problem = fd.Problem(lambda t, y: 9 * np.cos(9 * t), (start, start + 10), 0, 1, events=[kick])
    (panel,) = solution_plot.panels(fd.solve(problem, max_step=0.02), logx=logx)
    assert len(panel.curves[0].x) > MAX_POINTS
    for view, count in ((panel, 41), (zoomed(panel, {"x": (2.0, 8.0)}), 30)):
        at, height = uprights(*drawable(view.curves[0], view))
        low, high = view.xlim or (0, 10)
        seen = (low < at) & (at < high)
        assert seen.sum() == count
        np.testing.assert_allclose(height, 0.01, rtol=1e-4)


def test_a_solution_with_very_many_steps_keeps_its_jump():
    t = np.insert(np.linspace(0, 1, 50_001), 12_346, 0.2469 + 1e-15)

    def step(t):
        return (t > 0.2469 + 5e-16)[:, None] * 1.0

    solution = fd.Solution(t, step(t).T, ("y",), 0 * t, "adaptive", {}, step)
    (line,) = fd.plot(solution).axes[0].lines
    np.testing.assert_allclose(uprights(*line.get_xydata().T), [[0.2469], [1]])


def test_a_figure_has_a_constraints_jump_and_the_stop():
    found = lines(fd.plot(fd.solve(fd.parse(TANK).replace(I=PULSES[2]))).axes[0])
    np.testing.assert_allclose(uprights(*found["V"]), [[2], [3]], atol=1e-6)
    np.testing.assert_allclose(found["stopped at t = 4"], [[4, 4], [6, 9]], rtol=1e-6)
    assert "events" not in found


@pytest.mark.parametrize(
    ("example", "values", "unknown", "row", "expected"),
    [
        ("doses", {"period": 40}, "A", 0, [40, 80]),
        ("discharge", {"cutoff": 3.5}, "V", 1, [3.5]),
        ("neuron", {"I": 12, "t_end": 20}, "v", 1, 30),
    ],
)
def test_the_marks_of_events_follow_the_sliders(example, values, unknown, row, expected):
    explorer = fd.explore(fd.examples.get(example), names=unknown)
    before = drawn(explorer, "events")[0]
    explorer.set(**values)
    assert_result_or_message(explorer)
    marks = drawn(explorer, "events")
    np.testing.assert_allclose(marks[row], expected, rtol=1e-6)
    assert marks[0][0] != before[0]
    assert np.isin(marks[0], uprights(*drawn(explorer, unknown))[0]).all()


def test_a_column_drives_a_parameter_and_rows_after_a_stop_are_shown():
    explorer = fd.explore(fd.parse(TANK), data=LOG, columns={"I": "Flow held"}, vary="R")
    assert "I" not in explorer.controls
    np.testing.assert_allclose(uprights(*drawn(explorer, "I", 1)), [[2, 6], [2, -2]])
    explorer.set(top=6.5)
    np.testing.assert_array_equal(drawn(explorer, "V after the stop")[0], T[T > 5.25])
    assert "stopped short of 10 measurements" in explorer.status
    explorer.set(top=9)
    explorer.controls["fit"].click()
    assert explorer.controls["R"].value == pytest.approx(0.5)
    assert "stopped" not in explorer.status

    explorer.show(fd.parse(TANK.replace("v' = I", "v' = I/2")))
    assert explorer.solution["v"][-1] == pytest.approx(4)
    explorer.show(fd.parse(TANK.replace("I", "J")))
    assert "J" in explorer.controls
    assert explorer.error is None


def test_an_input_is_chosen_and_dropped_in_its_box():
    explorer = fd.explore(fd.parse(TANK), data=LOG)
    explorer.set(top=20)
    boxes = explorer._data._boxes
    boxes["I"].value = "Flow held"
    assert explorer.solution["v"][-1] == pytest.approx(8)
    assert "I" not in {*explorer.controls, *explorer.controls["vary"].options}
    boxes["I"].value = ""
    assert explorer.solution["v"][-1] == pytest.approx(10)
    assert explorer.controls["I"].value == 1


@pytest.mark.parametrize("mass", [None, [[2.0]]])
def test_an_input_that_cannot_drive_its_parameter_is_reported(mass):
    problem = fd.Problem(
        lambda t, y: -y, 10, 1, "alpha", params={"alpha": 0.5}, names=["V"], mass=mass
    )
    explorer = fd.explore(problem, data=LOG)
    explorer._data._boxes["alpha"].value = "Flow"
    assert "'alpha' is a signal" in explorer.status
    assert explorer.solution is not None


def test_a_fit_shows_its_input_its_stop_and_the_rows_after_it():
    problem = fd.parse(TANK).replace(top=7.5)
    with pytest.warns(fd.AccuracyWarning, match="ends before 9 measurements"):
        fit = fd.fit(problem, LOG, {"R": (-5, 5)}, columns={"I": "Flow held"})
    curves, residuals, driving = fit.plot().axes
    for ax in (curves, residuals):
        (missed,) = [line for line in ax.lines if line.get_label() == "V after the stop"]
        np.testing.assert_array_equal(missed.get_xdata(), T[T > 5.75])
        assert missed.get_color() == GREY
    assert "stopped at t = 5.75" in lines(curves)
    np.testing.assert_allclose(uprights(*lines(driving)["I"]), [[2, 6], [2, -2]])


def test_a_sweep_of_signals_names_them_and_marks_its_stops():
    sweep = fd.sweep(fd.parse(TANK), {"I": PULSES})
    found = lines(sweep.plot("v").axes[0])
    assert list(found) == ["I = signal 1", "I = signal 2", "I = signal 3", "stopped early"]
    np.testing.assert_allclose(found["stopped early"], [[5, 4], [6, 6]], rtol=1e-6)
    (ax,) = sweep.plot(quantity=lambda sol: sol.t[-1]).axes
    assert [label.get_text() for label in ax.get_xticklabels()] == [f"signal {i}" for i in "123"]
    np.testing.assert_allclose(ax.lines[0].get_ydata(), [10, 5, 4], rtol=1e-6)
    np.testing.assert_array_equal(lines(ax)["stopped early"][0], [1, 2])
    assert "2 stopped early" in sweep.plot(quantity=lambda sol: sol(9)[0]).axes[0].get_title()


def test_a_heat_map_of_signals_marks_its_stops():
    sweep = fd.sweep(fd.parse(TANK), {"I": PULSES, "top": [20, 5, 9]})
    ax = sweep.plot(quantity="v").axes[0]
    np.testing.assert_allclose(ax.images[0].get_array(), [[4, 5, 5], [4, 8, 9], [4, 8, 12]], 1e-6)
    assert ax.lines[0].get_xydata().tolist() == [[1, 0], [2, 0], [2, 1]]
    assert "I = signal 3" in lines(sweep.plot("v").axes[0])
