import math
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import fdae_nb as fd
from fdae_nb.equations.operators import FUNCTIONS

X, K, T = 0.7, 1.3, 0.4


def model(expression):
    return fd.parse(f"x' = {expression}\nx(0) = {X} + 0*k; k = {K}; t in [0, 1]")


def rate(problem, x=X):
    return float(np.ravel(problem.fun(np.array([T]), np.array([[x]]), **problem.params)[0])[0])


def assert_jacobian_is_the_slope(problem):
    slope = (rate(problem, X + 1e-6) - rate(problem, X - 1e-6)) / 2e-6
    jacobian = problem.jac(T, [X], **problem.params)[0, 0]
    assert jacobian == pytest.approx(slope, rel=1e-5, abs=1e-7 * (1 + abs(rate(problem))))


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("-x^2", -(X**2)),
        ("2^-x", 2**-X),
        ("k^x^2", K ** (X**2)),
        ("x**2 − k·x", X**2 - K * X),
        ("2x k", 2 * X * K),
        ("k(1 - x)^2", K * (1 - X) ** 2),
        ("x(1 - x)", X * (1 - X)),
        ("x(t)[k + 1]{x + 1}", X * (K + 1) * (X + 1)),
        ("x/k/2*3", X / K / 2 * 3),
        ("k x/2", K * X / 2),
        ("1/x^2/k^x", 1 / X**2 / K**X),
        ("x²k + x⁻¹", X**2 * K + 1 / X),
        ("2e^(-t) + 2e-1 + 1.E+1 + .5", 2 * math.exp(-T) + 10.7),
        ("t(1 - t) π", T * (1 - T) * math.pi),
        ("Γ(k + x)", math.gamma(K + X)),
        ("x(t <= 1) + (t > 1) + 2(0.1 < t < x) + 4(t ≥ 0.4) + 8(t < 0.4)", X + 6),
        ("(t < 1) - (t < 2) - (t < 3)", -1),
        ("1 -\n x + (2\n - k)", 1 - X + 2 - K),
        ("0.1234567890123456789*x", 0.1234567890123456789 * X),
    ],
)
def test_expression_means_what_it_does_on_paper(expression, value):
    assert rate(model(expression)) == pytest.approx(value, rel=1e-15, abs=0)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_function_has_its_value_and_derivative(name):
    others = {"ln": math.log, "Gamma": math.gamma, "mod": math.fmod, "sign": lambda x: 1}
    truth = (
        others.get(name) or getattr(math, name, None) or {"abs": abs, "min": min, "max": max}[name]
    )
    cases = {"x": [X]} if FUNCTIONS[name].numeric.nin == 1 else {"x, 0.3": [X, 0.3], "k, x": [K, X]}
    for typed, arguments in cases.items():
        problem = model(f"{name}({typed})")
        assert rate(problem) == pytest.approx(truth(*arguments), rel=1e-14)
        assert_jacobian_is_the_slope(problem)


@st.composite
def combined(draw, parts):
    """(text, value, precedence) from smaller ones, with only the brackets that are needed."""

    def operand(least):
        text, value, precedence = draw(parts)
        return (text if precedence >= least else f"({text})"), value

    kind = draw(st.sampled_from(["+", "-", "*", "/", "power", "minus", "sin"]))
    if kind == "sin":
        text, value = operand(0)
        return f"sin({text})", math.sin(value), 4
    if kind == "minus":
        text, value = operand(3)
        return f"-{text}", -value, 2
    if kind == "power":
        text, value = operand(4)
        return text + draw(st.sampled_from(["^2", "**2", "²", "^{2}"])), value**2, 3
    level = int(kind in "*/")
    (left, a), (right, b) = operand(level), operand(level + 1)
    assume(kind != "/" or abs(b) > 0.1)
    sign = draw(st.sampled_from({"+": "+", "-": "-−–", "*": "*·×", "/": "/÷"}[kind]))
    space = draw(st.sampled_from(["", " ", "\u00a0", "\t"]))
    value = a / b if kind == "/" else {"+": a + b, "-": a - b, "*": a * b}[kind]
    return f"{left}{space}{sign}{space}{right}", value, level


LEAVES = [("x", X, 4), ("k", K, 4), ("t", T, 4), ("2", 2.0, 4), ("0.25", 0.25, 4)]


@settings(max_examples=100)
@given(st.recursive(st.sampled_from(LEAVES), combined, max_leaves=14))
def test_random_expression_has_its_value_and_derivative(expression):
    text, value, _ = expression
    assume(abs(value) < 100)
    problem = fd.parse(f"x' = {text}\nx({T}) = {X} + 0*k; k = {K}; t in [{T}, 1]")
    assert rate(problem) == pytest.approx(value, rel=1e-9, abs=1e-11)
    assert_jacobian_is_the_slope(problem)
    assert problem.equations.count("{") == problem.equations.count("}")


VALID = (
    "D^ a x + x'' = - k * x ( t - tau ) + r \n 0 = y - x ^ 2 * ( t <= 1 ) \n r := max ( y , 1 ) \n "
    "x ( t < 0 ) = cos ( t ) ; x' ( 0 ) = 0 \n a = 0.5 in [ 0.1 , 1 ] \n k = 1 ; tau = 2 * k \n "
    "t in [ 0 , 2 ]"
)
WORDS = VALID.split(" ")
PIECES = [*dict.fromkeys(WORDS), "", "'", "D", "e", "pi", "²", "/", "#", "9^9", "x(0)", "(y)", "y'"]


@settings(max_examples=400)
@given(st.dictionaries(st.integers(0, len(WORDS) - 1), st.sampled_from(PIECES), max_size=3))
def test_mistyped_model_gives_a_problem_or_an_error_with_a_caret(typos):
    text = " ".join(typos.get(i, piece) for i, piece in enumerate(WORDS))
    try:
        outcome = fd.parse(text)
    except fd.ProblemError as error:
        outcome = error
    assert isinstance(outcome, fd.Problem) or (typos and str(outcome).endswith("^"))


@settings(max_examples=200)
@given(st.text(max_size=12))
def test_arbitrary_text_is_never_more_than_a_problem_error(text):
    with suppress(fd.ProblemError):
        assert model(text).n == 1


def test_names_never_reach_the_generated_code():
    problem = fd.parse(
        "__import__' = exit*self; __import__(0) = 1; exit = 1; self = 2; t in [0, 1]"
    )
    code = problem.fun.setting({}).fun.__code__
    names = code.co_names + code.co_varnames + code.co_freevars
    assert {"__import__", "exit", "self"}.isdisjoint(names)
    assert fd.solve(problem.replace(self=3))(1)[0] == pytest.approx(4)
    assert r"\mathrm{\_\_import\_\_}" in problem.equations


def test_deep_and_long_text_within_the_limits_is_read():
    value = X
    for _ in range(100):
        value = math.sin(1 + value)
    deep = model("sin(1 + " * 100 + "x" + ")" * 100)
    assert rate(deep) == pytest.approx(value)
    long = model("+".join(f"x^{i}" for i in range(400)))
    assert rate(long) == pytest.approx(1 / (1 - X))
    assert_jacobian_is_the_slope(long)
    # Written out, this would have 2^50 terms.
    steps = "".join(f"; a{i + 1} := a{i}/2 + abs(a{i})/2" for i in range(50))
    doubling = model(f"a50; a0 := x^2{steps}")
    assert rate(doubling) == pytest.approx(X**2)
    assert_jacobian_is_the_slope(doubling)


def test_equations_are_typeset_as_they_were_typed():
    problem = fd.parse(
        "D^α x_a_b = -lambda*(1 - x_a_b)/(2*R0) + 1e-3*sqrt(t)*(t <= 1)\n"
        "x_a_b(0) = 1; α = 1; λ = 1; R0 = 1; t in [0, 1]"
    )
    x = r"x_{\mathrm{a\_b}}"
    assert problem.equations == (
        rf"\begin{{aligned}} D^{{\alpha}} {x} &= "
        rf"\frac{{-\lambda\,\left(1 - {x}\right)}}{{2\,R_{{0}}}}"
        rf" + 10^{{-3}}\,\sqrt{{t}}\,\left(t \le 1\right) \\[2pt] {x}(0) &= 1 \end{{aligned}}"
    )
