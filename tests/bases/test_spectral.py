import numpy as np
import pytest
from scipy.special import eval_legendre, gamma

import fdae_nb as fd
from fdae_nb.bases import Jacobi, Legendre
from fdae_nb.numerics.quadrature import gauss_jacobi

t = np.linspace(0, 1, 9)


def test_the_first_jacobi_functions_are_those_of_the_worked_example():
    expected = np.sqrt(2 * t) * np.array([np.ones_like(t), (5 * t - 3) / 2])
    assert Jacobi(1, 0.5)(t) == pytest.approx(expected, abs=1e-15)


def test_jacobi_functions_are_orthogonal_with_the_weight_t_to_the_minus_alpha():
    s, weights = gauss_jacobi(12, 0.0, 0.3)
    values = Jacobi(8, 0.3)(s) / s**0.3
    products = (values * weights) @ values.T
    assert products == pytest.approx(np.diag(np.diag(products)), abs=1e-14)


def test_legendre_polynomials_are_in_the_root_of_time():
    expected = eval_legendre(np.arange(6)[:, None], 2 * t ** (1 / 3) - 1)
    assert Legendre(5, q=3, T=4)(4 * t) == pytest.approx(expected, abs=1e-14)


@pytest.mark.parametrize("basis", [Jacobi(20, 0.5, T=2), Legendre(30, q=2, T=2)])
def test_an_expansion_gives_its_function_back(basis):
    def pair(t):
        return [np.sin(np.sqrt(t)), t**1.5]

    coefficients = basis.expand(pair)
    assert basis.evaluate(coefficients, 2 * t) == pytest.approx(np.array(pair(2 * t)), abs=1e-14)
    assert basis.evaluate(coefficients[1], 1.0) == pytest.approx(1, abs=1e-14)


def test_the_matrices_integrate_on_the_whole_span():
    jacobi, legendre = Jacobi(4, 0.3, T=5), Legendre(4, q=2, T=5)
    expected = 2 / gamma(3.3) * jacobi.t**2.3
    assert jacobi.integration_matrix() @ jacobi.t**2 == pytest.approx(expected, abs=1e-13)
    expected = gamma(1.5) / gamma(1.8) * legendre.t**0.8
    assert legendre.integration_matrix(0.3) @ legendre.t**0.5 == pytest.approx(expected, abs=1e-13)


def test_a_solution_is_its_coefficients_in_the_basis():
    problem = fd.examples.get("jacobi4", t_span=2)
    jacobi, legendre = fd.solve(problem, "jacobi", N=24), fd.solve(problem, "legendre", N=24)
    change = Jacobi(24, 0.5, T=2).evaluate(jacobi.details["coefficients"], t)
    assert problem.y0[:, None] + change == pytest.approx(jacobi(t), abs=1e-14)
    values = Legendre(24, q=2, T=2).evaluate(legendre.details["coefficients"], t)
    assert values == pytest.approx(legendre(t), abs=1e-13)


@pytest.mark.parametrize(
    ("use", "cause"),
    [
        (lambda: Jacobi(0, 0.5), "`N`"),
        (lambda: Jacobi(513, 0.5), "limit of 512"),
        (lambda: Jacobi(4, -1), "alpha"),
        (lambda: Legendre(4, q=1.5), "`q`"),
        (lambda: Legendre(4, T=0), "`T`"),
        (lambda: Legendre(4)([0.5, 1.1]), "leaves"),
        (lambda: Legendre(4).evaluate([1, 2], t), "5 functions"),
    ],
)
def test_bad_input_is_named(use, cause):
    with pytest.raises(fd.ProblemError, match=cause):
        use()
