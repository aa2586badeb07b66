"""The adaptive method finds pulses and switches that nobody declared."""

import functools

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp
from scipy.special import erf, gamma, wrightomega

import fdae_nb as fd
from fdae_nb.problem.callbacks import reads_time
from tests import known
from tests.known import ml

PLACES = np.random.default_rng(1).uniform(0.001, 0.99, 12)


def rectified(current):
    def rates(t, v):
        return 1e3 * (current(5 * np.sin(100 * np.pi * t) - v) - v / 1000)

    return solve_ivp(rates, (0, 0.4), [0.0], "LSODA", rtol=1e-11, atol=1e-13, max_step=2e-4).y[
        0, -1
    ]


def test_a_rectifier_conducts_in_every_period():
    text = "0.001*v' = max(5*sin(2*pi*50*t) - 0.7 - v, 0)/10 - v/1000; v(0) = 0; t in [0, 0.4]"
    true = rectified(lambda drop: np.maximum(drop - 0.7, 0) / 10)
    assert_allclose(fd.solve(fd.parse(text))(0.4), true, rtol=1e-6)


def test_so_does_a_shockley_diode_as_a_constraint():
    problem = fd.parse(
        "0.001*v' = i - v/1000; i = 1e-9*(exp((5*sin(2*pi*50*t) - v - 10*i)/0.026) - 1)\n"
        "v(0) = 0; t in [0, 0.4]"
    )
    true = rectified(lambda u: 0.0026 * wrightomega(np.log(1e-9 / 0.0026) + u / 0.026) - 1e-9)
    solution = fd.solve(problem)
    assert_allclose(solution(0.4)[0], true, rtol=1e-6)
    assert solution.stats["steps"] < 1000


def test_a_bell_in_text_is_not_stepped_over():
    problem = fd.parse("y' = exp(-((t - 7.7)/0.05)^2)/0.05 - 0.1*y; y(0) = 1; t in [0, 10]")
    true = np.exp(-1) + np.sqrt(np.pi) * np.exp(-0.23 + 0.0025**2)
    assert_allclose(fd.solve(problem)(10), true, rtol=1e-6)


def test_a_pulse_in_an_interpolated_log_is_not_stepped_over():
    times, current = np.array([0, 10, 11, 500, 501, 510, 511, 800]), [3, 3, 0, 0, 6, 6, 0, 0]
    problem = fd.Problem(lambda t, y: np.interp(t, times, current) - y, 800, 0, 0.7)
    since = np.maximum(510 - times[:-1], 0)
    bends = np.diff(np.diff(current) / np.diff(times), prepend=0)
    true = 3 * (1 - ml(510, 0.7)) + bends @ (since * (1 - ml(since, 0.7, beta=2)))
    assert_allclose(fd.solve(problem)(510), true, rtol=1e-6)


@pytest.mark.parametrize("alpha", [0.3, 0.7, 1])
@pytest.mark.parametrize("place", PLACES)
def test_a_python_pulse_of_a_500th_of_the_span_is_found(alpha, place):
    on = 10 * place
    problem = known.pulse(alpha, on, on + 0.02001, T=10, declared=False)
    assert_allclose(fd.solve(problem)(on + 0.05), problem.exact(on + 0.05), rtol=2e-5)


@pytest.mark.parametrize("alpha", [0.4, 1, 1.5])
@pytest.mark.parametrize("place", PLACES)
def test_a_text_pulse_of_a_10000th_of_the_span_is_found(alpha, place):
    # The bell is below 2 % of its height outside 1e-4, and at t = 2 acts as an impulse.
    problem = fd.parse(
        "D^a y = 1e4*exp(-((t - c)/5e-5)^2); y(0) = 0; y'(0) = 0; a = 1; c = 1; t in [0, 2]"
    )
    true = 0.5 * np.sqrt(np.pi) * (2 - place) ** (alpha - 1) / gamma(alpha)
    assert_allclose(fd.solve(problem.replace(a=alpha, c=place))(2), true, rtol=1e-5)


def test_a_sine_sets_the_search_finer_than_a_10000th_of_the_span():
    # There are 20,000 periods, and the window opens for less than half of one.
    problem = fd.parse(
        "y' = 1e5*exp(-((t - c)/1e-6)^2) + 1e-12*sin(2*pi*2e4*t); y(0) = 0; c = 0.61; t in [0, 1]"
    )
    for place in PLACES[:3]:
        assert_allclose(fd.solve(problem.replace(c=place))(1), 0.1 * np.sqrt(np.pi), rtol=1e-5)


def test_a_pulse_in_the_history_is_found_when_it_comes_through_the_delay():
    problem = fd.Problem(
        lambda t, y, lag: lag[0], 5, 0, 1, delays=5, history=lambda t: -2.3 < t < -2.28
    )
    assert_allclose(fd.solve(problem)(5), 0.02, rtol=1e-5)


def test_a_pulse_in_a_constraint_is_found():
    problem = fd.parse(
        "y' = u; u^3 + u = g^3 + g; g = exp(-((t - 7)/0.002)^2); y(0) = 0; t in [0, 9]"
    )
    assert_allclose(fd.solve(problem)(9)[0], 0.002 * np.sqrt(np.pi) * erf(1000), rtol=1e-5)


def test_a_function_that_never_reads_the_time_is_not_searched():
    plain = fd.solve(fd.Problem(lambda t, y: -y, 10, 1, 0.5))
    timed = fd.solve(fd.Problem(lambda t, y: 0 * t - y, 10, 1, 0.5))
    assert plain.stats["nfev"] < 300 < 500 < timed.stats["nfev"]
    text = fd.solve(fd.parse("D^0.5 y = (t < 3) - y; y(0) = 1; t in [0, 10]"))
    assert text.stats["nfev"] < 1000


def test_every_way_to_read_the_time_counts():
    def inner(t, y):
        return [t for _ in y]

    class Model:
        def __call__(self, t, y):
            return t

    readers = [inner, Model(), Model().__call__, lambda *point: point[0], lambda t, y: locals()]
    assert all(map(reads_time, [*readers, functools.partial(lambda k, t, y: t, 1), np.add]))
    assert not reads_time(functools.partial(lambda t, y, k: k * y, k=2))


@pytest.mark.parametrize("alpha", [0.4, 0.8, 1])
@pytest.mark.parametrize("place", PLACES)
def test_a_python_jump_is_found_wherever_it_falls_in_a_step(alpha, place):
    on = 7.9 * place
    problem = fd.Problem(lambda t, y: (t > on) - y, 10, 2, alpha)
    true = 2 * ml(8, alpha) + 1 - ml(8 - on, alpha)
    assert_allclose(fd.solve(problem)(8), true, rtol=1e-5)


def test_a_python_jump_before_a_steps_first_node_is_found():
    solution = fd.solve(fd.Problem(lambda t, y: (t > 7.71) - y, 10, 2, 1))
    assert_allclose(solution(8), 2 * np.exp(-8) + 1 - np.exp(-0.29), rtol=1e-5)


@pytest.mark.parametrize("level", [5.26, *(10 * PLACES)])
def test_a_switch_on_an_unknown_in_text_is_located(level):
    solution = fd.solve(fd.parse(f"x' = 1 + (x > {level}); x(0) = 0; t in [0, 10]"))
    assert_allclose(solution(10), 20 - level, rtol=1e-7)
    assert solution.stats["steps"] + solution.stats["rejected"] < 20


def test_a_kink_on_an_unknown_in_text_is_located():
    solution = fd.solve(fd.parse("x' = -min(x, 0.778); x(0) = 1; t in [0, 20]"))
    assert_allclose(solution(1), 0.778 * np.exp(0.222 / 0.778 - 1), rtol=1e-8)


@pytest.mark.parametrize(
    "window", ["abs(x - 5) < 1e-3", "(x - 5)^2 < 1e-6", "(x > 4.999)*(x < 5.001)"]
)
def test_a_narrow_window_of_an_unknown_is_entered(window):
    solution = fd.solve(fd.parse(f"y' = ({window}); x' = 1; x(0) = 0; y(0) = 0; t in [0, 23]"))
    assert_allclose(solution(23)[0], 2e-3, rtol=1e-5)


def test_a_located_switch_comes_back_through_a_delay():
    problem = fd.parse("y' = (x(t - 2) > 1.3); x' = 1 + (x > 1); x(0) = 0; y(0) = 0; t in [0, 6]")
    assert_allclose(fd.solve(problem)(6), [6 - 3.15, 11], rtol=1e-7)


@pytest.mark.parametrize("rate", ["(x > 0)", "sqrt(max(x, 0))"])
def test_an_unknown_may_come_to_rest_on_its_switch(rate):
    assert abs(fd.solve(fd.parse(f"x' = -{rate}; x(0) = 1; t in [0, 20]"))(20)) < 1e-8


@pytest.mark.parametrize(
    ("text", "switch", "time"),
    [
        ("x' = -x + 1 - 2*(x > 0.5); x(0) = 1; t in [0, 3]", r"x > 0\.5", np.log(4 / 3)),
        ("x'' = -x - 0.1*sign(x'); x(0) = 1.03; x'(0) = 0; t in [0, 30]", r"sign\(x'\)", 5 * np.pi),
        ("D^0.5 x = 1 - 2*(x > 1); x(0) = 0; t in [0, 3]", "x > 1", np.pi / 4),
    ],
)
def test_a_chattering_switch_is_named_at_once(text, switch, time):
    with pytest.raises(fd.SolverError, match=f"the switch `{switch}` chatters") as caught:
        fd.solve(fd.parse(text))
    assert_allclose(caught.value.partial.t[-1], time, rtol=1e-5)
    assert caught.value.partial.stats["steps"] < 1000


def test_chatter_in_a_python_function_stops_the_solve_at_once():
    with pytest.raises(fd.SolverError, match="switch back and forth") as caught:
        fd.solve(fd.Problem(lambda t, x: -x + 1 - 2 * (x > 0.5), 3, 1, 1))
    assert caught.value.partial.stats["steps"] < 2000


def surge(t):
    return (np.exp(-t / 5e-6) - np.exp(-t / 1e-6)) / 4e-6


@pytest.mark.parametrize(
    "problem",
    [
        fd.parse(
            "x' = (exp(-s/5e-6) - exp(-s/1e-6))/4e-6; s := mod(t, 1); x(0) = 1; t in [0, 9.5]"
        ),
        fd.Problem(lambda t, x: surge(t % 1), 9.5, 1, 1, breakpoints=range(1, 10)),
    ],
)
def test_a_surge_that_rises_from_zero_at_a_breakpoint_is_found(problem):
    assert_allclose(fd.solve(problem)(9.5), 11, rtol=1e-5)


def test_after_one_edge_the_rest_of_a_train_of_narrower_pulses_is_found():
    problem = fd.Problem(lambda t, y: 1.0 * (0.3 < t % 24 < 0.8), 720, 0, 1, breakpoints=[0.5])
    assert_allclose(fd.solve(problem)(720), 15, rtol=1e-5)


def test_the_errors_at_many_kinks_do_not_add_up():
    problem = fd.Problem(lambda t, y: abs(np.sin(2 * np.pi * t)), 100, 0, 1)
    assert_allclose(fd.solve(problem)(100), 200 / np.pi, rtol=1e-5)


def test_an_undeclared_jump_on_a_late_clock_warns():
    t0 = 1.7e9
    with pytest.warns(fd.AccuracyWarning, match="too coarsely rounded"):
        fd.solve(fd.Problem(lambda t, y: (2 < t - t0 < 2.5) - y, (t0, t0 + 10), 0, 0.6))
