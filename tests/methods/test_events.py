"""Events against Mittag-Leffler superposition, reference values and SciPy."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

import fdae_nb as fd
from tests.known import ml

TIGHT = {"rtol": 1e-9, "atol": 1e-10}


def neuron(**options):
    spike = fd.Event(lambda t, y, top: y[0] - top, lambda t, y: [0], direction=1, **options)
    return fd.Problem(lambda t, y: 2 - y, 8, 0, 0.7, params={"top": 1.0}, events=[spike])


def ball(damping=0.5, bounce=0.8, height=1, T=3.5):
    """x'' = −9.81 − damping · D^0.5 x, as a chain of x, D^0.5 x and x'."""
    floor = fd.Event(lambda t, y: y[0], lambda t, y: {"v": -bounce * y[2]}, direction=-1)
    return fd.Problem(
        lambda t, y: [y[1], y[2], -9.81 - damping * y[1]],
        T,
        [height, 0, 0],
        [0.5, 0.5, 1],
        names=["x", "w", "v"],
        events=[floor],
    )


def thermostat(low=0.8, high=1.2, alpha=0.6):
    off = fd.Event(lambda t, y: y[0] - high, lambda t, y: {"s": 0}, direction=1)
    on = fd.Event(lambda t, y: y[0] - low, lambda t, y: {"s": 1}, direction=-1)
    return fd.Problem(lambda t, y, s: 2 * s - y, 5, 0, alpha, params={"s": 1}, events=[off, on])


def test_a_neuron_that_keeps_its_memory_spikes_ever_more_slowly():
    solution = fd.solve(neuron(), **TIGHT)
    assert_allclose(solution.t_events[0][:3], [0.6229995691, 1.629766833, 2.887642994], rtol=1e-8)
    assert_allclose(solution(8), 0.3419744282, rtol=1e-7)
    assert_allclose(solution.y_events[0], 1, rtol=1e-12)


def test_a_neuron_that_forgets_repeats_its_first_interval():
    (spikes,) = fd.solve(neuron(forget=True), **TIGHT).t_events
    assert_allclose(spikes, 0.6229995691 * np.arange(1, 13), rtol=1e-8)


def test_a_threshold_follows_its_parameter():
    (spikes,) = fd.solve(neuron().replace(top=0.4)).t_events
    assert_allclose(2 * (1 - ml(spikes[0], 0.7)), 0.4, rtol=1e-6)


def test_a_damped_ball_bounces_at_the_reference_times():
    (impacts,) = fd.solve(ball(), **TIGHT).t_events
    assert_allclose(impacts[[0, 1, 9]], [0.4575606685, 1.167055846, 3.457140985], rtol=1e-8)


@pytest.mark.parametrize("tolerance", [1e-3, 1e-6, 1e-10])
def test_a_ball_that_comes_to_rest_ends_the_solve_above_the_floor(tolerance):
    with pytest.raises(fd.SolverError, match=r"come to rest on the threshold") as caught:
        fd.solve(ball(T=5), rtol=tolerance, atol=tolerance / 1000)
    partial = caught.value.partial
    assert_allclose(partial.t[-1], 3.9091108, atol=1e-4 + 10 * tolerance)
    assert partial["x"].min() > -1e-8
    assert len(partial.t_events[0]) > 30


@pytest.mark.parametrize(("bounce", "height"), [(0, 1), (1e-4, 1), (0.05, 1), (0.8, 0), (0, 0)])
def test_so_does_one_that_hardly_bounces_or_starts_at_rest(bounce, height):
    floor = fd.Event(lambda t, x: x[0], lambda t, x, dy: {"y'": -bounce * dy[0]}, direction=-1)
    with pytest.raises(fd.SolverError, match="come to rest"):
        fd.solve(fd.Problem(lambda t, x: -9.81, 2, height, 2, dy0=0, events=[floor]))


def test_the_slope_of_an_unknown_of_order_two_can_be_read_and_reset():
    floor = fd.Event(lambda t, x: x[0], lambda t, x, dy: {"y'": -0.5 * dy[0]}, direction=-1)
    top = fd.Event(lambda t, x, dy: dy[0], direction=-1)
    solution = fd.solve(fd.Problem(lambda t, x: -2, 2.2, 1, 2, dy0=0, events=[floor, top]))
    assert_allclose(solution.t_events[0], [1, 2])
    assert_allclose(solution.t_events[1], [0, 1.5], atol=1e-9)


def test_a_thermostat_switches_a_parameter():
    problem = thermostat()
    solution = fd.solve(problem, **TIGHT)
    assert_allclose(np.sort(np.concatenate(solution.t_events))[28], 4.974710760, rtol=1e-8)
    assert_allclose(solution(5), 0.9955391404, rtol=1e-7)
    assert problem.params["s"] == 1


@pytest.mark.parametrize("alpha", [0.6, 1])
def test_a_thermostat_without_hysteresis_chatters(alpha):
    with pytest.raises(fd.SolverError, match="chatters") as caught:
        fd.solve(thermostat(1, 1, alpha))
    assert_allclose(caught.value.partial.y[0, -1], 1, rtol=1e-3)


def test_izhikevichs_neuron():
    spike = fd.Event(lambda t, y: y[0] - 30, lambda t, y: [-65, y[1] + 8], direction=1)
    problem = fd.Problem(
        lambda t, y: [0.04 * y[0] ** 2 + 5 * y[0] + 150 - y[1], 0.02 * (0.2 * y[0] - y[1])],
        110,
        [-65, -13],
        0.9,
        events=[spike],
    )
    assert_allclose(
        fd.solve(problem, **TIGHT).t_events[0], [3.04954539, 36.8914554, 107.947473], rtol=2e-8
    )


def battery(*events):
    def fun(t, y, current):
        q, w, V = y
        return [-current / 100, 0.2 * (0.3 * current - w), 3 + 1.2 * q - 0.1 * current - w - V]

    fields = {"algebraic": [2], "params": {"current": 1.0}, "events": events}
    return fd.Problem(fun, 100, [1, 0, None], [1, 0.6, 1], **fields)


def test_constraints_are_solved_again_after_a_cut_off():
    cut = fd.Event(lambda t, y: y[2] - 3.2, lambda t, y: {"current": 0}, direction=-1)
    solution = fd.solve(battery(cut), **TIGHT)
    assert_allclose(solution.t_events[0], [55.33925948], rtol=1e-8)
    assert_allclose(solution(100)[2], 3.509103432, rtol=1e-8)
    assert solution.residual.max() < 1e-9
    last = solution.t.searchsorted(solution.t_events[0][0])
    assert_allclose(solution.y[2, last : last + 2], [3.2, 3.3], rtol=1e-9)
    assert np.diff(solution.t)[last] < 1e-13


def test_a_jump_of_an_algebraic_unknown_across_a_threshold_is_a_crossing():
    surge = fd.Event([20], lambda t, y: {"current": 9})
    solution = fd.solve(battery(surge, fd.Event(lambda t, y: y[2] - 3.2, terminal=True)))
    assert solution.t_events[1].tolist() == [20] == [solution.t[-1]]


def test_a_stopped_solution_says_so():
    solution = fd.solve(battery(fd.Event(lambda t, y: y[2] - 3.2, terminal=True)))
    assert_allclose(solution.t[-1], 55.33925948, rtol=1e-6)
    assert "stopped early by `events[0]`" in repr(pickle.loads(pickle.dumps(solution)))
    with pytest.raises(fd.ProblemError, match="stopped the solve"):
        solution(60)


@pytest.mark.parametrize(("forget", "true"), [(False, 1.345892646), (True, 0.696029022)])
def test_doses_at_given_times(forget, true):
    dose = fd.Event([1, 2, 3, "last"], lambda t, y: y + 1, forget=forget)
    problem = fd.Problem(lambda t, y: -y, 5, 1, 0.6, params={"last": 9}, events=dose)
    solution = fd.solve(problem.replace(last=4), **TIGHT)
    assert_allclose(solution(5), true, rtol=1e-8)
    assert solution.t_events[0].tolist() == [1, 2, 3, 4]


@pytest.mark.parametrize("t0", [0, -0.3, 1000.1])
def test_doses_superpose_from_the_very_start_to_the_very_end(t0):
    times = t0 + np.array([-1, 0, 0.7, 2, 3])
    problem = fd.Problem(
        lambda t, y: -y, (t0, t0 + 2), 0, 0.4, events=fd.Event(times, lambda t, y: y + 1)
    )
    solution = fd.solve(problem)
    assert_allclose(solution(t0 + 2), ml(2, 0.4) + ml(1.3, 0.4), rtol=1e-6)
    assert_allclose(solution.t_events[0], times[1:4])


def test_a_jump_comes_back_through_a_delay():
    dose = fd.Event(lambda t, y, lag: t - 0.3, lambda t, y: y + 1)
    problem = fd.Problem(lambda t, y, lag: -lag[0], 3, 0, 1, delays=1, events=[dose])
    solution = fd.solve(problem)
    assert_allclose(solution(3), 1 - 1.7 + 0.7**2 / 2, rtol=1e-9)
    assert abs(solution.t - 1.3).min() < 1e-12


@pytest.mark.parametrize("level", [0.999, 0.999999])
@pytest.mark.parametrize("of_time", [False, True])
def test_all_grazing_crossings_are_found(level, of_time):
    when = (lambda t, y: np.sin(t) - level) if of_time else (lambda t, y: y[0] - level)
    rate = (lambda t, y: 0) if of_time else (lambda t, y: np.cos(t))
    (found,) = fd.solve(fd.Problem(rate, 64 * np.pi, 0, 1, events=[when]), rtol=1e-8).t_events
    half = np.arccos(level) * np.array([-1, 1])
    assert_allclose(found, np.add.outer(np.pi * (0.5 + 2 * np.arange(32)), half).ravel(), atol=1e-4)


def test_scipys_event_functions_give_scipys_answers():
    def fun(t, y):
        return [y[1], (1 - y[0] ** 2) * y[1] - y[0]]

    def turn(t, y):
        return y[1]

    def rise(t, y):
        return y[0] - 1

    def never(t, y):
        return y[0] - 9

    rise.direction, rise.terminal = 1, 3
    events = [turn, rise, never]
    theirs = solve_ivp(fun, (0, 40), [0.5, 0.1], "DOP853", events=events, rtol=1e-12, atol=1e-12)
    ours = fd.solve(fd.Problem(fun, 40, [0.5, 0.1], 1, events=events), **TIGHT)
    for i in (0, 1):
        assert_allclose(ours.t_events[i], theirs.t_events[i], rtol=1e-8)
        assert_allclose(ours.y_events[i], theirs.y_events[i], atol=1e-7)
    assert ours.y_events[2].shape == (0, 2)
    assert_allclose(ours.t[-1], theirs.t[-1], rtol=1e-8)


def test_events_at_one_instant_all_fire():
    events = [
        fd.Event(lambda t, y, i=i: y[i] - 1, lambda t, y, i=i: {f"y{i}": 0}, direction=1)
        for i in (0, 1)
    ]
    solution = fd.solve(fd.Problem(lambda t, y: [1, 1], 3.5, [0, 0], 1, events=events))
    assert_allclose(solution.t_events, [[1, 2, 3]] * 2)


def test_a_reset_acts_on_the_users_unknowns_under_a_mass_matrix():
    dose = fd.Event([1], lambda t, y: y + np.array([2, 1]))
    problem = fd.Problem(
        lambda t, y: [-y[0] - y[1], y[0] - 2 * y[1]],
        2,
        [0, 0],
        0.6,
        mass=[[1, 1], [0, 0]],
        events=dose,
    )
    assert_allclose(fd.solve(problem)(2), np.array([2, 1]) * ml(1, 0.6), rtol=1e-6)


def test_resets_that_set_each_other_off_are_stopped():
    down = fd.Event(lambda t, y: y[0] - 1, lambda t, y: [-2], direction=1)
    up = fd.Event(lambda t, y: y[0] + 1, lambda t, y: [2], direction=-1)
    with pytest.raises(fd.SolverError, match="setting each other off"):
        fd.solve(fd.Problem(lambda t, y: 1, 3, 0, 1, events=[down, up]))


@pytest.mark.parametrize("method", [name for name in fd.methods.NAMES if name != "adaptive"])
def test_the_other_methods_refuse_events(method):
    with pytest.raises(fd.ProblemError, match=r"cannot take events\. Use one of: 'adaptive'"):
        fd.solve(neuron(), method)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: [3.0], "Give a list of fd.Event"),
        (lambda: fd.Event([1], 5), "Give a function then"),
        (lambda: fd.Event([np.nan]), "NaN"),
        (lambda: fd.Event(["kk"]), "Did you mean 'k'"),
        (lambda: fd.Event(lambda t, y: y[0] > 0.5), "Return one number that crosses zero"),
        (lambda: fd.Event(lambda t, y: [1, 2]), "Return one number"),
        (lambda: fd.Event([1], lambda t, y: None), "`return` missing"),
        (lambda: fd.Event([1], lambda t, y: [1, 2]), r"returned shape \(2,\)"),
        (lambda: fd.Event([1], lambda t, y: {"z": 1}), "Unknown name in `events"),
        (lambda: fd.Event([1], lambda t, y: {"y": np.nan}), "NaN"),
        (lambda: fd.Event([1], lambda t, y: {"a": 0.9}), "switches a, and with that an order"),
    ],
)
def test_a_faulty_event_is_refused_with_its_cause(make, message):
    with pytest.raises(fd.ProblemError, match=message):
        fd.solve(
            fd.Problem(lambda t, y, k: -k * y, 2, 1, "a", params={"k": 1, "a": 0.5}, events=make())
        )
