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
    for change in (
        {"alpha": 0.6},
        {"y0": [2, 3]},
        {"y0": 2},
        {"t_span": (1, 2)},
        {"fun": lambda t, y, k: y},
    ):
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
        "print(*{'pandas', 'matplotlib', 'ipywidgets', 'bqplot'} & set(sys.modules))"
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


@pytest.mark.parametrize("order", [0.05, 0.49, 0.9, 1])
def test_an_exact_solution_goes_if_fun_reads_the_order_but_does_not_keep_it(order):
    problem = fd.Problem(
        lambda t, y, alpha: -y / 2**alpha, 4, 1, 0.5, exact=lambda t: ml(t, 0.5, 2**-0.5)
    )
    assert problem.replace(alpha=order).exact is None


@pytest.mark.parametrize("order", [0.05, 0.3, 1, 1.6])
@pytest.mark.parametrize("form", [{"algebraic": [1]}, {"mass": [[1, 0], [0, 0]]}])
def test_a_manufactured_solution_stays_with_constraints_delays_and_slopes(order, form):
    def fun(t, y, lag, alpha):
        forcing = 2 * (t - 1) ** (2 - alpha) / gamma(3 - alpha) - (t - 1.5) ** 2
        return [forcing + lag[0][0], y[1] - 3 * y[0]]

    def known(t):
        return [(t - 1) ** 2, 3 * (t - 1) ** 2]

    fields = {"dy0": 0, "delays": 0.5, "history": known, "exact": known}
    problem = fd.Problem(fun, (1, 3), [0, 0], 0.5, **fields, **form).replace(alpha=order)
    assert_allclose(fd.solve(problem)(3), problem.exact(3), rtol=1e-5)


def test_an_order_that_happens_to_equal_a_rate_called_alpha_is_pointed_out():
    def fun(t, y, alpha):
        return -alpha * y

    with pytest.warns(fd.AccuracyWarning, match="both the order and the parameter 'alpha'"):
        changed = fd.Problem(fun, 1, 1, 1.0, params={"alpha": 1.0}).replace(alpha=0.5)
    meant = fd.Problem(fun, 1, 1, "alpha", params={"alpha": 1.0}).replace(alpha=0.5)
    assert changed.alpha == changed.params["alpha"] == meant.alpha == 0.5
    assert make(params={"alpha": 0.5}).replace(alpha=0.7).alpha == 0.7


@pytest.mark.parametrize("method", ["adaptive", "hybrid", "waveform"])
def test_a_forcing_that_takes_arrays_but_reduces_them_is_called_time_by_time(method):
    def ramp(t):
        return [np.max(np.append(t - 1, 0))]

    problem = fd.LinearProblem(1, 0, f=ramp, t_span=2, y0=0, alpha=1, breakpoints=[1])
    options = {} if method == "adaptive" else {"m": 400}
    assert_allclose(fd.solve(problem, method, **options)(2), 0.5, rtol=1e-2)


@pytest.mark.parametrize(
    "function",
    [
        lambda t: np.max(np.append(t - 1, 0)),
        lambda t: np.max(np.append(np.cos(np.pi * t), 0)),
        lambda t: float(np.any(abs(t - 1) > 0.5)),
        lambda t: np.sin(t) * np.max(t),
        lambda t: t - np.mean(t),
    ],
)
def test_history_and_exact_give_each_time_its_own_value(function):
    problem = fd.Problem(lambda t, y, lag: y, 2, 0, 1, delays=1, history=function, exact=function)
    for times in (np.linspace(0, 2, 8), np.linspace(0, 2, 101)):
        for given in (problem.history, problem.exact):
            assert_allclose(given(times)[0], [function(t) for t in times])


def test_an_integer_parameter_arrives_as_an_integer():
    problem = make(fun=lambda t, y, n: -y * len(range(n)), params={"n": np.int64(2)})
    assert_allclose(fd.solve(problem.replace(n=3.0))(1)[0], ml(1, 0.5, 3), rtol=1e-6)
    assert type(make(params={"k": 1.0}).replace(k=np.int64(2)).params["k"]) is int


def test_a_float_does_not_become_an_integer_that_could_overflow():
    problem = make(fun=lambda t, y, k: -y * np.power(k, 4) / 1e20, params={"k": 2})
    assert_allclose(fd.solve(problem.replace(k=1e5))(1)[0], ml(1, 0.5), rtol=1e-6)


def test_a_linear_problem_checks_its_own_changes():
    problem = fd.LinearProblem(1, 1, t_span=1, y0=1, alpha=0.5)
    for change in ({"R": 1}, {"delays": 1}):
        with pytest.raises(fd.ProblemError, match="Give `R` and `delay` together"):
            problem.replace(**change)
    delayed = problem.replace(R=2, delay=1)
    assert (delayed.R, delayed.delays) == (2, (1,))
    assert delayed.replace(R=None, delay=None).delays == ()


def test_function_of_time_may_change_its_argument():
    def past(t):
        t -= 1
        return [t]

    times = np.linspace(-1, 0, 9)
    history = fd.Problem(lambda t, y, lag: -lag[0], 1, [-1], 0.5, delays=1, history=past).history
    assert_allclose(history(times)[0], np.linspace(-2, -1, 9))
    assert times[-1] == 0


def test_exact_solution_with_many_oscillations_is_dropped_with_its_order():
    def fun(t, y, alpha):
        return [y[1] / alpha, -y[0] / alpha]

    problem = fd.Problem(fun, 300, [0, 1], 1.0, exact=lambda t: [np.sin(t), np.cos(t)])
    assert problem.replace(alpha=0.9).exact is None
