import pickle

import numpy as np
import pytest

import fdae_nb as fd
from fdae_nb.examples.damarla_kundu import EXAMPLES


@pytest.mark.parametrize("name", EXAMPLES)
def test_each_example_cites_its_own_number_and_survives_pickling(name):
    problem = pickle.loads(pickle.dumps(fd.examples.get(name)))
    year = 2015 if name.startswith("triangular") else 2018
    assert problem.source == f"Damarla and Kundu ({year}), Example {name[-1]}"
    assert problem.title
    assert problem.equations


@pytest.mark.parametrize("alpha", [0.05, 0.6, 1])
@pytest.mark.parametrize("name", [name for name in EXAMPLES if name != "hybrid5"])
def test_each_example_runs_at_any_order_and_matches_its_exact_solution(name, alpha):
    # This one grows like exp(2^(1/α) t), which overflows at the smallest orders.
    problem = fd.examples.get(name, alpha=max(alpha, 0.3) if name == "hybrid4" else alpha)
    solution = fd.solve(problem, rtol=1e-8)
    assert solution.residual.max() < 1e-6
    if alpha == 1 or problem.exact:
        t = np.linspace(0, 1, 41)
        np.testing.assert_allclose(solution(t), problem.exact(t), atol=1e-6)


@pytest.mark.parametrize(
    ("name", "alpha", "end", "tolerance"),
    [
        ("triangular2", 0.75, [3.24936842, 3.24936842**2, 0.39310830], 5e-8),
        ("triangular2", 0.5, [3.84494048, 3.84494048**2, 0.42758358], 5e-8),
        ("triangular3", 0.75, [0.878921, 2.015990, 0.577752], 2e-6),
        ("triangular3", 0.5, [0.829759, 2.424276, 0.528590], 2e-6),
        ("triangular4", 0.5, [1.43275515, np.sin(1)], 1e-8),
        ("hybrid4", 0.75, [0.69725631, 2.35962124, 4.75413386], 1e-8),
        ("hybrid4", 0.5, [-0.25364905, 2.14798447, 2.64068636], 1e-8),
    ],
)
def test_fractional_orders_reach_the_reference_values(name, alpha, end, tolerance):
    solution = fd.solve(fd.examples.get(name, alpha=alpha), "picard")
    np.testing.assert_allclose(solution(1.0), end, rtol=0, atol=tolerance)


@pytest.mark.parametrize("name", EXAMPLES)
def test_each_example_takes_an_order_per_unknown(name):
    problem = fd.examples.get(name)
    problem = problem.replace(alpha=np.linspace(1, 0.6, problem.n))
    end = fd.solve(problem, rtol=1e-8)(1.0)
    if problem.exact:
        np.testing.assert_allclose(end, problem.exact(1.0), atol=1e-6)
    else:
        np.testing.assert_allclose(end, fd.solve(problem, "hybrid", m=3600)(1.0), atol=1e-4)
