"""The adaptive method's Newton iteration neither stalls nor converges falsely."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

import fdae_nb as fd
from tests.campaign.families import network_solution


def test_start_values_that_are_equal_but_for_rounding_give_a_sound_jacobian():
    data = json.loads((Path(__file__).parent / "resistor_network.json").read_text())
    M, K, b, y0 = (np.array(data[key]) for key in ("M", "K", "b", "y0"))
    unit, alpha, T = data["unit"], data["alpha"], data["T"]
    problem = fd.Problem(lambda t, y: unit * (b - K @ y), T, y0, alpha, mass=M)
    solution, t = fd.solve(problem, rtol=1e-3, atol=1e-4), np.geomspace(1e-6, T, 30)
    assert_allclose(solution(t), network_solution(M / unit, K, b, y0, alpha)(t), atol=1e-4)
    assert solution.stats["rejected"] < 5


def amplifier(t, y):
    """The transistor amplifier of the Test Set for IVP Solvers (Mazzia and Magherini, 2008)."""
    first, second = 1e-6 * np.expm1((y[[1, 4]] - y[[2, 5]]) / 0.026)
    return [
        (y[0] - 0.1 * np.sin(200 * np.pi * t)) / 1000,
        (2 * y[1] - 6) / 9000 + 0.01 * first,
        y[2] / 9000 - first,
        (y[3] - 6) / 9000 + 0.99 * first,
        (2 * y[4] - 6) / 9000 + 0.01 * second,
        y[5] / 9000 - second,
        (y[6] - 6) / 9000 + 0.99 * second,
        y[7] / 9000,
    ]


@pytest.mark.parametrize(("tol", "most"), [(1e-8, 800), (1e-10, 1400)])
def test_the_transistor_amplifier_takes_few_steps(tol, most):
    mass = np.diag([0, 0, -2e-6, 0, 0, -4e-6, 0, 0])
    for i, farads in [(0, 1e-6), (3, 3e-6), (6, 5e-6)]:
        mass[i : i + 2, i : i + 2] = farads * np.array([[-1, 1], [1, -1]])
    problem = fd.Problem(amplifier, 0.2, [0, 3, 3, 6, 3, 3, 6, 0], 1, mass=mass, vectorized=True)
    solution = fd.solve(problem, rtol=tol, atol=tol, max_steps=most)
    assert_allclose(solution(0.2)[0], -0.5562145012262709e-2, atol=tol, rtol=0)


def test_a_large_system_renews_a_stale_jacobian():
    def oscillators(t, y):
        x, v = np.split(y, 2)
        return np.concatenate([v, 100 * ((1 - x**2) * v - x)])

    problem = fd.Problem(oscillators, 5, [2] * 8 + [0] * 8, 1, vectorized=True)
    true = solve_ivp(oscillators, (0, 5), [2, 0], "LSODA", rtol=1e-12, atol=1e-12).y[0, -1]
    assert_allclose(fd.solve(problem, max_steps=250)(5)[:8], true, rtol=1e-6)


GROWTH = """
D^a K = 0.4 A K^0.6 L^0.4 - 0.2 K(t-2); D^a A = 0.06A + 0.01K(t-2); D^a L = 0.05(1-L/8)L
a = 0.7; K(0) = 0.1383; A(0) = 1.7788; L(0) = 4.0152; t in [0, 36]
"""


def test_a_small_unknown_is_not_buried_in_the_rounding_of_a_huge_one():
    K, _, L = fd.solve(fd.parse(GROWTH), max_steps=300)(36)
    alone = fd.Problem(lambda t, L: 0.05 * (1 - L / 8) * L, 36, 4.0152, 0.7)
    assert_allclose(L, fd.solve(alone, "jacobi")(36), rtol=1e-6)
    assert_allclose(K, 1.473e99, rtol=1e-3)


def test_growth_past_the_largest_float_is_reported_at_once():
    with pytest.raises(fd.SolverError, match=r"blows up \(K has reached"):
        fd.solve(fd.parse(GROWTH).replace(t_span=150), max_steps=1000)


def test_the_rounding_of_a_late_clock_does_not_keep_the_steps_short():
    t0 = 1.7e9
    problem = fd.Problem(lambda t, y: np.sin(t - t0) - y, (t0, t0 + 10), 1, 1)
    sol = fd.solve(problem, rtol=1e-10, atol=1e-12, max_steps=300)
    exact = 1.5 * np.exp(-10) + (np.sin(10) - np.cos(10)) / 2
    assert abs(sol.y[0, -1] - exact) < np.spacing(t0)


def test_a_failure_on_a_late_clock_tells_its_time():
    with pytest.raises(fd.SolverError, match=r"stopped at t=1700000000\.25"):
        fd.solve(fd.Problem(lambda t, y: y**2, (1.7e9, 1.7e9 + 1), 4, 1))
