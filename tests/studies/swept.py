"""Problems for sweeps, in a module that worker processes can import."""

import os

import fdae_nb as fd


def _rates(t, y, k):
    if k == 13:
        raise KeyError("unlucky")
    if k == 66:
        raise KeyboardInterrupt
    if k == 99:
        os._exit(1)
    return -k * y if k >= 0 else -k * y**2


def decay():
    """D^α y = −k y. It blows up for a negative k, and a few values of k misbehave."""
    return fd.Problem(_rates, 2, 1, 0.5, params={"k": 1.0})
