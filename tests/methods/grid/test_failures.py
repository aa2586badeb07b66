"""Hard steps: those that damping rescues, and those that must end in an error."""

import math

import numpy as np
import pytest
from scipy import sparse

import fdae_nb as fd
from fdae_nb.numerics.factorization import determinant_signs

# At t = 180: from the Test Set for IVP Solvers at α = 1, and from a graded mesh otherwise.
AKZO = {
    1.0: [0.11507949, 1.2038315e-3, 0.16115629, 3.6561564e-4, 1.7080109e-2, 4.8735313e-3],
    0.9: [0.15391463, 1.1664121e-3, 0.14185450, 6.0336693e-4, 1.4592490e-2, 1.0756784e-2],
    0.8: [0.19054541, 1.0957060e-3, 0.12379843, 1.1253661e-3, 1.2903373e-2, 2.4837814e-2],
}


@pytest.mark.parametrize("alpha", AKZO)
@pytest.mark.parametrize(("m", "rtol"), [(900, 2e-4), (1800, 5e-5), (3600, 1.1e-5)])
def test_akzo_nobel_runs_from_900_steps(alpha, m, rtol):
    sol = fd.solve(fd.examples.get("akzo", alpha=alpha), "hybrid", m=m)
    np.testing.assert_allclose(sol.y[:, -1], AKZO[alpha], rtol=rtol)
    assert sol["y2"].min() > 0


@pytest.mark.parametrize(("alpha", "least"), [(1.0, 710), (0.9, 772), (0.8, 823)])
def test_akzo_nobel_fails_only_where_its_first_step_has_no_solution(alpha, least):
    problem = fd.examples.get("akzo", alpha=alpha)
    assert fd.solve(problem, "hybrid", m=least + 1).t[-1] == 180
    with pytest.raises(fd.SolverError, match=r"step 1 of.*Raise `m`") as failure:
        fd.solve(problem, "hybrid", m=least - 2)
    assert failure.value.partial.t.tolist() == [0]


@pytest.mark.parametrize("method", ["triangular", "grunwald"])
@pytest.mark.parametrize("copies", [1, 2])
@pytest.mark.parametrize("power", [2, 3, 5])
@pytest.mark.parametrize("m", [3, 37, 1000])
def test_a_blow_up_is_an_error_and_never_a_jump_to_another_root(method, copies, power, m):
    problem = fd.Problem(lambda t, y: y**power, 2, [1] * copies, 1, vectorized=True)
    with pytest.raises(fd.SolverError, match="blows up") as failure:
        fd.solve(problem, method, m=m)
    partial, pole = failure.value.partial, 1 / (power - 1)
    assert pole - 20 / m < partial.t[-1] < pole
    assert (np.diff(partial.y) > 0).all()


@pytest.mark.parametrize("n", [1, 2, 201])
def test_a_step_too_long_for_a_growing_mode_is_refused(n):
    matrix = sparse.eye_array(n) * 30.0
    problem = fd.Problem(lambda t, y: 30 * y, 1, np.ones(n), 1, jac=matrix)
    with pytest.raises(fd.SolverError, match="grows too fast"):
        fd.solve(problem, "grunwald", m=20)
    with pytest.warns(fd.AccuracyWarning, match="m=60 is too small"):  # the true value is e^30
        assert fd.solve(problem, "grunwald", m=60).y[0, -1] == pytest.approx(2.0**60)


def test_a_stiff_stable_mode_with_a_positive_real_part_is_taken():
    matrix = np.array([[100.0, -300], [300, 100]])
    problem = fd.Problem(lambda t, y: matrix @ y, 1, [1, 0], 0.5)
    exact = fd.mittag_leffler(100 + 300j, 0.5)
    end = fd.solve(problem, "grunwald", m=200).y[:, -1]
    np.testing.assert_allclose(end, [exact.real, exact.imag], rtol=0.01)


def test_an_algebraic_unknown_stays_on_its_branch():
    problem = fd.Problem(
        lambda t, y: [y[1], np.sin(y[1] - 40 * t**2)], 1, [0, 0], 0.5, algebraic=[1]
    )
    sol = fd.solve(problem, "triangular", m=200)
    np.testing.assert_allclose(sol.y[1], 40 * sol.t**2, atol=1e-12)


@pytest.mark.parametrize("m", [20, 50, 333])
def test_a_fold_of_the_constraint_stops_the_march(m):
    problem = fd.Problem(lambda t, y: [-1, y[1] ** 3 - y[1] - y[0]], 2, [0, 1], 1, algebraic=[1])
    with pytest.raises(fd.SolverError) as failure:
        fd.solve(problem, "triangular", m=m)
    assert 0 < 2 / 27**0.5 - failure.value.partial.t[-1] < 2 / m


@pytest.mark.parametrize("sign", [1, -1])
def test_a_start_at_the_edge_of_the_domain_is_no_obstacle(sign):
    problem = fd.Problem(lambda t, y: 1 + sign * math.sqrt(y[0]), 1, 0, 1)
    root = math.sqrt(fd.solve(problem, "triangular", m=1000).y[0, -1])
    assert 2 * (sign * root - math.log(1 + sign * root)) == pytest.approx(1, abs=1e-4)


def test_fun_may_refuse_guesses_that_the_solution_never_comes_near():
    def fun(t, y):
        if abs(y[0] - math.exp(-t)) > 0.2:
            raise LookupError("outside the table")
        return -y

    end = fd.solve(fd.Problem(fun, 3, 1, 1), "hybrid", m=300).y[0, -1]
    assert end == pytest.approx(math.exp(-3), rel=1e-4)


def test_a_bug_in_fun_is_not_swallowed():
    with pytest.raises(KeyError):
        fd.solve(fd.Problem(lambda t, y: {}[0] if t > 0.5 else -y, 1, 1, 0.5), "hybrid")


def test_overflow_is_an_error_with_the_finite_part():
    with pytest.raises(fd.SolverError) as failure:
        fd.solve(fd.Problem(lambda t, y: y, 800, 1, 1), "triangular", m=2000)
    assert 1e290 < failure.value.partial.y.max() < np.inf


@pytest.mark.parametrize("method", ["triangular", "hybrid", "grunwald", "waveform"])
@pytest.mark.parametrize(
    ("m", "words"), [(0, "at least 1"), (2.5, "whole"), ("9", "a finite number"), (10**12, "limit")]
)
def test_a_bad_number_of_steps_is_refused(method, m, words):
    with pytest.raises(fd.ProblemError, match=words):
        fd.solve(fd.examples.get("waveform1"), method, m=m)


def test_the_sign_of_a_sparse_determinant_is_that_of_the_dense_one():
    matrices, rows = np.random.default_rng(1).normal(size=(20, 7, 7)), np.array([0, 2, 3, 5, 6])
    signs = [determinant_signs(sparse.csr_array(matrix), rows)[0] for matrix in matrices]
    assert signs == np.sign(np.linalg.det(matrices[:, rows][:, :, rows])).tolist()


def test_a_step_with_no_root_in_the_domain_is_given_up_early():
    with pytest.raises(fd.SolverError) as failure:
        fd.solve(fd.examples.get("akzo"), "hybrid", m=200)
    assert failure.value.partial.stats["nfev"] < 2000
