"""Models from applications."""

from typing import Any

import numpy as np

from ..problem import Problem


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
        source="Test Set for IVP Solvers; fractional form: Damarla and Kundu (2018), Example 5",
    )


EXAMPLES = {"akzo": akzo}
