import pickle
import subprocess
import sys
from itertools import permutations
from math import gamma

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.special import erfcx

import fdae_nb as fd
from fdae_nb.equations.program import Program
from fdae_nb.problem.knobs import knobs

TIMES = np.linspace(0, 1, 9)


def solved(problem, t=TIMES):
    problem = fd.parse(problem) if isinstance(problem, str) else problem
    sol = fd.solve(problem, rtol=1e-10, atol=1e-11)
    return dict(zip(sol.names, sol(t), strict=True))


def close(values, truth):
    return values == pytest.approx(truth, rel=1e-8, abs=1e-9)


def sliders(problem):
    return {name: (knob.kind, knob.low, knob.high) for name, knob in knobs(problem).items()}


@pytest.mark.parametrize(
    "lines", list(permutations(["x - y = -2 D^0.5 x", "z = -x", "z = y", "x(0) = 1"]))
)
def test_lines_may_come_in_any_order_with_terms_on_either_side(lines):
    found = solved("\n".join(lines) + "\nt in [0, 1]")
    assert close(found["y"], -erfcx(np.sqrt(TIMES)))


def test_epidemic_names_are_plain_names_and_agree_with_scipy():
    problem = fd.parse(
        """
        D^alpha S = -lambda S
        D^alpha E = lambda S - E
        D^alpha I = E - gamma I
        D^alpha D = gamma I
        lambda := beta I/(N - D^2/N)
        S(0) = N - I(0); I(0) = 1; E(0) = 0; D(0) = 0
        alpha = 1; beta = 3; gamma = 0.5; N = 100; t in [0, 5]
        """
    )

    def rates(t, y):
        force = 3 * y[2] / (100 - y[3] ** 2 / 100)
        return [-force * y[0], force * y[0] - y[1], y[1] - y[2] / 2, y[2] / 2]

    truth = solve_ivp(rates, (0, 5), [99, 0, 1, 0], "DOP853", rtol=1e-12, atol=1e-12).y[:, -1]
    assert close(list(solved(problem, 5).values()), truth)


def test_greek_letter_and_its_name_are_one_parameter():
    problem = fd.parse("D^α θ = -λ θ - β; θ(0) = 1; alpha = 1; lambda = 1; β = 0; t in [0, 1]")
    assert list(problem.params) == ["alpha", "lambda", "β"]
    assert close(solved(problem.replace(**{"lambda": 2}))["θ"], np.exp(-2 * TIMES))


def test_parameters_get_sliders_of_their_kind():
    problem = fd.parse(
        "D^a x = -k*x(t - tau) + y(t - 2); D^(2*b) y = c; D^0.7 z = 1; x(0) = 0; x'(0) = 0\n"
        "y(0) = 0; z(0) = 0; a = 0.5; b = 0.25; k = 0.5 in [-1, 1]; tau = 1; c = 2; t in [0, 1]"
    )
    assert sliders(problem) == {
        "alpha_z": ("order", 0.05, 1),
        "a": ("order", 0.05, 2),
        "b": ("parameter", 0.025, 0.5),
        "k": ("parameter", -1, 1),
        "tau": ("delay", 0, 2),
        "c": ("parameter", 0, 6),
        "delay_2": ("delay", 0, 4),
    }


def test_parameter_called_alpha_is_not_mistaken_for_an_equal_order():
    problem = fd.parse("x' = -alpha*x; x(0) = 1; alpha = 1; t in [0, 1]").replace(alpha=0.5)
    assert close(solved(problem)["x"], np.exp(-TIMES / 2))


def test_everything_follows_its_parameters_and_nothing_is_compiled_again(monkeypatch):
    problem = fd.parse(
        "D^(2*a) x = k*x(t - 2*d) + (t > on); x(t < t0) = h*t; x(t0) = k\n"
        "k = 2*h; a = 0.3; d = 1; on = 1; h = 1; t0 = 0; t in [t0, t0 + 2]"
    )
    monkeypatch.delattr(Program, "compile")
    changed = problem.replace(a=0.5, d=1.5, on=2.5, h=3, t0=1)
    assert (changed.alpha, changed.delays, changed.breakpoints) == (1, (3,), (2.5,))
    # x' = 18 (t − 3) + (t > 2.5) on [1, 3], from x = 6
    assert close(solved(changed, 3)["x"], 6 - 36 + 0.5)


def test_problem_is_solved_in_another_process_from_its_pickle():
    problem = fd.examples.get("bagley_torvik", alpha=0.5, t_span=5)
    script = (
        "import pickle, sys, fdae_nb; print(fdae_nb.solve(pickle.load(sys.stdin.buffer))(5)[0])"
    )
    said = subprocess.check_output([sys.executable, "-c", script], input=pickle.dumps(problem))
    assert float(said) == pytest.approx(fd.solve(problem)(5)[0], rel=1e-12)


ORDERS = st.sampled_from([0.3, 0.5, 0.99, 1, 1.5, 2, 2.4, 3, 3.5, 4])


@given(ORDERS, ORDERS)
def test_chain_follows_any_two_orders(a, b):
    problem = fd.parse(
        "D^a y + 2 D^b y + y = 120 t^(5 - a)/Gamma(6 - a) + 240 t^(5 - b)/Gamma(6 - b) + t^5 + 1\n"
        "y(0) = 1; y'(0) = 0; y''(0) = 0; y'''(0) = 0; a = 0.5; b = 1.5; t in [0, 1]"
    ).replace(a=a, b=b)
    found = solved(problem)
    assert close(found["y"], 1 + TIMES**5)
    if a < b and a % 1:
        assert close(found["D^a y"], 120 * TIMES ** (5 - a) / gamma(6 - a))


@pytest.mark.parametrize("order", [0.6, 1.7, 2.5, 4])
def test_each_initial_derivative_counts_only_below_the_order(order):
    text = "D^a x = -x; x(0) = 1; x'(0) = 2; x''(0) = 3; x'''(0) = 4; a = 1; t in [0, 1]"
    modes = [TIMES**k * fd.mittag_leffler(-(TIMES**order), order, k + 1) for k in range(4)]
    truth = sum((k + 1) * mode for k, mode in enumerate(modes) if k < order)
    assert close(solved(fd.parse(text).replace(a=order))["x"], truth)


@pytest.mark.parametrize(
    ("text", "name", "truth"),
    [
        ("x'' = -x; x(0) = 0; x'(0) = 1", "x", np.sin),
        ("x'' + x'^2 = 0; x(0) = 0; x'(0) = 1", "x", np.log1p),
        ("(1 + t)*x' = 1; x(0) = 0", "x", np.log1p),
        ("x'^3 + x' = 2; x(0) = 0", "x", lambda t: t),
        ("x' = x; P = x*x'; x(0) = 1", "P", lambda t: np.exp(2 * t)),
        ("v = x'; x' = x; x(0) = 1", "v", np.exp),
        ("i := 2*x'; i + x = 0; x(0) = 1", "x", lambda t: np.exp(-t / 2)),
        ("x' + y' = 2; x' - y' = 2t; x(0) = 0; y(0) = 0", "y", lambda t: t - t**2 / 2),
        ("x' - y' = -x; 0 = x + y; x(0) = 1; y(0) = -1", "x", lambda t: np.exp(-t / 2)),
        ("x' + D^0.5 y = 1 - y; D^0.5 y = -y; x(0) = 0; y(0) = 1", "x", lambda t: t),
        ("x' = sqrt(x) + 1 - sqrt(t); x(0) = 0", "x", lambda t: t),
        ("x' = 1; log(y) = x; x(0) = 0", "y", np.exp),
        ("x' = 1; y^2 = 1 + x; x(0) = 0; y(0) = -1", "y", lambda t: -np.sqrt(1 + t)),
        ("x' = y[t - 2]; y = 3 + t; x(0) = 0", "x", lambda t: 3 * t),
        ("x'' = x(t - 2); x(t < 0) = 2; x'(0) = 0", "x", lambda t: 2 + t**2),
    ],
)
def test_form_of_equation_has_its_closed_solution_and_jacobian(text, name, truth):
    problem = fd.parse(f"{text}; t in [0, 1]")
    assert close(solved(problem)[name], truth(TIMES))
    y = np.linspace(0.5, 0.9, problem.n)
    lag = [np.ones((1, problem.n))] if problem.delays else []
    moved = [
        [problem.fun(0.5, y + h * unit, *lag) for unit in np.eye(problem.n)] for h in (1e-6, -1e-6)
    ]
    assert problem.jac(0.5, y, *lag) == pytest.approx(np.subtract(*moved).T / 2e-6, abs=1e-7)


def test_large_model_has_a_sparse_jacobian():
    n = 160
    lines = [f"x{i}' = x{(i + 1) % n} - 2*x{i}; x{i}(0) = 1" for i in range(n)]
    problem = fd.parse("\n".join(lines) + "\nt in [0, 1]")
    assert problem.jac(0, problem.y0).nnz == 2 * n
    assert fd.solve(problem)(1) == pytest.approx(np.exp(-1), rel=1e-6)


@pytest.mark.parametrize(
    ("pulse", "times", "area"),
    [
        ("(50 < t <= 50.001)", [50, 50.001], 0.001),
        ("(2*t - 1 > 198)", [99.5], 0.5),
        ("(abs(t - 33.33) < 0.001)", [33.329, 33.33, 33.331], 0.002),
        ("(mod(t, 41.7) < 0.001)", [0.001, 41.7, 41.701, 83.4, 83.401], 0.003),
        ("(t^2 < 2)", [2**0.5], 2**0.5),
        ("max(0, t - 99)", [99], 0.5),
    ],
)
def test_switching_times_become_breakpoints(pulse, times, area):
    problem = fd.parse(f"x' = {pulse}; x(0) = 0; t in [0, 100]")
    assert problem.breakpoints == pytest.approx(times, rel=1e-13)
    assert close(solved(problem, 100)["x"], area)


@pytest.mark.parametrize(
    ("right", "is_linear"),
    [
        ("-k^2*x + sin(t)*(t < 1) + x(t - 1)/k", True),
        ("k*t*x", False),
        ("k*x*x(t - 1)", False),
        ("k*(x > 0)", False),
        ("k*sign(x(t - 1))", False),
        ("k*mod(x, 2)", False),
        ("k*r; r := (x > 0) + x", False),
    ],
)
def test_only_constant_coefficients_count_as_linear(right, is_linear):
    assert fd.parse(f"x' = {right}; x(0) = 1; k = 2; t in [0, 1]").fun.is_linear is is_linear


def test_linear_text_gives_waveform_relaxation_the_same_problem_as_matrices():
    text = fd.parse(
        "5 D^a x + D^a y + 4x + y(t - 0.5) = sin(t); 2 D^a x + 6 D^a y + z = 0; 2z = x\n"
        "x(0) = 1; y(0) = 0; a = 0.5; t in [0, 2]"
    )
    P, Q = [[5, 1, 0], [2, 6, 0], [0, 0, 0]], [[4, 0, 0], [0, 0, 1], [-1, 0, 2]]
    R = [[0, 1, 0], [0, 0, 0], [0, 0, 0]]
    matrices = fd.LinearProblem(
        P, Q, R, lambda t: [np.sin(t), 0, 0], t_span=2, y0=[1, 0, 0.5], alpha=0.5, delay=0.5
    )
    assert np.array_equal(abs(text.mass), P)
    ours, theirs = (fd.solve(problem, "waveform", m=40) for problem in (text, matrices))
    assert ours.y == pytest.approx(theirs.y, abs=1e-9)


@pytest.mark.parametrize("method", ["series", "picard", "jacobi", "legendre"])
def test_methods_that_expand_the_equations_take_text(method):
    problem = fd.parse("x'' + 2 D^1.5 x = 2 + 4 t^0.5/Gamma(1.5) + sin(x) - sin(y); y = t^2\n"
                       "x(0) = 0; x'(0) = 0; t in [0, 0.1]")  # fmt: skip
    assert fd.solve(problem, method)(0.1)[0] == pytest.approx(0.01, rel=1e-5)
