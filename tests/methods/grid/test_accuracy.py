"""The grid methods against plain stepping, known solutions, and the adaptive method."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.optimize import fsolve
from scipy.special import binom, gamma

import fdae_nb as fd
from fdae_nb.errors import collected_warnings
from fdae_nb.methods.grid.marching import march
from fdae_nb.methods.grid.rules import TRAPEZOID
from fdae_nb.methods.triangular import METHOD
from tests import known
from tests.orders import assert_order

SIZES = [200, 400, 800, 1600]


def errors(problem, method, sizes=SIZES):
    """For each size, the errors (n, m + 1) at the nodes."""
    solutions = [fd.solve(problem, method, m=m) for m in sizes]
    return [abs(sol.y - problem.exact(sol.t)) for sol in solutions]


def smooth(alpha):
    """x = t^(2+α) and z = x², for which the right-hand side is a multiple of t²."""

    def fun(t, y):
        x, z = y
        return [gamma(3 + alpha) / 2 * t**2 + t ** (4 + 2 * alpha) - z, z - x**2]

    def exact(t):
        return [t ** (2 + alpha), t ** (4 + 2 * alpha)]

    return fd.Problem(fun, 1, [0, 0], alpha, algebraic=[1], exact=exact, vectorized=True)


@pytest.mark.parametrize(("method", "order"), [("triangular", 2), ("hybrid", 2), ("grunwald", 1)])
@pytest.mark.parametrize("alpha", [0.3, 0.6, 0.95])
def test_order_on_a_smooth_solution(method, order, alpha):
    found = errors(smooth(alpha), method)
    for unknown in (0, 1):
        assert_order(SIZES, [error[unknown].max() for error in found], order, within=0.1)


@pytest.mark.parametrize("alpha", [0.3, 0.6, 0.9])
@pytest.mark.parametrize("method", ["triangular", "hybrid", "grunwald"])
def test_order_on_a_solution_like_a_power_of_t(method, alpha):
    found = errors(known.relaxation(alpha, T=0.1), method)
    everywhere, at_the_end = (alpha, 1) if method == "grunwald" else (2 * alpha, 1 + alpha)
    assert_order(SIZES, [error.max() for error in found], everywhere, within=0.1)
    assert_order(SIZES, [error[0, -1] for error in found], at_the_end, within=0.1)


def trapezoid_step(p, h, alpha, ys, fs):
    k = np.arange(p, 0, -1)[:, None]
    A = (k - 1) ** (alpha + 1) - (k - 1 - alpha) * k**alpha
    B = k ** (alpha + 1) - (k + alpha) * (k - 1) ** alpha
    return ys[p] - ys[0] - h**alpha / gamma(alpha + 2) * (A * fs[:-1] + B * fs[1:]).sum(axis=0)


def grunwald_step(p, h, alpha, ys, fs):
    j = np.arange(p + 1)[:, None]
    return ((-1) ** j * binom(alpha, j) * (ys[::-1] - ys[0])).sum(axis=0) - h**alpha * fs[p]


@given(
    st.sampled_from([("triangular", trapezoid_step), ("grunwald", grunwald_step)]),
    st.tuples(st.floats(0.1, 1), st.floats(0.1, 1)),
    st.sampled_from([0.003, 0.1, 0.237, 0.5, 7.0]),
    st.integers(4, 70),
)
def test_blocks_give_the_values_of_plain_stepping(scheme, orders, delay, m):
    def fun(t, y, lag):
        x, u, z = y
        return np.array([np.sin(t) - x * z, lag[0][0] - u**3, z - np.cos(u) - 0.2 * lag[0][1]])

    def history(t):
        return [1 + t, np.sin(t), 0]

    start = [1, 0, 1 + 0.2 * np.sin(-delay)]
    problem = fd.Problem(fun, 1, start, [*orders, 1], algebraic=[2], delays=delay, history=history)
    t, ys, fs = np.linspace(0, 1, m + 1), np.tile(start, (m + 1, 1)), np.zeros((m + 1, 3))
    fs[0] = fun(0, ys[0], [history(-delay)])

    def residual(y, p):
        ys[p], then = y, t[p] - delay
        lag = history(then) if then < 0 else [np.interp(then, t, column) for column in ys.T]
        fs[p] = fun(t[p], y, [lag])
        rows = scheme[1](p, 1 / m, np.array(orders), ys[: p + 1, :2], fs[: p + 1, :2])
        return [*rows, fs[p, 2]]

    for p in range(1, m + 1):
        residual(fsolve(residual, ys[p - 1] + 0.01, p, xtol=1e-13, full_output=True)[0], p)
    with collected_warnings():  # the coarsest grids are far off, in both
        np.testing.assert_allclose(fd.solve(problem, scheme[0], m=m).y, ys.T, atol=1e-11)


def two_constraints():
    def fun(t, y):
        x, u, z, w = y
        return [np.cos(t) - x * z, w - u, z**3 + z - 1 - x**2, w + z * u - np.sin(t)]

    return fd.Problem(fun, (2, 4.5), [1, 0.5, None, None], [0.6, 0.85, 1, 1], algebraic=[2, 3])


def two_delays():
    def fun(t, y, lag):
        return [y[1] - lag[0][0] * y[0], y[1] - np.tanh(lag[1][0]) + 0.3 * lag[2][0]]

    return fd.Problem(
        fun,
        (-1, 2),
        [1, None],
        0.7,
        algebraic=[1],
        delays=[0.4321, 1.1, 0],
        history=lambda t: [np.cos(t + 1), 0],
    )


def pendulum():
    return fd.Problem(lambda t, y: -np.sin(y), (1, 4), 1, 1.6, dy0=-0.5)


@pytest.mark.parametrize(("method", "tol"), [("hybrid", 1e-5), ("grunwald", 1e-3)])
@pytest.mark.parametrize(
    "make", [two_constraints, two_delays, pendulum, known.singular_mass, known.mixed_orders]
)
def test_agreement_with_the_adaptive_method(make, method, tol):
    problem = make()
    sol = fd.solve(problem, method, m=6000)
    t = np.linspace(*problem.t_span, 8)
    np.testing.assert_allclose(sol(t), fd.solve(problem, rtol=1e-8)(t), atol=tol)
    assert sol.residual.max() < 1e-12


@pytest.mark.parametrize("on", [0.0, 1.0, 1 + 1 / 900])
def test_a_declared_jump_on_or_off_the_grid_keeps_second_order(on):
    found = errors(known.pulse(1.0, on, on + 1.5), "triangular")
    # Off the grid the error's constant depends on where in a step the jump falls.
    assert max(error.max() * m**2 for error, m in zip(found, SIZES, strict=True)) < 4
    undeclared = errors(known.pulse(1.0, on, on + 1.5, declared=False), "triangular", SIZES[-1:])
    assert undeclared[0].max() > 100 * found[-1].max()


@pytest.mark.parametrize("delay", [0.5, 0.5137])
def test_a_history_that_jumps_at_the_start_is_integrated_exactly(delay):
    problem = fd.Problem(lambda t, y, lag: -lag[0], 1, 1, 0.5, delays=delay, history=0)
    sol = fd.solve(problem, "triangular", m=20)
    exact = 1 - np.maximum(sol.t - delay, 0) ** 0.5 / gamma(1.5)
    np.testing.assert_allclose(sol.y[0], exact, atol=1e-13)


def test_a_constraint_may_switch_form_at_a_breakpoint():
    def fun(t, y):
        return [y[1], y[1] - 1 if t < 1.03 else 3 - y[1]]

    problem = fd.Problem(fun, 2, [0, 1], 1, algebraic=[1], breakpoints=[1.03])
    assert fd.solve(problem, "hybrid", m=20)["y0"][-1] == pytest.approx(1.03 + 3 * 0.97)
    with pytest.raises(fd.SolverError, match="breakpoints"):
        fd.solve(problem.replace(breakpoints=()), "hybrid", m=20)


def test_a_delay_between_nodes_is_interpolated_and_not_rounded():
    sizes = [81, 163, 327, 655]
    problem = known.delayed(1.0, delay=0.7)
    found = [
        error.max() * m**2 for error, m in zip(errors(problem, "hybrid", sizes), sizes, strict=True)
    ]
    assert max(found) < 2


def test_a_growing_solution_keeps_its_early_values():
    problem = fd.Problem(lambda t, y: y, 200, 1, 0.8, vectorized=True)
    with pytest.warns(fd.AccuracyWarning, match="m=4000 is too small"):
        long = fd.solve(problem, "grunwald", m=4000)
    short = fd.solve(problem.replace(t_span=5), "grunwald", m=100)
    assert long.y.max() > 1e80
    np.testing.assert_allclose(long.y[:, :101], short.y, rtol=1e-12)


@pytest.mark.parametrize("unit", [1e-12, 1e12])
def test_units_do_not_matter(unit):
    def fun(t, y, unit):
        return [-y[0], unit * np.sin(t) - y[2], y[2] - y[1] - y[1] ** 2 / unit]

    problem = fd.Problem(fun, 1, [1, 0, 0], 0.5, algebraic=[2], params={"unit": 1.0})
    plain, scaled = (fd.solve(problem.replace(unit=u), "hybrid", m=100) for u in (1.0, unit))
    np.testing.assert_allclose(scaled.y / [[1], [unit], [unit]], plain.y, atol=1e-10)


def test_a_large_sparse_system_gives_the_values_of_its_one_mode():
    n = 1000
    matrix = sparse.diags_array([1.0, -2, 1], offsets=[-1, 0, 1], shape=(n, n)) * (n + 1) ** 2
    mode = np.sin(np.pi * np.arange(1, n + 1) / (n + 1))
    rate = (2 * (n + 1) * np.sin(np.pi / 2 / (n + 1))) ** 2
    sol = fd.solve(fd.Problem(lambda t, y: matrix @ y, 1, mode, 0.5, jac=matrix), "grunwald", m=50)
    scalar = fd.solve(fd.Problem(lambda t, y: -rate * y, 1, 1, 0.5), "grunwald", m=50)
    np.testing.assert_allclose(sol.y, mode[:, None] * scalar.y, atol=1e-10)
    assert sol.stats["nlu"] == 1


def test_a_linear_problem_needs_one_jacobian_and_two_evaluations_a_step():
    stats = march(METHOD.start(known.p1(), {}), lambda _: None, 30_000, TRAPEZOID).stats
    assert stats["nlu"] == 1
    assert stats["nfev"] < 2.1 * 30_000


@pytest.mark.parametrize(
    ("method", "basis"), [("triangular", fd.bases.Triangular), ("hybrid", fd.bases.Hybrid)]
)
def test_coefficient_rows_solve_the_papers_equations_in_operational_matrices(method, basis):
    # D^α y = −2 y is y = 1 − 2 I^α y, which the papers solve for all of C and D at once.
    m, alpha = 7, 0.6
    matrices = list(basis(m).matrices(alpha).values())
    integral = np.block([matrices[:2], matrices[2:]])
    one = basis(m).expand(np.ones_like).ravel()
    rows = np.linalg.solve((np.eye(2 * m) + 2 * integral).T, one).reshape(2, m)

    sol = fd.solve(fd.Problem(lambda t, y: -2 * y, 1, 1, alpha), method, m=m)
    np.testing.assert_allclose([sol.details["C"][0], sol.details["D"][0]], rows, atol=1e-13)
    inside = (np.arange(m) + 0.3) / m
    np.testing.assert_allclose(sol(inside)[0], basis(m).evaluate(rows, inside), atol=1e-13)


def test_a_solution_survives_pickling():
    sol = fd.solve(two_delays(), "grunwald", m=30)
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(sol))(0.123), sol(0.123))


@pytest.mark.parametrize("alpha", [1.1, 1.5])
def test_an_order_above_one_is_also_the_order_of_the_trapezoidal_rule(alpha):
    found = errors(known.oscillator(alpha), "hybrid")
    assert_order(SIZES, [error.max() for error in found], alpha, within=0.1)
