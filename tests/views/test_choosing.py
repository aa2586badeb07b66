import numpy as np

import fdae_nb as fd
from fdae_nb.views.lessons.choosing import advice
from tests import known
from tests.sweeping import drawn, every_position


def test_every_position_of_the_race_plots_the_errors_of_direct_solves():
    explorer = fd.lessons.method_race()
    assert [curve.label for curve in explorer.scene.panels[0].curves] == list(fd.methods.NAMES)
    t = 2 * (np.arange(24) + 0.618) / 24
    for name, _ in every_position(explorer):
        assert explorer.error is None
        assert drawn(explorer, "adaptive")[1].min() < 1e-4
        if name != "problem":
            problem = fd.examples.get("supercapacitor", alpha=explorer.controls["alpha"].value)
            error = abs(fd.solve(problem, "hybrid", m=100)(t) - problem.exact(t)).max()
            assert np.isclose(drawn(explorer, "hybrid")[1], error, rtol=1e-9).sum() == 1


def test_a_users_problem_races_among_the_methods_that_take_it():
    explorer = fd.lessons.method_race(known.delayed())
    assert (
        "Cannot take this problem: jacobi, legendre, waveform, series, picard." in explorer.status
    )


def test_the_advice_names_the_fastest_method_that_is_accurate_enough():
    text = advice(
        {"adaptive": [(5, 1e-4), (9, 1e-7)], "hybrid": [(1, 1e-2), (2, 1e-3)], "series": []}
    )
    assert "1e-03, use hybrid: 2 ms" in text
    assert "1e-06, use adaptive: 9 ms" in text
    assert "None reached 1e-09" in text
    assert "far off at these sizes: series" in text
