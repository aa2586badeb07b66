"""Events whose functions jump, have no value in places, or stay at zero; and rest on a switch."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

import fdae_nb as fd


def counted(when, T=3, y0=0, **options):
    """The times at which an event acts, while y[0] runs like a clock from `y0`."""
    event = fd.Event(when, lambda t, y: [y[0], y[1] + 1], **options)
    sol = fd.solve(fd.Problem(lambda t, y: [1, 0], T, [y0, 0], 1, events=[event]))
    assert sol.y[1, -1] == pytest.approx(sol.t_events[0].size)
    return sol.t_events[0]


@pytest.mark.parametrize("at", [0.3, 1, 1.7, 2.123])
def test_a_function_that_jumps_across_zero_acts_once(at):
    assert_allclose(counted(lambda t, y: (t > at) - 0.5), [at], rtol=1e-12)
    assert_allclose(counted(lambda t, y: (y[0] > at) - 0.5), [at], rtol=1e-12)


def test_a_sawtooth_acts_once_a_period():
    assert_allclose(counted(lambda t, y: t % 1 - 0.5, 9.7, direction=-1), np.arange(1, 10))


@pytest.mark.parametrize("when", [lambda t, y: 0 if y[0] > 1 else 1, lambda t, y: max(1 - y[0], 0)])
def test_to_reach_zero_and_stay_is_an_event_as_in_scipy(when):
    assert_allclose(counted(when), [1])
    assert not counted(when, direction=1).size


@pytest.mark.parametrize("log", [np.log, math.log])
def test_a_root_just_within_the_domain_of_a_function_is_found(log):
    assert_allclose(counted(lambda t, y: log((1 - y[0]) / 1e-6)), [1 - 1e-6], rtol=1e-12)


def test_to_enter_the_domain_of_a_function_is_no_crossing():
    assert not counted(lambda t, y: np.sqrt(y[0]) - 1, y0=-1, direction=-1).size
    assert_allclose(counted(lambda t, y: np.sqrt(y[0]) - 1, y0=-1), [2])


def test_a_change_of_side_over_a_gap_in_the_domain_happens_at_its_end():
    assert_allclose(counted(lambda t, y: y[0] * (1 + np.sqrt(y[0] ** 2 - 0.25)), y0=-1.5), [2])


@pytest.mark.parametrize(
    ("fun", "y0", "when", "to", "T", "times"),
    [
        (lambda t, y: 1, 0, lambda t, y: np.log(y[0]), 0.5, 2.2, [1, 1.5, 2]),
        (lambda t, y: -y, 1e15, lambda t, y: y[0] - 1, 2, 36, np.log([1e15, 2e15, 4e15])),
    ],
)
def test_a_huge_early_value_hides_no_later_event(fun, y0, when, to, T, times):
    sol = fd.solve(fd.Problem(fun, T, y0, 1, events=[fd.Event(when, lambda t, y: [to])]))
    assert_allclose(sol.t_events[0], times, rtol=1e-6)


@pytest.mark.parametrize("t0", [0, 5])
def test_a_stop_at_the_very_start_ends_the_solution_there(t0):
    stop = fd.Event([t0], terminal=True)
    sol = fd.solve(fd.Problem(lambda t, y: 1 - y, (t0, t0 + 3), 0, 1, events=[stop]))
    assert sol.stopped
    assert_allclose([sol.t[-1], sol.y[0, -1]], [t0, 0], atol=1e-12)


def test_a_switched_parameter_leaves_the_history_as_it_was():
    problem = fd.Problem(
        lambda t, y, lag: -lag[0],
        2,
        1,
        1,
        delays=[2],
        params={"k": 1.0},
        history=lambda t, k: k,
        events=[fd.Event(np.linspace(0.1, 1.9, 400), lambda t, y, k: {"k": k + 1})],
    )
    assert_allclose(fd.solve(problem)(2), -1)


@pytest.mark.parametrize("rtol", [1e-6, 1e-10])
@pytest.mark.parametrize(
    ("text", "end"),
    [
        ("x' = (x < 1); x(0) = 0", 1),
        ("x' = (x < 1)*(2 - x); x(0) = 0", 1),
        ("x' = abs(y - z); y' = -y; z' = -z; x(0) = 0; y(0) = 1; z(0) = 1", 0),
        ("x' = max(y + z, 1); y' = z - y; z' = y - z; x(0) = 0; y(0) = 1; z(0) = 0", 10),
    ],
)
def test_a_solution_may_rest_on_a_switch(text, end, rtol):
    sol = fd.solve(fd.parse(text + "; t in [0, 10]"), rtol=rtol, atol=rtol / 100, max_steps=30)
    assert_allclose(sol.y[0, -1], end, atol=10 * rtol)


def test_hundreds_of_doses_are_not_taken_for_a_circle_of_events():
    doses = fd.Event(np.arange(1, 251), lambda t, y: y + 1)
    assert_allclose(fd.solve(fd.Problem(lambda t, y: 0, 300, 0, 1, events=[doses]))(300), 250)
