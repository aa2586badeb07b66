import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import eval_jacobi, gamma, poch

from fdae_nb.numerics import polynomials
from fdae_nb.numerics.damped import damped_newton
from fdae_nb.numerics.quadrature import gauss_jacobi
from fdae_nb.numerics.spectral import integration_matrix, scaled_derivative_matrix

orders = st.floats(0.01, 1)


@given(st.integers(1, 40), st.floats(-0.999, 3), st.floats(-0.999, 20))
def test_gauss_jacobi_gives_the_moments_of_the_beta_distribution(count, a, b):
    s, weights = gauss_jacobi(count, a, b)
    k = np.arange(2 * count)
    assert weights @ s[:, None] ** k == pytest.approx(
        poch(b + 1, k) / poch(a + b + 2, k), abs=5e-14
    )


def test_gauss_jacobi_takes_exponents_that_sum_to_minus_one():
    s, weights = gauss_jacobi(7, -0.5, -0.5)
    assert s == pytest.approx(np.sin((np.arange(7) + 0.5) * np.pi / 14) ** 2, abs=1e-15)
    assert weights == pytest.approx(np.full(7, 1 / 7), abs=1e-15)


def test_gauss_jacobi_puts_all_weight_at_one_in_the_limit():
    s, weights = gauss_jacobi(9, -1.0, 0.0)
    assert weights @ np.exp(s) == pytest.approx(np.e, abs=1e-15)


@given(st.floats(-0.99, 2), st.floats(0, 2))
def test_the_recurrence_gives_the_jacobi_polynomials(a, b):
    s = np.linspace(0, 1, 17)
    ours = np.array(list(polynomials.each_jacobi(20, s, a, b)))
    assert ours == pytest.approx(eval_jacobi(np.arange(21)[:, None], a, b, 2 * s - 1), abs=1e-10)


def test_a_long_evaluation_is_the_same_in_every_chunk():
    s, coefficients = np.linspace(0, 1, 10_001), np.array([[1.0], [0.0], [2.0]])
    expected = 1 + 2 * (6 * s**2 - 6 * s + 1)
    assert polynomials.evaluate(coefficients, s)[:, 0] == pytest.approx(expected, abs=1e-14)


@given(st.integers(1, 128), orders, st.integers(1, 20), st.floats(0, 1))
def test_the_matrices_are_exact_on_every_power_of_u(N, alpha, q, share):
    u, k = polynomials.nodes(N), max(1, round(share * N))
    integral = gamma(k / q + 1) / gamma(k / q + 1 + alpha) * u ** (k + q * alpha)
    derivative = gamma(k / q + 1) / gamma(k / q + 1 - alpha) * u**k
    rounding = (k + 20) * 5e-16  # the power multiplies the rounding of a node
    assert integration_matrix(N, alpha, q) @ u**k == pytest.approx(integral, abs=rounding)
    assert scaled_derivative_matrix(N, alpha, q) @ u**k == pytest.approx(derivative, abs=1e-10)


@pytest.mark.parametrize(("alpha", "q"), [(0.05, 20), (0.37, 100), (0.5, 1), (1, 1)])
def test_the_highest_polynomial_is_integrated_to_rounding(alpha, q):
    N = 128
    u = polynomials.nodes(N)
    ours = integration_matrix(N, alpha, q) @ polynomials.basis(N, u)[:, N]
    with mpmath.workdps(130):
        x, a = mpmath.mpf(u[-3]), mpmath.mpf(alpha)
        terms = (
            (-1) ** (N + k)
            * mpmath.binomial(N, k)
            * mpmath.binomial(N + k, k)
            * x ** (k + q * a)
            / mpmath.rf(mpmath.mpf(k) / q + 1, a)
            for k in range(N + 1)
        )
        # The polynomial's slope, about N²/8 here, multiplies the rounding of the points.
        assert ours[-3] == pytest.approx(float(sum(terms)), abs=N**2 / 8 * 2.3e-16)


def test_cached_arrays_cannot_be_changed():
    cached = [*gauss_jacobi(4), polynomials.to_coefficients(3), integration_matrix(3, 0.5)]
    assert not any(array.flags.writeable for array in cached)


def test_damping_finds_a_root_that_plain_newton_runs_away_from():
    root = damped_newton(
        lambda y: np.arctan(y - 1), lambda y: np.diag(1 / (1 + (y - 1) ** 2)), np.array([9.0]), abs
    )
    assert root == pytest.approx([1], abs=1e-14)


def test_newton_gives_none_where_there_is_no_root():
    with np.errstate(all="ignore"):
        assert (
            damped_newton(lambda y: y**2 + 1, lambda y: np.diag(2 * y), np.ones(1) * 3, abs) is None
        )
