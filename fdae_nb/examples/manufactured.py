"""Caputo derivatives of known solutions, from which examples make their forcing terms."""

from functools import lru_cache
from math import factorial, gamma
from typing import TypeVar

from .._base import Array

Time = TypeVar("Time", float, Array)

# Enough for exp(z) and its relatives to be right to rounding while |z| ≤ SERIES_REACH.
_TERMS = 32
SERIES_REACH = 4.0

# Each function's Taylor series is Σ sign^j z^k / k! over k = 1, 1 + stride, 1 + 2 stride, ...
_SERIES = {"expm1": (1, 1), "-expm1(-z)": (1, -1), "sin": (2, -1), "sinh": (2, 1)}


def power_derivative(t: Time, power: float, alpha: float) -> Time:
    """D^α t^power, for power > 0."""
    return gamma(power + 1) / gamma(power + 1 - alpha) * t ** (power - alpha)


def series_derivative(name: str, t: Array, power: float, alpha: float) -> Array:
    """D^α of the function `name` of z = t^power, term by term."""
    z = t ** (power * _SERIES[name][0])
    total: float | Array = 0.0
    for coefficient in _coefficients(name, power, alpha):
        total = total * z + coefficient
    return total * t ** (power - alpha)


@lru_cache(maxsize=64)
def _coefficients(name: str, power: float, alpha: float) -> list[float]:
    """Those of the derivative, highest first."""
    stride, sign = _SERIES[name]
    degrees = enumerate(range(1, _TERMS + 1, stride))
    terms = [sign**j * power_derivative(1.0, k * power, alpha) / factorial(k) for j, k in degrees]
    return terms[::-1]
