import pickle
import re
import warnings

import pytest

import fdae_nb as fd


def constant(expression):
    return f"x' = k; x(0) = 0; t in [0, 1]\nk = {expression}"


def equation(line):
    return f"x(0) = 1; t in [0, 1]; a = 2; s := 0*a\n{line}\n0 = z - s"


def dead_time(lines):
    return f"x' = u(t - 1); x(0) = 0; t in [0, 2]; {lines}"


def only_warning(text):
    """The problem, the message, and the text above the message's carets."""
    with pytest.warns(fd.AccuracyWarning) as caught:
        problem = fd.parse(text)
    (warning,) = caught
    message, line, carets = str(warning.message).splitlines()
    return problem, message, line[carets.index("^") : len(carets)]


@pytest.mark.parametrize(
    ("typed", "value", "cure"),
    [
        ("1.5×10−3", 12, "1.5e-3"),
        ("1.5 × 10 − 3", 12, "1.5e-3"),
        ("1.5·10–3", 12, "1.5e-3"),
        ("2*10-12", 8, "2e-12"),
        ("10−3", 7, "1e-3"),
        ("10-3", 7, "1e-3"),
        ("10 −3", 7, "1e-3"),
        ("9^1/2", 4.5, "9^(1/2)"),
        ("0.25–0.5", -0.25, "in [0.25, 0.5]"),
        ("2×105", 210, "2e5"),
        ("6×1023", 6138, "6e23"),
        ("2.5(15)", 37.5, "uncertainty"),
        ("−2.5(15)", -37.5, "uncertainty"),
    ],
)
def test_a_number_as_a_paper_prints_it_keeps_its_value_with_a_warning(typed, value, cure):
    problem, message, marked = only_warning(constant(typed))
    assert (problem.params["k"], marked) == (value, typed)
    assert message.startswith("Line 2: This is read as")
    assert cure in message


@pytest.mark.parametrize(
    ("line", "place", "rate"),
    [
        ("x' = -x + cos(t)    (12)", "(12)", 11),
        ("x' = -x + cos(t) (3.5)  # forced", "(3.5)", 2.5),
        ("x' = -x^2\t[7]", "[7]", -7),
        ("x' = cos(t)   (4a)", "(4a)", 8),
        ("(4) x' = -x", "(4)", -0.25),
        ("2. x' = -x", "2.", -0.5),
        ("x' = -1.5×10−3 x", "1.5×10−3", -18),
    ],
)
def test_what_was_copied_with_an_equation_is_pointed_at(line, place, rate):
    problem, _, marked = only_warning(equation(line))
    assert marked == place
    assert problem.fun(0, [1, 0])[0] == rate


@pytest.mark.parametrize(
    "right",
    [
        *("1.5e−3", "1.5×10^−3", "1.5×10⁻³", "1.5*10 - 3", "10 - 3", "10−3x", "2×10 − 3x"),
        *("2*10-3*x", "x*(10-1)", "2^10−3", "2×100", "2*105", "2×10−3.5", "110−3", "2(3)"),
        *("2.5*(15)", "2.5(1 - x)", "(2) (3)", "sin (2)", "cos(t)*(12)", "x (2a)", "cos(t)(2)"),
        *("(2) x", "2. x", "cos(t)  # (12)", "cos(t) (0.5)"),
    ],
)
def test_plain_arithmetic_gets_no_warning(right):
    with warnings.catch_warnings(action="error"):
        fd.parse(equation(f"x' = {right}"))


@pytest.mark.parametrize(
    "lines",
    [
        "u = (t >= 0)",
        "u = (mod(t, 4) < 3)",
        "u = r; r := (t >= on); on = 0",
        "u = 2v - 1; v = (t >= 0)",
        "u^3 + u = 2*(0 <= t < 5)",
    ],
)
def test_a_dead_time_that_vanishes_is_reported_with_a_cure_that_works(lines):
    problem, message, marked = only_warning(dead_time(lines))
    assert marked == "u(t - 1)"
    assert fd.solve(problem)(2)[0] == pytest.approx(2)
    cure = re.findall("`(.*?)`", message)[-1]
    assert fd.solve(fd.parse(dead_time(f"{lines}; {cure}")))(2)[0] == pytest.approx(1)


def test_another_unknowns_history_does_not_hide_a_lost_dead_time():
    assert only_warning(dead_time("u = (t >= 0); u(0) = 1; x(t < 0) = 0"))[2] == "u(t - 1)"


@pytest.mark.parametrize(
    "formula", ["(t > 0)", "(t >= 0.5)", "(t < 1)", "t*(t >= 0)", "cos(t)", "sqrt(t)", "1 - x"]
)
def test_an_input_that_does_not_jump_on_reaching_the_start_rests_in_silence(formula):
    with warnings.catch_warnings(action="error"):
        fd.parse(dead_time(f"u = {formula}"))


def test_each_reading_warns_and_nothing_after_it_does(tmp_path):
    text, path = constant("1.5×10−3"), tmp_path / "pasted.fdae"
    path.write_text(text, "utf-8")
    with pytest.warns(fd.AccuracyWarning) as caught:
        problems = [fd.parse(text), fd.parse(text), fd.load(path), fd.load(path)]
    assert [w.filename for w in caught] == [__file__] * 4
    assert str(caught[-1].message).startswith("pasted.fdae, line 2:")
    with warnings.catch_warnings(action="error"):
        fd.solve(pickle.loads(pickle.dumps(problems[0].replace(k=2))))


@pytest.mark.parametrize(
    ("text", "end"),
    [
        ("x' = (-1)^n; n = t - mod(t, 1); x(0) = 0; t in [0, 2.5]", 0.5),
        ("x' = (-1)^n; n := t - mod(t, 1); x(0) = 0; t in [0, 2.5]", 0.5),
        ("x' = 0^x; x(0) = 1; t in [0, 1]", 1),
        ("D^(0.5 + 0.5*(k > 1)) x = 1; k = 2; x(0) = 0; t in [0, 3]", 3),
    ],
)
def test_odd_powers_and_orders_are_typeset_and_solved(text, end):
    problem = fd.parse(text)
    assert "^{" in problem.equations
    assert fd.solve(problem)["x"][-1] == pytest.approx(end)


@pytest.mark.parametrize(
    ("line", "cure"),
    [
        ("x' = 1 000 x", "without separators"),
        ("x' = 1.000.000 x", "without separators"),
        ("k = 0..5", r"t in \[0, 5\]"),
        ("D0.5 x = 1", r"as in D\^0\.5 x"),
    ],
)
def test_a_number_in_pieces_is_not_advised_to_become_a_product(line, cure):
    with pytest.raises(fd.ProblemError, match=cure):
        fd.parse(equation(line))
