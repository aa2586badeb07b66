"""What a text model checks, shows and stores after `replace`."""

import pickle
from pathlib import Path

import numpy as np
import pytest

import fdae_nb as fd

DECAY = "D^0.5 x = -k*x(t - 1) - k*x + (t > on); x(0) = 1; k = 2; on = 3; t in [0, 20]"
MIXED = "D^(2a) x = -y(t - 2a); D^0.7 y = x(t - 1); x(t < 0) = 2; y(0) = 0; a = 0.3; t in [0, 2]"


def rows(problem):
    inside = problem.equations.removeprefix(r"\begin{aligned} ").removesuffix(r" \end{aligned}")
    return inside.replace("&", "").split(r" \\[2pt] ")


def reopened(value):
    return pickle.loads(pickle.dumps(value))


@pytest.mark.parametrize("text", ["D^q x = -x", "x' + D^q x = -x"])
def test_orders_are_checked_without_a_jacobian_too(text):
    problem = fd.parse(f"{text}; x(0) = 1; q = 0.5; t in [0, 1]").replace(jac=None)
    with pytest.raises(fd.ProblemError, match="Change q"):
        problem.replace(alpha=0.3)


def test_start_moves_only_with_new_breakpoints():
    problem = fd.parse(DECAY)
    with pytest.raises(fd.ProblemError, match="initial values hold at 0"):
        problem.replace(y0=2, t_span=(1, 5))
    assert problem.replace(breakpoints=[], t_span=(1, 5)).t_span == (1, 5)


def test_given_breakpoints_join_the_automatic_ones():
    times = [10]
    problem = fd.parse(DECAY).replace(breakpoints=times)
    times.append(11)
    assert problem.breakpoints == (3, 10)
    assert reopened(problem).replace(on=4).breakpoints == (4, 10)
    named = problem.replace(breakpoints=["k", "late"], params={"late": 12})
    assert named.replace(k=5, late=13).breakpoints == (3, 5, 13)
    assert problem.replace(breakpoints=lambda t_span: t_span[1] / 4).breakpoints == (3, 5)


def test_direct_calls_use_the_problems_own_parameters():
    problem = fd.parse(DECAY)
    changed, point = problem.replace(k=5), (0, [1.0], [[2.0]])
    assert [p.fun(*point) for p in (problem, changed)] == [[-6], [-15]]
    assert changed.jac(*point) == [[-5]]
    assert changed.fun(*point, k=1) == [-3]
    assert reopened(changed.fun)(*point) == [-15]
    with pytest.raises(fd.ProblemError, match="Unknown parameter 'K'"):
        changed.fun(*point, K=1)


def test_typeset_equations_show_what_was_replaced():
    problem = fd.parse(DECAY)
    changed = problem.replace(alpha=1.9, y0=3, dy0=-2e-7, delay=0.25, k=5, t_span=7)
    assert rows(changed) == [
        r"D^{1.9} x = -k\,x(t - 0.25) - k\,x + \left(t > \mathrm{on}\right)",
        r"x(0) = 3,\quad x'(0) = -2 \cdot 10^{-7}",
        "k = 5",
        r"t \in [0, 7]",
    ]
    assert problem.replace(k=5).replace(k=2).equations == problem.equations
    assert changed.replace(equations="x").replace(k=1).equations == "x"


def test_one_of_several_orders_and_delays_is_typeset_alone():
    changed = fd.parse(MIXED).replace(alpha_y=0.9, delay_2=0.5, history=[1, 0])
    assert rows(changed) == [r"D^{2\,a} x = -y(t - 2\,a)", "D^{0.9} y = x(t - 0.5)", "y(0) = 0"]


def test_initial_values_of_a_chain_are_typeset():
    problem = fd.parse("y'' + D^1.5 y = -y; y(0) = 0; y'(0) = 0; t in [0, 1]")
    assert rows(problem.replace(y0=[1, 2, 0]))[1:] == [r"y(0) = 1,\quad y'(0) = 2"]


def test_new_fun_leaves_the_text_behind_but_keeps_its_fields():
    changed = fd.parse(DECAY).replace(fun=lambda t, y, lag: -y, jac=None)
    assert (type(changed), changed.equations) == (fd.Problem, "")
    assert changed.replace(on=4).breakpoints == (4,)


def test_pickle_holds_the_text_and_the_changes_and_names_no_module_of_ours():
    problem = fd.parse(MIXED).replace(alpha_y=0.9, delay_2=0.5, a=0.4, breakpoints=[1], title="T")
    stored = pickle.dumps(problem)
    assert stored.count(MIXED.encode()) == 1
    assert b"fdae_nb.equations" not in stored
    again = pickle.loads(stored)
    assert repr(again).startswith("<Problem 'T'")
    assert (repr(again), again.equations) == (repr(problem), problem.equations)
    again = again.replace(a=0.1)
    assert (*again.orders, *again.delays, *again.breakpoints) == (0.2, 0.9, 0.2, 0.5, 1)


def test_error_after_a_pickle_still_names_the_file(tmp_path):
    path = tmp_path / "mine.fdae"
    path.write_text(MIXED)
    with pytest.raises(fd.ProblemError, match=r"^mine\.fdae, line 1"):
        reopened(fd.load(path)).replace(a=-1)


def test_pickle_of_release_0_1_opens_as_a_text_problem():
    path = Path(__file__).parents[1] / "released" / "pickles" / "problem_text_replaced.pickle"
    problem = pickle.loads(path.read_bytes())
    assert "k = 7" in " ".join(rows(problem.replace(k=7)))
    assert b"fdae_nb.equations" not in pickle.dumps(problem)


@pytest.mark.parametrize("method", ["adaptive", "hybrid", "triangular", "grunwald", "legendre"])
def test_infinite_slope_is_reported_and_still_solved(method):
    problem = fd.parse("x' = sqrt(x) + 1 - sqrt(t); x(0) = 0; t in [0, 1]")
    with np.errstate(divide="ignore"):
        assert problem.jac(0, [0]) == [[np.inf]]
    assert fd.solve(problem, method)(1) == pytest.approx(1, rel=1e-5)


@pytest.mark.parametrize("none", [[], (), None, np.array([])])
def test_giving_no_breakpoints_drops_the_automatic_ones_as_in_release_0_1(none):
    problem = fd.parse("x' = abs(t - 1)^9; x(0) = 0; t in [0, 2]").replace(breakpoints=none)
    assert fd.solve(reopened(problem), "legendre").y[0, -1] == pytest.approx(0.2)


def test_new_breakpoints_do_not_hide_an_unused_parameter():
    with pytest.raises(fd.ProblemError, match="Nothing uses the parameter 'kk'"):
        fd.parse(DECAY).replace(breakpoints=[10], params={"kk": 1})


def test_replaced_initial_values_never_pass_to_another_link_of_a_chain():
    problem = fd.parse("y'' + D^a y + y = 0; y(0) = 1; y'(0) = 0; a = 1.5; t in [0, 2]")
    with pytest.raises(fd.ProblemError, match=r"value 2 that `y0` gave to y' would pass to D\^a y"):
        problem.replace(y0=[1, 2, 0]).replace(a=0.5)
    assert problem.replace(y0=[3, 0, 0]).replace(a=0.5).y0.tolist() == [3, 0, 0]


def test_a_new_fun_does_not_keep_the_jacobian_of_the_text():
    problem = fd.parse("x' = x; x(0) = 1; t in [0, 1]").replace(fun=lambda t, x: -x)
    assert problem.jac is None
    assert fd.solve(problem)(1) == pytest.approx(0.36787944)
