import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import binom

import fdae_nb as fd
from fdae_nb.examples.waveform_paper import SPLITTINGS
from fdae_nb.methods.waveform import spectral_radii
from fdae_nb.studies.papers.comparison import printed_table
from tests import known
from tests.orders import assert_order

GENERAL = [("jacobi", 1), ("gauss-seidel", 1), ("sor", 0.9), ("sor", 1.1)]


def relax(name, changes=None, **options):
    return fd.solve(fd.examples.get(name, **(changes or {})), "waveform", **options)


@pytest.mark.parametrize("method", ["grunwald", "waveform"])
@pytest.mark.parametrize(("example", "constant"), [(1, 0.05247), (2, 0.01753)])
def test_the_error_against_the_laplace_solution_is_of_first_order(method, example, constant):
    true = printed_table("waveform_reference").loc[example].dropna(axis=1).set_index("t")
    problem, sizes = fd.examples.get(f"waveform{example}"), [40, 160, 640, 4000]
    solutions = [fd.solve(problem, method, m=m) for m in sizes]
    errors = [abs(sol(true.index) - true.T.to_numpy()).max() for sol in solutions]
    assert_order(sizes, errors, 1, within=0.02)
    assert errors[-1] == pytest.approx(constant * 0.001, rel=1e-3)


@pytest.mark.parametrize("alpha", [0.3, 0.6, 0.9])
def test_order_on_a_solution_like_a_power_of_t(alpha):
    problem = fd.LinearProblem([[1]], [[1]], t_span=0.1, y0=1, alpha=alpha)
    sizes = [200, 400, 800, 1600]
    solutions = [fd.solve(problem, "waveform", m=m, splitting={"Q": 0}) for m in sizes]
    errors = [abs(sol.y[0] - known.ml(sol.t, alpha)) for sol in solutions]
    assert_order(sizes, [error.max() for error in errors], alpha, within=0.1)
    assert_order(sizes, [error[-1] for error in errors], 1, within=0.1)


@pytest.mark.parametrize(
    ("name", "sweeps", "radii"),
    [("waveform1", [7, 9, 12], (0.197503, 0.2)), ("waveform2", [5, 7, 10], (0.097769, 2 / 21))],
)
def test_the_papers_own_splittings(name, sweeps, radii):
    options = {"m": 40, "splitting": SPLITTINGS[name]}
    assert [relax(name, tol=tol, **options).stats["sweeps"] for tol in (1e-4, 1e-6, 1e-8)] == sweeps
    assert spectral_radii(fd.examples.get(name), **options) == pytest.approx(radii, abs=1e-6)


@pytest.mark.parametrize(
    ("name", "sweeps", "radii"),
    [
        ("waveform1", [12, 7, 10, 13], [0.1975, 0.0387, 0.1001, 0.1960]),
        ("waveform2", [31, 12, 17, 12], [0.3672, 0.0971, 0.2258, 0.1156]),
    ],
)
def test_jacobi_gauss_seidel_and_sor(name, sweeps, radii):
    found = [relax(name, m=40, splitting=kind, omega=omega) for kind, omega in GENERAL]
    assert [sol.stats["sweeps"] for sol in found] == sweeps
    assert [sol.details["radii"].exact for sol in found] == pytest.approx(radii, abs=1e-4)


def test_iterates_are_those_of_the_literal_matrix_iteration():
    problem, m = fd.examples.get("waveform2"), 16
    back = np.subtract.outer(np.arange(m), np.arange(m))
    derivative = np.tril((-1.0) ** back * binom(0.5, abs(back))) / 0.25**0.5

    def operator(P, Q, R):
        return np.kron(derivative, P) + np.kron(np.eye(m), Q) + np.kron(np.eye(m, k=-2), R)

    L, L1 = operator(problem.P, problem.Q, problem.R), operator(**SPLITTINGS["waveform2"])
    sol = relax("waveform2", m=m, splitting=SPLITTINGS["waveform2"], iterates=True)
    t, z = sol.t[1:], np.zeros(4 * m)
    f = np.column_stack([t, np.sin(t), 1 - np.cos(t), 0 * t]).ravel()
    ((first, *iterates),), (updates,) = sol.details["iterates"], sol.details["updates"]
    assert not first.any()
    for iterate, update in zip(iterates, updates, strict=True):
        step = np.linalg.solve(L1, f - L @ z)
        z += step
        np.testing.assert_allclose(iterate.T.ravel(), z, atol=1e-13)
        assert update == pytest.approx(abs(step).max(), abs=1e-13)


@given(
    st.integers(0, 999),
    st.sampled_from([0.2, 0.7, 1.0, 1.4]),
    st.sampled_from([0.0, 0.004, 0.25, 0.3711, 9.0]),
    st.sampled_from([None, 1, 7, 64, 150]),
    st.sampled_from(GENERAL),
)
def test_the_limit_is_the_grunwald_solution(seed, alpha, delay, window, splitting):
    P, Q, R = 0.1 * np.random.default_rng(seed).uniform(-1, 1, (3, 3, 3))
    problem = fd.LinearProblem(
        (P + np.eye(3)) * [[1], [1], [0]],
        Q + np.eye(3),
        R,
        lambda t: [np.sin(t), 1.0 * (t > 2), t],
        t_span=(1, 3),
        y0=[1, -1, 0.5],
        alpha=alpha,
        delay=delay,
        dy0=[0.5, 1, 0],
        history=lambda t: [t, 2, np.cos(t)],
        breakpoints=[2],
    )
    m = 20 if window == 1 else 200
    options = {"splitting": splitting[0], "omega": splitting[1], "window": window, "tol": 1e-11}
    with fd.errors.collected_warnings():  # the start is made consistent
        sol, direct = (
            fd.solve(problem, "waveform", m=m, **options),
            fd.solve(problem, "grunwald", m=m),
        )
    np.testing.assert_allclose(sol.y, direct.y, atol=1e-9)
    assert sol.residual.max() < 1e-9


def from_text():
    return fd.parse(
        """
        D^0.6 x = -2*x + z + 0.3*x(t - 0.37) + sin(t)
        D^1.3 u = x - u - 0.5*u(t - 1)
        0 = 3*z - x + w - cos(t)
        0 = 2*w + z - u
        x(0) = 1
        u(0) = 0
        u'(0) = 1
        t in [0, 3]
        """
    )


def with_singular_mass():
    P, Q = [[2, 0.5], [0, 0]], [[1, 0.2], [1, -4]]
    return fd.LinearProblem(P, Q, t_span=(-2, 1), y0=[2, 0.5], alpha=0.6)


@pytest.mark.parametrize("make", [from_text, with_singular_mass])
def test_agreement_with_the_adaptive_method(make):
    problem = make()
    t = np.linspace(*problem.t_span, 8)
    np.testing.assert_allclose(
        fd.solve(problem, "waveform", m=6000)(t), fd.solve(problem, rtol=1e-8)(t), atol=1e-3
    )


def test_divergence_is_an_error_that_gives_the_spectral_radius():
    with pytest.raises(fd.SolverError, match=r"spectral radius of a sweep is 1\.091.*not help"):
        relax("waveform_diverging", m=100, splitting="jacobi")
    assert relax("waveform_diverging", m=100).stats["sweeps"] == 16


def test_diverging_iterates_can_be_watched_and_grow_at_the_predicted_rate():
    with pytest.raises(fd.SolverError) as failure:
        relax("waveform_diverging", m=100, splitting="jacobi", window=1, iterates=True)
    (updates,) = failure.value.partial.details["updates"]
    assert updates[-1] / updates[-2] == pytest.approx(1.2 / 1.1)


def test_the_papers_criterion_is_neither_necessary_nor_sufficient_on_a_grid():
    sol = relax("waveform_diverging", m=10, splitting="jacobi")
    assert sol.details["radii"] == pytest.approx((1.2 / (1 + 0.1**0.5), 1.2))
    rotation = fd.examples.get("waveform_transient")
    assert spectral_radii(rotation, m=4, splitting="jacobi") == pytest.approx((1.5, 0))
    with pytest.raises(fd.SolverError, match=r"1\.5 at m=4.*raise `m`"):
        fd.solve(rotation, "waveform", m=4, splitting="jacobi")


def test_a_delay_below_one_step_counts_in_the_exact_radius():
    problem = fd.LinearProblem([[1]], [[0]], [[4]], t_span=1, y0=1, alpha=1, delay=0.025)
    assert spectral_radii(problem, m=10, splitting={"R": 0}) == pytest.approx((0.3, 0))


def test_a_huge_transient_is_an_error_that_windows_cure():
    problem = fd.examples.get("waveform_transient", t_span=10)
    with pytest.raises(fd.SolverError, match=r"peaked at 6\.\de\+15.*`window`"):
        fd.solve(problem, "waveform", m=500, splitting="jacobi")
    sol = fd.solve(problem, "waveform", m=500, splitting="jacobi", window=25)
    assert sol.details["sweeps"].max() == 42
    assert sol.details["windows"].tolist() == list(range(0, 501, 25))
    np.testing.assert_allclose(sol.y, fd.solve(problem, "grunwald", m=500).y, atol=1e-8)


@pytest.mark.parametrize(("T", "window"), [(40, None), (60, 5)])
def test_a_growing_solution_converges_relative_to_its_size_so_far(T, window):
    problem = fd.examples.get("waveform1", t_span=T)
    sol = fd.solve(problem, "waveform", m=10 * T, splitting=SPLITTINGS["waveform1"], window=window)
    direct = fd.solve(problem, "grunwald", m=10 * T)
    assert sol["y1"][400] == pytest.approx(-7.1e12, rel=0.01)
    np.testing.assert_allclose(sol.y, direct.y, rtol=1e-7, atol=1e-8)


def test_a_tiny_solution_is_not_taken_for_a_converged_one():
    problem = with_singular_mass().replace(y0=[2e-12, 0.5e-12])
    sol, direct = (fd.solve(problem, method, m=50) for method in ("waveform", "grunwald"))
    np.testing.assert_allclose(sol.y, direct.y, rtol=1e-3)


def test_slow_progress_is_not_taken_for_convergence():
    with pytest.raises(fd.SolverError, match="did not converge"):
        relax("waveform2", m=10, splitting="sor", omega=1e-10)


def test_a_failure_keeps_the_windows_before_it():
    def forcing(t):
        return 1.0 if t < 0.55 else np.inf

    def fun(t, y):
        return forcing(t) - y

    fun.is_linear = True
    with pytest.raises(fd.SolverError, match=r"NaN or infinity on \[0\.5, 0\.6\]") as failure:
        fd.solve(fd.Problem(fun, 1, 0, 0.5), "waveform", m=100, window=10)
    assert failure.value.partial.t[-1] == 0.5


def test_a_singular_splitting_and_an_unresolved_growth_are_named():
    crossed = fd.LinearProblem([[0, 1], [1, 0]], [[0, 1], [1, 0]], t_span=1, y0=[1, 1], alpha=0.5)
    with pytest.raises(fd.SolverError, match="singular"):
        fd.solve(crossed, "waveform")
    with pytest.raises(fd.SolverError, match="grows too fast"):
        fd.solve(fd.LinearProblem([[1]], [[-30]], t_span=1, y0=1, alpha=1), "waveform", m=20)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"splitting": "gauss_seidel"}, "Did you mean 'gauss-seidel'"),
        ({"splitting": np.eye(3)}, "dict"),
        ({"splitting": {"M": np.eye(3)}}, "Choose from: P, Q, R"),
        ({"splitting": {"Q": np.eye(2)}}, r"shape \(3, 3\)"),
        ({"splitting": {"R": [np.eye(3)] * 2}}, "one matrix for each delay"),
        ({"omega": 1.2}, "only splitting='sor'"),
        ({"splitting": "sor", "omega": 0}, "above 0"),
        ({"window": 0.5}, "whole number"),
        ({"tol": 0}, "above 0"),
        ({"max_sweeps": 0}, "at least 1"),
    ],
)
def test_bad_options_are_refused(options, words):
    with pytest.raises(fd.ProblemError, match=words):
        relax("waveform1", **options)


def test_a_nonlinear_problem_is_refused():
    with pytest.raises(fd.ProblemError, match=r"not declared linear.*'grunwald'"):
        fd.solve(known.riccati(), "waveform")
    with pytest.raises(fd.ProblemError, match="not declared linear"):
        spectral_radii(known.riccati())


def test_a_solution_survives_pickling_with_its_iterates():
    sol = relax("waveform1", m=10, window=4, iterates=True)
    copy = pickle.loads(pickle.dumps(sol))
    np.testing.assert_array_equal(
        np.hstack([its[-1] for its in copy.details["iterates"]]), sol.y[:, 1:]
    )


@pytest.mark.parametrize("size", [30, 100, 1000])
def test_a_splitting_whose_own_solutions_explode_does_not_settle_on_wrong_values(size):
    problem = fd.examples.get("waveform2")
    sol = fd.solve(problem, "waveform", m=40, splitting={"R": size * np.eye(4)})
    np.testing.assert_allclose(sol.y, fd.solve(problem, "grunwald", m=40).y, atol=1e-7)


def test_tiny_unknowns_beside_a_large_one_are_converged_too():
    Q = [[1, 0, 0], [0, 1, 3], [0, -3, 1]]
    problem = fd.LinearProblem(np.eye(3), Q, t_span=2, y0=[1, 1e-9, 0], alpha=0.5)
    found, limit = (fd.solve(problem, method, m=200).y[1:] for method in ("waveform", "grunwald"))
    np.testing.assert_allclose(found, limit, atol=1e-12)


@pytest.mark.parametrize(
    "rate", ["-x + x*x - x^2", "x*(x - 1) - x*x", "(x - 0.5)^2 - x^2 - 0.25", "-x + 1e20*(t <= 0)"]
)
def test_terms_that_cancel_or_are_huge_leave_the_matrices_right(rate):
    solution = fd.solve(fd.parse(f"D^0.8 x = {rate}; x(0) = 1; t in [0, 1]"), "waveform")
    assert solution.y[0, -1] == pytest.approx(fd.mittag_leffler(-1, 0.8), abs=1e-3)


def test_a_loose_tol_is_blamed_and_not_the_grid():
    exchange = fd.parse("x' = y - x; y' = x - y; x(0) = 1; y(0) = 0; t in [0, 30]")
    with pytest.warns(fd.AccuracyWarning, match="tol=0.1 is too large") as warnings:
        fd.solve(exchange, "waveform", tol=0.1)
    assert len(warnings) == 1
    np.testing.assert_allclose(fd.solve(exchange, "waveform")(30), 0.5, rtol=1e-6)
