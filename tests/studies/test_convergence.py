import numpy as np
import pytest
from numpy.testing import assert_allclose

import fdae_nb as fd
from tests import known


def test_the_table_has_the_errors_of_direct_solves_and_their_order():
    problem = known.riccati()
    study = fd.convergence(problem, "hybrid", m=[100, 200, 400, 1000])
    solution = fd.solve(problem, "hybrid", m=200)
    assert_allclose(study.table["error"][1], abs(solution["y"] - np.tanh(solution.t)).max())
    assert_allclose(study.table["order"][1:], 2, atol=0.02)
    assert (study.table["seconds"] > 0).all()
    assert "exact solution" in str(study)
    assert [ax.get_xlabel() for ax in study.plot().axes] == ["m", "time (ms)"]


@pytest.mark.parametrize(
    ("method", "sizes"),
    [
        ("grunwald", {"m": [20, 40]}),
        ("jacobi", {"N": [8, 16]}),
        ("adaptive", {"rtol": [1e-3, 1e-6]}),
    ],
)
def test_an_adaptive_reference_gives_the_same_errors_as_the_exact_solution(method, sizes):
    problem = known.relaxation(0.6, T=2, t0=1)
    exact, without = (
        fd.convergence(p, method, **sizes) for p in (problem, problem.replace(exact=None))
    )
    assert_allclose(without.table["error"], exact.table["error"], rtol=1e-3)
    assert "adaptive solve" in without.reference


def test_the_error_can_be_taken_at_chosen_times():
    study = fd.convergence(known.p1(1), "triangular", m=[200, 400, 800], t=1)
    assert_allclose(study.table["order"][1:], 1.5, atol=0.05)


def test_a_failed_size_is_noted_and_the_rest_go_on():
    study = fd.convergence(fd.examples.get("akzo"), "hybrid", m=[200, 900])
    assert np.isnan(study.table["error"]).tolist() == [True, False]
    assert "m = 200: " in str(study)
    assert len(study.plot().axes) == 2


@pytest.mark.parametrize("options", [{}, {"m": 10}, {"m": []}])
def test_sizes_must_be_a_list(options):
    with pytest.raises(fd.ProblemError, match=r"as a list, such as m=\["):
        fd.convergence(known.p1(), "hybrid", **options)
