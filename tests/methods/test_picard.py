import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import gamma

import fdae_nb as fd
from fdae_nb.errors import collected_warnings
from tests import known


@settings(max_examples=15)
@given(st.floats(0.05, 1), st.integers(1, 8))
def test_each_sweep_adds_one_term_of_the_mittag_leffler_function(alpha, iterations):
    with collected_warnings():
        solution = fd.solve(known.relaxation(alpha, T=2), "picard", iterations=iterations)
    t, k = np.linspace(0, 2, 15), np.arange(iterations + 1)[:, None]
    expected = ((-(t**alpha)) ** k / gamma(k * alpha + 1)).sum(axis=0)
    np.testing.assert_allclose(solution(t)[0], expected, atol=1e-9)


def test_it_stops_once_nothing_changes():
    solution = fd.solve(known.relaxation(1, T=1), "picard", iterations=1000)
    updates = solution.details["updates"]
    assert solution.stats["iterations"] == len(updates) < 20
    np.testing.assert_allclose(updates[:8], 1 / gamma(np.arange(2, 10)), rtol=1e-2)


def test_fast_forcing_gets_more_panels():
    problem = fd.Problem(lambda t, y: 300 * math.cos(300 * t), 1, 0, 1)
    t = np.linspace(0, 1, 501)
    np.testing.assert_allclose(fd.solve(problem, "picard")(t)[0], np.sin(300 * t), atol=1e-6)


@pytest.mark.parametrize(
    ("problem", "before"),
    [
        (known.pulse(declared=False), 1.05),
        (fd.Problem(lambda t, y: 1e4 * np.cos(1e4 * t), 1, 0, 1), 0.02),
    ],
)
def test_what_the_panels_cannot_follow_warns(problem, before):
    with pytest.warns(fd.AccuracyWarning, match="too fast or too abruptly"):
        assert fd.solve(problem, "picard").details["converged_until"] < before


@pytest.mark.parametrize("root", [math.sqrt, np.sqrt])
def test_leaving_the_domain_late_does_not_spoil_early_times(root):
    with pytest.warns(fd.AccuracyWarning):
        solution = fd.solve(fd.Problem(lambda t, y: root(1 - t), 2, 0, 1), "picard", iterations=3)
    assert solution(0.5) == pytest.approx(2 / 3 * (1 - 0.5**1.5), 1e-10)
    assert 0.9 < solution.details["converged_until"] < 1.01


def test_it_recovers_from_iterates_that_overflow():
    problem = fd.examples.get("hybrid2")
    solution = fd.solve(problem, "picard")
    assert solution.details["updates"].max() > 1e50
    np.testing.assert_allclose(solution.y, problem.exact(solution.t), atol=1e-9)


def test_a_constraint_that_loses_its_solution_warns_there():
    problem = fd.Problem(lambda t, y: [y[1], y[1] ** 2 - 1 + t], 2, [0, 1], 1, algebraic=[1])
    with pytest.warns(fd.AccuracyWarning):
        solution = fd.solve(problem, "picard", iterations=5)
    assert 0.9 < solution.details["converged_until"] < 1.01
    assert solution(0.75)[1] == pytest.approx(0.5)
