"""Models from applications."""

from typing import Any

import numpy as np

from ..problem import Problem

_AKZO_EQUATIONS = r"""\begin{aligned}
D^\alpha y_1 &= -2r_1 + r_2 - r_3 - r_4 & r_1 &= 18.7\,y_1^4\sqrt{y_2} \\
D^\alpha y_2 &= -r_1/2 - r_4 - r_5/2 + F & r_2 &= 0.58\,y_3 y_4 \\
D^\alpha y_3 &= r_1 - r_2 + r_3 & r_3 &= (0.58/34.4)\,y_1 y_5 \\
D^\alpha y_4 &= -r_2 + r_3 - 2r_4 & r_4 &= 0.09\,y_1 y_4^2 \\
D^\alpha y_5 &= r_2 - r_3 + r_5 & r_5 &= 0.42\,y_6^2\sqrt{y_2} \\
0 &= 115.83\,y_1 y_4 - y_6 & F &= 3.3\,(0.9/737 - y_2)
\end{aligned}"""


def _akzo_rates(t: Any, y: Any) -> list[Any]:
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


def _battery_rates(
    t: Any, y: Any, C1: float, C2: float, R0: float, R1: float, R2: float, I0: float, t_off: float
) -> list[Any]:
    v1, v2, i1, i2, V = y
    current = I0 * (t <= t_off)
    return [
        i1 / C1,
        i2 / C2,
        current - i1 - v1 / R1,
        current - i2 - v2 / R2,
        V - R0 * current - v1 - v2,
    ]


def battery() -> Problem:
    return Problem(
        _battery_rates,
        10,
        [0, 0, None, None, None],
        ["alpha1", "alpha2", 1, 1, 1],
        algebraic=[2, 3, 4],
        breakpoints=["t_off"],
        params={
            "alpha1": 0.8,
            "alpha2": 0.5,
            "C1": 1.0,
            "C2": 10.0,
            "R0": 0.1,
            "R1": 1.0,
            "R2": 2.0,
            "I0": 1.0,
            "t_off": 1.0,
        },
        names=["v1", "v2", "i1", "i2", "V"],
        vectorized=True,
        title="Battery with two constant-phase elements",
    )


EXAMPLES = {"akzo": akzo, "battery": battery}
