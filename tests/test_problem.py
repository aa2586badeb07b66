import pickle
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import gamma

import fdae_nb as fd
from fdae_nb.problem.knobs import knobs
from tests.known import ml


def decay(t, y, k=1.0):
    return -k * y


def make(**fields):
    return fd.Problem(**{"fun": decay, "t_span": 1, "y0": [1, 2], "alpha": 0.5} | fields)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"fun": lambda t, y: [0]}, r"returned shape \(1,\) at t=0, but `y0` has shape \(2,\)"),
        ({"fun": lambda t, y: None}, "Is a `return` missing"),
        ({"fun": lambda t, y: [np.nan, 0]}, "returned at t=0 holds NaN"),
        ({"fun": lambda t, y: 1j * y}, "is complex"),
        ({"fun": lambda t, y: [y, 0]}, "regular shape"),
        ({"fun": lambda y: y}, r"called as fun\(t, y\)"),
        ({"fun": lambda t, y, k: y}, "needs the parameter 'k'"),
        ({"fun": lambda t, y, lag: y}, "Pass `delays`"),
        ({"fun": lambda y, t: -y}, "Swap the two"),
        ({"args": (1,)}, r"as params=\{"),
        ({"fun": "-y"}, "must be a function"),
        ({"fun": lambda t, y: y.T, "vectorized": True}, "leave out `vectorized=True`"),
        ({"y0": [[1, 2], [3, 4]]}, r"`y0` has shape \(2, 2\)"),
        ({"y0": [1, np.nan]}, "`y0` holds NaN"),
        ({"y0": [1, 2j]}, "`y0` is complex"),
        ({"y0": []}, "`y0` is empty"),
        ({"y0": [1, None]}, "needs an initial value"),
        ({"alpha": 0}, r"outside \(0, 2\].*`algebraic`"),
        ({"alpha": [0.5, 2.5]}, r"Order 2.5 of `y1` is outside"),
        ({"alpha": np.nan}, "`alpha` holds NaN"),
        ({"alpha": [0.5] * 3}, "`alpha` has 3 values"),
        ({"alpha": 1.05}, "Pass it as `dy0`"),
        ({"alpha": 1.5, "dy0": [0, None]}, "`y1` needs the initial slope"),
        ({"alpha": 1.5, "dy0": [0] * 3}, "`dy0` has 3 values"),
        ({"t_span": (1, 0)}, "end must come after the start"),
        ({"t_span": [0, 1, 2]}, r"sol\(t\)"),
        ({"t_span": np.inf}, "infinity"),
        ({"algebraic": [2]}, "numbered 0 to 1"),
        ({"algebraic": [False, True]}, "row numbers"),
        ({"algebraic": [1], "mass": np.eye(2)}, "not both"),
        ({"mass": np.eye(3)}, r"shape \(2, 2\)"),
        ({"mass": np.eye(2), "alpha": [0.5, 0.6]}, "one order"),
        ({"delays": -1}, "must be 0 or more"),
        ({"fun": lambda t, y: y, "delays": 1}, r"called as fun\(t, y, lag\)"),
        ({"fun": lambda t, y, lag: y, "delays": 1, "history": np.cos}, "`history` returned shape"),
        ({"names": ["x", "x"]}, "all different"),
        ({"names": "xy"}, "Give 2 strings"),
        ({"jac": lambda t, y: [1, 2, 3]}, "`jac` gave"),
        ({"jac": np.eye(2)}, "not the derivative"),
        ({"fun": lambda t, y: [y[1], 0], "jac": [[0, 0], [1, 0]]}, "not the derivative"),
        ({"fun": lambda t, y: y.sum() - y, "vectorized": True, "y0": [0, 0]}, "axis=0"),
        ({"exact": np.exp}, "`exact` returned shape"),
        ({"params": {"kk": 1}}, "Nothing uses the parameter 'kk'"),
        ({"params": {"k": np.nan}}, "'k' holds NaN"),
        ({"params": {"k": 1}, "ranges": {"k": (2, 1)}}, "low < high"),
        ({"params": {"k": 1}, "y0": ["kk", 1]}, "Did you mean 'k'"),
        ({"breakpoint": [1]}, "Did you mean 'breakpoints'"),
    ],
)
def test_bad_input_is_refused_with_its_cause(fields, message):
    with pytest.raises(fd.ProblemError, match=message):
        make(**fields)


@pytest.mark.parametrize("y0", [[1, 2], (1, 2), [[1, 2]], [[1], [2]], np.array([[1], [2]])])
def test_y0_may_be_a_list_a_row_or_a_column(y0):
    assert_array_equal(make(y0=y0).y0, [1, 2])


@pytest.mark.parametrize("fun", [lambda t, y: -y[0], lambda t, y: [-y], lambda t, y: (-y[0],)])
@pytest.mark.parametrize("vectorized", [False, True])
def test_one_unknown_may_be_returned_in_any_shape(fun, vectorized):
    problem = fd.Problem(fun, 1, 1, 0.5, vectorized=vectorized)
    assert_allclose(fd.solve(problem)(1), ml(1, 0.5))


def test_a_vectorized_fun_may_have_constant_rows():
    problem = make(fun=lambda t, y: [1, -y[1]], alpha=1, vectorized=True)
    assert_allclose(fd.solve(problem)(1), [2, 2 / np.e])


def test_a_jacobian_may_be_infinite_at_the_start():
    problem = fd.Problem(
        lambda t, y: 2 * t + t * np.sqrt(y) - t**2, 1, 0, 1, jac=lambda t, y: t / (2 * np.sqrt(y))
    )
    assert_allclose(fd.solve(problem)(1), 1, rtol=1e-6)


def test_an_approximate_jacobian_is_accepted():
    assert_allclose(fd.solve(make(jac=-0.8 * np.eye(2)))(1)[0], ml(1, 0.5), rtol=1e-6)


def test_orders_of_algebraic_unknowns_are_ignored():
    for ignored in (0, None, 7, np.nan):
        assert make(alpha=[0.5, ignored], algebraic=[1]).alpha == 0.5
    assert make(alpha=np.array([0.5, np.nan]), algebraic=[1]).alpha == 0.5


def test_a_problem_cannot_be_changed_from_outside():
    y0, params = np.array([1.0, 2.0]), {"k": 1.0}
    problem = make(y0=y0, params=params)
    y0[0] = params["k"] = 5
    copy = problem.replace(α=0.6)
    assert copy.alpha == 0.6
    assert (copy.y0[0], copy.params["k"], problem.alpha) == (1, 1, 0.5)
    with pytest.raises(AttributeError, match="replace"):
        problem.alpha = 1
    with pytest.raises(ValueError, match="read-only"):
        problem.y0[0] = 3
    with pytest.raises(TypeError):
        problem.params["k"] = 3


def test_a_problem_pickles_with_its_dependence_on_parameters():
    problem = pickle.loads(pickle.dumps(make(y0=["c", 2], params={"c": 1, "k": 2})))
    assert_allclose(fd.solve(problem.replace(c=3))(1), np.array([3, 2]) * ml(1, 0.5, 2))


def test_fields_follow_their_parameters():
    problem = fd.Problem(
        lambda t, y, lag, k: -k * lag[0],
        "T",
        lambda c: [2 * c],
        "a",
        delays=["tau"],
        breakpoints=lambda T: [T / 2],
        history=lambda t, c: c,
        params={"T": 1, "c": 1, "a": 0.5, "tau": 3, "k": 1},
    ).replace(T=2, c=4, a=1, tau=5, k=0.5)
    assert (problem.t_span, problem.delays, problem.breakpoints) == ((0, 2), (5,), (1,))
    assert_allclose(fd.solve(problem)(2), 8 - 0.5 * 4 * 2)


def test_a_manufactured_forcing_and_its_solution_follow_the_order():
    def fun(t, y, alpha):
        return 2 * t ** (2 - alpha) / gamma(3 - alpha) + t**2 - y

    for params in ({}, {"alpha": 0.5}):
        problem = fd.Problem(fun, 2, 0, 0.5, params=params, exact=np.square).replace(alpha=0.8)
        assert problem.alpha == 0.8
        assert_allclose(fd.solve(problem)(2), problem.exact(2))


def test_an_argument_alpha_with_a_default_is_not_the_order():
    assert_allclose(fd.solve(fd.Problem(lambda t, y, alpha=2: -alpha * y, 1, 1, 1))(1), np.exp(-2))


def test_a_parameter_called_alpha_need_not_be_the_order():
    problem = fd.Problem(lambda t, y, alpha: -alpha * y, 1, 1, 0.5, params={"alpha": 2.0})
    assert_allclose(fd.solve(problem.replace(alpha=3, order=0.7))(1), ml(1, 0.7, 3))


def test_an_exact_solution_is_kept_only_while_it_holds():
    problem = make(y0=1, params={"k": 1}, exact=lambda t, k: ml(t, 0.5, k))
    assert_allclose(problem.replace(k=2, t_span=3, alpha=0.5).exact(3), ml(3, 0.5, 2))
    for change in ({"alpha": 0.6}, {"y0": 2}, {"t_span": (1, 2)}, {"fun": lambda t, y, k: y}):
        assert problem.replace(**change).exact is None


def test_each_order_parameter_and_delay_has_a_name_for_replace():
    problem = make(
        fun=lambda t, y, lag, k: -k * lag[0],
        alpha=[0.5, 0.7],
        delays=[1, "tau"],
        names=["x", "z"],
        params={"k": 2, "tau": 3},
    )
    assert list(knobs(problem)) == ["alpha_x", "alpha_z", "k", "tau", "delay_1"]
    changed = problem.replace(alpha_x=0.2, α_z=0.9, delay_1=4, tau=5)
    assert (changed.alpha.tolist(), changed.delays) == ([0.2, 0.9], (4, 5))
    with pytest.raises(fd.ProblemError, match="Did you mean 'tau'"):
        problem.replace(tua=1)
    with pytest.raises(fd.ProblemError, match="'k' must be a finite number"):
        problem.replace(k="fast")


def test_a_linear_problem_solves_its_own_equation():
    problem = fd.LinearProblem(
        [[2, 0], [0, 0]],
        [[2, 0], [-1, 1]],
        f=lambda t, b: [0, b * t],
        t_span=1,
        y0=[1, 1],
        alpha=0.5,
        params={"b": 1},
    )
    assert_allclose(fd.solve(problem.replace(b=3))(1), ml(1, 0.5) + np.array([0, 3]))
    assert_allclose(fd.solve(problem.replace(Q=[[4, 0], [-1, 1]]))(1)[0], ml(1, 0.5, 2))
    with pytest.raises(fd.ProblemError, match="Give `R` and `delay` together"):
        fd.LinearProblem(1, 1, 1, t_span=1, y0=1, alpha=0.5)


def test_a_solve_loads_only_numpy_and_scipy():
    program = (
        "import sys, fdae_nb as fd\n"
        "for method in fd.methods.NAMES:\n"
        "    fd.solve(fd.LinearProblem(1, 1, t_span=1, y0=1, alpha=0.5), method)\n"
        "print(*{'sympy', 'pandas', 'matplotlib', 'ipywidgets', 'bqplot'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == ""


def test_every_public_name_exists():
    assert all(getattr(fd, name) is not None for name in fd.__all__)


def test_breakpoints_may_follow_the_span():
    problem = make(breakpoints=lambda t_span: np.arange(1, t_span[1]))
    assert problem.replace(t_span=3.5).breakpoints == (1, 2, 3)


def test_a_greek_letter_and_its_name_are_the_same_parameter():
    problem = make(fun=lambda t, y, **p: -y, params={"σ": 1, "beta2": 1})
    assert dict(problem.replace(sigma=2, β2=3).params) == {"σ": 2, "beta2": 3}
