import numpy as np
import pytest

import fdae_nb as fd
from fdae_nb.errors import collected_warnings
from tests.sweeping import assert_result_or_message, drawn, every_position


def values(explorer):
    return {name: getattr(widget, "value", None) for name, widget in explorer.controls.items()}


def test_the_parts_of_both_bases_add_up_to_a_direct_solve():
    explorer = fd.lessons.hybrid_parts()
    parts = [("held samples C·S", "ramps D·T"), ("falling ramps C·T1", "rising ramps D·T2")]
    for _ in every_position(explorer):
        now = values(explorer)
        problem = fd.examples.get(now["example"], alpha=now["alpha"])
        with collected_warnings():  # two steps are too few, on purpose
            direct = fd.solve(problem, "hybrid", m=now["m"])
        for panel, labels in enumerate(parts):
            (t, first), (_, second) = (drawn(explorer, label, panel) for label in labels)
            np.testing.assert_allclose(first + second, direct(t)[0], atol=1e-12)
            np.testing.assert_allclose(second[::2], 0, atol=1e-12)
            np.testing.assert_allclose(drawn(explorer, "sum", panel)[1], direct.y[0], atol=1e-12)


@pytest.mark.parametrize("method", ["series", "picard"])
def test_the_baselines_on_show_are_direct_solves(method):
    explorer = fd.lessons.series_reach()
    option = {"series": "terms", "picard": "iterations"}[method]
    explorer.set(method=method)
    assert explorer.scene.hidden == {"terms", "iterations"} - {option}
    widget = explorer.controls[option]
    moves = [{option: widget.min}, {option: widget.max}, {"alpha": 0.5}]
    for move in [*moves, {"example": "hybrid3"}, {"example": "hybrid4"}]:
        explorer.set(**move)
        assert_result_or_message(explorer)
        now = values(explorer)
        problem = fd.examples.get(now["example"], alpha=now["alpha"], t_span=1)
        with collected_warnings() as doubts:
            direct = fd.solve(problem, method, **{option: now[option]})
        t, y = drawn(explorer, method)
        expected = direct(t)[1 if now["example"] == "akzo" else 0]
        near = abs(expected) < 1  # values far off the plot are pulled in
        np.testing.assert_allclose(y[near], expected[near])
        assert all(doubt in explorer.status for doubt in doubts)


def test_the_series_opens_flying_off_while_the_hybrid_method_holds():
    explorer = fd.lessons.series_reach()
    truth = drawn(explorer, "true solution")[1]
    np.testing.assert_allclose(drawn(explorer, "hybrid, m = 200")[1], truth, atol=2e-7)
    assert drawn(explorer, "series")[1][-1] > 100 * explorer.scene.panels[0].ylim[1]
    assert "has not converged from t=0.1" in explorer.status
    assert len(list(every_position(explorer))) == 9


def test_akzo_nobel_is_drawn_from_a_direct_solve_or_explained():
    explorer = fd.lessons.akzo_steps()
    failed = []
    for move in every_position(explorer):
        now = values(explorer)
        assert drawn(explorer, "true solution")[1].size
        if explorer.error:
            failed.append(move)
            assert "step to t = 0.9 has no solution" in explorer.status
            assert len(explorer.panels[0].marks) == 1
            continue
        direct = fd.solve(fd.examples.get("akzo", alpha=now["alpha"]), "hybrid", m=now["m"])
        for name, panel in (("y2", 0), ("y1", 1), ("y6", 1)):
            t, y = drawn(explorer, name, panel)
            np.testing.assert_allclose(y, direct(t)[direct.names.index(name)], rtol=1e-7)
        assert t[-1] == (180 if now["whole"] else 18)
    assert failed == [("m", 200)]
