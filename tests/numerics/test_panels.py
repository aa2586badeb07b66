import numpy as np
import pytest
from scipy.special import poch

from fdae_nb.numerics.panels import Panels


@pytest.mark.parametrize("count", [16, 32])
@pytest.mark.parametrize("alpha", [0.01, 0.37, 1])
def test_any_power_is_integrated_and_interpolated(alpha, count):
    panels, powers = Panels(count), np.array([0, 0.05, 0.5, 3, 7.3])
    integrals = panels.integrate(panels.nodes[:, None] ** powers, alpha)
    s = np.geomspace(1e-6, 1, 101)
    expected = s[:, None] ** (powers + alpha) / poch(powers + 1, alpha)
    np.testing.assert_allclose(panels.interpolate(integrals, s), expected, atol=1e-10)


def test_jumps_show_a_step_and_not_a_smooth_curve():
    panels = Panels(16)
    jumps = panels.jumps(np.column_stack([np.sin(panels.nodes), panels.nodes > 0.5]))
    np.testing.assert_allclose(jumps.max(axis=0), [0, 1], atol=1e-13)
