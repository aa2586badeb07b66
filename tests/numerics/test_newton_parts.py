"""The line search and the factorization that the Newton iterations share."""

import numpy as np
import pytest
from scipy import sparse

from fdae_nb.numerics.factorization import factorize, inverses
from fdae_nb.numerics.line_search import MAX_HALVINGS, line_search


def test_the_line_search_stops_at_the_longest_step_that_helps():
    # Newton's step on exp(z) = 1e15 from z = 0 is 1e15, and helps once it is below log(2e15).
    def attempt(damping):
        with np.errstate(over="ignore"):
            return abs(np.exp(damping * 1e15) - 1e15), damping * 1e15

    trial = line_search(attempt, 1e15 - 1)
    assert trial.accepted
    assert trial.state < np.log(2e15) < 2 * trial.state


@pytest.mark.parametrize(("shortest", "halvings"), [(0, MAX_HALVINGS), (0.2, 3), (np.inf, 0)])
def test_the_line_search_gives_up_on_nan_at_its_shortest_step(shortest, halvings):
    trial = line_search(lambda damping: (np.nan, None), 1.0, shortest)
    assert (trial.accepted, trial.halvings) == (False, halvings)


@pytest.mark.parametrize("unit", [1, 1 + 2j])
@pytest.mark.parametrize("overwrite", [False, True])
@pytest.mark.parametrize("kind", [np.array, sparse.csr_array])
def test_a_factorization_solves_and_a_singular_one_gives_no_finite_answer(kind, overwrite, unit):
    rng = np.random.default_rng(3)
    matrix, x = unit * rng.normal(size=(6, 6)) + np.eye(6), unit * rng.normal(size=6)
    np.testing.assert_allclose(factorize(kind(matrix), overwrite)(matrix @ x), x, rtol=1e-10)
    matrix[2] = 0
    assert not np.isfinite(factorize(kind(matrix), overwrite)(x)).all()


@pytest.mark.parametrize("bad", [0, np.inf, np.nan])
def test_one_bad_matrix_leaves_the_other_inverses(bad):
    with np.errstate(all="ignore"):
        found = inverses(np.array([np.diag([2.0, 4]), np.diag([1, bad])]))
    np.testing.assert_array_equal(found, [np.diag([0.5, 0.25]), np.full((2, 2), np.nan)])
