"""Memory sums on a uniform grid, for values that become known a block at a time."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.fft import irfft, next_fast_len, rfft

from .._base import Array


def lower_toeplitz(weights: Array, size: int) -> Array:
    """A view (k, size, size) with `weights[i − j]` at [:, i, j], and zeros above the diagonal."""
    padded = np.zeros((weights.shape[1], 2 * size - 1))
    padded[:, :size] = weights[size - 1 :: -1].T
    return sliding_window_view(padded, size, axis=1)[:, ::-1]


def convolve(weights: Array, values: Array) -> Array:
    """Σ_j weights[i − j] values[j] over j ≤ i, by one FFT, so rounded like the largest value."""
    count = len(values)
    size = next_fast_len(2 * count, real=True)
    spectrum = rfft(weights[:count], size, axis=0) * rfft(values, size, axis=0)
    return irfft(spectrum, size, axis=0)[:count]


class RunningConvolution:
    """The sums start[i] + Σ_j weights[i − j] values[j], over the values appended so far.

    The steps are cut into leaves, and the leaves paired into a binary tree. When the first half
    of a node is complete, one FFT adds its share to the second half. That takes O(m log² m) time
    in all, and no sum meets the rounding errors of later values, which may be vastly larger.

    `weights` has shape (m, n), or (m, 1) if all n columns share them.
    """

    def __init__(self, weights: Array, start: Array, leaf: int) -> None:
        self._weights, self._leaf = weights, min(leaf, len(weights))
        self._spectra: dict[int, Array] = {}
        self.restart(start)

    def restart(self, start: Array) -> None:
        """Forget all values. `start`, of shape (at most m, n), is taken over and changed."""
        self._sums = start.T  # each row is overwritten by its value, once that is known
        self.done = 0

    @property
    def room(self) -> int:
        """How many steps `ahead` and `append` can take now: those left in the current leaf."""
        return min(self._leaf - self.done % self._leaf, self._sums.shape[1] - self.done)

    def ahead(self, count: int) -> Array:
        """The sums (count, n) for the next steps."""
        sums = self._sums[:, self.done : self.done + count]
        if filled := self.done % self._leaf:
            near = lower_toeplitz(self._weights, filled + count)[:, filled:, :filled]
            values = self._sums[:, self.done - filled : self.done]
            return (sums + np.einsum("...ij,...j->...i", near, values)).T
        return sums.T.copy()

    def add(self, terms: Array) -> None:
        """Add `terms` to the sums of all the steps still to come."""
        self._sums[:, self.done :] += terms.T

    def append(self, values: Array) -> None:
        """Take the values (count, n) of the next steps."""
        self._sums[:, self.done : self.done + len(values)] = values.T
        self.done += len(values)
        leaves, filled = divmod(self.done, self._leaf)
        if filled or self.done == self._sums.shape[1]:
            return
        half = self._leaf * (leaves & -leaves)
        size = next_fast_len(2 * half, real=True)
        if half not in self._spectra:
            self._spectra[half] = rfft(self._weights[: 2 * half].T, size)
        spectrum = rfft(self._sums[:, self.done - half : self.done], size)
        spectrum *= self._spectra[half]
        later = self._sums[:, self.done : self.done + half]
        later += irfft(spectrum, size, overwrite_x=True)[:, half : half + later.shape[1]]
