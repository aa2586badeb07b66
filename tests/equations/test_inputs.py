"""Inputs that switch, inputs under a derivative, and constraints with several roots."""

import numpy as np
import pytest
from scipy.special import erfcx, fresnel

import fdae_nb as fd


def integral(rate):
    return fd.parse(f"x' = {rate}; x(0) = 0; t in [0, 1]")


def area(problem):
    """The integral of a rate that is constant between its breakpoints."""
    edges = np.clip([0, *problem.breakpoints, 1], 0, 1)
    middles = (edges[1:] + edges[:-1]) / 2
    return np.diff(edges) @ problem.fun(middles, [0 * middles])[0]


def test_doses_go_on_when_the_span_is_extended():
    problem = fd.parse("D^0.8 c = -0.1c + 10*(mod(t,8)<0.25); c(0)=0; t in [0,20]")
    since = 196 - 8 * np.arange(25)

    def step(t):
        return 100 * (1 - fd.mittag_leffler(-0.1 * t**0.8, 0.8))

    truth = np.sum(step(since) - step(since - 0.25))
    assert fd.solve(problem.replace(t_span=196))(196)[0] == pytest.approx(truth, rel=1e-5)


def test_parameter_may_be_called_t_span():
    problem = fd.parse("x' = (mod(t, 2) < 1); x(0) = 0; t_span = 1.5; t in [0, t_span]")
    assert problem.replace(t_span=3.5).breakpoints == pytest.approx([1, 2, 3])


@pytest.mark.parametrize(
    ("rate", "truth"),
    [
        ("(mod(t, 1/4000) < 0.1/4000)", 0.1),
        ("(mod(t, 1/f) < 0.25/f); f = 20000", 0.25),
        ("(mod(0.3 - 8000t, 1) > 0.999)", 0.001),
        ("(mod(p, 1) < 0.25); p := 16000t", 0.25),
        ("(mod(t, 0.01) < 0.005)*(mod(t, 1e-4) < 1e-5)", 0.05),
        ("(sin(2*pi*4000*t) > 0)", 0.5),
        ("(sin(2*pi*16000*t + 1) > 0.5)", 1 / 3),
        ("(sin(2*pi*50*t) > 0.999999)", np.arccos(0.999999) / np.pi),
        ("((t - 0.3)^2 < 1e-12)", 2e-6),
        (
            "(mod(5000 t^2, 1) < 0.1)",
            np.sum(np.sqrt(np.arange(5000) + 0.1) - np.sqrt(np.arange(5000))) / np.sqrt(5000),
        ),
    ],
)
def test_no_pulse_of_a_fast_or_narrow_train_is_lost(rate, truth):
    assert area(integral(rate)) == pytest.approx(truth, rel=1e-7)


def test_pulse_width_modulation_is_solved():
    problem = integral("(mod(t, 1/4000) < 0.1/4000)").replace(t_span=0.05)
    assert fd.solve(problem)(0.05)[0] == pytest.approx(0.005, rel=1e-7)


def test_switching_that_cannot_be_resolved_is_a_warning():
    with pytest.warns(fd.AccuracyWarning, match="pulses may be lost"):
        integral("(sin(1/(t + 1e-9)) > 0)")


def test_smooth_input_is_given_by_its_slope():
    sol = fd.solve(fd.parse("s = e + 2 D^0.5 e; e' = cos(t); e(0) = 0; t in [0, 4]"))
    sine, cosine = fresnel(np.sqrt(8 / np.pi))
    half = np.sqrt(2) * (np.cos(4) * cosine + np.sin(4) * sine)  # D^0.5 sin at 4
    assert sol["s"][-1] == pytest.approx(np.sin(4) + 2 * half, rel=1e-5)


def test_creep_test_is_written_with_gathered_derivatives():
    sol = fd.solve(fd.parse("D^0.5 w = s - e; w = 2e - 0.5s; w(0) = 0; s := 1; t in [0, 4]"))
    assert sol["e"] == pytest.approx(1 - 0.75 * erfcx(np.sqrt(sol.t) / 2), rel=1e-5)


def test_second_root_is_named_and_an_initial_value_picks_it():
    text = "c' = -c; 1e-14 = H*(H - 0.01c); c(0) = 1; t in [0, 2]"
    with pytest.warns(fd.AccuracyWarning, match="0.01 fits too. Give H an initial value"):
        fd.solve(fd.parse(text))
    sol = fd.solve(fd.parse(f"{text}; H(0) = 0.01"))
    assert sol["H"][-1] == pytest.approx(0.01 * np.exp(-2), rel=1e-5)
