import mpmath
import numpy as np
import pytest

import fdae_nb as fd

MANUFACTURED = ["jacobi1", "jacobi2", "jacobi3", "legendre1", "legendre2", "legendre4"]
ROOT = np.sqrt(0.7)


@pytest.mark.parametrize(
    ("name", "alpha", "expected"),
    [
        ("jacobi1", 0.5, [ROOT, 0.7 * ROOT]),
        ("jacobi2", 0.5, [np.sin(ROOT), np.exp(0.7 * ROOT) - 1, 0.7 * np.tan(ROOT)]),
        ("jacobi3", 0.5, [0.343, 1.6401, np.exp(0.7) + 0.7 * np.sin(0.7)]),
        ("legendre1", 0.5, [np.exp(-ROOT) - 1, np.sin(ROOT)]),
        ("legendre2", 0.25, [np.sinh(ROOT), np.tan(ROOT)]),
        ("legendre4", 0.5, [ROOT * np.sin(0.49), ROOT * np.cos(0.49)]),
    ],
)
def test_at_the_papers_order_the_solution_is_the_papers(name, alpha, expected):
    problem = fd.examples.get(name)
    assert problem.alpha == alpha
    assert problem.exact(0.7) == pytest.approx(expected, abs=1e-15)


@pytest.mark.parametrize("name", [*MANUFACTURED, "jacobi4"])
@pytest.mark.parametrize("alpha", [0.05, 0.37, 0.8, 1])
def test_the_forcing_follows_the_order(name, alpha):
    # A growing mode makes the second Legendre example too sensitive to march at a small order.
    problem = fd.examples.get(name, alpha=0.25 if name == "legendre2" and alpha < 0.2 else alpha)
    t = np.linspace(0, problem.t_span[1], 30)
    solution = fd.solve(problem, rtol=1e-9, atol=1e-10)
    assert solution(t) == pytest.approx(problem.exact(t), abs=1e-7)


@pytest.mark.parametrize("name", ["jacobi2", "jacobi3"])
def test_the_forcing_follows_an_order_for_each_unknown(name):
    problem = fd.examples.get(name, alpha=[0.25, 0.75, 1])
    solution = fd.solve(problem, "legendre")
    assert solution.y == pytest.approx(problem.exact(solution.t), abs=1e-12)


@pytest.mark.parametrize("alpha", [0.05, 0.5, 0.99])
@pytest.mark.parametrize("t", [1e-9, 1.0, 40.0])
def test_the_relaxation_example_is_exact_to_rounding(alpha, t):
    with mpmath.workdps(30):
        a = mpmath.mpf(alpha)
        x = mpmath.invertlaplace(lambda s: (s ** (a - 1) + 1 / (s + 1)) / (s**a + 2), t)
    assert fd.examples.get("jacobi4", alpha=alpha).exact(t)[0] == pytest.approx(float(x), abs=2e-15)


@pytest.mark.parametrize(
    ("alpha", "current"), [(0.25, 1.55856824), (0.5, 1.19097791), (0.9, 0.88919875)]
)
def test_the_circuit_has_its_reference_current(alpha, current):
    problem = fd.examples.get("jacobi5", alpha=alpha)
    assert problem.exact is None
    assert fd.solve(problem, "legendre")["iL"][-1] == pytest.approx(current, abs=1e-8)


def test_the_circuits_solution_follows_its_parts():
    problem = fd.examples.get("jacobi5", R=7, L=1, C=3)
    solution = fd.solve(problem, "jacobi", N=16)
    assert solution.y == pytest.approx(problem.exact(solution.t), abs=1e-13)


@pytest.mark.parametrize("name", ["jacobi2", "legendre1", "legendre2", "legendre4"])
def test_no_exact_solution_is_claimed_where_the_forcing_is_not_accurate(name):
    assert fd.examples.get(name, t_span=100).exact is None


def test_a_shared_example_cites_each_paper():
    jacobi, legendre = fd.examples.get("jacobi4"), fd.examples.get("legendre3")
    assert jacobi.source.endswith("6.4")
    assert legendre.source.endswith("5.3")
    assert legendre.exact(1.0)[0] == pytest.approx(0.421820723423, abs=1e-12)
