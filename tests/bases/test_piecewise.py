import math
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.optimize import fsolve

import fdae_nb as fd
from fdae_nb.bases import BlockPulse, Hybrid, Triangular
from fdae_nb.problem import bound
from tests.orders import assert_order

BASES = [Triangular, Hybrid, BlockPulse]


def integral_of_sine(t, alpha, w=3):
    return w * t ** (1 + alpha) * fd.mittag_leffler(-((w * t) ** 2), 2, 2 + alpha)


def by_quadrature(f, t, alpha, edges):
    """J^α f(t) for an f that is smooth between the edges, with v = (t − s)^α."""
    ends = (t - np.minimum(edges, t)) ** alpha
    pieces = (
        quad(lambda v: f(max(t - v ** (1 / alpha), 0)), low, high)[0]
        for high, low in pairwise(ends)
        if high > low
    )
    return sum(pieces) / math.gamma(alpha + 1)


@pytest.mark.parametrize(
    ("kind", "names"),
    [(Triangular, [["P1", "P2"], ["P3", "P4"]]), (Hybrid, [["Pss", "Pst"], ["Pts", "Ptt"]])],
)
@pytest.mark.parametrize("alpha", [0.3, 1, 1.6])
def test_each_row_of_a_matrix_expands_the_integral_of_a_basis_function(kind, names, alpha):
    basis = kind(3, T=2.5)
    matrices = basis.matrices(alpha)
    for family, i in np.ndindex(2, 3):

        def integral(t, family=family, i=i):
            return by_quadrature(lambda s: basis(s)[family, i], float(t), alpha, basis.t)

        rows = [matrices[name][i] for name in names[family]]
        np.testing.assert_allclose(rows, basis.expand(integral), atol=1e-8)


def test_the_pulse_matrix_holds_the_means_of_the_integrals():
    def means(t):  # of J^0.4 of a unit step at 0, over [t, t + 0.5]
        return np.diff(np.maximum([t, t + 0.5], 0) ** 1.4, axis=0)[0] / math.gamma(2.4) / 0.5

    since = 0.5 * (np.arange(4) - np.arange(4)[:, None])
    expected = means(since) - means(since - 0.5)
    np.testing.assert_allclose(BlockPulse(4, 2).matrices(0.4)["F"], expected, atol=1e-15)


def test_the_rows_printed_in_the_triangular_paper_are_matched():
    basis = Triangular(5)
    printed = [0, 0.0672835339205376, 0.190306572389629, 0.349615497789465, 0.538268271364301]
    C, D = basis.integrate(basis.expand(lambda t: t), 0.5)
    np.testing.assert_allclose([*C, D[-1]], [*printed, 0.752252778063675], rtol=0, atol=1e-15)


@given(st.floats(0.05, 2), st.integers(1, 400), st.floats(0.1, 3))
def test_the_error_at_the_nodes_is_within_a_quarter_of_the_bound(alpha, m, T):
    for basis in (Triangular(m, T), Hybrid(m, T)):
        integral = basis.integrate(basis.expand(lambda t: np.sin(3 * t)), alpha)
        error = abs(basis.evaluate(integral, basis.t) - integral_of_sine(basis.t, alpha)).max()
        assert error <= basis.error_bound(alpha, 9) / 4


def test_the_bound_is_six_times_the_error_for_a_parabola():
    basis = Triangular(10, T=2)
    error = basis.integrate(basis.expand(lambda t: t**2), 1)[1, -1] - 8 / 3
    assert basis.error_bound(1, 2) == pytest.approx(6 * error)


@pytest.mark.parametrize(("kind", "order"), [(Triangular, 2), (Hybrid, 2), (BlockPulse, 1)])
def test_the_order_over_the_whole_span(kind, order):
    sizes, t = [40, 80, 160, 320, 640], np.linspace(0.1, 1, 4001)
    errors = [
        abs(
            b.evaluate(b.integrate(b.expand(lambda t: np.sin(3 * t)), 0.5), t)
            - integral_of_sine(t, 0.5)
        ).max()
        for b in map(kind, sizes)
    ]
    assert_order(sizes, errors, order)


def test_the_integral_stays_accurate_with_a_million_cells():
    basis = Triangular(10**6)
    end = basis.integrate(basis.expand(lambda t: np.sin(3 * t)), 0.5)[1, -1]
    assert end == pytest.approx(integral_of_sine(1.0, 0.5), abs=1e-12)


@pytest.mark.parametrize("kind", BASES)
def test_evaluating_is_summing_the_basis_functions(kind):
    basis, t = kind(7, T=3), np.linspace(0, 3, 50)
    coefficients = basis.expand(math.cos)
    total = np.tensordot(coefficients, basis(t), coefficients.ndim)
    np.testing.assert_allclose(basis.evaluate(coefficients, t), total, atol=1e-15)


def test_pulses_take_the_mean_and_start_at_their_left_edge():
    basis = BlockPulse(49, T=0.7)
    means = np.diff(basis.t**1.5) / 1.5 / np.diff(basis.t)
    np.testing.assert_allclose(basis.evaluate(basis.expand(np.sqrt), basis.t[:-1]), means, 1e-12)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: Triangular(0), "`m` is 0"),
        (lambda: Hybrid(3, T=-1), "`T` is -1"),
        (lambda: Triangular(10**9), "limit"),
        (lambda: Triangular(10**5).matrices(0.5), "Use `integrate`"),
        (lambda: Triangular(3).matrices(0), "`alpha` is 0"),
        (lambda: Triangular(3).matrices(3), r"\(0, 2\]"),
        (lambda: Triangular(3)(1.5), r"covers \[0, 1\]"),
        (lambda: Triangular(3).expand([1, 2]), "must be a function"),
        (lambda: Triangular(3).expand(lambda t: t * np.nan), "NaN"),
        (lambda: Triangular(3).integrate([1, 2, 3], 0.5), r"shape \(3,\).*\(2, 3\)"),
        (lambda: BlockPulse(3).evaluate([1, 2], 0.5), r"shape \(2,\).*\(3,\)"),
    ],
)
def test_bad_input_is_refused(call, cause):
    with pytest.raises(fd.ProblemError, match=cause):
        call()


def triangular_equations(P, y0, C, D, rates):
    Cf, Df = rates(C, slice(None, -1)), rates(D, slice(1, None))
    return (
        (y0 + Cf @ P["P1"] + Df @ P["P3"] - C, y0 + Cf @ P["P2"] + Df @ P["P4"] - D),
        (Cf, Df),
    )


def hybrid_equations(P, y0, C, D, rates):
    Cf = rates(C, slice(None, -1))
    Df = rates(C + D, slice(1, None)) - Cf
    return (
        (y0 + Cf @ P["Pss"] + Df @ P["Pts"] - C, Cf @ P["Pst"] + Df @ P["Ptt"] - D),
        (Cf, Df),
    )


ALL_AT_ONCE = {
    "triangular": (Triangular, triangular_equations),
    "hybrid": (Hybrid, hybrid_equations),
}


@pytest.mark.parametrize(
    "problem",
    [
        *(fd.examples.get(f"triangular{n}") for n in range(1, 6)),
        fd.examples.get("hybrid2"),
        fd.examples.get("hybrid4", alpha=0.75),
        fd.examples.get("triangular2", alpha=[0.4, 1, 0.9], t_span=(1, 1.7)),
    ],
    ids=lambda problem: problem.title,
)
@pytest.mark.parametrize("method", ALL_AT_ONCE)
def test_marching_solves_the_papers_matrix_system(method, problem):
    m = 8
    kind, equations = ALL_AT_ONCE[method]
    t0, t1 = problem.t_span
    basis = kind(m, t1 - t0)
    matrices = [basis.matrices(order or 1) for order in problem.orders]

    def rates(y, ends):
        return np.array(bound(problem).fun(t0 + basis.t[ends], y))

    def residual(unknowns):
        C, D = unknowns.reshape(2, problem.n, m)
        rows = [
            np.array(equations(P, problem.y0[i], C, D, rates)[i in problem.algebraic])[:, i]
            for i, P in enumerate(matrices)
        ]
        return np.ravel(rows)

    guess = basis.expand(lambda t: problem.y0)
    C, D = fsolve(residual, guess.ravel(), xtol=1e-13, full_output=True)[0].reshape(guess.shape)
    solution = fd.solve(problem, method, m=m)
    np.testing.assert_allclose([solution.details["C"], solution.details["D"]], [C, D], atol=1e-10)
    t = np.linspace(0, basis.T, 30)
    np.testing.assert_allclose(solution(t0 + t), basis.evaluate([C, D], t), atol=1e-10)
