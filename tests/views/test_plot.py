import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import fdae_nb as fd
from fdae_nb.views import axes
from fdae_nb.views.scene import MAX_POINTS, Curve, Panel, drawable
from tests import known


@pytest.fixture(scope="module")
def solution():
    return fd.solve(known.p4())


def test_a_figure_has_labelled_axes_and_the_solutions_values(solution, tmp_path):
    figure = fd.plot(solution, title="Costs $5 or $6")
    (ax,) = figure.axes
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("t", "y0, y1")
    t, y = ax.lines[1].get_data()
    assert_allclose(y, known.p4().exact(t)[1], atol=1e-5)
    figure.savefig(tmp_path / "figure.pdf")
    assert ax.get_legend().get_window_extent().y1 < ax.get_window_extent().y0


def test_solutions_can_be_compared_split_and_drawn_into_own_axes(solution):
    assert len(fd.plot(solution, separate=True, phase=("y0", "y1")).axes) == 3
    ax = Figure().add_subplot()
    fd.plot({"fine": solution, "coarse": fd.solve(known.p4(), "hybrid")}, "y1", logx=True, ax=ax)
    assert [line.get_label() for line in ax.lines] == ["fine", "coarse"]
    assert ax.get_xscale() == "log"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"names": "Y1"}, "mean 'y1'"),
        ({"ylog": True}, "logy"),
        ({"phase": "y0"}, "Name two"),
        ({"ax": []}, "1 panel"),
    ],
)
def test_a_bad_plot_option_is_named(solution, options, message):
    with pytest.raises(fd.ProblemError, match=message):
        fd.plot(solution, **options)


def test_only_results_can_be_plotted():
    with pytest.raises(fd.ProblemError, match="Cannot plot a Problem"):
        fd.plot(known.p1())


def test_what_an_axis_cannot_show_becomes_a_gap():
    panel = Panel("", "x", "y", [], ylog=True)
    _, y = drawable(Curve(range(5), [1, 0, -1, np.inf, 2]), panel)
    assert np.isnan(y).tolist() == [False, True, True, True, False]


def test_a_thinned_curve_keeps_its_ends_and_its_spikes():
    y = np.zeros(100_001)
    y[[31_337, 77_777]] = 5, -3
    x, thin = drawable(Curve(np.arange(y.size), y), Panel("", "x", "y", []))
    assert len(x) <= MAX_POINTS
    assert (x[0], x[-1], thin.max(), thin.min()) == (0, 100_000, 5, -3)


@given(st.lists(st.floats(1e-250, 1e250), min_size=1, max_size=4), st.booleans())
def test_any_data_gets_limits_with_a_few_ticks(values, log):
    low, high = axes.limits([np.array(values)], log, 0.05, None)
    assert low < max(values) <= high
    assert 2 <= len(axes.ticks((low, high), log)) <= 8


def test_a_result_is_drawn_by_its_type_and_not_by_the_name_of_its_class():
    solution = fd.solve(fd.Problem(lambda t, y: -y, 1, 1, 1))
    derived = type("Mine", (fd.Solution,), {})(**vars(solution))
    assert derived.plot().axes[0].lines[0].get_ydata()[-1] == pytest.approx(np.exp(-1), rel=1e-5)
    with pytest.raises(fd.ProblemError, match="Cannot plot a Fit"):
        fd.plot(type("Fit", (), {})())
    with pytest.raises(fd.ProblemError, match="Unknown plot option 'quantity'"):
        solution.plot(quantity="y")
