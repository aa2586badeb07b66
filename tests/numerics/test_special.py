import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import erfcx, rgamma, wofz

import fdae_nb as fd


@pytest.mark.parametrize("alpha", [0.5, 0.9, 1, 1.5, 2, 3, 4])
@pytest.mark.parametrize("beta", [0.5, 1, 2, 3])
def test_mittag_leffler_matches_its_series(alpha, beta):
    points = [-3, -0.26, -1e-9, 0, 1e-9, 0.24, 2]
    with mpmath.workdps(40):
        series = [
            float(
                sum(
                    mpmath.mpf(z) ** k * mpmath.rgamma(mpmath.mpf(alpha) * k + beta)
                    for k in range(150)
                )
            )
            for z in points
        ]
    assert_allclose(fd.mittag_leffler(points, alpha, beta), series, rtol=1e-11, atol=1e-14)


def test_mittag_leffler_keeps_the_shape_and_kind_of_its_argument():
    x = np.geomspace(1e-3, 1e6, 12).reshape(3, 4)
    values = fd.mittag_leffler(-x, 0.5)
    assert values.dtype == float
    assert_allclose(values, erfcx(x), rtol=1e-9)
    assert isinstance(fd.mittag_leffler(1, 1), float)
    assert_allclose(fd.mittag_leffler(1j, 1), np.exp(1j))


@pytest.mark.parametrize("arguments", [(1, 0), (1, np.nan), (1, 1, None), ("1", 1)])
def test_mittag_leffler_refuses_bad_arguments(arguments):
    with pytest.raises(fd.ProblemError, match="must be"):
        fd.mittag_leffler(*arguments)


def series(z, alpha, beta):
    radius = abs(z) ** (1 / alpha)
    with mpmath.workdps(30 + int(radius)):
        count = int((3 * radius + 50) / alpha) + 3
        orders = (mpmath.mpf(alpha) * k + beta for k in range(count))
        return complex(sum(mpmath.mpc(z) ** k * mpmath.rgamma(x) for k, x in enumerate(orders)))


@pytest.mark.parametrize("alpha", [0.15, 0.6, 1, 1.3, 1.97, 2, 2.6, 7, 30])
def test_mittag_leffler_is_accurate_across_the_complex_plane(alpha):
    rng = np.random.default_rng(1)
    for beta in (-4.5, 0, alpha, 1, 2.7, 9, 35):
        # The second angle puts a pole on the branch cut.
        for angle in (0, np.pi * alpha, np.pi, rng.uniform(-np.pi, np.pi)):
            z = np.exp(alpha * rng.uniform(-1, 3.5) + 1j * angle)
            value = fd.mittag_leffler(z, alpha, beta)
            assert_allclose(value, series(z, alpha, beta), rtol=2e-12, err_msg=f"{z}, {beta}")


def test_mittag_leffler_is_accurate_with_a_pole_on_or_beside_its_contour():
    # At α = 1/2 the contour is Re z = 1, and this spacing hits each node and midpoint.
    z = np.array([[1], [1 + 1e-9], [0.99]]) + 1j * np.arange(-400, 401) * 0.3 / np.sqrt(6) / 8
    assert_allclose(fd.mittag_leffler(z, 0.5), wofz(-1j * z), rtol=1e-13)


def test_mittag_leffler_holds_at_the_ends_of_the_range_of_floats():
    assert fd.mittag_leffler(-1, 0.5) == pytest.approx(erfcx(1), rel=1e-14)
    assert_allclose(fd.mittag_leffler(-600, 1), np.exp(-600), rtol=1e-14)
    assert_allclose(fd.mittag_leffler(-1e200, 0.3), 1e-200 * rgamma(0.7), rtol=1e-14)
    assert_allclose(fd.mittag_leffler(-(2.0**120), 2), np.cos(2.0**60), rtol=1e-13)
    ends = fd.mittag_leffler([-np.inf, np.nan, 1e4, np.inf], 0.5)
    assert_allclose(ends, [0, np.nan, np.inf, np.inf])
    assert fd.mittag_leffler([], 0.5).shape == (0,)


@pytest.mark.parametrize("beta", [1, 0, -1, -30])
def test_mittag_leffler_of_order_one_decays_to_zero_where_its_power_overflows(beta):
    assert fd.mittag_leffler([-1e20, -1e200, -np.inf], 1, beta).tolist() == [0, 0, 0]
