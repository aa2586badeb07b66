import mpmath
import numpy as np
import pytest

from fdae_nb.numerics.weights import grunwald_weights, trapezoid_weights

INDICES = [1, 2, 3, 7, 64, 65, 1000, 10**6]


@pytest.mark.parametrize("alpha", [0.01, 0.5, 0.9, 1.0, 1.7])
def test_trapezoid_weights_are_accurate_up_to_index_a_million(alpha):
    A, B = trapezoid_weights(alpha, 10**6)
    with mpmath.workdps(50):
        a = mpmath.mpf(alpha)
        true_A = [float((k - 1) ** (a + 1) - (k - 1 - a) * k**a) for k in INDICES]
        true_B = [float(k ** (a + 1) - (k + a) * (k - 1) ** a) for k in INDICES]
    at = np.array(INDICES) - 1
    np.testing.assert_allclose([A[at], B[at]], [true_A, true_B], rtol=3e-15)


@pytest.mark.parametrize("alpha", [-1.7, -0.9, -0.3, 0.01, 0.5, 0.999])
def test_grunwald_weights_are_accurate_up_to_index_a_million(alpha):
    weights = grunwald_weights(alpha, 10**6 + 1)
    with mpmath.workdps(50):
        true = [float((-1) ** k * mpmath.binomial(alpha, k)) for k in INDICES]
    np.testing.assert_allclose(weights[INDICES], true, rtol=1e-12)


@pytest.mark.parametrize("count", [0, 1, 2, 65])
def test_any_count_of_weights_can_be_asked_for(count):
    assert [len(w) for w in (*trapezoid_weights(0.5, count), grunwald_weights(0.5, count))] == [
        count
    ] * 3
