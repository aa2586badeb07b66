import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import erfcx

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
