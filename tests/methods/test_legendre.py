import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import gamma

import fdae_nb as fd
from fdae_nb.methods.legendre import regularizing_power
from fdae_nb.studies.papers.l2 import errors
from tests.orders import assert_order

FORMS = ["integral", "differential"]
TIMES = np.geomspace(1e-6, 1, 8)


def worst_error(alpha, **options):
    problem = fd.examples.get("legendre3", alpha=alpha)
    return abs(fd.solve(problem, "legendre", **options)(TIMES) - problem.exact(TIMES)).max()


@pytest.mark.parametrize(
    ("orders", "q"),
    [
        ([0.5, 0], 2),
        ([1], 1),
        ([0.35], 20),
        ([1 / 3, 0.25], 12),
        ([1, 1.3 - 1], 10),
        ([0.37], 12),
        ([0.500001], 12),
        ([0.123], 20),
        ([1e-13], 20),
        ([0], 1),
    ],
)
def test_q_is_the_common_denominator_or_else_a_grading(orders, q):
    assert regularizing_power(orders) == q


@pytest.mark.parametrize("N", [70, 128])
def test_every_twentieth_is_solved_to_rounding(N):
    assert max(worst_error(k / 20, N=N) for k in range(1, 21)) < 1e-14


@given(st.floats(0.17, 1))
def test_the_defaults_give_eleven_digits_at_any_order_without_rounding_it(alpha):
    assert worst_error(alpha) < 1e-11


def test_an_order_next_to_one_half_is_not_taken_for_it():
    assert worst_error(0.5 + 1e-8) < 1e-13


@pytest.mark.parametrize(("alpha", "floor"), [(0.6, 2e-12), (0.95, 6e-8), (0.37, 6e-8), (1, 2e-12)])
def test_the_differential_form_is_stable_to_degree_128(alpha, floor):
    assert worst_error(alpha, N=128, form="differential") < floor


@pytest.mark.parametrize("form", FORMS)
def test_a_nonlinear_system_is_solved_to_rounding(form):
    assert errors(fd.examples.get("jacobi2"), "legendre", [32, 128], form=form).max() < 1e-14


def test_the_oscillating_example_converges_in_the_end():
    assert errors(fd.examples.get("legendre4"), "legendre", [128]).max() < 1e-11


@pytest.mark.parametrize("form", FORMS)
def test_convergence_is_geometric_after_regularization(form):
    degrees = np.arange(8, 25, 4)
    found = errors(fd.examples.get("legendre2", alpha=0.5), "legendre", degrees, form=form)[:, 1]
    # y = tan u² has a pole at u = √(π/2), which sets the factor gained with each degree.
    pole = np.sqrt(2 * np.pi) - 1
    factor = np.exp(-np.polyfit(degrees, np.log(found), 1)[0])
    assert factor == pytest.approx(pole + np.sqrt(pole**2 - 1), rel=0.05)


@pytest.mark.parametrize(("alpha", "q"), [(0.2, 1), (0.5, 1), (0.9, 1), (0.2, 2), (0.3, 2)])
def test_any_other_q_gives_an_algebraic_order_on_t_to_the_alpha(alpha, q):
    problem = fd.Problem(
        lambda t, y: gamma(1 + alpha) + (t**alpha - y) / 4, 1, 0, alpha, exact=lambda t: t**alpha
    )
    degrees = np.array([32, 48, 64, 96, 128])
    assert_order(degrees + 1, errors(problem, "legendre", degrees, q=q)[:, 0], q * (2 * alpha + 1))


def test_the_nodes_crowd_towards_the_start():
    solution = fd.solve(fd.Problem(lambda t, y: -y, (2, 5), 1, 0.5), "legendre", N=20, q=4)
    u = (np.polynomial.legendre.leggauss(21)[0] + 1) / 2
    assert solution.details["nodes"] == pytest.approx(2 + 3 * u**4, abs=1e-14)
    assert solution.details["q"] == 4


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"q": 0}, "`q` is 0"),
        ({"q": 2.5}, "whole number"),
        ({"q": 101}, "limit of 100"),
        ({"form": "diferential"}, "Did you mean 'differential'"),
        ({"form": ["integral"]}, "Unknown form"),
    ],
)
def test_a_bad_option_is_named(options, cause):
    with pytest.raises(fd.ProblemError, match=cause):
        fd.solve(fd.examples.get("legendre1"), "legendre", **options)


def test_the_warning_names_the_q_that_would_help():
    with pytest.warns(fd.AccuracyWarning, match="try q=2"):
        fd.solve(fd.examples.get("legendre1"), "legendre", N=8, q=1)


def test_the_default_q_is_lowered_where_it_leaves_a_long_span_unresolved():
    problem, t = fd.Problem(lambda t, y: np.sin(t) - y, 40, 0, 0.85), np.linspace(0, 40, 81)
    solution = fd.solve(problem, "legendre")
    assert solution.details["q"] == 4
    assert solution(t) == pytest.approx(fd.solve(problem, rtol=1e-9)(t), abs=1e-5)
    with pytest.warns(fd.AccuracyWarning, match="lower q from 20"):
        assert fd.solve(problem, "legendre", q=20).details["q"] == 20
