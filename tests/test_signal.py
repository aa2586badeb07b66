"""Signals, alone and as inputs."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import fdae_nb as fd
from fdae_nb.errors import collected_warnings
from tests.known import ml


def log(samples, hold):
    k = np.arange(samples + 1)
    return fd.Signal(k, np.sin(0.05 * k) + (7 * k**2 + 3 * k + 50) % 101 / 50 - 1, hold)


def lag_of(signal, alpha, rate, T):
    return fd.Problem(lambda t, y, u: rate * (u - y), T, 0, alpha, params={"u": signal})


def test_a_held_log_matches_its_mittag_leffler_sum():
    assert_allclose(
        fd.solve(lag_of(log(1000, True), 0.5, 0.1, 1000))(1000), -0.2313477343, rtol=1e-8
    )


def test_so_does_a_log_joined_by_lines():
    assert_allclose(
        fd.solve(lag_of(log(1000, False), 0.8, 1, 1000))(1000), -0.6238140048, rtol=1e-8
    )


def test_a_nonlinear_model_follows_a_held_log():
    problem = fd.Problem(
        lambda t, y, u: 0.5 * (u - np.sinh(2 * y) / 2), 1000, 0, 0.7, params={"u": log(1000, True)}
    )
    assert_allclose(fd.solve(problem)([100, 1000])[0], [-0.5999035891, -0.3244207345], rtol=5e-8)


@given(
    st.lists(st.tuples(st.integers(0, 40), st.integers(-2, 2)), min_size=1, max_size=8),
    st.booleans(),
)
def test_uneven_and_repeated_times_integrate_to_their_area(samples, hold):
    samples = [(0, 1), *sorted(samples, key=lambda sample: sample[0]), (40, 0)]
    t, u = np.array(samples, float).T * [[0.1], [1]]
    area = np.diff(t) @ (u[:-1] if hold else (u[:-1] + u[1:]) / 2)
    problem = fd.Problem(lambda t, y, u: u, 4, 1, 1, params={"u": fd.Signal(t, u, hold)})
    assert_allclose(fd.solve(problem)(4), 1 + area, atol=1e-10)


WITH_BREAKPOINTS = ["adaptive", "triangular", "hybrid", "grunwald", "waveform"]


@pytest.mark.parametrize("method", WITH_BREAKPOINTS)
@pytest.mark.parametrize(
    "pulse",
    [
        fd.Signal([0, 1.0003, 1.0005, 2], [0, 1e3, 0, 0], hold=True),
        fd.Signal([0, 1.0003, 1.0004, 1.0005, 2], [0, 0, 2e3, 0, 0]),
    ],
)
def test_every_method_that_takes_breakpoints_sees_a_pulse_between_its_nodes(method, pulse):
    problem = fd.LinearProblem(1, 1, f=lambda t, u: u, t_span=2, y0=0, alpha=0.8, params={"u": 0.0})
    true = 1e3 * (ml(0.9995, 0.8) - ml(0.9997, 0.8))
    with collected_warnings():  # the grids do not resolve the peak itself, and may say so
        assert_allclose(fd.solve(problem.replace(u=pulse), method)(2), true, rtol=0.01)


@pytest.mark.parametrize("method", WITH_BREAKPOINTS[1:])
def test_a_grid_coarser_than_a_log_keeps_its_area(method):
    signal = log(20_000, True)
    problem = fd.LinearProblem(
        1, 0, f=lambda t, u: u, t_span=20_000, y0=0, alpha=1, params={"u": signal}
    )
    assert_allclose(fd.solve(problem, method, m=2000)(20_000), signal.values[:-1].sum(), rtol=1e-8)


def test_the_other_methods_refuse_a_signal_with_corners():
    with pytest.raises(fd.ProblemError, match="cannot take breakpoints"):
        fd.solve(lag_of(log(5, False), 0.5, 1, 5), "jacobi")


@pytest.mark.parametrize("hold", [False, True])
def test_a_run_of_equal_values_costs_nothing(hold):
    t = np.arange(100_001)
    solution = fd.solve(lag_of(fd.Signal(t, 1.0 * (t < 500), hold), 0.5, 0.1, 100_000))
    assert solution.stats["steps"] < 100


def test_samples_do_not_count_against_the_step_limit():
    assert fd.solve(lag_of(log(50, True), 0.5, 0.1, 50), max_steps=50).stats["steps"] > 500


def test_a_vectorized_fun_and_its_jacobian_receive_values():
    ramp = fd.Signal([0, 2], [0, 2])
    fields = {"params": {"k": ramp}, "jac": lambda t, y, k: -k, "vectorized": True}
    assert_allclose(fd.solve(fd.Problem(lambda t, y, k: -k * y, 2, 1, 1, **fields))(2), np.exp(-2))


def test_a_signal_that_leaves_much_of_the_span_uncovered_warns():
    with pytest.warns(fd.AccuracyWarning, match=r"'u' has samples on .* leaves 50% of the span"):
        solution = fd.solve(lag_of(fd.Signal([0, 1], [3, 3]), 1, 1, 2))
    assert_allclose(solution(2), 3 * (1 - np.exp(-2)))


def test_a_known_solution_goes_when_its_parameter_becomes_a_signal():
    problem = fd.Problem(lambda t, y, k: k, 1, 0, 1, params={"k": 1.0}, exact=lambda t, k: k * t)
    driven = problem.replace(k=fd.Signal([0, 1], [0, 1]))
    assert driven.exact is None
    assert driven.replace(k=2).params["k"] == 2


def test_a_signal_is_immutable_and_pickles():
    values = np.array([1.0, 2.0])
    signal = fd.Signal([0, 1], values, hold=True)
    values[0] = 9
    assert pickle.loads(pickle.dumps(signal))([-1, 0.5, 1, 7]).tolist() == [1, 1, 2, 2]
    with pytest.raises(AttributeError, match="cannot be changed"):
        signal.hold = False


@pytest.mark.parametrize(
    ("t", "values", "message"),
    [
        ([0, 1, 2], [0, np.nan, 1], "values hold NaN at index 1"),
        ([0, 1], np.ma.array([1, -999], mask=[0, 1]), "values hold NaN at index 1"),
        ([0, 2, 1], [0, 1, 1], "runs backward, from 2 to 1 at index 2"),
        ([0, 1], [0], "2 times and 1 values"),
        ([], [], "at least one"),
        ([0, 1], [[0, 1], [2, 3]], "Give one column"),
        ([0, 1], ["a", "b"], "must be numbers"),
        (range(2_000_001), [0], "past the limit of 2,000,000"),
    ],
)
def test_bad_samples_are_refused_with_their_cause(t, values, message):
    with pytest.raises(fd.ProblemError, match=message):
        fd.Signal(t, values)


@pytest.mark.parametrize(
    "fields", [{"alpha": "p"}, {"y0": ["p"]}, {"delays": lambda p: p}, {"history": lambda t, p: p}]
)
def test_a_signal_is_refused_where_a_number_is_needed(fields):
    usual = {"t_span": 1, "y0": 1, "alpha": 0.5, "delays": 1, "params": {"p": 0.5}}
    problem = fd.Problem(lambda t, y, lag: -y, **usual | fields)
    with pytest.raises(fd.ProblemError, match=r"'p' is a signal, but `.*` needs it to be a number"):
        problem.replace(p=fd.Signal([0, 1], [0.5, 0.6]))
