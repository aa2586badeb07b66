import base64

import numpy as np
import pytest
from numpy.testing import assert_allclose

import fdae_nb as fd
from fdae_nb.views import controls
from fdae_nb.views import explorer as kit
from tests import known
from tests.sweeping import assert_result_or_message, drawn, every_position


def delayed_pair():
    return fd.Problem(
        lambda t, y, lag, N, m: [N * lag[0][1] - y[0], -m * y[0]],
        (1, 4),
        [1, 0],
        [0.6, 0.9],
        delays=0.5,
        params={"N": 1.0, "m": 2.0},
        names=["x", "z"],
    )


def descendants(box):
    for child in getattr(box, "children", ()):
        yield child
        yield from descendants(child)


def replayed(explorer, problem):
    """The solution from the Python call that the explorer shows."""
    scope = {"fd": fd, "problem": problem}
    with fd.errors.collected_warnings():
        exec(explorer.scene.code, scope)
    return scope["sol"]


@pytest.mark.parametrize(
    "problem",
    [
        fd.examples.get("akzo"),
        fd.examples.get("battery"),
        delayed_pair(),
        known.oscillator(1.5),
        known.singular_mass(),
    ],
    ids=["akzo", "battery", "delay", "order 1.5", "mass"],
)
def test_every_position_draws_what_its_python_call_gives(problem):
    explorer = fd.explore(problem)
    failed = []
    for name, value in every_position(explorer):
        if explorer.error is not None:
            failed.append((name, value))
        elif name not in ("logx", "logy", "unknowns"):
            t, y = drawn(explorer, problem.names[0])
            assert_allclose(
                y, replayed(explorer, problem)(t)[0], atol=1e-12, err_msg=f"{name}={value}"
            )
    assert failed == []


def test_dragging_alpha_solves_akzo_nobel_again():
    explorer = fd.explore(fd.examples.get("akzo"))
    mark = explorer.panels[0].marks[0]
    explorer.controls["alpha"].value = 0.8
    assert explorer.panels[0].marks[0] is mark
    assert_allclose([mark.y[-1], explorer.solution["y1"][-1]], 0.19054541, rtol=1e-6)
    assert "ms)" in explorer.status or " s)" in explorer.status


def test_the_menu_offers_the_able_methods_each_with_its_own_controls():
    explorer = fd.explore(delayed_pair())
    menu = explorer.controls["method"]
    assert "jacobi" not in controls.values_of(menu)
    explorer.set(delay=0.0)
    assert "jacobi" in controls.values_of(menu)
    menu.value = "grunwald"
    assert {"rtol", "N_"} <= explorer.scene.hidden
    explorer.set(m_=controls.values_of(explorer.controls["m_"])[0], m=3.0)
    assert len(explorer.solution.t) == explorer.controls["m_"].value + 1
    assert "problem.replace(m=3.0, delay=0.0), 'grunwald', m=" in explorer.scene.code


@pytest.mark.parametrize("method", fd.methods.NAMES)
def test_every_option_of_every_method_gives_a_result_or_a_message(method):
    problem = fd.LinearProblem([[2, 1], [0, 3]], np.eye(2), t_span=1, y0=[1, 2], alpha=0.7)
    explorer = fd.explore(problem, method)
    for name in fd.methods.get_method(method).choices:
        options = controls.values_of(explorer.controls[name])
        for value in options if len(options) < 5 else (options[0], options[-1]):
            explorer.set(**{name: value})
            assert_result_or_message(explorer, f"{name} = {value}")
        explorer.reset()
        assert explorer.solution.method == method


def test_omega_shows_only_for_the_splitting_that_uses_it():
    explorer = fd.explore(fd.examples.get("waveform2"), "waveform", m=20)
    explorer.set(splitting="sor", omega=1.1)
    assert "omega=1.1" in explorer.scene.code
    explorer.set(splitting="jacobi")
    assert explorer.error is None
    assert "omega" in explorer.scene.hidden


def test_the_error_panel_shows_the_true_error():
    explorer = fd.explore(known.p1(), "hybrid", m=37)
    t, error = drawn(explorer, "y", panel=1)
    expected = abs(fd.solve(known.p1(), "hybrid", m=37)(t) - known.p1().exact(t))[0]
    assert_allclose(error, expected, atol=1e-15)


def test_log_axes_get_only_positive_values():
    explorer = fd.explore(known.oscillator(1.8), logx=True, logy=True)
    t, y = drawn(explorer, "|y|")
    assert t.min() > 0
    assert_allclose(y, abs(known.oscillator(1.8).exact(t)[0]), atol=1e-6)


def test_a_phase_plot_sets_one_unknown_against_another_or_its_rate():
    explorer = fd.explore(fd.Problem(lambda t, y: [y[1], -y[0]], 7, [1, 0], 1), phase=("y0", "y1"))
    assert_allclose(np.hypot(*drawn(explorer, "", panel=1)), 1, atol=1e-6)
    lone = fd.explore(known.p1())
    lone.set(phase=True)
    y, rate = drawn(lone, "", panel=2)
    assert_allclose(rate, -y)


def test_a_pinned_curve_stays_until_reset():
    explorer = fd.explore(known.p1())
    explorer.controls["pin"].click()
    explorer.set(alpha=0.9)
    t, y = drawn(explorer, "pinned: α = 0.5")
    assert_allclose(y, known.p1().exact(t)[0], atol=1e-6)
    explorer.controls["reset"].click()
    assert explorer.controls["alpha"].value == 0.5
    assert len(explorer.panels[0].marks) == 1


def test_a_failure_shows_the_part_solved_and_a_bug_shows_no_old_curve():
    def fun(t, y, k):
        return k * y**2 if k > -2 else {}["<b>$x$"]

    explorer = fd.explore(fd.Problem(fun, 1, 1, 0.5, params={"k": -1}, ranges={"k": (-3, 3)}))
    explorer.set(k=1.0)
    assert "blows up" in explorer.status
    assert "partial" not in explorer.status
    assert drawn(explorer, "y")[0].max() < 0.18
    explorer.set(k=-3.0)
    assert isinstance(explorer.error, KeyError)
    assert (explorer.solution, explorer.panels[0].marks) == (None, [])
    assert "&lt;b&gt;" in explorer._footer.value
    explorer.reset()
    assert explorer.error is None


def test_awkward_names_stay_text_and_give_a_call_that_runs():
    problem = fd.Problem(
        lambda t, y, **p: -p["lambda"] * y, 1, 1, 0.5, params={"lambda": 1}, names=["<i>$\\x$"]
    )
    explorer = fd.explore(problem)
    explorer.set(**{"lambda": 2.0})
    assert_allclose(replayed(explorer, problem)(1), known.ml(1, 0.5, 2))
    assert "<i>" not in explorer.panels[0]._legend.value
    picture = explorer._repr_mimebundle_()["image/png"]
    assert base64.b64decode(picture).startswith(b"\x89PNG")


def test_sliders_wait_for_release_only_while_updates_are_slow(monkeypatch):
    explorer = fd.explore(known.p1())
    for limit, continuous in ((0, False), (1e9, True)):
        monkeypatch.setattr(kit, "_SLOW", limit)
        explorer.refresh()
        assert explorer.controls["alpha"].continuous_update is continuous


def test_a_large_system_opens_with_a_few_unknowns():
    explorer = fd.explore(fd.Problem(lambda t, y: -y, 1, np.arange(40), 0.5))
    assert len(explorer.panels[0].marks) == 6
    explorer.set(unknowns=("y7",))
    assert_allclose(drawn(explorer, "y7")[1][-1], 7 * known.ml(1, 0.5), rtol=1e-6)


def test_unknowns_may_come_and_go_with_an_order():
    explorer = fd.explore(
        fd.parse("D^a y = -y\ny(0) = 1; y'(0) = 0; y''(0) = 0\na = 2.5 in [0.1, 3]\nt in [0, 2]")
    )
    for order in (0.5, 1.5, 2.9):
        explorer.set(a=order)
        assert_allclose(drawn(explorer, "y")[1][-1], known.ml(2, order), atol=1e-5)
    explorer.reset()
    assert explorer.error is None


@pytest.mark.parametrize("name", ["reset", "pin", "fit", "method", "rtol", "phase", "unknowns"])
def test_a_parameter_named_like_a_control_keeps_its_slider(name):
    problem = fd.Problem(lambda t, y, **rates: -rates[name] * y, 1, 1, 1, params={name: 1.0})
    explorer = fd.explore(problem, data={"t": [1], "y": [0.5]})
    shown = list(descendants(explorer))
    assert explorer.controls[name] in shown
    assert explorer.controls[f"{name}_"] in shown
    explorer.controls[name].value = 2.0
    assert_allclose(explorer.solution(1), np.exp(-2), rtol=1e-5)


def test_a_count_stays_an_integer_on_a_slider_and_in_a_sweep():
    problem = fd.Problem(lambda t, y, n: -len(range(n)) * y, 1, 1, 1, params={"n": 1})
    explorer = fd.explore(problem)
    explorer.set(n=2.0)
    (swept,) = fd.sweep(problem, {"n": np.array([2.0])}).solutions
    assert_allclose([explorer.solution(1), swept(1)], np.exp(-2), rtol=1e-5)
