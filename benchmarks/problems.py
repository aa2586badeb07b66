"""The four test problems. Both solvers get these same plain Python functions."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import erfcx

import fdae_nb as fd


@dataclass(frozen=True)
class Case:
    name: str
    fun: Any
    T: float
    y0: list[float]
    alpha: list[float]
    end: list[float]  # the true y(T)
    goal: float  # the error at T to reach
    jac: Any = None  # for the peer only, whose implicit method needs it for a system

    def problem(self, **fields):
        return fd.Problem(self.fun, self.T, self.y0, self.alpha, **fields)

    def error(self, y):
        return float(np.max(np.abs(y - np.array(self.end))))


_A = 40320 / math.gamma(8.5)
_B = 3 * math.gamma(5.25) / math.gamma(4.75)
_C = 2.25 * math.gamma(1.5)
_STIFF = np.array([[-50.0, 0.0], [-49.0, -1.0]])
_FAST = 2 * erfcx(50 * math.sqrt(20))


def relaxation(t, y):
    return -y


def diethelm(t, y):
    return _A * t**7.5 - _B * t**3.75 + _C + (1.5 * t**0.25 - t**4) ** 3 - abs(y) ** 1.5


def brusselator(t, y):
    growth = y[0] ** 2 * y[1]
    return np.array([1 - 4 * y[0] + growth, 3 * y[0] - growth])


def brusselator_jac(t, y):
    by_first, by_second = 2 * y[0] * y[1], y[0] ** 2
    return np.array([[by_first - 4, by_second], [3 - by_first, -by_second]])


def stiff(t, y):
    return _STIFF @ y


P1 = Case("P1", relaxation, 10, [1], [0.5], [erfcx(math.sqrt(10))], 1e-8)
P2 = Case("P2", diethelm, 1, [0], [0.5], [0.25], 1e-8)
P3 = Case(
    "P3",
    brusselator,
    100,
    [1.2, 2.8],
    [0.8, 0.7],
    [1.706502172199, 1.940414058005],
    1e-4,
    brusselator_jac,
)
P4 = Case(
    "P4",
    stiff,
    20,
    [2, 3],
    [0.5, 0.5],
    [_FAST, _FAST + erfcx(math.sqrt(20))],
    1e-8,
    lambda t, y: _STIFF,
)
CASES = (P1, P2, P3, P4)
