"""What the jacobi and legendre methods share."""

import pickle

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import fdae_nb as fd
from fdae_nb.errors import collected_warnings
from tests import known

VARIANTS = {
    "jacobi": {"method": "jacobi"},
    "integral": {"method": "legendre"},
    "differential": {"method": "legendre", "form": "differential"},
}


@pytest.fixture(params=VARIANTS.values(), ids=VARIANTS)
def options(request):
    return request.param


def two_constraints(t, y):
    a, x, b, v = y
    return [a**3 + a - x - np.cos(t), v - a * x, np.exp(b) + b - a * v - 1, b - x]


UNPUBLISHED = {
    "two constraints, late start": fd.Problem(
        two_constraints, (2, 4.5), [None, 1, None, -0.5], 0.6, algebraic=[0, 2]
    ),
    "an order each": fd.Problem(
        two_constraints, (-1, 0.5), [None, 1, None, -0.5], [1, 0.5, 1, 0.75], algebraic=[0, 2]
    ),
    "singular mass": known.singular_mass(),
    "order 1.5": fd.Problem(
        lambda t, y: [-y[1], y[1] - np.sin(y[0])], (1, 4), [1, None], 1.5, algebraic=[1], dy0=0.5
    ),
    "order 2": known.oscillator(2),
    "mass and order 1.25": known.singular_mass().replace(alpha=1.25, dy0=[2, 1]),
    "linear": fd.LinearProblem(
        [[1, 0], [0, 0]], [[1, -1], [1, 2]], f=lambda t: [t, 1], t_span=3, y0=[1, 0], alpha=0.8
    ),
    "a zero delay": fd.Problem(lambda t, y, lag: -lag[0], 2, 1, 0.5, delays=[0]),
    "only constraints": fd.Problem(lambda t, y: y**3 + y - t, 1, 0, 0.5, algebraic=[0]),
    "far from its start": fd.Problem(lambda t, y: y - y**3, 10, 0.1, 0.5),
}


@pytest.mark.parametrize("name", UNPUBLISHED)
def test_it_agrees_with_the_adaptive_method(name, options):
    problem = UNPUBLISHED[name]
    t0, t1 = problem.t_span
    t = t0 + (t1 - t0) * np.linspace(0, 1, 21)
    solution = fd.solve(problem, N=96, **options)
    tolerance = 2e-5 if options["method"] == "jacobi" else 2e-9  # algebraic against spectral
    assert solution(t) == pytest.approx(fd.solve(problem, rtol=1e-11, atol=1e-11)(t), abs=tolerance)
    assert (solution.t[0], solution.t[-1]) == problem.t_span
    assert solution.residual[2:-1].max() < 1e-12


def test_it_agrees_with_scipy_at_order_one(options):
    def fun(t, y):
        return [y[1], (1 - y[0] ** 2) * y[1] - y[0]]

    reference = solve_ivp(fun, (0, 4), [2, 0], "DOP853", rtol=1e-13, atol=1e-13)
    solution = fd.solve(fd.Problem(fun, 4, [2, 0], 1), N=96, **options)
    assert solution(reference.t) == pytest.approx(reference.y, abs=1e-10)


@pytest.mark.parametrize("units", [(1e12, 1e12), (1e-12, 1e-12), (1e6, 1e-12)])
def test_units_do_not_change_the_answer(units, options):
    def scaled(a, b):
        def fun(t, y):
            return [a - y[0] ** 2 / a, b * (1 + y[0] / a) - y[1] ** 2 / b]

        return fd.solve(fd.Problem(fun, 1, [0, 0], 0.5), N=32, **options).y[:, -1] / [a, b]

    assert scaled(*units) == pytest.approx(scaled(1, 1), rel=1e-10)


def test_an_unknown_that_is_only_rounding_noise_neither_fails_nor_warns(options):
    def fun(t, y):
        return [y[1] - y[0], y[1] + np.sin(t) ** 2 + np.cos(t) ** 2 - 1]

    solution = fd.solve(fd.Problem(fun, 1, [1, 0], 0.5, algebraic=[1]), **options)
    assert solution.y[:, -1] == pytest.approx([known.ml(1, 0.5), 0], abs=1e-4)


def test_a_system_at_rest_stays_there(options):
    assert not fd.solve(fd.Problem(lambda t, y: -y, 1, 0, 0.5), **options).y.any()


def test_a_linear_problem_takes_one_factorization(options):
    assert fd.solve(fd.examples.get("jacobi4"), **options).stats["nlu"] == 1


def test_the_solution_starts_at_y0_and_survives_pickling(options):
    solution = fd.solve(fd.examples.get("jacobi3"), N=16, **options)
    copy = pickle.loads(pickle.dumps(solution))
    assert copy(0.0).tolist() == [0, 0, 1]
    assert copy(solution.t) == pytest.approx(solution.y, abs=1e-13)


@pytest.mark.parametrize("N", [1, 2, 5, 8, 16, 32])
def test_too_small_a_degree_warns(N, options):
    with pytest.warns(fd.AccuracyWarning, match=f"N={N} is too small: the coefficients of `[xy]`"):
        fd.solve(fd.examples.get("legendre4"), N=N, **options)


def test_an_unresolved_ripple_on_a_large_value_warns(options):
    ripple = fd.Problem(lambda t, y: np.sin(60 * t), 1, 300, 0.5)
    with pytest.warns(fd.AccuracyWarning, match="too small"):
        fd.solve(ripple, N=16, **options)


@pytest.mark.parametrize("name", ["jacobi1", "jacobi2", "jacobi3", "jacobi4", "legendre4"])
def test_the_warning_separates_good_solves_from_bad(name, options):
    problem = fd.examples.get(name)
    t = np.linspace(0, problem.t_span[1], 200)
    exact = problem.exact(t)
    for N in (1, 2, 3, 4, 6, 8, 12, 16, 32, 64, 128):
        with collected_warnings() as messages:
            solution = fd.solve(problem, N=N, **options)
        error = (abs(solution(t) - exact).max(axis=1) / np.ptp(exact, axis=1)).max()
        assert error > 3e-5 if messages else error < 1e-2, (N, error, messages)


def test_decayed_coefficients_do_not_hide_a_false_solution():
    with pytest.warns(fd.AccuracyWarning, match="N=22 gives a different `y`"):
        fd.solve(fd.Problem(lambda t, y: y, 50, 1, 1), "legendre", N=24)


@pytest.mark.parametrize("method", ["jacobi", "legendre"])
def test_a_blow_up_raises_with_the_part_before_it(method):
    with pytest.raises(fd.SolverError, match=r"beyond t=0\.9") as failure:
        fd.solve(fd.Problem(lambda t, y: y**2, 2, 1, 1), method)
    part = failure.value.partial
    assert 0.9 < part.t[-1] < 1
    assert part.y[0] == pytest.approx(1 / (1 - part.t), rel=1e-2)


def test_a_function_that_is_never_finite_raises_with_no_part(options):
    with pytest.raises(fd.SolverError, match="any part") as failure:
        fd.solve(fd.Problem(lambda t, y: np.sqrt(-t) + y, 1, 0, 1), N=8, **options)
    assert failure.value.partial is None


@pytest.mark.parametrize(
    ("problem", "N", "cause"),
    [
        (known.p1(), 0, "`N` is 0"),
        (known.p1(), 2.5, "whole number"),
        (known.p1(), 513, "limit of 512"),
        (fd.Problem(lambda t, y: -y, 1, np.ones(100), 0.5), 81, "limit of 8,000"),
        (fd.Problem(lambda t, y: -y, 1, np.ones(8000), 0.5), 1, "unknowns.*limit of 1,000"),
        (known.delayed(), 16, "cannot take delays.*'adaptive'"),
        (known.pulse(), 16, "cannot take breakpoints.*'adaptive'"),
    ],
)
def test_what_it_cannot_take_is_refused_by_name(problem, N, cause, options):
    with pytest.raises(fd.ProblemError, match=cause):
        fd.solve(problem, N=N, **options)


def test_the_largest_degree_is_still_accurate():
    problem = fd.examples.get("legendre1")
    solution = fd.solve(problem, "legendre", N=512)
    assert solution.y == pytest.approx(problem.exact(solution.t), abs=1e-12)


@pytest.mark.parametrize("method", ["jacobi", "legendre"])
def test_amplified_rounding_errors_warn(method):
    growth = fd.Problem(lambda t, y: y, 20, 1, 1)
    assert fd.solve(growth, method)(20) == pytest.approx(np.exp(20), rel=1e-5)
    with pytest.warns(fd.AccuracyWarning, match="N=60 (changes|gives a different) `y`"):
        fd.solve(growth.replace(t_span=31), method)


@pytest.mark.parametrize(
    ("method", "problem", "steep"),
    [
        ("jacobi", known.relaxation(0.05), True),
        ("jacobi", known.relaxation(0.1, T=1), True),
        ("jacobi", known.relaxation(0.35), False),
        ("legendre", known.p4(1e6), True),
        ("legendre", known.p4(), False),
        ("legendre", known.relaxation(0.02), False),
    ],
)
def test_it_warns_just_when_it_is_far_off_before_the_first_point(method, problem, steep):
    with collected_warnings() as messages:
        solution = fd.solve(problem, method)
    t = problem.t_span[1] * np.geomspace(1e-12, 1e-3, 50)
    assert (abs(solution(t) - problem.exact(t)).max() > 1e-2) == steep
    assert ["too steep" in message for message in messages] == [True] * steep
