import numpy as np
import pytest
from scipy.optimize import fsolve
from scipy.special import gamma, hyp2f1, jacobi, roots_sh_legendre

import fdae_nb as fd
from fdae_nb.studies.papers.l2 import errors, solve_at
from tests.orders import assert_order


def test_the_worked_example_has_the_papers_coefficients_and_no_warning():
    solution = fd.solve(fd.examples.get("jacobi1"), "jacobi", N=1)
    expected = np.array([[1, 0], [0.6, 0.4]]) / np.sqrt(2)
    assert solution.details["coefficients"] == pytest.approx(expected, abs=1e-15)


def test_a_solution_in_the_trial_space_stays_exact_up_to_degree_128():
    assert errors(fd.examples.get("jacobi1"), "jacobi", [1, 8, 70, 128]).max() < 1e-14


def test_a_nonlinear_system_keeps_converging_up_to_degree_128():
    found = errors(fd.examples.get("jacobi2"), "jacobi", [70, 128]).max(axis=1)
    assert (found < [1e-12, 1e-13]).all()


def test_collocation_solves_the_papers_galerkin_equations():
    problem, N, alpha = fd.examples.get("jacobi2"), 3, 0.5
    t, weights = roots_sh_legendre(N + 1)
    polynomials = [jacobi(k, 0, alpha)(np.poly1d([2, -1])) for k in range(N + 1)]
    P = 2**alpha * np.array([np.pad(p.c[::-1], (0, N - p.order)) for p in polynomials])
    k = np.arange(N + 1)[:, None]
    trial, derivative = P @ t ** (k + alpha), P @ (gamma(k + 1 + alpha) / gamma(k + 1) * t**k)
    tests = np.array([p(t) * weights for p in polynomials])

    def galerkin(flat):
        a = flat.reshape(3, N + 1)
        left = [[1], [1], [0]] * (a @ derivative)
        return ((left - problem.fun(t, a @ trial, alpha)) @ tests.T).ravel()

    expected = fsolve(galerkin, np.zeros(3 * N + 3), xtol=1e-12).reshape(3, N + 1)
    found = solve_at(problem, "jacobi", N).details["coefficients"]
    assert found == pytest.approx(expected, abs=1e-11)


def test_convergence_is_geometric_on_t_to_the_alpha_times_a_smooth_function():
    def exact(t):
        return t**0.3 / (1 + t)

    def fun(t, y):
        return gamma(1.3) * hyp2f1(1, 1.3, 1, -t) + exact(t) - y

    degrees = np.arange(4, 17, 3)
    found = errors(fd.Problem(fun, 1, 0, 0.3, exact=exact), "jacobi", degrees)[:, 0]
    # The pole at t = −1 allows a factor of 3 + √8 for each degree.
    assert np.exp(-np.polyfit(degrees, np.log(found), 1)[0]) == pytest.approx(3 + 8**0.5, rel=0.05)


@pytest.mark.parametrize("alpha", [0.2, 0.5, 0.9])
@pytest.mark.parametrize("singular", [True, False])
def test_a_term_outside_the_trial_space_gives_an_algebraic_order(alpha, singular):
    beta = 2 * alpha if singular else 2
    rate = gamma(beta + 1) / gamma(beta + 1 - alpha)
    problem = fd.Problem(
        lambda t, y: rate * t ** (beta - alpha) + (t**beta - y) / 4,
        1,
        0,
        alpha,
        exact=lambda t: t**beta,
    )
    degrees = np.array([32, 48, 64, 96, 128])
    order = min(2 * beta + 1, 2 * (beta - alpha) + 2)  # of the expansion, and of the quadrature
    assert_order(degrees + 1, errors(problem, "jacobi", degrees)[:, 0], order)
