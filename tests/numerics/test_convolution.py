import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from fdae_nb.numerics.convolution import RunningConvolution, convolve


@given(st.integers(1, 150), st.integers(1, 20), st.sampled_from([1, 3]), st.integers(0, 99))
def test_running_sums_equal_direct_ones_for_any_blocks(m, leaf, columns, seed):
    random = np.random.default_rng(seed)
    weights, (start, values) = random.normal(size=(m, columns)), random.normal(size=(2, m, 3))
    running = RunningConvolution(weights, start.copy(), leaf)
    while (done := running.done) < m:
        count = random.integers(running.room) + 1
        direct = [
            start[i] + (weights[i - np.arange(done)] * values[:done]).sum(axis=0)
            for i in range(done, done + count)
        ]
        np.testing.assert_allclose(running.ahead(count), direct, atol=1e-12)
        running.append(values[done : done + count])


def test_one_fft_gives_the_causal_convolution():
    weights, values = np.random.default_rng(0).normal(size=(2, 37))
    result = convolve(weights[:, None], values[:, None])[:, 0]
    np.testing.assert_allclose(result, np.convolve(weights, values)[:37], atol=1e-13)
