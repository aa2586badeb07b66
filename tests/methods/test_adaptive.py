"""The adaptive method against closed forms, reference values and SciPy."""

import math
from importlib.resources import files

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import sparse
from scipy.integrate import solve_ivp
from scipy.special import erfcx, gamma

import fdae_nb as fd
from fdae_nb.numerics import exponentials
from tests import known
from tests.known import error_over_tolerance, ml

TIGHT = {"rtol": 1e-10, "atol": 1e-12}


@pytest.mark.parametrize("name", known.KNOWN)
def test_error_is_within_ten_tolerances_everywhere(name):
    problem = known.KNOWN[name]()
    for tol in 10.0 ** -np.arange(4, 11):
        solution = fd.solve(problem, rtol=tol, atol=tol)
        assert error_over_tolerance(problem, solution, tol) <= 10, tol
        assert solution.stats["steps"] < 300, tol


@given(st.floats(0.02, 2), st.floats(-2, 2), st.floats(-1, 1), st.integers(4, 9))
def test_any_order_and_time_scale_meets_the_tolerance(alpha, log_span, log_rate, digits):
    T = 10**log_span
    rate, tol = 10**log_rate / T**alpha, 10.0**-digits
    problem = fd.Problem(
        lambda t, y: -rate * y, T, 1, alpha, dy0=0, exact=lambda t: ml(t, alpha, rate)
    )
    assert error_over_tolerance(problem, fd.solve(problem, rtol=tol, atol=tol), tol) <= 10


AKZO = {
    # α = 1 is from the Test Set for IVP Solvers; the others from an extrapolated product rule.
    1.0: [
        0.1150794920661702,
        1.203831471567715e-3,
        0.1611562887407974,
        3.656156421249283e-4,
        1.708010885264404e-2,
        4.873531310307455e-3,
    ],
    0.9: [0.15391463, 1.1664121e-3, 0.14185450, 6.0336693e-4, 1.4592490e-2, 1.0756784e-2],
    0.8: [0.19054541, 1.0957060e-3, 0.12379843, 1.1253661e-3, 1.2903373e-2, 2.4837814e-2],
}


@pytest.mark.parametrize("alpha", AKZO)
def test_akzo_nobel_to_seven_digits(alpha):
    solution = fd.solve(fd.examples.get("akzo", alpha=alpha), rtol=1e-8, atol=1e-11)
    assert_allclose(solution(180), AKZO[alpha], rtol=5e-8)
    assert solution.residual.max() < 1e-9
    assert solution.stats["steps"] < 60


@pytest.mark.parametrize("make", [known.p1, known.p2, known.p3, known.p4])
def test_the_four_benchmark_problems_to_seven_digits(make):
    problem = make()
    T = problem.t_span[1]
    true = problem.exact(T) if problem.exact else [1.706502172199, 1.940414058005]
    assert_allclose(fd.solve(problem, rtol=1e-8, atol=1e-8)(T), true, rtol=1e-8)


@pytest.mark.parametrize("number", [1, 2])
def test_the_delay_examples_to_seven_digits(number):
    text = (files("fdae_nb.examples") / "tables" / "waveform_reference.csv").read_text()
    rows = np.genfromtxt(text.splitlines(), delimiter=",", skip_header=1)
    rows = rows[rows[:, 0] == number]
    problem = fd.examples.get(f"waveform{number}")
    solution = fd.solve(problem, **TIGHT)
    assert_allclose(solution(rows[:, 1]).T, rows[:, 2 : 2 + problem.n], rtol=1e-8)


def test_battery_voltage():
    solution = fd.solve(fd.examples.get("battery"), **TIGHT)
    voltage = solution([0.5, 2, 10])[solution.names.index("V")]
    assert_allclose(voltage, [0.615033663437, 0.205466697764, 0.018816910738], rtol=0, atol=1e-11)


def test_algebraic_unknowns_jump_at_a_breakpoint():
    solution = fd.solve(fd.examples.get("battery"))
    before, after = solution([1, 1 + 1e-12]).T
    assert_allclose(before - after, [0, 0, 1, 1, 0.1], atol=1e-6)
    assert solution.residual.max() < 1e-9


def test_order_one_agrees_with_scipy_radau():
    akzo = fd.examples.get("akzo")
    t = np.geomspace(0.01, 180, 40)

    def ode(t, y):
        return akzo.fun(t, [*y, 115.83 * y[0] * y[3]])[:5]

    theirs = solve_ivp(ode, (0, 180), akzo.y0[:5], "Radau", t_eval=t, rtol=1e-11, atol=1e-14)
    assert_allclose(fd.solve(akzo, **TIGHT)(t)[:5], theirs.y, rtol=1e-8, atol=1e-11)


def test_robertson_kinetics_over_eight_decades_agrees_with_scipy():
    def rates(t, y):
        fast = 1e4 * y[1] * y[2]
        return [fast - 0.04 * y[0], 0.04 * y[0] - fast - 3e7 * y[1] ** 2, 3e7 * y[1] ** 2]

    problem = fd.Problem(
        lambda t, y: [*rates(t, y)[:2], y.sum() - 1], 1e8, [1, 0, 0], 1, algebraic=[2]
    )
    theirs = solve_ivp(rates, (0, 1e8), [1, 0, 0], "Radau", rtol=1e-9, atol=1e-16)
    assert_allclose(fd.solve(problem, rtol=1e-8, atol=1e-14)(1e8), theirs.y[:, -1], rtol=1e-6)


def test_several_delays_with_a_history_match_a_manufactured_solution():
    # y = t² after the start and t before it; one delay is zero, and one is in the constraint.
    def past(t):
        return np.where(t < 0, t, t**2)

    def fun(t, y, lag):
        forcing = 2 * t**1.4 / gamma(2.4) + past(t - 1) - np.sin(past(t - 2**-0.5)) + t**2
        return [forcing - lag[0][0] + np.sin(lag[1][0]) - lag[2][0], y[1] - lag[1][0] * lag[2][0]]

    problem = fd.Problem(
        fun, 3, [0, 0], 0.6, algebraic=[1], delays=[1, 2**-0.5, 0], history=lambda t: [t, 0]
    )
    t = np.linspace(0, 3, 200)
    assert_allclose(fd.solve(problem, **TIGHT)(t), [t**2, past(t - 2**-0.5) * t**2], atol=1e-9)


def test_a_jump_echoes_through_a_delay_in_a_constraint():
    # z = 1 + z(t − 0.3)/2 from a history of 0 is a staircase.
    problem = fd.Problem(
        lambda t, y, lag: [y[1] - y[0], 1 + lag[0][1] / 2 - y[1]],
        (2, 5),
        [0, None],
        0.5,
        algebraic=[1],
        delays=0.3,
    )
    t = np.arange(0.01, 3, 0.04)
    jumps = 0.3 * np.arange(10)[:, None]
    heights = 0.5 ** np.arange(10)[:, None]
    smooth = (heights * (1 - ml(np.maximum(t - jumps, 0), 0.5))).sum(axis=0)
    stairs = (heights * (t > jumps)).sum(axis=0)
    assert_allclose(fd.solve(problem, rtol=1e-8)(t + 2), [smooth, stairs], atol=1e-7)


@pytest.mark.parametrize("delay", [0, 1e-300, 1e-18, 1e-10])
def test_a_vanishing_delay_is_cheap_even_when_stiff_or_in_a_constraint(delay):
    def fun(t, y, lag):
        return [-1e3 * lag[0][0], y[1] - lag[0][1] / 2 - y[0]]

    solution = fd.solve(fd.Problem(fun, 10, [1, 2], 0.6, algebraic=[1], delays=delay))
    assert_allclose(solution(10), np.array([1, 2]) * ml(10, 0.6, 1e3), rtol=1e-5)
    assert solution.stats["steps"] < 250


def test_the_default_history_holds_the_corrected_algebraic_value():
    problem = fd.Problem(
        lambda t, y, lag: [lag[0][1], y[1] - 3], 1, [0, None], 1, algebraic=[1], delays=2
    )
    assert_allclose(fd.solve(problem)(1), [3, 3])


def test_an_undeclared_narrow_pulse_is_found_from_rest():
    problem = known.pulse(0.5, on=50, off=50.5, T=100, declared=False)
    assert error_over_tolerance(problem, fd.solve(problem, atol=1e-6), 1e-6) <= 10


def test_an_undeclared_jump_in_a_nonlinear_constraint_is_passed():
    def fun(t, y):
        return [y[1] - y[0], np.exp(y[1]) - 1 - 1e4 * (t > 1)]

    solution = fd.solve(fd.Problem(fun, 3, [0, 0], 0.5, algebraic=[1]))
    assert_allclose(solution(3), np.log(10001) * np.array([1 - ml(2, 0.5), 1]), rtol=1e-6)


@pytest.mark.parametrize("compare", [np.less, np.less_equal])
@pytest.mark.parametrize("t0", [0, 0.1, -7.3])
def test_either_inequality_gives_the_same_switch(compare, t0):
    off = t0 + 0.7
    problem = fd.Problem(lambda t, y: compare(t, off) - y, (t0, t0 + 2), 0, 0.5, breakpoints=[off])
    solution = fd.solve(problem)
    assert_allclose(solution(t0 + 2), ml(1.3, 0.5) - ml(2, 0.5), rtol=1e-6)
    assert solution.stats["rejected"] < 8


def test_a_start_at_a_unix_time_is_limited_only_by_the_rounding_of_t():
    t0 = 1.7e9
    problem = fd.Problem(
        lambda t, y: [y[1] - y[0], y[1] - (t - t0)], (t0, t0 + 4), [0, 0], 1, algebraic=[1]
    )
    solution = fd.solve(problem, **TIGHT)
    assert_allclose(solution(t0 + 4), [3 + np.exp(-4), 4], atol=1e-6)
    assert (np.diff(solution.t) > 0).all()


def test_a_mass_matrix_may_have_any_scale_and_an_order_above_one():
    mass = np.array([[1e-12, 2e-12], [3.0, -1.0]])
    problem = fd.Problem(lambda t, y: -mass @ y, 4, [1, 2], 1.5, mass=mass, dy0=[0.5, 1])
    assert_allclose(
        fd.solve(problem, **TIGHT)(4), np.array([1, 2]) * known.oscillator(1.5).exact(4)
    )


@pytest.mark.parametrize("jacobian", ["none", "dense", "sparse"])
def test_a_large_system_with_constraints_matches_its_modes(jacobian):
    n = 90
    laplace = sparse.diags_array([1.0, -2.0, 1.0], offsets=[-1, 0, 1], shape=(n, n)) * (n - 1) ** 2
    laplace = laplace.tolil()
    laplace[[0, -1]] = sparse.eye_array(n).tocsr()[[0, -1]]  # the ends are held at 0
    laplace = laplace.tocsr()
    mode = np.sin(np.pi * np.linspace(0, 1, n))
    jac = {"none": None, "dense": laplace.toarray(), "sparse": lambda t, u: laplace}[jacobian]
    problem = fd.Problem(lambda t, u: laplace @ u, 1, mode, 0.5, algebraic=[0, -1], jac=jac)
    rate = (2 * (n - 1) * np.sin(np.pi / (2 * n - 2))) ** 2
    assert_allclose(fd.solve(problem)(1), mode * erfcx(rate), atol=1e-8)


def test_a_large_sparse_system_may_mix_orders():
    problem = fd.Problem(
        lambda t, y: -y, 1, np.ones(80), np.tile([0.3, 1.5], 40), dy0=0, jac=-sparse.eye_array(80)
    )
    assert_allclose(fd.solve(problem)(1), np.tile([ml(1, 0.3), ml(1, 1.5)], 40), rtol=1e-6)


def test_a_domain_error_at_a_trial_value_only_shortens_the_step():
    failures = []

    def fun(t, y):
        failures.append(y[0] < 0)
        return -100 * math.sqrt(y[0]) + 1

    assert_allclose(fd.solve(fd.Problem(fun, 10, 1, 1))(10), 1e-4, rtol=1e-5)
    assert any(failures)


def test_fun_may_reuse_its_buffer_and_change_its_argument():
    buffer = np.zeros(2)

    def fun(t, y):
        buffer[:] = -y
        y[:] = np.nan
        return buffer

    assert_allclose(fd.solve(fd.Problem(fun, 1, [1, 2], 0.5))(1), erfcx(1) * np.array([1, 2]))


def test_relative_accuracy_survives_a_decay_by_forty_decades():
    solution = fd.solve(fd.Problem(lambda t, y: -y, 100, 1, 1), atol=0)
    assert_allclose(solution(100), np.exp(-100), rtol=1e-6)


def test_a_tolerance_below_rounding_warns_and_still_finishes():
    problem = fd.Problem(lambda t, y: [-y[0], y[0] + y[1] - 1e12], 3, [1e12, 0], 0.5, algebraic=[1])
    with pytest.warns(fd.AccuracyWarning, match="Rounding errors"):
        solution = fd.solve(problem)
    assert_allclose(solution(3)[1], 1e12 * (1 - ml(3, 0.5)), rtol=1e-6)


@pytest.mark.parametrize("unit", [1e-15, 1e15])
def test_the_unit_of_an_unknown_that_starts_at_zero_does_not_matter(unit):
    problem = fd.Problem(lambda t, y: unit - y**2 / unit, 10, 0, 1)
    solution = fd.solve(problem, atol=1e-9 * unit, max_steps=100)
    assert_allclose(solution([1, 10])[0], unit * np.tanh([1, 10]), rtol=1e-6)


def test_max_step_is_kept():
    solution = fd.solve(known.p1(), max_step=0.1)
    assert np.diff(solution.t[::8]).max() <= 0.1


def test_work_and_memory_per_step_do_not_grow_with_the_run(monkeypatch):
    sizes, add_step = [], exponentials.ExponentialMemory.add_step

    def counted(self, *step):
        add_step(self, *step)
        sizes.append(self._state.size)

    monkeypatch.setattr(exponentials.ExponentialMemory, "add_step", counted)
    short, long = (
        fd.solve(fd.Problem(lambda t, y: np.sin(t) - y, T, 1, 0.5)).stats for T in (200, 2000)
    )
    assert long["nfev"] / long["steps"] < 1.3 * short["nfev"] / short["steps"]
    assert long["steps"] > 5 * short["steps"]
    assert max(sizes[-100:]) <= max(sizes[-long["steps"] :][50:150]) + 5 < 200
