"""A solve that cannot be done says why, and what to do."""

import math
import pickle
import signal
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose

import fdae_nb as fd
from fdae_nb._base import progress
from fdae_nb.methods import NAMES
from tests import known


def constrained(g, y0):
    return fd.Problem(lambda t, y: [-y[0], g(t, *y)], 2, y0, 0.5, algebraic=[1], names=["x", "z"])


@pytest.mark.parametrize(
    ("method", "options", "message"),
    [
        ("adaptiv", {}, "Did you mean 'adaptive'"),
        ("Hybrid", {}, "Did you mean 'hybrid'"),
        ("adaptive", {"rtoll": 1e-3}, "Did you mean 'rtol'"),
        ("jacobi", {"n": 3}, "Did you mean 'N'"),
        ("adaptive", {"alpha": 0.3}, r"problem.replace\(alpha="),
        ("adaptive", {"m": 100}, "belongs to 'triangular', 'hybrid'"),
        ("adaptive", {"t_eval": [1]}, r"sol\(t\)"),
        ("adaptive", {"rtol": 0}, "must be above 0"),
        ("adaptive", {"rtol": 1e-20}, "at least 1e-14"),
        ("adaptive", {"rtol": "tight"}, "must be a finite number"),
        ("adaptive", {"atol": [1, 2]}, "one per unknown"),
        ("adaptive", {"atol": np.nan}, "NaN"),
        ("adaptive", {"max_steps": 2.5}, "whole number"),
        ("adaptive", {"max_step": 1e-9}, "past the limit `max_steps`=200,000"),
        ("hybrid", {"m": 10**9}, "50,000,000"),
        ("hybrid", {"m": 1e300}, "is enormous, past the limit"),
        ("hybrid", {"m": 10**400}, "must be a finite number"),
        ("legendre", {"N": 513}, "512"),
    ],
)
def test_a_bad_method_or_option_is_named(method, options, message):
    with pytest.raises(fd.ProblemError, match=message):
        fd.solve(known.p1(), method, **options)


def test_solve_needs_a_problem():
    with pytest.raises(fd.ProblemError, match="Expected a Problem, not function"):
        fd.solve(lambda t, y: -y)


def test_a_refusal_names_a_method_that_works():
    with pytest.raises(fd.ProblemError, match=r"jacobi method cannot take delays.*'adaptive'"):
        fd.solve(known.delayed(), "jacobi")


@pytest.mark.parametrize("guess", [0, 1, None])
@pytest.mark.parametrize("g", [lambda t, x, z: z**2 + x, lambda t, x, z: np.exp(z) + x])
def test_a_constraint_with_no_solution_is_refused(g, guess):
    with pytest.raises(fd.ProblemError, match=r"no solution of the constraints for z.*first guess"):
        fd.solve(constrained(g, [1, guess]))


@pytest.mark.parametrize(
    "problem",
    [
        constrained(lambda t, x, z: x - np.cos(t), [1, 0]),
        constrained(lambda t, x, z: x - np.cos(t), [2, 0]),
        fd.Problem(
            lambda t, y: [y[1], y[1] + 0.3 * y[0] + 0.7 * y[1]],
            1,
            [0, 0],
            0.5,
            mass=[[0.3, 0.7]] * 2,
        ),
        fd.Problem(
            lambda t, y: [y[1], y[1] + y[2], y[0] + 2 * y[1] + 2 * y[2]],
            1,
            [0, 0, 0],
            1,
            algebraic=[1, 2],
        ),
    ],
)
def test_index_two_is_refused(problem):
    with pytest.raises(fd.ProblemError, match=r"index 2 or more.*Differentiate"):
        fd.solve(problem)


@pytest.mark.parametrize(
    ("g", "guess", "root"),
    [
        (lambda t, x, z: z**2 - 4 * x, 0, 2),
        (lambda t, x, z: np.arctan(z - 30 * x), 0, 30),
        (lambda t, x, z: 1e-12 * z - x, 0, 1e12),
        (lambda t, x, z: 1e-12 * np.expm1(z / 0.025) - x, 0, 0.025 * np.log1p(1e12)),
        (lambda t, x, z: np.sqrt(z) - 3 * x, 0, 9),
    ],
)
def test_a_poor_first_guess_is_corrected_with_a_warning(g, guess, root):
    with pytest.warns(fd.AccuracyWarning, match="moved z from 0 to"):
        solution = fd.solve(constrained(g, [1, guess]))
    assert_allclose(solution.y[:, 0], [1, root], rtol=1e-9)


def test_no_guess_is_needed_even_where_zero_is_outside_the_domain():
    solution = fd.solve(constrained(lambda t, x, z: math.log(z) - x, [1, None]))
    assert_allclose(solution["z"], np.exp(solution["x"]), rtol=1e-6)


def test_a_choice_among_several_roots_is_announced():
    acid = constrained(lambda t, x, z: z * (z - 0.01 * x) - 1e-14, [1, None])
    with pytest.warns(fd.AccuracyWarning, match="took z = -1e-12, but 0.01 fits too"):
        fd.solve(acid)
    assert_allclose(fd.solve(acid.replace(y0=[1, 0.01]))(2)[1], 0.01 * known.ml(2, 0.5), rtol=1e-5)


def test_a_solution_below_the_default_atol_is_announced():
    problem = fd.Problem(lambda t, y: -1e12 * y**2, 1000, 1e-12, 1)
    with pytest.warns(fd.AccuracyWarning, match="Pass atol=1e-21"):
        fd.solve(problem)
    assert_allclose(fd.solve(problem, atol=1e-21)(1000), 1e-12 / 1001, rtol=1e-5)


def test_a_blow_up_gives_the_time_and_the_part_before_it():
    problem = fd.Problem(lambda t, y: y**2, 1, 1, 0.5)
    with pytest.raises(fd.SolverError, match=r"t=0\.1762.*blows up.*End the span") as caught:
        fd.solve(problem)
    partial = pickle.loads(pickle.dumps(caught.value)).partial
    shorter = fd.solve(problem.replace(t_span=0.15), "legendre", N=64)
    assert_allclose(partial(0.15), shorter(0.15), rtol=1e-6)
    assert partial["y"][-1] > 1e4


@pytest.mark.parametrize(
    ("problem", "time", "message"),
    [
        (fd.Problem(lambda t, y: y**2, 2, 1, 1), 1, "blows up"),
        (fd.Problem(lambda t, y: y, 1000, 1, 1), 707, "blows up"),
        (constrained(lambda t, x, z: z - 1 / (t - 0.7371), [1, None]), 0.7371, "blows up"),
        (constrained(lambda t, x, z: z**2 + t - 1, [1, 1]), 1, "constraints may have no solution"),
        (fd.Problem(lambda t, y: math.sqrt(1 - t), 2, 0, 0.5), 1, "equations are finite"),
        (fd.Problem(lambda t, y: -np.sign(y), 3, 1, 1), 1, "switch back and forth"),
    ],
)
def test_a_solve_stops_where_the_solution_ends(problem, time, message):
    with pytest.raises(fd.SolverError, match=message) as caught:
        fd.solve(problem)
    assert_allclose(caught.value.partial.t[-1], time, rtol=5e-3)


def test_running_out_of_steps_keeps_what_was_done():
    with pytest.raises(fd.SolverError, match="Raise `max_steps`") as caught:
        fd.solve(known.p3(), max_steps=20)
    assert caught.value.partial.stats["steps"] == 20


@pytest.mark.parametrize("method", [name for name in NAMES if name not in ("series", "waveform")])
@pytest.mark.parametrize("bug", [KeyError, ValueError, ZeroDivisionError])
def test_a_bug_in_fun_keeps_its_own_traceback(method, bug):
    def buggy(t, y):
        if t > 0.5:
            raise bug("the user's own")
        return -y

    with pytest.raises(bug, match="the user's own") as caught:
        fd.solve(fd.Problem(buggy, 1, 1, 0.5), method)
    assert caught.type is bug
    assert caught.traceback[-1].name == "buggy"


def test_a_shape_that_changes_mid_solve_is_reported():
    problem = fd.Problem(lambda t, y: -y if t < 0.5 else [0], 1, [1, 2], 0.5)
    with pytest.raises(fd.ProblemError, match=r"returned shape \(1,\) at t=0\.[5-9]"):
        fd.solve(problem)


@pytest.mark.usefixtures("progress_bars")
def test_only_a_slow_solve_shows_a_progress_bar(monkeypatch, capsys):
    monkeypatch.setattr(progress, "PATIENCE", 1e9)
    fd.solve(known.p1())
    monkeypatch.setattr(progress, "PATIENCE", 0)
    fd.solve(known.p1(), progress=False)
    assert capsys.readouterr().err == ""
    fd.solve(known.p1())
    assert "adaptive: 100%" in capsys.readouterr().err


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.usefixtures("progress_bars")
def test_a_long_solve_shows_its_bar_and_can_be_interrupted():
    program = (
        "import signal, time, fdae_nb as fd\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "fd.solve(fd.Problem(lambda t, y: time.sleep(0.002) or -y, 10, 1, 0.5), max_step=1e-3)"
    )
    with subprocess.Popen([sys.executable, "-c", program], stderr=subprocess.PIPE) as process:
        assert b"adaptive:" in process.stderr.read(20)
        process.send_signal(signal.SIGINT)
        assert b"KeyboardInterrupt" in process.communicate(timeout=60)[1]


@pytest.mark.parametrize("span", [1e-320, 1e308])
def test_a_span_at_the_edge_of_floating_point_is_refused(span):
    with pytest.raises(fd.ProblemError, match="Measure time in another unit"):
        fd.solve(fd.Problem(lambda t, y: t, span, 0, 0.7))
