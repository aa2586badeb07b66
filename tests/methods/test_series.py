import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special

import fdae_nb as fd
from fdae_nb.errors import collected_warnings
from fdae_nb.methods import methods_for
from tests import known


def quietly(problem, **options):
    with collected_warnings():
        return fd.solve(problem, "series", **options)


@given(st.floats(0.05, 1), st.floats(0.1, 3))
def test_relaxation_has_the_terms_of_the_mittag_leffler_function(alpha, T):
    details = quietly(known.relaxation(alpha, T), terms=12).details
    k = np.arange(12)
    np.testing.assert_allclose(details["powers"], k * alpha, atol=1e-11)
    expected = (-(T**alpha)) ** k / special.gamma(k * alpha + 1)
    np.testing.assert_allclose(details["coefficients"], [expected], rtol=1e-10)


def test_only_powers_that_occur_count_as_terms():
    details = quietly(known.riccati().replace(t_span=1), terms=4).details
    np.testing.assert_allclose(details["powers"], [0, 1, 3, 5])
    np.testing.assert_allclose(details["coefficients"], [[0, 1, -1 / 3, 2 / 15]])


def test_a_finite_series_ends_by_itself():
    solution = fd.solve(fd.Problem(lambda t, y: t**2.5, 2, 1, 0.37), "series")
    assert solution.stats["terms"] == 2
    assert solution(2.0) == pytest.approx(1 + math.gamma(3.5) / math.gamma(3.87) * 2**2.87, 1e-13)


FUNCTIONS = [
    *(np.exp, np.expm1, np.exp2, np.log, np.log1p, np.log2, np.log10, np.reciprocal),
    *(np.sin, np.cos, np.tan, np.sinh, np.cosh, np.tanh, np.sqrt, np.cbrt, np.square),
    *(np.arcsin, np.arccos, np.arctan, np.arcsinh, np.arctanh, np.negative),
    *(special.erf, special.erfc, special.expit),
    lambda u: np.arccosh(u + 2),
    lambda u: abs(u - 2),
    lambda u: np.hypot(u, 2),
    lambda u: u**-3 + u**7 + u**0,
    lambda u: 2**u + u**u + np.power(u, 1.5),
    lambda u: np.float64(2) / u - np.float64(3) * u,
    lambda u: np.sum(np.sin(np.array([1.0, 2.0]) * u)),
    lambda u: np.multiply.outer(u, [1.0, 2.0]) @ [3, 4],
    lambda u: np.polyval([1, 2, 3], u),
]


@pytest.mark.parametrize("f", FUNCTIONS)
def test_every_function_is_expanded_correctly(f):
    problem = fd.Problem(
        lambda t, y: [-y[0], y[1] - f(y[0])], 0.01, [0.5, None], 0.6, algebraic=[1]
    )
    solution = fd.solve(problem, "series", terms=30)
    expected = [f(u) for u in 0.5 * known.ml(solution.t, 0.6)]
    np.testing.assert_allclose(solution.y[1], expected, rtol=1e-12)


@pytest.mark.parametrize(
    "f",
    [
        lambda s: np.sqrt(s + s * s / 4),
        lambda s: np.sin(np.sqrt(2 * s)),
        lambda s: abs(-s) ** 0.3 * np.exp(s**0.999),
        lambda s: (s * s) ** 0.75,
    ],
)
def test_powers_of_the_time_since_the_start_are_expanded(f):
    problem = fd.Problem(lambda t, y: [0, y[1] - f(t - 3)], (3, 4), [1, 0], 1, algebraic=[1])
    t = np.linspace(3, 4, 9)
    np.testing.assert_allclose(fd.solve(problem, "series")(t)[1], f(t - 3), atol=1e-11)


def test_a_vectorized_fun_may_rely_on_shapes():
    def fun(t, y):
        return -y[:1, :] + np.zeros(t.shape)

    problem = fd.Problem(fun, 1, 1, 0.5, vectorized=True)
    assert fd.solve(problem, "series")(1.0) == pytest.approx(special.erfcx(1), 1e-13)


def test_fun_may_fill_an_array_like_y():
    def fun(t, y):
        rates = np.zeros_like(y)
        rates[0] -= y[0]
        return rates

    solution = fd.solve(fd.Problem(fun, 1, [1, 2], 0.5), "series")
    np.testing.assert_allclose(solution(1.0), [special.erfcx(1), 2])


def filled(t, y):
    rates = np.zeros(1)
    rates[0] = -y[0]
    return rates


@pytest.mark.parametrize(
    ("fun", "cause"),
    [
        (lambda t, y: math.sin(t), "not those of `math`"),
        (filled, "return a list"),
        (lambda t, y: 1.0 if t < 0.5 else 0.0, "compares"),
        (lambda t, y: 1.0 if t == 0 else 0.0, "compares"),
        (lambda t, y: np.maximum(y, 0.5), "compares"),
        (lambda t, y: special.j0(t), "calls `j0`"),
        (lambda t, y: np.interp(t, [0, 1], [1, 2]), "no power series"),
        (lambda t, y: np.sqrt(y - 1), "power 0.5 of something that starts at 0"),
        (lambda t, y: 1 + abs(y - 1), "absolute value"),
        (lambda t, y: np.arcsin(y), "arcsin of 1"),
    ],
)
def test_a_fun_with_no_series_is_refused_with_methods_that_take_it(fun, cause):
    problem = fd.Problem(fun, 1, 1, 0.5)
    with pytest.raises(fd.ProblemError, match=f"{cause}.*'adaptive'.*'picard'"):
        fd.solve(problem, "series")
    assert "series" not in [method.name for method in methods_for(problem)]


def test_only_the_consistent_start_decides_whether_there_is_a_series():
    def problem(level):
        return fd.Problem(
            lambda t, y: [np.sqrt(y[1]), y[1] - level], 1, [0, None], 1, algebraic=[1]
        )

    assert fd.solve(problem(4), "series")(1.0)[0] == pytest.approx(2)
    with pytest.raises(fd.ProblemError, match=r"starts at 0.*'picard'"):
        fd.solve(problem(0), "series")


def test_the_warning_closes_in_on_the_radius_of_convergence():
    reach = [quietly(known.riccati(), terms=n).details["converged_until"] for n in (5, 20, 150)]
    assert reach[0] < reach[1] < reach[2] < np.pi / 2  # the poles of tanh
    assert reach[2] > 0.9 * np.pi / 2


@pytest.mark.parametrize(
    ("fun", "T", "about"),
    [
        (lambda t, y: abs(1 - t), 2, 1),  # the series follows 1 − t past the kink
        (lambda t, y: -y, 60, 23),  # it converges, but its terms cancel
    ],
)
def test_a_series_that_settles_on_the_wrong_values_warns(fun, T, about):
    with pytest.warns(fd.AccuracyWarning, match="has not converged"):
        solution = fd.solve(fd.Problem(fun, T, 1, 1), "series")
    assert solution.details["converged_until"] == pytest.approx(about, rel=0.15)


def test_more_terms_make_akzo_nobel_worse():
    problem = fd.examples.get("akzo", t_span=1)
    ends = [quietly(problem, terms=terms)(1.0)[1] for terms in (11, 21)]
    assert abs(ends[0]) == pytest.approx(13, rel=0.05)  # the true value is 1.16e-4
    assert abs(ends[1]) == pytest.approx(2.6e6, rel=0.05)


def test_a_large_system_is_refused_before_fun_is_followed():
    with pytest.raises(fd.ProblemError, match=r"over 200 unknowns.*'picard'"):
        fd.solve(fd.Problem(lambda t, y: -y, 1, np.ones(201), 0.5), "series")
