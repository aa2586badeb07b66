import numpy as np
import pytest

import fdae_nb as fd
from fdae_nb.views import fit_plot, sweep_plot
from fdae_nb.views.scene import MAX_POINTS
from tests.known import ml
from tests.studies.swept import decay

MODEL, DATA = fd.examples.get("indomethacin"), fd.examples.data("indomethacin")


def test_a_fit_shows_the_data_the_curve_and_the_residuals_with_units():
    result = fd.fit(MODEL, DATA.set_axis(["Time (h)", "c [µg/ml]"], axis=1), ["alpha", "k", "c0"])
    alpha, k, c0 = result.params.values()
    top, residuals = fit_plot.panels(result)
    points, line = top.curves
    np.testing.assert_array_equal([points.x, points.y], DATA.T)
    np.testing.assert_allclose(line.y, c0 * ml(line.x, alpha, k), rtol=1e-6)
    expected = DATA.c - c0 * ml(DATA.t, alpha, k)
    np.testing.assert_allclose(residuals.curves[1].y, expected, atol=1e-7)
    assert (top.xlabel, top.ylabel) == ("t (h)", "c (µg/ml)")
    assert [ax.get_yscale() for ax in result.plot(logy=True).axes] == ["log", "linear"]


def test_a_long_record_is_thinned_and_the_legend_says_so():
    t = np.linspace(0, 8, 5000)
    result = fd.fit(MODEL, {"t": t, "c": 3 * ml(t, 0.6, 2)}, ["k"])
    points = fit_plot.panels(result)[0].curves[0]
    assert (len(points.x), points.label) == (MAX_POINTS, "c measured (1,200 of 5,000)")


def test_a_family_has_a_curve_for_each_solved_point():
    (panel,) = sweep_plot.panels(fd.sweep(decay(), {"alpha": [0.4, 1.5, 0.9], "k": [2]}))
    assert [curve.label for curve in panel.curves] == ["α = 0.4", "α = 0.9"]
    assert "1 of 3 not solved" in panel.title
    for curve, alpha in zip(panel.curves, (0.4, 0.9), strict=True):
        np.testing.assert_allclose(curve.y, ml(curve.x, alpha, 2), rtol=1e-5)


def test_a_large_family_names_only_some_curves():
    result = fd.sweep(decay(), {"k": range(1, 11)})
    (panel,) = sweep_plot.panels(result)
    assert len({curve.color for curve in panel.curves}) == 10
    assert [c.label for c in panel.curves if c.label] == ["k = 1", "k = 4", "k = 7", "k = 10"]
    assert len(result.plot().axes[0].lines) == 10


def test_the_legend_identifies_every_curve_of_a_large_family_over_two_names():
    grid = {"k": [1, 2], "alpha": [0.2, 0.4, 0.6, 0.8, 1]}
    result = fd.sweep(decay(), grid)
    (panel,) = sweep_plot.panels(result)
    key = {curve.label: curve for curve in panel.curves if curve.label}
    assert len({(c.color, c.line) for c in key.values()}) == 7
    for curve, point in zip(panel.curves[:10], result.points, strict=True):
        assert curve.color == key[f"α = {point['alpha']:g}"].color
        assert curve.line == key[f"k = {point['k']:g}"].line
    assert len(result.plot(logx=True, logy=True).axes[0].get_legend().texts) == 7


def test_a_heat_map_puts_each_value_at_its_point_and_leaves_failures_blank():
    result = fd.sweep(decay(), {"alpha": [0.9, 0.4], "k": [3, 13, 1]})
    (panel,) = sweep_plot.panels(result, quantity="y")
    assert (panel.x.tolist(), panel.y.tolist()) == ([0.4, 0.9], [1, 3, 13])
    expected = [[ml(2, alpha, k) if k != 13 else np.nan for alpha in panel.x] for k in panel.y]
    np.testing.assert_allclose(panel.values, expected, rtol=1e-5)
    assert fd.plot(result, quantity="y").axes[0].get_xlabel() == "α"


def test_a_quantity_over_one_name_is_a_curve_named_after_its_function():
    def half_way(sol):
        return sol(1)

    (panel,) = sweep_plot.panels(fd.sweep(decay(), {"k": [2, 1]}), quantity=half_way)
    assert panel.ylabel == "half way"
    np.testing.assert_allclose(panel.curves[0].y, [ml(1, 0.5, 1), ml(1, 0.5, 2)], rtol=1e-5)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"names": "x"}, "Unknown name 'x'"),
        ({"quantity": "x"}, "Unknown name 'x'"),
        ({"quantity": 3}, "or a function of a solution"),
        ({"quantity": lambda sol: sol["c"]}, "must be one number"),
        ({"quantity": "c", "names": "c"}, "not both"),
        ({"quantity": "c", "logy": True}, "no log axes"),
    ],
)
def test_a_plot_that_cannot_be_drawn_is_refused(options, message):
    with pytest.raises(fd.ProblemError, match=message):
        fd.sweep(MODEL, {"k": [1, 2], "c0": [1, 2]}).plot(**options)


def test_a_heat_map_over_three_names_is_refused():
    with pytest.raises(fd.ProblemError, match="two axes"):
        fd.sweep(MODEL, {"k": [1, 2], "c0": [1, 2], "alpha": [0.5, 1]}).plot(quantity="c")
