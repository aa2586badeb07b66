import numpy as np
import pytest

import fdae_nb as fd
from fdae_nb.views.data_overlay import DataOverlay
from tests.known import ml
from tests.sweeping import drawn, every_position

MODEL, DATA = fd.examples.get("indomethacin"), fd.examples.data("indomethacin")
BEST = {"alpha": 0.8004, "k": 2.179, "c0": 4.657}


def sliders(explorer):
    return {name: explorer.controls[name].value for name in BEST}


def test_the_measurements_stay_under_the_curves_wherever_the_controls_are():
    explorer = fd.explore(MODEL, data=DATA)
    assert f"{np.sum((DATA.c - 3 * ml(DATA.t, 0.6, 1.5)) ** 2):.4g}" in explorer.status
    for name, _ in every_position(explorer):
        if name != "unknowns" and explorer.solution is not None:
            np.testing.assert_allclose(drawn(explorer, "c measured"), DATA.T)


@pytest.mark.parametrize(
    "start", [{}, {"alpha": 0.1, "k": 0, "c0": 0}, {"alpha": 1, "k": 5, "c0": 10}]
)
def test_the_fit_button_moves_the_sliders_to_the_best_values(start):
    explorer = fd.explore(MODEL, data=DATA)
    explorer.set(**start)
    explorer.controls["fit"].click()
    assert sliders(explorer) == pytest.approx(BEST, rel=3e-4)
    assert "residual sum of squares 0.006967" in explorer.status
    t, c = drawn(explorer, "c")
    np.testing.assert_allclose(c, 4.657 * ml(t, 0.8004, 2.179), rtol=1e-3)


def test_the_fit_button_moves_only_the_chosen_sliders_and_reports_a_bound():
    explorer = fd.explore(MODEL, data=DATA, vary={"c0": (0, 2)})
    explorer.controls["fit"].click()
    assert sliders(explorer) == {"alpha": 0.6, "k": 1.5, "c0": 2}
    assert "c0 ended on its upper bound" in explorer.status
    assert "c0 = … in [low, high]" in explorer.status
    explorer.set(c0=1.5)
    assert "bound" not in explorer.status


def test_a_fit_that_cannot_be_made_gives_a_message():
    explorer = fd.explore(MODEL, data=DATA[:2])
    explorer.controls["fit"].click()
    assert "2 measurements cannot determine 3 values" in explorer.status


def test_only_shown_and_measured_unknowns_get_markers():
    data = {"t": [1, 2], "Volts": [3, 4], "v1": [5, None]}
    overlay = DataOverlay(fd.examples.get("battery"), data, {"V": "Volts"})
    assert overlay.names == ("v1", "V")
    explorer = fd.explore(fd.examples.get("battery"), data=data, columns={"V": "Volts"})
    explorer.set(unknowns=("v2", "V"))
    dots, _, line = explorer.scene.panels[0].curves
    assert (dots.color, dots.line, dots.y.tolist()) == (line.color, "none", [3, 4])


def test_a_solution_that_stops_early_has_no_misfit():
    assert np.isnan(DataOverlay(MODEL, DATA).misfit(fd.solve(MODEL.replace(t_span=4))))


def test_a_guessed_range_does_not_bound_the_fit_and_the_errors_are_those_of_fit():
    problem = fd.parse("D^alpha v = -k*v; v(0) = v0; alpha = 0.5; k = 0.02; v0 = 2; t in [0, 50]")
    t = np.linspace(1, 50, 20)
    data = {"t": t, "v": 2.5 * ml(t, 0.7, 0.083) + 1e-3 * np.cos(7 * t)}
    explorer = fd.explore(problem, data=data)
    explorer.controls["fit"].click()
    assert explorer.changes() == pytest.approx({"alpha": 0.7, "k": 0.083, "v0": 2.5}, rel=0.02)
    error = fd.fit(problem, data, {"alpha": (0.1, 1), "k": (0, 1), "v0": (0, 5)}).stderr["k"]
    explorer.set(logy=True)
    assert f"k = {explorer.changes()['k']:.5g} ± {error:.2g}" in explorer.status
    explorer.set(k=0.1)
    assert "Fitted" not in explorer.status


def test_a_file_that_cannot_be_read_is_reported_beside_the_curves(tmp_path):
    explorer = fd.explore(MODEL, data=DATA)
    explorer._data.file.value = str(tmp_path / "absent.csv")
    assert "absent.csv" in explorer.status
    assert [mark.labels[0] for mark in explorer.panels[0].marks] == ["c"]
    assert "fit" in explorer.scene.hidden


def test_a_column_that_is_not_found_is_asked_for_in_its_box(tmp_path):
    DATA.rename(columns={"c": "Level"}).to_csv(tmp_path / "log.csv", index=False)
    explorer = fd.explore(MODEL)
    explorer._data.file.value = str(tmp_path / "log.csv")
    box = explorer._data._boxes["c"]
    assert f"or fill in the box “{box.description}”, as in “c is” Level." in explorer.status
    assert "columns=" not in explorer.status
    assert box.placeholder == "choose a column"
    box.value = "Level"
    assert explorer.error is None


def test_the_boxes_for_what_to_vary_are_labelled_as_the_sliders():
    controls = fd.explore(MODEL, data=DATA).controls
    labels = [box.description for box in controls["vary"].children[1:]]
    assert labels == [controls[name].description for name in controls["vary"].options]
    assert "α" in labels
