import numpy as np
import pytest

import fdae_nb as fd
from fdae_nb.views import controls
from tests.sweeping import assert_result_or_message, drawn, every_position

LESSONS = ["closing_in", "splitting_radius", "window_cure"]


def direct(explorer):
    """The solve that the controls describe, made without the lesson: (problem, options)."""
    values = {
        name: controls.read(widget)
        for name, widget in explorer.controls.items()
        if hasattr(widget, "value") and name not in {"play", *explorer.scene.hidden}
    }
    changes = {name: values[name] for name in ("alpha", "delay") if name in values}
    options = {
        name: values[name] for name in ("m", "splitting", "omega", "window") if name in values
    }
    if "T" in values:
        changes["t_span"] = values["T"]
        options |= {"m": 20 * values["T"], "splitting": "jacobi"}
    name = values.get("example", "waveform_transient")
    if options["splitting"] == "paper":
        options["splitting"] = fd.examples.waveform_paper.SPLITTINGS[name]
    return fd.examples.get(name, **changes), options


def assert_matches_a_direct_solve(explorer):
    problem, options = direct(explorer)
    try:
        details, failure = fd.solve(problem, "waveform", iterates=True, **options).details, None
    except fd.SolverError as error:
        details, failure = error.partial.details, error
    assert str(explorer.error) == str(failure)
    sweeps, updates = drawn(explorer, "update", panel=1)
    largest = [max(u[k - 1] for u in details["updates"] if len(u) >= k) for k in sweeps.astype(int)]
    np.testing.assert_allclose(updates, largest)
    predicted = drawn(explorer, "slope ρ(h)", panel=1)[1]
    np.testing.assert_allclose(predicted[1:] / predicted[:-1], details["radii"].exact)
    if "sweep" not in explorer.controls:
        assert drawn(explorer, "this m")[1] == pytest.approx([details["radii"].exact])
        assert drawn(explorer, "the paper's ρ(0)")[1][0] == pytest.approx(details["radii"].limit)
        return
    limit = fd.solve(problem, "grunwald", m=options["m"])
    np.testing.assert_allclose(drawn(explorer, "limit (Grünwald)"), [limit.t, limit.y[0]])
    k, (low, high) = explorer.controls["sweep"].value, explorer.scene.panels[0].ylim
    expected = np.concatenate(
        [[its[0, 0, 0], *its[min(k, len(its) - 1), 0]] for its in details["iterates"]]
    )
    shown = drawn(explorer, "this sweep")[1]
    np.testing.assert_allclose(shown.clip(low, high), expected.clip(low, high))


@pytest.mark.parametrize("lesson", LESSONS)
def test_every_position_draws_what_a_direct_solve_gives(lesson):
    explorer = getattr(fd.lessons, lesson)()
    assert_matches_a_direct_solve(explorer)
    for _ in every_position(explorer):
        assert_matches_a_direct_solve(explorer)


@pytest.mark.parametrize("lesson", LESSONS[:2])
def test_omega_appears_with_sor_and_can_be_moved_to_both_ends(lesson):
    explorer = getattr(fd.lessons, lesson)()
    assert "omega" in explorer.scene.hidden
    for omega in (0.2, 2.0):
        explorer.set(splitting="sor", omega=omega)
        assert "omega" not in explorer.scene.hidden
        assert_result_or_message(explorer)
        assert_matches_a_direct_solve(explorer)


def test_playing_runs_to_the_last_sweep_which_is_the_limit():
    explorer = fd.lessons.closing_in()
    assert explorer.controls["play"].max == explorer.solution.stats["sweeps"] == 31
    explorer.set(sweep=31)
    last, limit = (drawn(explorer, label) for label in ("this sweep", "limit (Grünwald)"))
    np.testing.assert_allclose(last, limit, atol=1e-8)


def test_the_papers_splitting_on_another_problem_gives_a_message():
    explorer = fd.lessons.closing_in()
    explorer.set(splitting="paper", example="waveform_transient")
    assert_result_or_message(explorer)
    assert "only for Examples 1 and 2" in explorer.status


def test_the_code_on_show_gives_the_solution_on_show():
    explorer = fd.lessons.closing_in()
    explorer.set(splitting="paper", window=5, delay=0.33)
    setup, solving = explorer.scene.code.splitlines()
    names = {"fd": fd}
    exec(f"{setup}\nsol = {solving}", names)
    np.testing.assert_array_equal(names["sol"].y, explorer.solution.y)


def test_the_notebooks_suggestions_do_what_it_says():
    radius = fd.lessons.splitting_radius()
    for values, converges in [
        ({}, False),
        ({"m": 10}, True),
        ({"m": 100, "splitting": "gauss-seidel"}, True),
        ({"m": 4, "splitting": "jacobi", "example": "waveform_transient"}, False),
    ]:
        radius.set(**values)
        assert (radius.error is None) == converges, values
    cure = fd.lessons.window_cure()
    for values, converges in [({}, True), ({"T": 8}, False), ({"window": 20}, True)]:
        cure.set(**values)
        assert (cure.error is None) == converges, values
