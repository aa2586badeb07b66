"""What the series and Picard methods both promise."""

import pickle
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fdae_nb as fd
from fdae_nb.errors import collected_warnings
from tests import known

pytestmark = pytest.mark.parametrize("method", ["series", "picard"])
SIZE = {"series": "terms", "picard": "iterations"}

CLOSED_FORMS = {
    "late start": known.relaxation(0.7, T=2, t0=1000),
    "small order": known.relaxation(0.2, T=0.5),
    "order near 1": known.relaxation(0.999, T=3),
    "order 1.5": known.oscillator(1.5).replace(t_span=3),
    "order 2": known.oscillator(2).replace(t_span=3),
    "mixed orders": known.mixed_orders().replace(t_span=0.02),
    "singular mass": known.singular_mass().replace(t_span=2),
    "tanh": known.riccati().replace(t_span=1),
    "irrational order": fd.examples.get("triangular1", alpha=1 / np.sqrt(2)),
}


@pytest.mark.parametrize("name", CLOSED_FORMS)
def test_closed_forms_are_matched(method, name):
    problem = CLOSED_FORMS[name]
    solution = fd.solve(problem, method)
    t = np.linspace(*problem.t_span, 37)
    np.testing.assert_allclose(solution(t), problem.exact(t), atol=1e-8)
    assert solution.details["converged_until"] == problem.t_span[1]
    assert solution.residual.max() < 1e-8


def two_constraints(t, u):
    x, v, p, q = u
    return [
        v - p * x / 4 + np.sin(t),
        -x / 2 + q / 5 + t**2.5 / 20,
        p + np.sinh(q) / 4 - np.cos(x),
        q + q**3 / 10 - p * v / 3 - np.exp(-t),
    ]


UNPUBLISHED = {
    "two constraints": fd.Problem(
        two_constraints, (2, 2.15), [0.3, -0.2, None, None], 0.8, algebraic=[2, 3]
    ),
    "two orders": fd.Problem(
        two_constraints, 0.2, [0.3, -0.2, None, None], [0.75, 1.25, 1, 1], algebraic=[2, 3], dy0=0.1
    ),
    "linear": fd.LinearProblem(
        [[1, 1], [0, 0]],
        [[1, 0.5], [1, -2]],
        f=lambda t, w: [np.sin(w * t), t - 1],
        t_span=(1, 3),
        y0=[2, 1],
        alpha=0.6,
        params={"w": 1.5},
    ),
    "text": fd.parse("D^0.7 x = z - x + sin(t) + t^2.5\n0 = z - cos(x)/3\nx(0) = 1\nt in [0, 0.3]"),
    "zero delay": fd.Problem(lambda t, y, lag: t - y * lag[0], 0.3, 1, 0.9, delays=[0]),
}


@pytest.mark.parametrize("name", UNPUBLISHED)
def test_the_adaptive_method_agrees(method, name):
    problem = UNPUBLISHED[name]
    t = np.linspace(*problem.t_span, 23)
    expected = fd.solve(problem, rtol=1e-10, atol=1e-10)(t)
    np.testing.assert_allclose(fd.solve(problem, method)(t), expected, atol=1e-7)


@settings(max_examples=20)
@given(alpha=st.floats(0.1, 1), T=st.floats(0.01, 30), size=st.integers(1, 60))
def test_values_are_right_up_to_the_time_that_is_claimed(method, alpha, T, size):
    problem = known.relaxation(alpha, T)
    with collected_warnings() as doubts:
        solution = fd.solve(problem, method, **{SIZE[method]: size})
    until = solution.details["converged_until"]
    assert bool(doubts) == (until < T)
    if until > 1e-7 * T:
        t = np.linspace(0, 0.8 * until, 20)
        assert abs(solution(t) - problem.exact(t)).max() < 3e-6


@pytest.mark.parametrize("alpha", [1, 0.8, 0.05])
def test_akzo_nobel_warns_early_and_stays_finite(method, alpha):
    with pytest.warns(fd.AccuracyWarning, match=r"not converged from t=.* adaptive") as caught:
        solution = fd.solve(fd.examples.get("akzo", alpha=alpha), method)
    until = solution.details["converged_until"]
    assert float(re.search(r"t=(\S+)", str(caught[0].message))[1]) == pytest.approx(until, 1e-2)
    assert until < 1
    assert np.isfinite([*solution.y, solution.residual]).all()
    assert np.isfinite(solution(np.linspace(0, 180, 999))).all()


def test_the_warning_tells_a_late_start_from_the_time_of_failure(method):
    problem = known.relaxation(1, T=1, t0=5000)
    with pytest.warns(fd.AccuracyWarning, match=r"from t=5000\.\d"):
        fd.solve(problem, method, **{SIZE[method]: 4})


def test_tiny_values_are_held_to_their_own_scale(method):
    with pytest.warns(fd.AccuracyWarning):
        fd.solve(fd.Problem(lambda t, y: -y, 1, 1e-20, 0.5), method, **{SIZE[method]: 4})


def test_a_system_at_rest_stays_there(method):
    assert not fd.solve(fd.Problem(lambda t, y: y * y, 1, 0, 0.5), method).y.any()


def test_the_solution_survives_pickling(method):
    solution = fd.solve(known.relaxation(0.5, T=1), method)
    assert pickle.loads(pickle.dumps(solution))(0.3) == solution(0.3)


@pytest.mark.parametrize("size", [0, 2.5, "many", 10**9])
def test_a_bad_size_is_refused(method, size):
    with pytest.raises(fd.ProblemError, match=SIZE[method]):
        fd.solve(known.p1(), method, **{SIZE[method]: size})


@pytest.mark.parametrize("problem", [known.delayed(), known.pulse()])
def test_delays_and_breakpoints_are_refused(method, problem):
    with pytest.raises(fd.ProblemError, match=r"(delays|breakpoints)\. Use one of: 'adaptive'"):
        fd.solve(problem, method)
