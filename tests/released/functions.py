"""A user's own code. The stored pickles name them, so they must stay here as they are."""

import numpy as np

import fdae_nb as fd


def decay(t, y, k):
    return -k * y


def decay_slope(t, y, k):
    return [[-k]]


def decay_at_order_one(t, alpha, k, c0):
    return c0 * np.exp(-k * t) if alpha == 1 else None


def delayed(t, y, lag, k):
    return [-k * lag[0][0] + lag[1][1] / 4 + (t > 1), y[1] - 2 * y[0]]


def past(t, k):
    return [np.cos(k * t), 2 * np.cos(k * t)]


def forcing(t, w):
    return [np.sin(w * t), 0 * t]


def cubic(t, y, **params):
    return -params["lambda"] * y**3


class Decay(fd.Problem):
    def __init__(self, k):
        super().__init__(decay, 1, 1, 0.5, params={"k": k})
