"""The examples of Ghanbari, Ghanbari and Mokhtary's paper on Legendre collocation.

The paper's √t becomes the power of t^α that equals it at the paper's order, so that the forcing
terms stay finite at t = 0 for every order.
"""

from collections.abc import Callable
from math import gamma
from typing import Any

import numpy as np

from .._base import Array
from .._pickles import stored_as
from ..numerics.quadrature import gauss_jacobi
from ..problem import Problem
from .jacobi_paper import jacobi4
from .manufactured import SERIES_REACH, series_derivative

_PAPER = "Ghanbari, Ghanbari and Mokhtary (2018), High-order Legendre collocation method"
# The rule in `_rates4` has this many points, and is right to rounding up to this time.
_POINTS, _REACH = 80, 13.0


def _example(
    number: int, fun: Callable[..., list[Array]], T: float, alpha: float, **fields: Any
) -> Problem:
    return Problem(
        fun,
        T,
        [0, 0],
        alpha,
        algebraic=[1],
        names=["x", "y"],
        vectorized=True,
        source=f"{_PAPER}, Example 5.{number}",
        **fields,
    )


def _solution1(t: Array, alpha: float) -> list[Array]:
    return [np.exp(-(t**alpha)) - 1, np.sin(t**alpha)]


@stored_as("legendre1 exact")
def _exact1(t: Array, alpha: float) -> list[Array] | None:
    return _solution1(t, alpha) if np.max(t) ** alpha <= SERIES_REACH else None


@stored_as("legendre1 fun")
def _rates1(t: Array, u: Array, alpha: float) -> list[Array]:
    x, y = u
    X, Y = _solution1(t, alpha)
    q1 = X - Y - series_derivative("-expm1(-z)", t, alpha, alpha)
    return [-x + y + q1, x + y - X - Y]


def legendre1() -> Problem:
    return _example(
        1,
        _rates1,
        1,
        0.5,
        exact=_exact1,
        title="Constant coefficients and a singular start",
        equations=r"""\begin{aligned}
D^\alpha x &= -x + y + q_1(t) \\
0 &= x + y + q_2(t) \\
\text{with } q_i \text{ such that } (x, y) &= \bigl(e^{-t^\alpha} - 1,\ \sin t^\alpha\bigr)
\end{aligned}""",
    )


def _solution2(t: Array, alpha: float) -> list[Array]:
    return [np.sinh(t ** (2 * alpha)), np.tan(t ** (2 * alpha))]


@stored_as("legendre2 exact")
def _exact2(t: Array, alpha: float) -> list[Array] | None:
    return _solution2(t, alpha) if np.max(t) ** (2 * alpha) < np.pi / 2 else None


@stored_as("legendre2 fun")
def _rates2(t: Array, u: Array, alpha: float) -> list[Array]:
    x, y = u
    X, Y = _solution2(t, alpha)
    q1 = series_derivative("sinh", t, 2 * alpha, alpha) - np.exp(t) * X - t * Y
    return [np.exp(t) * x + t * y + q1, t**2 * (x - X) + y - Y]


def legendre2() -> Problem:
    """Errors grow at the rate (e^t − t³)^(1/α): below α = 0.2 the problem is ill-conditioned."""
    return _example(
        2,
        _rates2,
        1,
        0.25,
        exact=_exact2,
        title="Variable coefficients and a growing mode",
        equations=r"""\begin{aligned}
D^\alpha x &= e^t x + t\,y + q_1(t) \\
0 &= t^2 x + y + q_2(t) \\
\text{with } q_i \text{ such that } (x, y) &= \bigl(\sinh t^{2\alpha},\ \tan t^{2\alpha}\bigr)
\end{aligned}""",
    )


def legendre3() -> Problem:
    return jacobi4().replace(source=f"{_PAPER}, Example 5.3")


def _solution4(t: Array, alpha: float) -> list[Array]:
    return [t**alpha * np.sin(t**2), t**alpha * np.cos(t**2)]


@stored_as("legendre4 exact")
def _exact4(t: Array, alpha: float) -> list[Array] | None:
    return _solution4(t, alpha) if np.max(t) <= _REACH else None


@stored_as("legendre4 fun")
def _rates4(t: Array, u: Array, alpha: float) -> list[Array]:
    x, y = u
    X, Y = _solution4(t, alpha)
    # Caputo's integral of X′ by quadrature: its power series loses every digit by t = 2π.
    s, weights = gauss_jacobi(_POINTS, -alpha, alpha - 1)
    phase = np.multiply.outer(t, s) ** 2
    derivative = gamma(alpha) * (alpha * np.sin(phase) + 2 * phase * np.cos(phase)) @ weights
    return [x + 2 * y + derivative - X - 2 * Y, 2 * (x - X) + y - Y]


def legendre4() -> Problem:
    """The paper does not state the order; 1/2 comes nearest to its Table 5.7."""
    return _example(
        4,
        _rates4,
        2 * np.pi,
        0.5,
        exact=_exact4,
        title="An oscillation that speeds up",
        equations=r"""\begin{aligned}
D^\alpha x &= x + 2y + q_1(t) \\
0 &= 2x + y + q_2(t) \\
\text{with } q_i \text{ such that } (x, y) &= \bigl(t^\alpha \sin t^2,\ t^\alpha \cos t^2\bigr)
\end{aligned}""",
    )


EXAMPLES = {make.__name__: make for make in (legendre1, legendre2, legendre3, legendre4)}
