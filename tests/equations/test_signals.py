"""Signals in the place of a text's parameters."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import fdae_nb as fd
from fdae_nb.equations.program import Program
from fdae_nb.equations.source import place_of

RAMP = fd.Signal([0, 4], [-1, 3])
REST = "; x(0) = 0; u = 1; t in [0, 4]"


def driven(text, signal=RAMP):
    return fd.parse(text + REST).replace(u=signal)


def test_a_held_log_drives_a_nonlinear_model_to_the_reference_value():
    k = np.arange(101)
    log = fd.Signal(k, np.sin(0.05 * k) + (7 * k**2 + 3 * k + 50) % 101 / 50 - 1, hold=True)
    problem = driven("D^0.7 x = 0.5(u - sinh(2x)/2)", log).replace(t_span=100)
    assert_allclose(fd.solve(problem)(100), -0.5999035891, rtol=1e-7)


@pytest.mark.parametrize(
    ("text", "end"),
    [
        ("x' = P; P = u^2*R; R = 3", 28),
        ("x' = max(u, 0)", 4.5),
        ("x' = (u > 2)", 1),
        ("x' = (u > t/2)", 2),
        ("x' = sin(u)", np.cos(1) - np.cos(3)),
        ("x' = mod(u, 2)", 4),
        ("x' = u*(x + 1)", np.exp(4) - 1),
        ("x'' + u*x' = u; x'(0) = 1", 4),
    ],
)
def test_whatever_holds_the_parameter_follows_the_signal(text, end):
    assert_allclose(fd.solve(driven(text), rtol=1e-9)["x"][-1], end, rtol=1e-8)


def test_a_switch_in_a_narrow_spike_is_a_breakpoint():
    spike = fd.Signal([0, 1, 1 + 1e-6, 1 + 2e-6, 4], [0, 0, 4, 0, 0])
    assert_allclose(fd.solve(driven("x' = 1e6*(u > 2)", spike))(4), 1, rtol=1e-6)


def test_switches_at_the_jumps_of_a_signal_do_not_count_towards_the_limit():
    t = np.linspace(0, 4, 120_000)
    problem = driven("x' = abs(u)", fd.Signal(t, np.resize([1, -1], t.size), hold=True))
    assert len(problem.breakpoints) == t.size - 1


def test_a_signal_that_multiplies_an_unknown_is_in_the_jacobian_and_is_not_linear():
    problem = driven("x' = -u*x")
    assert problem.jac(3, [5]).tolist() == [[-2]]
    assert problem.fun(3, [5]) == [-10]
    assert not problem.fun.is_linear
    assert problem.replace(u=2).fun.is_linear
    assert driven("x' = u^2 - x").fun.is_linear


def test_a_driven_problem_is_shown_and_stored():
    problem = pickle.loads(pickle.dumps(driven("x' = u").replace(breakpoints=[1])))
    assert r"u &= \text{a signal of 2 samples}" in problem.equations
    assert "u=<Signal" in repr(problem)
    assert pickle.loads(pickle.dumps(problem.fun))(3, [0]) == [2]
    assert_allclose(fd.solve(problem)(4), 4)


def test_another_signal_generates_no_code(monkeypatch):
    problem = driven("x' = abs(u) - k*x; k = 1")
    monkeypatch.delattr(Program, "compile")
    assert_allclose(fd.solve(problem.replace(k=0, u=fd.Signal([0, 4], [2, -2])))(4), 4)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("D^«u» x = 1", "An order cannot follow a signal, and `u` is one"),
        ("x' = x(«t - tau»); tau = 2u", "A delay"),
        ("x' = y; y' = 1; y(0) = «u + 1»", "An initial value"),
        ("x' = x(t - 1); x(t < 0) = «u*t»", "A history"),
        ("u*«x'» = 1", "Divide the equation"),
        ("u*«x''» + x' = 1; x'(0) = 0", "Divide the equation"),
    ],
)
def test_a_signal_where_a_constant_is_needed_is_pointed_out(text, words):
    with pytest.raises(fd.ProblemError, match=words) as caught:
        driven(text.replace("«", "").replace("»", ""))
    assert place_of(caught.value)[:2] == (text.index("«"), text.index("»") - 1)


def test_an_input_with_no_value_is_told_to_get_one():
    with pytest.raises(fd.ProblemError, match="A measured input needs a value too"):
        fd.parse("460 D^0.6 v = I; V = 4 - 0.01 I - v; v(0) = 0; t in [0, 815]")


def test_a_delayed_input_is_told_to_become_an_unknown():
    text = "x(0) = 0; I = 0; t in [0, 3]; "
    with pytest.raises(fd.ProblemError, match="write `0 = u - I`, and delay `u`"):
        fd.parse(text + "x' = I(t - 1)")
    delayed = fd.parse(text + "x' = u(t - 1); 0 = u - I; u(t < 0) = 0").replace(
        I=fd.Signal([0, 3], [0, 3])
    )
    assert fd.solve(delayed)["x"][-1] == pytest.approx(2)
