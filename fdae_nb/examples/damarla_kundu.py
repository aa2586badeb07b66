"""The examples of Damarla and Kundu: triangular functions (2015) and hybrid functions (2018).

The papers share two problems with each other, and two with the Jacobi paper.
"""

from collections.abc import Callable
from math import gamma
from typing import Any

import numpy as np

from .._base import Array
from .._pickles import stored_as
from ..problem import Problem
from . import applied, jacobi_paper
from .manufactured import power_derivative

_TRIANGULAR = "Damarla and Kundu (2015), Example"
_HYBRID = "Damarla and Kundu (2018), Example"


def _example(
    source: str,
    title: str,
    rows: list[str],
    fun: Callable[..., list[Array]],
    y0: list[float],
    **fields: Any,
) -> Problem:
    """A problem on [0, 1] with one constraint, by default in the last row."""
    defaults: dict[str, Any] = {
        "algebraic": [-1],
        "alpha": 0.5,
        "source": source,
        "equations": r"\begin{aligned}" + r" \\ ".join(rows) + r"\end{aligned}",
    }
    return Problem(fun, 1, y0, vectorized=True, title=title, **(defaults | fields))


@stored_as("triangular1 fun")
def _powers_rates(t: Array, y: Array, alpha: float | Array) -> list[Array]:
    x1, x2, x3 = y
    a, b = np.broadcast_to(alpha, 3)[:2]
    coupling = gamma(3.5) / 2
    f1 = power_derivative(t, 2.5, a) - coupling * t**2 + 2 * t**2.5
    f2 = power_derivative(t, 2, b) + t**2
    sine = np.sin(t)
    return [
        -2 * x1 + coupling * x2 - x3 + f1 + sine,
        -x2 - x3 + f2 + sine,
        2 * x1 + x2 - x3 - 2 * t**2.5 - t**2 + sine,
    ]


@stored_as("triangular1 exact")
def _powers_exact(t: Array) -> list[Array]:
    return [t**2.5, t**2, np.sin(t)]


def triangular1() -> Problem:
    rows = [
        r"D^\alpha x_1 &= -2x_1 + \tfrac12\Gamma(\tfrac72)(x_2 - t^2) - x_3"
        r" + \tfrac{\Gamma(7/2)}{\Gamma(7/2-\alpha)}t^{5/2-\alpha} + 2t^{5/2} + \sin t",
        r"D^\alpha x_2 &= -x_2 - x_3 + \tfrac{2}{\Gamma(3-\alpha)}t^{2-\alpha} + t^2 + \sin t",
        r"0 &= 2x_1 + x_2 - x_3 - 2t^{5/2} - t^2 + \sin t",
    ]
    title, names = "Linear, with a smooth solution", ["x1", "x2", "x3"]
    return _example(
        f"{_TRIANGULAR} 1", title, rows, _powers_rates, [0, 0, 0], names=names, exact=_powers_exact
    )


@stored_as("triangular2 fun")
def _growth_rates(t: Array, u: Array) -> list[Array]:
    x, y, z = u
    return [1 + x - x * z, y - x**2, y - x**2 - z]


@stored_as("triangular2 exact")
def _growth_exact(t: Array, alpha: float | Array) -> list[Array] | None:
    return [np.exp(t), np.exp(2 * t), np.exp(-t)] if np.all(alpha == 1) else None


def triangular2() -> Problem:
    rows = [r"D^\alpha x &= 1 + x - xz", "0 &= y - x^2", r"D^\alpha z &= y - x^2 - z"]
    fields = {"algebraic": [1], "names": ["x", "y", "z"], "exact": _growth_exact}
    return _example(
        f"{_TRIANGULAR} 2", "Nonlinear growth and decay", rows, _growth_rates, [1, 1, 1], **fields
    )


@stored_as("triangular3 fun")
def _tangent_rates(t: Array, u: Array) -> list[Array]:
    y, z, w = u
    sine, cosine = np.sin(t), np.cos(t)
    return [
        y - z * w + sine + t * cosine,
        t * w + y**2 + 1 / cosine**2 - t**2 * (cosine + sine**2),
        y - w + t * (cosine - sine),
    ]


@stored_as("triangular3 exact")
def _tangent_exact(t: Array, alpha: float | Array) -> list[Array] | None:
    return [t * np.sin(t), np.tan(t), t * np.cos(t)] if np.all(alpha == 1) else None


def triangular3() -> Problem:
    rows = [
        r"D^\alpha y &= y - zw + \sin t + t\cos t",
        r"D^\alpha z &= tw + y^2 + \sec^2 t - t^2(\cos t + \sin^2 t)",
        r"0 &= y - w + t(\cos t - \sin t)",
    ]
    title, names = "Nonlinear, with trigonometric forcing", ["y", "z", "w"]
    return _example(
        f"{_TRIANGULAR} 3",
        title,
        rows,
        _tangent_rates,
        [0, 0, 0],
        names=names,
        exact=_tangent_exact,
    )


@stored_as("triangular4 fun")
def _driven_rates(t: Array, u: Array) -> list[Array]:
    x, y = u
    # The paper has t y′, which the constraint turns into t cos t.
    return [t * np.cos(t) - x + (1 + t) * y, y - np.sin(t)]


@stored_as("triangular4 exact")
def _driven_exact(t: Array, alpha: float | Array) -> list[Array] | None:
    return [np.exp(-t) + t * np.sin(t), np.sin(t)] if np.all(alpha == 1) else None


def triangular4() -> Problem:
    rows = [r"D^\alpha x &= t\cos t - x + (1 + t)y", r"0 &= y - \sin t"]
    title = "Linear, with a varying coefficient"
    return _example(
        f"{_TRIANGULAR} 4",
        title,
        rows,
        _driven_rates,
        [1, 0],
        names=["x", "y"],
        exact=_driven_exact,
    )


def triangular5() -> Problem:
    return jacobi_paper.jacobi4().replace(alpha=0.5, source=f"{_TRIANGULAR} 5")


def hybrid1() -> Problem:
    return triangular1().replace(source=f"{_HYBRID} 1")


def hybrid2() -> Problem:
    return jacobi_paper.jacobi3().replace(source=f"{_HYBRID} 2")


def hybrid3() -> Problem:
    return triangular2().replace(source=f"{_HYBRID} 3")


@stored_as("hybrid4 fun")
def _polynomial_rates(t: Array, u: Array) -> list[Array]:
    x, y, z = u
    return [t**2 * x - y + 2 * t, 2 * z - 2 * (t + 1), y + 2 * t * x - t**4 + t + 1 - z]


@stored_as("hybrid4 exact")
def _polynomial_exact(t: Array, alpha: float | Array) -> list[Array] | None:
    return [t**2, t**4, 2 * t**3 + t + 1] if np.all(alpha == 1) else None


def hybrid4() -> Problem:
    rows = [
        r"D^\alpha x &= t^2 x - y + 2t",
        r"D^\alpha y &= 2z - 2(t + 1)",
        "0 &= y + 2tx - t^4 + t + 1 - z",
    ]
    title = "Linear, with polynomial coefficients"
    fields = {"names": ["x", "y", "z"], "exact": _polynomial_exact}
    return _example(f"{_HYBRID} 4", title, rows, _polynomial_rates, [0, 0, 1], **fields)


def hybrid5() -> Problem:
    return applied.akzo().replace(source=f"{_HYBRID} 5")


EXAMPLES = {
    make.__name__: make
    for make in (
        *(triangular1, triangular2, triangular3, triangular4, triangular5),
        *(hybrid1, hybrid2, hybrid3, hybrid4, hybrid5),
    )
}
