"""Models from applications that are written in Python."""

import numpy as np

from .._base import Array
from .._pickles import stored_as
from ..numerics.special import mittag_leffler
from ..problem import Problem
from ..problem.linear import LinearProblem

_AKZO_EQUATIONS = r"""\begin{aligned}
D^\alpha y_1 &= -2r_1 + r_2 - r_3 - r_4 & r_1 &= 18.7\,y_1^4\sqrt{y_2} \\
D^\alpha y_2 &= -r_1/2 - r_4 - r_5/2 + F & r_2 &= 0.58\,y_3 y_4 \\
D^\alpha y_3 &= r_1 - r_2 + r_3 & r_3 &= (0.58/34.4)\,y_1 y_5 \\
D^\alpha y_4 &= -r_2 + r_3 - 2r_4 & r_4 &= 0.09\,y_1 y_4^2 \\
D^\alpha y_5 &= r_2 - r_3 + r_5 & r_5 &= 0.42\,y_6^2\sqrt{y_2} \\
0 &= 115.83\,y_1 y_4 - y_6 & F &= 3.3\,(0.9/737 - y_2)
\end{aligned}"""


@stored_as("akzo fun")
def _akzo_rates(t: Array, y: Array) -> list[Array]:
    y1, y2, y3, y4, y5, y6 = y
    root = np.sqrt(y2)
    r1, r2, r3 = 18.7 * y1**4 * root, 0.58 * y3 * y4, 0.58 / 34.4 * y1 * y5
    r4, r5 = 0.09 * y1 * y4**2, 0.42 * y6**2 * root
    inflow = 3.3 * (0.9 / 737 - y2)
    return [
        -2 * r1 + r2 - r3 - r4,
        -r1 / 2 - r4 - r5 / 2 + inflow,
        r1 - r2 + r3,
        -r2 + r3 - 2 * r4,
        r2 - r3 + r5,
        115.83 * y1 * y4 - y6,
    ]


def akzo() -> Problem:
    return Problem(
        _akzo_rates,
        180,
        [0.444, 0.00123, 0, 0.007, 0, None],
        1.0,
        algebraic=[5],
        names=["y1", "y2", "y3", "y4", "y5", "y6"],
        vectorized=True,
        title="Chemical Akzo Nobel",
        equations=_AKZO_EQUATIONS,
        source="Test Set for IVP Solvers; fractional form: Damarla and Kundu (2018), Example 5",
    )


@stored_as("supercapacitor f")
def _source(t: Array) -> list[float]:
    return [0.0, 1.0]


@stored_as("supercapacitor exact")
def _charging(t: Array, alpha: float) -> list[Array]:
    current = mittag_leffler(-(t**alpha), alpha)
    return [1 - current, current]


def supercapacitor() -> Problem:
    return LinearProblem(
        P=[[1, 0], [0, 0]],
        Q=[[0, -1], [1, 1]],
        f=_source,
        t_span=2,
        y0=[0, 1],
        alpha=0.5,
        names=["v", "i"],
        exact=_charging,
        title="Supercapacitor charged through a resistor",
        equations=r"\begin{aligned} D^\alpha v &= i \\ v + i &= 1 \end{aligned}",
    )


EXAMPLES = {"akzo": akzo, "supercapacitor": supercapacitor}
