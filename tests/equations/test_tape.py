"""The tape: its normal forms, its derivatives, and the flat program that it becomes."""

import random

import numpy as np
import pytest

import fdae_nb as fd
from fdae_nb.equations.operators import FUNCTIONS, OPERATORS
from fdae_nb.equations.program import OPCODES, Program, flatten
from fdae_nb.equations.tape import Tape

STEPS = [np.add, np.subtract, np.multiply, np.divide, np.power, np.less] * 3
STEPS += [function.numeric for function in FUNCTIONS.values()]
INFIX = {np.add: "__add__", np.subtract: "__sub__", np.multiply: "__mul__"}
INFIX |= {np.divide: "__truediv__"}


def interpret(program, p, t, y, lag=None):
    """Run a program from its arrays alone, as a compiled core would."""
    slots = []
    for code, a, b in program.rows.tolist():
        match OPCODES[code]:
            case "number":
                slots.append(program.numbers[a])
            case "parameter":
                slots.append(p[a])
            case "time":
                slots.append(t)
            case "state":
                slots.append(y[a])
            case "lag":
                slots.append(lag[a][b])
            case op:
                slots.append(1.0 * OPERATORS[op].numeric(*(slots[i] for i in (a, b) if i >= 0)))
    return [slots[i] for i in program.results]


@pytest.mark.filterwarnings("ignore:divide by zero")  # behind a gate
@pytest.mark.parametrize("seed", range(60))
def test_random_tape_has_numpys_values_and_the_slopes_of_differences(seed):
    rng, tape, h = random.Random(seed), Tape(), 1e-6
    states = [tape.input("state", i) for i in range(3)]
    y = np.array([rng.uniform(0.2, 0.9) for _ in states])
    points = y[:, None] + h * np.hstack([np.zeros((3, 1)), np.eye(3), -np.eye(3)])
    # Each entry is paired with its values at these points, which NumPy computes without the tape.
    pool = list(zip(states, points, strict=True))
    pool += [(tape.t, np.full(7, 0.37)), (tape.input("parameter", 0), np.full(7, 1.3))]
    pool += [(tape.entry(2), np.full(7, 2.0))]
    while len(pool) < 45:
        step = rng.choice(STEPS)
        exprs, operands = zip(*rng.sample(pool, step.nin), strict=True)
        with np.errstate(all="ignore"):
            values = 1.0 * step(*operands)
        is_tame = 0.05 < abs(values[0]) < 20 and np.ptp(values) < 100 * h
        is_tie = step.nin == 2 and abs(operands[0][0] - operands[1][0]) < 0.01
        at_edge = any(0 < abs(abs(x[0]) - 1) < 0.01 for x in operands)
        if is_tame and not (is_tie or at_edge or (step is np.power and operands[0][0] < 0)):
            expr = getattr(exprs[0], INFIX[step])(exprs[1]) if step in INFIX else step(*exprs)
            pool.append((tape.hold(expr) if rng.random() < 0.2 else expr, values))
    exprs, values = [expr for expr, _ in pool], np.array([values for _, values in pool])
    with np.errstate(all="ignore"):
        gradients = dict(tape.gradients(exprs))
    program = flatten(exprs + [gradients[e].get(x, tape.zero) for e in exprs for x in states])
    slopes = (values[:, 1:4] - values[:, 4:]) / (2 * h)
    for results in interpret(program, [1.3], 0.37, y), program.compile()([1.3])(0.37, y):
        assert results[: len(pool)] == pytest.approx(values[:, 0], rel=1e-10)
        assert results[len(pool) :] == pytest.approx(slopes.ravel(), rel=1e-5, abs=1e-6)


def test_one_program_holds_the_chain_the_coefficients_and_the_jacobian():
    problem = fd.parse(
        "m*x'' + D^1.5 x + y' = -x^3; y' = x(t - 1) + t; m = 4\n"
        "x(0) = 1; x'(0) = 0; y(0) = 0; t in [0, 1]"
    )
    assert problem.names == ("x", "y", "x'", "D^1.5 x")
    code, values = problem.fun.setting({}).lowered
    results = interpret(code.program, values, 0.5, [2.0, 3.0, 5.0, 7.0], [[11.0]])
    assert results[:4] == [5, 11.5, 7, (-8 - 7 - 11.5) / 4]
    jacobian = [[0, 0, 1, 0], [0, 0, 0, 0], [0, 0, 0, 1], [-3, 0, 0, -0.25]]
    assert code.matrix(results[4:]).tolist() == jacobian


def test_coefficients_and_orders_change_without_new_code(monkeypatch):
    problem = fd.parse(
        "m*x'' + b*D^a x + b*y' = -x; y' = x; m = 1; b = 1; a = 1.5\n"
        "x(0) = 1; x'(0) = 0; y(0) = 0; t in [0, 1]"
    )
    monkeypatch.delattr(Program, "compile")
    changed = problem.replace(m=2, b=3, a=1.2)
    assert changed.fun(0, [2, 3, 5, 7], **changed.params) == [5, 2, 7, (-2 - 21 - 6) / 2]


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("2*a", "1.5*a + a/2"),
        ("a*b/2", "0.5*b*a"),
        ("2*(a + b/4)", "b/2 + 2a"),
        ("a", "t - (t - a)"),
        ("a", "a*b/b"),
        ("a", "sqrt(a)*sqrt(a)"),
        ("a", "exp(log(a))*exp(b)*exp(-b)"),
        ("0.5", "a - a + 1/2"),
    ],
)
def test_equal_orders_and_delays_are_one_however_they_are_written(one, other):
    problem = fd.parse(
        f"D^({one}) x + D^({other}) y = x(t - ({one})); D^({other}) y = y(t - ({other})) + a*b\n"
        "x(0) = 1; y(0) = 1; a = 0.3; b = 0.4; t in [0, 1]"
    )
    assert problem.mass.tolist() == [[1, 1], [0, 1]]
    assert len(problem.delays) == 1


def test_repeated_term_in_an_order_is_its_multiple():
    problem = fd.parse("D^(2a) x + D^(a + a) x = -x; x(0) = 1; a = 0.3; t in [0, 1]")
    assert (problem.names, problem.fun(0, [1.0])) == (("x",), [-0.5])


@pytest.mark.parametrize("rate", ["x*(1 + t) - t*x", "x*x/x", "(x + 1)^2 - x^2", "x + 0*sin(x)"])
def test_nonlinear_terms_that_cancel_leave_a_linear_model(rate):
    assert fd.parse(f"x' = {rate}; x(0) = 1; t in [0, 1]").fun.is_linear


@pytest.mark.parametrize(
    ("rate", "x", "slope"),
    [
        ("x*sqrt(x)", 0, 0),
        ("x^3 + x", 0, 1),
        ("x + (1 - t)^x", 2, 1),
        ("x + sqrt(max(x, 0))", -1, 1),
        ("x + sqrt(p); p := max(x, 0)", -1, 1),
        ("x*exp(-2000t)*exp(2000t)", 1, 1),
        ("*".join(f"(1 + x/{k})" for k in range(1, 41)), 0, sum(1 / k for k in range(1, 41))),
    ],
)
def test_slope_is_right_where_a_factor_is_zero_or_infinite(rate, x, slope):
    problem = fd.parse(f"x' = {rate}; x(0) = 1; t in [0, 1]")
    with np.errstate(all="ignore"):
        assert problem.jac(1, [x])[0, 0] == pytest.approx(slope)


def test_too_many_partial_derivatives_are_refused():
    lines = [f"x{i}' = s; x{i}(0) = 1" for i in range(320)]
    total = " + ".join(f"x{i}" for i in range(320))
    with pytest.raises(fd.ProblemError, match=r"partial derivatives .* limit of 100,000"):
        fd.parse("\n".join([*lines, f"s := {total}", "t in [0, 1]"]))
