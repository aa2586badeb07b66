"""Events whose conditions rest on their thresholds, and times that rounding could misplace."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import fdae_nb as fd

SWING = "x'' = -x; x(0) = 1; x'(0) = 0; t in [0, 12]"


@pytest.mark.parametrize(
    ("event", "times"),
    [
        ("when max(x, 0) > 0", np.pi * np.array([1.5, 3.5])),
        ("when max(x, 0) <= 0", np.pi * np.array([0.5, 2.5])),
        ("when max(x, 0) = 0", np.pi * np.array([0.5, 1.5, 2.5, 3.5])),
        ("when (x < -0.5)*(t > 1) > 0", np.pi * np.array([2, 8]) / 3),
        ("when (mod(t, 5) < 1) > 0", [5, 10]),
    ],
)
@pytest.mark.parametrize("action", ["", ": n = n + 1; n = 0"])
def test_a_condition_that_rests_on_its_threshold_fires_when_it_becomes_true(event, times, action):
    assert_allclose(fd.solve(fd.parse(f"{SWING}; {event}{action}")).t_events[0], times, rtol=1e-6)


@pytest.mark.parametrize(
    ("condition", "hold", "times"),
    [
        ("u > 0", True, [1, 3, 5]),
        ("u > 0", False, [0, 2, 4]),
        ("u >= 1", True, [1, 3, 5]),
        ("u <= 0", True, [2, 4]),
    ],
)
def test_an_on_off_log_fires_at_each_start(condition, hold, times):
    problem = fd.parse(f"x' = u - x; x(0) = 0; u = 0; when {condition}; t in [0, 5.5]")
    pump = fd.Signal(range(7), [0, 1, 0, 1, 0, 1, 1], hold=True)
    if not hold:
        pump = fd.Signal([0, 1, 1.5, 2, 3, 3.5, 4, 6], [0, 1, 0, 0, 1, 0, 0, 1])
    assert_allclose(fd.solve(problem.replace(u=pump)).t_events[0], times, atol=1e-9)


def test_a_python_condition_may_rest_at_zero_too():
    rise = fd.Event(lambda t, y: max(y[0], 0), direction=1)
    problem = fd.Problem(lambda t, y: -y, 12, 1, 2, dy0=0, events=[rise])
    assert_allclose(fd.solve(problem).t_events[0], np.pi * np.array([1.5, 3.5]), rtol=1e-6)


@pytest.mark.parametrize(("sign", "end"), [(">=", 3), ("=", 3), (">", 4)])
def test_a_counter_that_lands_on_its_threshold(sign, end):
    text = f"A' = -A; A(0) = 0; n = 0; every 1: A = A + 1, n = n + 1; stop when n {sign} 3"
    assert fd.solve(fd.parse(f"{text}; t in [0, 6]")).t[-1] == end


def test_a_period_falls_on_the_decimal_times():
    solution = fd.solve(fd.parse("A' = 0; A(0) = 0; every 0.3: A = A + 1; t in [0, 3]"))
    assert_allclose(solution(np.round(0.3 * np.arange(1, 11), 1))[0], np.arange(10), atol=1e-12)


def test_an_action_reads_a_delayed_value_from_before_its_jump():
    problem = fd.parse("x' = 0; x(t < 0) = 1; every 0.1: x = x + x(t - 0.1); t in [0, 0.95]")
    assert_allclose(fd.solve(problem).y_events[0][:, 0], [1, 2, 3, 5, 8, 13, 21, 34, 55])


def test_two_doses_at_one_time_both_count():
    problem = fd.parse("A' = 0; A(0) = 0; at 1, T: A = A + 1; T = 1; t in [0, 2]")
    assert_allclose(fd.solve(problem)(2), 2)
