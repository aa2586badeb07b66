import multiprocessing
import sys
import types
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import fdae_nb as fd
from fdae_nb._base import progress
from tests.known import ml
from tests.studies.swept import decay

GRID = {"alpha": [0.5, 1.0], "k": [1, -4, 13, 3]}
LOCAL = fd.Problem(lambda t, y: -y, 1, 1, 0.5)


def processes(count):
    return ProcessPoolExecutor(count, multiprocessing.get_context("spawn"))


@pytest.fixture(scope="module")
def serial():
    return fd.sweep(decay(), GRID)


@pytest.fixture(scope="module")
def pool():
    with processes(2) as executor:
        yield executor


def assert_same(result, serial):
    pd.testing.assert_frame_equal(result.to_frame([0.3, 2]), serial.to_frame([0.3, 2]))


def test_the_frame_has_a_row_for_each_point_and_time(serial):
    frame = serial.to_frame([0.5, 2], half=lambda sol: sol(1)[0] / 2)
    assert list(frame) == ["alpha", "k", "t", "y", "half", "status", "reason"]
    assert frame.k.tolist() == 2 * np.repeat(GRID["k"], 2).tolist()
    solved = frame[frame.status == "solved"]
    assert len(solved) == 8
    for row in solved.itertuples():
        assert row.y == pytest.approx(ml(row.t, row.alpha, row.k), rel=1e-5)
        assert row.half == pytest.approx(ml(1, row.alpha, row.k) / 2, rel=1e-5)
    np.testing.assert_allclose(serial.to_frame().y, frame.y[1::2], rtol=1e-12)


def test_a_failed_point_is_recorded_with_its_reason_and_the_rest_go_on(serial):
    frame = serial.to_frame()
    assert frame.status.tolist() == 2 * ["solved", "failed", "failed", "solved"]
    assert "blows up" in frame.reason[1]
    assert frame.reason[2] == "KeyError: 'unlucky'"
    assert frame.y.isna().tolist() == [solution is None for solution in serial.solutions]
    assert "8 points: 4 solved, 4 failed" in str(serial)
    assert "At alpha = 0.5, k = 13: KeyError" in str(serial)


def test_like_failures_are_told_once():
    problem = fd.parse("D^alpha x = -x; x(0) = 1; alpha = 1; t in [0, 1]")
    summary = str(fd.sweep(problem, {"alpha": [1, 1.2, 1.4, 1.6, 1.8]}))
    assert summary.count("needs the initial value") == 1
    assert summary.endswith("Likewise at alpha = 1.4; alpha = 1.6; and 1 more.")


def test_a_sweep_with_no_solution_warns():
    with pytest.warns(fd.AccuracyWarning, match="Every point .* initial slope"):
        fd.sweep(decay(), {"alpha": [1.5]})


def test_a_warning_stays_with_its_point_even_on_threads():
    problem = fd.Problem(
        lambda t, y, z0: [-y[0], y[1] - z0], 1, [1, 1], 0.5, algebraic=[1], params={"z0": 1.0}
    )
    with (
        ThreadPoolExecutor(2) as threads,
        pytest.warns(fd.AccuracyWarning, match="1 point .*z0 = 2"),
    ):
        frame = fd.sweep(problem, {"z0": [1, 2]}, threads).to_frame()
    assert frame.status.tolist() == ["solved", "solved"]
    assert ["moved" in reason for reason in frame.reason] == [False, True]


def test_an_interrupt_keeps_what_is_done():
    with pytest.warns(fd.AccuracyWarning, match="interrupted with 2 of 4 points not run"):
        result = fd.sweep(decay(), {"k": [1, 2, 66, 3]})
    assert result.to_frame().status.tolist() == ["solved", "solved", "not run", "not run"]
    assert result.solutions[1](2) == pytest.approx(ml(2, 0.5, 2), rel=1e-5)


def test_an_interrupt_on_an_executor_keeps_what_is_done_and_cancels_the_rest():
    calls = []

    def interrupted(t, y, k):
        calls.append(k)
        return decay().fun(t, y, k)

    problem = decay().replace(fun=interrupted)
    with ThreadPoolExecutor(1) as thread, pytest.warns(fd.AccuracyWarning, match="interrupted"):
        result = fd.sweep(problem, {"k": [1, 2, 66, *range(100, 600)]}, thread)
    assert result.to_frame().status[:3].tolist() == ["solved", "solved", "not run"]
    assert 599 not in calls


def test_a_process_pool_gives_the_serial_result(serial, pool):
    assert_same(fd.sweep(decay(), GRID, pool), serial)


def test_equations_from_text_go_to_other_processes(pool):
    result = fd.sweep(fd.examples.get("indomethacin"), {"alpha": [0.7]}, pool)
    assert result.to_frame().c[0] == pytest.approx(3 * ml(8, 0.7, 1.5), rel=1e-5)


def test_a_problem_that_cannot_be_pickled_is_refused_with_the_cure(pool):
    with pytest.raises(fd.ProblemError, match=r"cannot be pickled.*top level"):
        fd.sweep(LOCAL, {"alpha": [0.5]}, pool)


def test_a_function_that_workers_cannot_import_is_refused_and_spares_the_pool(pool, monkeypatch):
    def rates(t, y):
        return -y

    # Like a function in a notebook, it can be found by name in this process only.
    rates.__module__, rates.__qualname__ = "only_here", "rates"
    monkeypatch.setitem(sys.modules, "only_here", types.SimpleNamespace(rates=rates))
    with pytest.raises(fd.ProblemError, match="worker processes cannot load"):
        fd.sweep(LOCAL.replace(fun=rates), {"alpha": [0.5]}, pool)
    assert pool.submit(abs, -1).result() == 1


def test_a_worker_that_dies_loses_nothing_that_was_done():
    with processes(1) as executor:
        frame = fd.sweep(decay(), {"k": [1, 99]}, executor).to_frame()
        with pytest.raises(fd.ProblemError, match="takes no work"):
            fd.sweep(decay(), {"k": [1]}, executor)
    assert frame.status.tolist() == ["solved", "failed"]
    assert frame.reason[1].startswith("BrokenProcessPool")


def test_a_dask_cluster_gives_the_serial_result(serial):
    from distributed import Client, LocalCluster

    loopback = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": None}
    loopback["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=1, threads_per_worker=2, **loopback) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        assert_same(fd.sweep(decay(), GRID, client.get_executor()), serial)
        anonymous = fd.sweep(LOCAL, {"alpha": [0.5, 0.5]}, client)
    np.testing.assert_allclose(anonymous.to_frame().y, ml(1, 0.5), rtol=1e-5)


@pytest.mark.usefixtures("progress_bars")
def test_a_slow_sweep_shows_one_progress_bar(monkeypatch, capsys):
    monkeypatch.setattr(progress, "PATIENCE", 0)
    fd.sweep(decay(), {"k": [1, 2]}, progress=False)
    assert capsys.readouterr().err == ""
    fd.sweep(decay(), {"k": [1, 2]})
    shown = capsys.readouterr().err
    assert "sweep: 100%" in shown
    assert "adaptive" not in shown


def test_a_method_and_its_options_reach_each_solve():
    (solution,) = fd.sweep(decay(), {"k": 2}, method="hybrid", m=7).solutions
    assert (solution.method, solution.t.size) == ("hybrid", 8)


def test_unknowns_that_come_and_go_with_an_order_keep_their_columns():
    result = fd.sweep(fd.examples.get("bagley_torvik"), {"alpha": [1, 1.5]})
    frame = result.to_frame()
    assert frame[result.names[-1]].isna().tolist() == [True, False]
    assert frame.y.tolist() == [solution["y"][-1] for solution in result.solutions]


def test_a_count_stays_an_integer_and_a_taken_name_gets_an_underscore():
    problem = fd.Problem(lambda t, y, n: len(range(n)), 1, 0, 1, params={"n": 1}, names="status")
    frame = fd.sweep(problem, {"n": range(2, 4)}).to_frame()
    np.testing.assert_allclose(frame["status"], [2, 3])
    assert frame["status_"].tolist() == ["solved", "solved"]


@pytest.mark.parametrize(
    ("grid", "options", "message"),
    [
        ({}, {}, "Give values by name"),
        ([0.5], {}, "Give values by name"),
        ({"K": [1]}, {}, "Did you mean 'k'"),
        ({"k": []}, {}, "no values for 'k'"),
        ({"k": [1, np.nan]}, {}, "NaN"),
        ({"k": ["a"]}, {}, "must be numbers"),
        ({"k": range(10**9)}, {}, "past the limit of 100,000"),
        ({"k": [1]}, {"executor": "hybrid"}, "A method goes by keyword"),
        ({"k": [1]}, {"method": "hybird"}, "Did you mean 'hybrid'"),
        ({"k": [1]}, {"m": 5}, "Unknown adaptive option"),
    ],
)
def test_bad_input_is_refused_before_any_solve(grid, options, message):
    with pytest.raises(fd.ProblemError, match=message):
        fd.sweep(decay(), grid, **options)


@pytest.mark.parametrize("values", [[1, 2], range(1, 3), np.arange(1, 3)])
def test_integers_reach_a_float_parameter_as_floats(values):
    problem = fd.Problem(lambda t, y, k: np.power(k, -1), 1, 0, 1, params={"k": 1.0})
    np.testing.assert_allclose(fd.sweep(problem, {"k": values}).to_frame()["y"], [1, 0.5])
