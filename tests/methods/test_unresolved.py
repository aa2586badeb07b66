"""The papers' methods warn of a result that is plainly unresolved, and only of such a one."""

import numpy as np
import pytest

import fdae_nb as fd
from fdae_nb.errors import Option, collected_warnings
from fdae_nb.methods.grid import checking
from fdae_nb.methods.grid.marching import march
from fdae_nb.methods.grid.rules import TRAPEZOID
from fdae_nb.methods.triangular import METHOD
from tests import known
from tests.methods.unresolved import outcome

ON_A_GRID = ["triangular", "hybrid", "grunwald", "waveform"]


def doubt(problem, method, **options):
    with collected_warnings() as doubts:
        fd.solve(problem, method, **options)
    (message,) = doubts
    return message


def bump(at, width):
    return fd.Problem(lambda t, y: np.exp(-(((t - at) / width) ** 2)) / width + 0.1, 10, 0, 1)


@pytest.mark.parametrize("method", ON_A_GRID)
@pytest.mark.parametrize("m", [1000, 500])
def test_an_input_with_the_period_of_the_grid_is_noticed(method, m):
    problem = fd.LinearProblem(
        [[1]], [[1]], f=lambda t: [1.0 * ((t + 1e-3) % 0.01 > 0.007)], t_span=10, y0=0, alpha=1
    )
    message = doubt(problem, method, m=m)
    assert f"m={m} is too small" in message
    assert any(isinstance(part, Option) for part in message.parts)


@pytest.mark.parametrize("method", ["triangular", "grunwald"])
def test_an_input_that_aliases_on_a_large_grid_is_noticed(method):
    problem = fd.Problem(lambda t, y: np.cos(6e4 * np.pi * t) + 1 - y, 1, 0, 1, vectorized=True)
    assert "changes `y`" in doubt(problem, method, m=30_000)


@pytest.mark.parametrize("method", ["triangular", "grunwald"])
@pytest.mark.parametrize("on", [0.13, 4.77, 9.21])
def test_a_pulse_between_two_nodes_is_noticed_and_placed(method, on):
    message = doubt(known.pulse(1, on, on + 0.021, T=10, declared=False), method, m=20)
    assert float(message.split("t=")[1].split(". ")[0]) == pytest.approx(on, abs=0.5)


@pytest.mark.parametrize("T", [100, 700, 1500, 1e4, 1e7])
def test_an_oscillation_that_grunwald_damps_is_noticed(T):
    assert "oscillat" in doubt(fd.Problem(lambda t, y: -y, T, 1, 2, dy0=0), "grunwald")


def test_an_oscillation_far_faster_than_the_steps_is_named_with_its_period():
    problem = fd.parse("x' = v; v' = -1e8*x; x(0) = 1; v(0) = 0; t in [0, 10]")
    assert "period of about 0.00063" in doubt(problem, "grunwald")


@pytest.mark.parametrize("rate", [1e2, 1e4, 1e9])
def test_a_stiff_decay_gets_a_warning_only_where_it_rings(rate):
    problem = fd.Problem(lambda t, y: -rate * y, 1000, 1, 1)
    assert "stiff" in doubt(problem, "triangular")
    assert abs(fd.solve(problem, "grunwald").y[0, 1:]).max() < 0.01


@pytest.mark.parametrize("method", ["triangular", "grunwald"])
@pytest.mark.parametrize("name", ["order 0.05", "order 1.5", "singular mass", "delay", "pulse"])
@pytest.mark.parametrize("m", [200, 5000])
def test_a_roughly_right_result_gets_no_warning(method, name, m):
    problem = known.KNOWN[name]()
    sol = fd.solve(problem, method, m=m)
    assert abs(sol.y - problem.exact(sol.t)).max() < 0.1


def test_the_check_of_a_large_grid_costs_an_eighth_of_the_calls_and_changes_no_value():
    problem = known.p1()
    unchecked = march(METHOD.start(problem, {}), lambda _: None, 30_000, TRAPEZOID)
    sol = fd.solve(problem, "triangular", m=30_000)
    assert 1.1 < sol.stats["nfev"] / unchecked.stats["nfev"] < 1.2
    np.testing.assert_array_equal(sol.y, unchecked.y)


@pytest.mark.parametrize("method", [*ON_A_GRID, "jacobi", "legendre", "series", "picard"])
def test_no_other_grid_is_marched_for_a_warning_that_nobody_hears(method, monkeypatch):
    marches = []
    monkeypatch.setattr(checking, "march", lambda *args: marches.append(args) or march(*args))
    problem = fd.LinearProblem([[1]], [[1]], t_span=1, y0=1, alpha=0.5)
    with collected_warnings(heard=False):
        unheard = fd.solve(problem, method)
    assert not marches
    np.testing.assert_array_equal(unheard.y, fd.solve(problem, method).y)
    assert marches


def test_a_fun_that_is_known_only_at_the_nodes_is_still_solved():
    table = {k / 8: 1.0 for k in range(9)}
    sol = fd.solve(fd.Problem(lambda t, y: table[t], 1, 0, 1), "triangular", m=8)
    assert sol.y[0, -1] == pytest.approx(1)


@pytest.mark.parametrize("method", ["jacobi", "legendre", "picard", "series"])
def test_a_pulse_between_the_points_of_an_expansion_is_noticed(method):
    for at in np.linspace(3, 7, 7):
        assert doubt(bump(at, 0.012), method)


def test_a_missed_pulse_is_noticed_in_a_stiff_problem_too():
    def fun(t, y):
        return [(5.1 < t < 5.13) - 0.1 * y[0], 1e7 * (y[0] - y[1])]

    assert "misses a pulse" in doubt(fd.Problem(fun, 10, [0.01, 0.01], 1), "legendre")


def test_the_fallback_to_a_lower_q_warns_of_its_own_error():
    with pytest.warns(fd.AccuracyWarning, match="N=80 changes the last value.*adaptive method"):
        sol = fd.solve(fd.Problem(lambda t, y: -y, 1000, 1, 1.37, dy0=0), "legendre")
    assert sol.details["q"] == 4
    assert abs(sol(1000)[0] - known.ml(1000, 1.37)) > 3e-3


def test_the_fallback_does_not_hide_a_pulse_that_only_the_first_points_met():
    at = fd.solve(known.relaxation(0.85), "legendre").details["nodes"][50]
    problem = fd.Problem(lambda t, y: 50 * (abs(t - at) < 1e-5) - y, 10, 1, 0.85)
    assert "have not decayed" in doubt(problem, "legendre")


@pytest.mark.parametrize("method", ["triangular", "grunwald", "jacobi", "legendre"])
def test_generated_problems_get_a_warning_if_far_off_and_on_a_grid_none_if_close(method):
    outcomes = [found for seed in range(32) if (found := outcome(seed, method))]
    far = [bool(doubts) for error, doubts in outcomes if error > 0.25]
    close = [bool(doubts) for error, doubts in outcomes if error < 0.01]
    assert set(far) == {True}
    assert method in ("jacobi", "legendre") or set(close) == {False}
