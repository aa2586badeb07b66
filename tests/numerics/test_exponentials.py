import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.special import betainc, gamma

from fdae_nb.numerics.exponentials import ExponentialMemory
from fdae_nb.numerics.mass import split_mass
from fdae_nb.numerics.radau import NODES, derivative_matrix


@given(st.floats(0.001, 1), st.integers(0, 7), st.lists(st.floats(-12, -1), min_size=2, max_size=9))
def test_memory_integrates_a_power_over_any_sequence_of_steps(alpha, power, log_steps):
    memory = ExponentialMemory(np.array([alpha]), np.zeros(1))
    *steps, last = 10.0 ** np.array(log_steps)
    t = 0.0
    for h in steps:
        memory.at_nodes(h)
        memory.add_step(h, (h**alpha * (t + h * NODES) ** power)[:, None])
        t += h
    ahead = t + last * NODES
    whole = gamma(power + 1) / gamma(power + 1 + alpha) * ahead ** (power + alpha)
    expected = whole * (1 - betainc(alpha, power + 1, last * NODES / ahead))
    assert_allclose(memory.at_nodes(last)[:, 0] / whole, expected / whole, atol=1e-12)


@given(st.floats(0.001, 1), st.integers(0, 7))
def test_the_derivative_matrix_undoes_the_integral_of_a_power(alpha, power):
    integral = gamma(power + 1) / gamma(power + 1 + alpha) * NODES ** (power + alpha)
    assert_allclose(derivative_matrix(alpha) @ integral, NODES**power, atol=1e-12)


@given(st.integers(1, 6), st.integers(0, 6), st.integers(0, 1000))
def test_a_mass_matrix_of_any_rank_splits_into_derivatives_and_constraints(n, rank, seed):
    rng, rank = np.random.default_rng(seed), min(rank, n)
    mass = (
        rng.normal(size=(n, rank))
        @ rng.normal(size=(rank, n))
        * 10.0 ** rng.integers(-9, 9, (n, 1))
    )
    differential, rows, mix = split_mass(mass)
    assert differential.sum() == rank
    reduced = rows @ mass @ (np.eye(n) if mix is None else mix)
    size = (abs(rows) @ abs(mass)).max(axis=1, keepdims=True)
    assert (abs(reduced - np.diag(differential)) <= 1e-12 * size).all()
