"""The examples of Ghanbari, Ghanbari and Mokhtary's paper on the Jacobi-Galerkin method.

Where the paper's solution has √t at α = 1/2, ours has t^α. Keeping √t at a larger order would
need a forcing term that is infinite at t = 0.
"""

from math import gamma

import numpy as np

from .._base import Array
from .._pickles import stored_as
from ..problem import Problem
from .manufactured import SERIES_REACH, power_derivative, series_derivative

_PAPER = "Ghanbari, Ghanbari and Mokhtary (2018), Generalized Jacobi-Galerkin method"


def _two_orders(alpha: float | Array) -> tuple[float, float]:
    return (alpha[0].item(), alpha[1].item()) if isinstance(alpha, np.ndarray) else (alpha, alpha)


@stored_as("jacobi1 exact")
def _exact1(t: Array, alpha: float) -> list[Array]:
    return [t**alpha, t ** (1 + alpha)]


@stored_as("jacobi1 fun")
def _rates1(t: Array, u: Array, alpha: float) -> list[Array]:
    x, y = u
    X, Y = _exact1(t, alpha)
    return [
        (1 - np.exp(y)) * x + gamma(1 + alpha) - (1 - np.exp(Y)) * X,
        y - np.sin(x) - Y + np.sin(X),
    ]


def jacobi1() -> Problem:
    return Problem(
        _rates1,
        1,
        [0, 0],
        0.5,
        algebraic=[1],
        names=["x", "y"],
        vectorized=True,
        exact=_exact1,
        title="A solution that two Jacobi functions capture",
        source=f"{_PAPER}, Example 6.1",
        equations=r"""\begin{aligned}
D^\alpha x &= (1 - e^y)\,x + \Gamma(1+\alpha) - t^\alpha \bigl(1 - e^{t^{1+\alpha}}\bigr) \\
0 &= y - \sin x - t^{1+\alpha} + \sin t^\alpha
\end{aligned}""",
    )


def _solution2(t: Array, a: float, b: float) -> list[Array]:
    return [np.sin(t**a), np.exp(t ** (1 + b)) - 1, t * np.tan(t**a)]


@stored_as("jacobi2 exact")
def _exact2(t: Array, alpha: float | Array) -> list[Array] | None:
    a, b = _two_orders(alpha)
    covered = np.max(t) ** a < np.pi / 2 and np.max(t) ** (1 + b) <= SERIES_REACH
    return _solution2(t, a, b) if covered else None


@stored_as("jacobi2 fun")
def _rates2(t: Array, u: Array, alpha: float | Array) -> list[Array]:
    x, y, z = u
    a, b = _two_orders(alpha)
    X, Y, Z = _solution2(t, a, b)
    q1 = series_derivative("sin", t, a, a) - X + X * Y
    q2 = series_derivative("expm1", t, 1 + b, b) - Y + X**2 - Z
    return [x - x * y + q1, y - x**2 + z + q2, z - x**2 + X**2 - Z]


def jacobi2() -> Problem:
    return Problem(
        _rates2,
        1,
        [0, 0, 0],
        0.5,
        algebraic=[2],
        names=["x", "y", "z"],
        vectorized=True,
        exact=_exact2,
        title="A nonlinear system with a singular start",
        source=f"{_PAPER}, Example 6.2",
        equations=r"""\begin{aligned}
D^\alpha x &= x - xy + q_1(t) \\
D^\alpha y &= y - x^2 + z + q_2(t) \\
0 &= z - x^2 + q_3(t) \\
\text{with } q_i \text{ such that } (x, y, z) &=
\bigl(\sin t^\alpha,\ e^{t^{1+\alpha}} - 1,\ t \tan t^\alpha\bigr)
\end{aligned}""",
    )


@stored_as("jacobi3 exact")
def _exact3(t: Array) -> list[Array]:
    return [t**3, 2 * t + t**4, np.exp(t) + t * np.sin(t)]


@stored_as("jacobi3 fun")
def _rates3(t: Array, u: Array, alpha: float | Array) -> list[Array]:
    x, y, z = u
    a, b = _two_orders(alpha)
    X, Y, Z = _exact3(t)
    gain = gamma(5) / gamma(4.5) * t**0.5
    q1 = power_derivative(t, 3, a) - Z + X * Y
    q2 = 2 * power_derivative(t, 1, b) + power_derivative(t, 4, b) - gain * X + 2 * Y + X * Z
    q3 = X**2 + Z - t**2 * Y
    return [z - x * y + q1, gain * x - 2 * y - x * z + q2, t**2 * y - x**2 - z + q3]


def jacobi3() -> Problem:
    return Problem(
        _rates3,
        1,
        [0, 0, 1],
        0.5,
        algebraic=[2],
        names=["x", "y", "z"],
        vectorized=True,
        exact=_exact3,
        title="A nonlinear system with a smooth solution",
        source=f"{_PAPER}, Example 6.3",
        equations=r"""\begin{aligned}
D^\alpha x &= z - xy + q_1(t) \\
D^\alpha y &= \tfrac{\Gamma(5)}{\Gamma(9/2)} \sqrt{t}\,x - 2y - xz + q_2(t) \\
0 &= t^2 y - x^2 - z + q_3(t) \\
\text{with } q_i \text{ such that } (x, y, z) &= \bigl(t^3,\ 2t + t^4,\ e^t + t \sin t\bigr)
\end{aligned}""",
    )


@stored_as("jacobi4 fun")
def _rates4(t: Array, u: Array) -> list[Array]:
    x, y = u
    return [y - x - np.sin(t), x + y - np.exp(-t) - np.sin(t)]


@stored_as("jacobi4 exact")
def _exact4(t: Array, alpha: float) -> list[Array] | None:
    """x has the Laplace transform (s^(α−1) + 1/(s + 1)) / (s^α + 2).

    For α ≤ 1 that is singular only on the negative axis, so the trapezoidal rule on a parabola
    round the axis inverts it to rounding error. The power series cancels badly at small α.
    """
    if alpha > 1:
        return None
    step = 1 / 8
    root = 1 + 1j * step * (np.arange(52) + 0.5)
    z, time = root**2, np.asarray(t)[..., None]  # z = st
    transform = (z ** (alpha - 1) + time**alpha / (z + time)) / (z**alpha + 2 * time**alpha)
    x = 2 * step / np.pi * (transform * (np.exp(z) * root)).real.sum(axis=-1)
    return [x, np.exp(-t) + np.sin(t) - x]


def jacobi4() -> Problem:
    return Problem(
        _rates4,
        1,
        [1, 0],
        0.5,
        algebraic=[1],
        names=["x", "y"],
        vectorized=True,
        exact=_exact4,
        title="Forced relaxation with a linear constraint",
        source=f"{_PAPER}, Example 6.4",
        equations=r"""\begin{aligned}
D^\alpha x &= y - x - \sin t \\
0 &= x + y - e^{-t} - \sin t
\end{aligned}""",
    )


@stored_as("jacobi5 fun")
def _rates5(t: Array, u: Array, R: float, L: float, C: float) -> list[Array]:
    VC, VL, VR, iL, iE = u
    source = (1 / C + 1 / L) * (np.cos(t) - 1) + R * np.sin(t)
    return [iL / C, iL / L, VR + R * iE, VC + VL + VR + source, iL - iE]


@stored_as("jacobi5 exact")
def _exact5(t: Array, alpha: float | Array, R: float, L: float, C: float) -> list[Array] | None:
    charge, current = 1 - np.cos(t), np.sin(t)
    solution = [charge / C, charge / L, -R * current, current, current]
    return solution if _two_orders(alpha) == (1, 1) else None


def jacobi5() -> Problem:
    """The signs are those of the paper's matrices and solution, which its prose contradicts."""
    return Problem(
        _rates5,
        1,
        [0, 0, 0, 0, 0],
        1.0,
        algebraic=[2, 3, 4],
        names=["VC", "VL", "VR", "iL", "iE"],
        params={"R": 4.0, "L": 0.4, "C": 2.0},
        ranges={"R": (3.0, 10.0), "L": (0.3, 2.0), "C": (1.0, 5.0)},
        vectorized=True,
        exact=_exact5,
        title="A circuit with three constraints",
        source=f"{_PAPER}, Example 6.5",
        equations=r"""\begin{aligned}
D^\alpha V_C &= i_L / C, \qquad D^\alpha V_L = i_L / L \\
0 &= V_R + R\,i_E, \qquad 0 = i_L - i_E \\
0 &= V_C + V_L + V_R + \bigl(\tfrac1C + \tfrac1L\bigr)(\cos t - 1) + R \sin t
\end{aligned}""",
    )


EXAMPLES = {make.__name__: make for make in (jacobi1, jacobi2, jacobi3, jacobi4, jacobi5)}
