"""Fits, sweeps and convergence studies of problems with signals and events."""

import pickle
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import least_squares
from scipy.special import gamma

import fdae_nb as fd
from tests.known import ml

CELL = "Q D^a v = I; V = E - R0 I - v; v(0) = 0; I = 0; a = 0.6; Q = 450; R0 = 0.01; E = 4.185"
LOGGED = {"I": "Current", "V": "Voltage"}


def test_the_battery_fit_matches_its_closed_form():
    log = fd.examples.data("battery_pulses")
    t, current, voltage = log.to_numpy().T
    k = np.flatnonzero(np.diff(current))
    slopes = np.diff(current)[k] / np.diff(t)[k]

    def residuals(values):
        a, Q, R0, E = values
        ramps = np.maximum(t[:, None] - t[[k, k + 1]][:, None], 0) ** (1 + a) / gamma(2 + a)
        return E - R0 * current - (ramps[0] - ramps[1]) @ slopes / Q - voltage

    true = least_squares(residuals, [0.6, 450, 0.01, 4.2], "3-point", x_scale="jac", gtol=1e-14)
    errors = np.sqrt(np.diag(np.linalg.inv(true.jac.T @ true.jac)) * 2 * true.cost / (t.size - 4))
    cell = fd.parse(CELL + "; t in [0, 815]")
    found = fd.fit(cell, log, ["a", "Q", "R0", "E"], columns=LOGGED, rtol=1e-6)
    assert_allclose(list(found.params.values()), true.x, rtol=2e-5)
    assert_allclose(list(found.stderr.values()), errors, rtol=1e-3)
    assert_allclose(found.rss, 2 * true.cost, rtol=1e-5)
    assert "Driven by I: 1,194 samples, joined by lines." in str(found)
    assert "Kollmeyer and Skells" in log.attrs["source"]
    assert "BSD 3-Clause" in log.attrs["source"]


def resistor(t0=0, t1=3):
    return fd.parse(f"D^1 q = I; V = R I + q; q({t0}) = 0; I = 0; R = 1; t in [{t0}, {t1}]")


JUMPS = {"t": [0, 1, 1, 2, 2, 3], "Current": [0, 0, 2, 2, 0, 0], "Voltage": [0, 0, 6, 8, 2, 2]}
HELD = {"t": [0, 1, 2, 3], "Current": [0, 2, 0, 0], "Voltage": [0, 6, 2, 2]}


@pytest.mark.parametrize("start", [0, -1, 1e6])
@pytest.mark.parametrize(("log", "hold"), [(JUMPS, False), (JUMPS, True), (HELD, True)])
def test_a_row_at_a_jump_is_on_the_side_that_its_input_shows(log, hold, start):
    log, problem = log | {"t": np.add(log["t"], start)}, resistor(start, start + 3)
    columns = LOGGED | {"I": "Current" + " held" * hold}
    named = fd.fit(problem, log, {"R": (0, 9)}, columns=columns)
    problem = problem.replace(I=fd.Signal.read(log, "Current", hold=hold))
    given = fd.fit(problem, log, {"R": (0, 9)}, columns={"V": "Voltage"})
    for found in (named, pickle.loads(pickle.dumps(given))):
        assert_allclose(found.params["R"], 3, rtol=1e-6)
        assert_allclose(found.to_frame()["residual"], 0, atol=1e-6)


def test_a_method_that_smears_the_jump_is_warned_of():
    with pytest.warns(fd.AccuracyWarning, match="own error rivals the residuals"):
        fd.fit(resistor(), JUMPS, {"R": (0, 9)}, columns=LOGGED, method="triangular", m=30)


def test_a_row_beyond_a_jump_at_the_end_is_left_out_and_noted():
    log = HELD | {"Current": [0, 2, 0, 5], "Voltage": [0, 6, 2, 17]}
    found = fd.fit(resistor(), log, {"R": (0, 9)}, columns=LOGGED | {"I": "Current held"})
    assert_allclose(found.params["R"], 3, rtol=1e-6)
    assert "Left out 'Voltage' in row 3, beyond a jump" in found.notes[0]


def test_rows_beyond_the_span_are_left_out_only_when_asked():
    with pytest.raises(fd.ProblemError, match=r"outside the problem's span.*trim=True"):
        fd.fit(resistor(0, 1.5), JUMPS, {"R": (0, 9)}, columns=LOGGED)
    found = fd.fit(resistor(0, 1.5), JUMPS, {"R": (0, 9)}, columns=LOGGED, trim=True)
    assert_allclose(found.params["R"], 3, rtol=1e-6)
    assert found.notes == ("Left out 3 rows outside the span [0, 1.5]: rows 3, 4, 5.",)


@pytest.mark.parametrize(
    ("changes", "columns", "vary", "message"),
    [
        ({"t": [0, 2, 1, 3]}, LOGGED, "R", "Row 2 of the data goes back in time, from 2 to 1"),
        ({}, {"I": "Current"}, "R", r"names an unknown \(q, V\).*'I': 'Current', 'q': 'Voltage'"),
        ({}, LOGGED, "I", "'I' is a signal, so it has no one value"),
        ({}, {"V": "Voltage held"}, "R", "Leave out `held`"),
        ({}, LOGGED | {"I": ["Current", "t"]}, "R", "must name one column for 'I'"),
        ({"Current": [np.nan] * 4}, LOGGED, "R", "'Current' of the data is empty"),
    ],
)
def test_a_bad_input_is_refused_with_its_cause(changes, columns, vary, message):
    with pytest.raises(fd.ProblemError, match=message):
        fd.fit(resistor(), HELD | changes, [vary], columns=columns)


def dosed(**params):
    dose = fd.Event(["when"], lambda t, y, dose: y + dose)
    return fd.Problem(lambda t, y: -y, 4, 1, 0.7, params=params, events=[dose])


def test_the_time_and_size_of_a_dose_are_fitted():
    t = np.arange(1, 9) / 2
    data = {"t": t, "y": ml(t, 0.7) + 2 * (t > 1.3) * ml(np.maximum(t - 1.3, 0), 0.7)}
    found = fd.fit(dosed(when=1.1, dose=1.0), data, {"when": (0, 4), "dose": (0, 5)})
    assert_allclose(list(found.params.values()), [1.3, 2], rtol=1e-5)
    assert "`events[0]` happened at t = 1.3" in str(found)


def test_a_threshold_is_fitted():
    refill = fd.Event(lambda t, y, low: y[0] - low, lambda t, y: [1], direction=-1)
    problem = fd.Problem(lambda t, y: -y, 1.5, 1, 1, params={"low": 0.45}, events=[refill])
    t = np.array([0.3, 0.6, 1.2, 1.5])
    found = fd.fit(problem, {"t": t, "y": np.exp(-(t % np.log(2.5)))}, {"low": (0.3, 0.5)})
    assert_allclose(found.params["low"], 0.4, rtol=1e-6)


def cut_off(k=1.0, low=0.3):
    stop = fd.Event(lambda t, y, low: y[0] - low, terminal=True)
    return fd.Problem(lambda t, y, k: -k * y, 2, 1, 1, params={"k": k, "low": low}, events=[stop])


@pytest.mark.parametrize("start", [2, 40])
def test_trials_that_stop_early_do_not_end_the_search(start):
    t = np.linspace(0.2, 1.2, 6)
    found = fd.fit(cut_off(start), {"t": t, "y": np.exp(-t)}, {"k": (0, 50)})
    assert_allclose(found.params["k"], 1, rtol=1e-6)
    assert found.stats["failed"] == 0 < found.stats["stopped"]
    assert "trial solves stopped before the last measurement" in str(found)


def test_a_fit_that_stops_short_says_which_measurements_it_missed():
    t = np.array([0.4, 0.8, 1.1, 1.5])
    with pytest.warns(fd.AccuracyWarning, match="ends before 1 measurement.*Stopped early"):
        found = fd.fit(cut_off(), {"t": t, "y": np.exp(-t)}, {"k": (0, 5)})
    assert found.to_frame()["stopped"].tolist() == [False, False, False, True]


def test_a_sweep_tells_a_stop_from_a_failure_and_pads_nothing():
    result = fd.sweep(cut_off(), {"low": [0.1, 0.5]})
    assert "1 solved, 1 stopped" in str(result)
    assert_allclose(result.to_frame()["t"], [2, np.log(2)], rtol=1e-6)
    table = result.to_frame([0.5, 1], late=lambda sol: sol(1)[0])
    assert_allclose(table["y"], np.exp([-0.5, -1, -0.5, np.nan]), rtol=1e-6)
    assert table["late"].isna().tolist() == [False, False, True, True]
    assert table["reason"].iloc[-1].startswith("Stopped early by `events[0]` at t = 0.69314")


def test_signals_and_events_of_a_text_are_swept_on_any_executor():
    from distributed import Client, LocalCluster

    ramp, step = fd.Signal([0, 2], [0, 2]), fd.Signal([0, 1, 2], [0, 3, 3], hold=True)
    text = "D^1 q = I; q(0) = 0; I = 0; top = 2.5; t in [0, 2]; stop when q > top"
    problem = fd.parse(text).replace(I=ramp)
    assert_allclose(fd.sweep(problem, {"top": [0.5, 3]}).to_frame()["t"], [1, 2])
    loopback = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": None}
    loopback["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        ProcessPoolExecutor(1) as pool,
        LocalCluster(n_workers=1, **loopback) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        for executor in (None, pool, client):
            result = fd.sweep(problem, {"I": [ramp, step, 0.5]}, executor)
            assert_allclose(result.to_frame()["q"], [2, 2.5, 1])
            assert result.to_frame()["status"].tolist() == ["solved", "stopped", "solved"]
    assert result.points[1]["I"] is step
    assert result.to_frame()["I"].tolist() == ["signal 1", "signal 2", "0.5"]
    assert "signal 2" in str(result)


def test_convergence_is_not_hidden_by_a_jump_or_ended_by_a_stop():
    spike = fd.Event(lambda t, y: y[0] - 1, lambda t, y: [0], direction=1, terminal=3)
    neuron = fd.Problem(lambda t, y: 2 - y, 8, 0, 0.7, events=[spike])
    for times in (None, np.linspace(0, 8, 30)):
        table = fd.convergence(neuron, rtol=[1e-4, 1e-8], t=times).table
        assert (table["error"] < 100 * table["rtol"]).all()
        assert table["note"].str.startswith("Stopped early by `events[0]` at t = 2.887").all()
