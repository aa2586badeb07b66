"""Hybrid functions: Damarla and Kundu (2018), arXiv:1801.06970.

On each of m equal steps a function is C_i S_i + D_i T_i, a held sample plus a rising triangle, so
C is its value at the left end and D its increase. The paper integrates that with four one-shot
matrices, and solves for all coefficients at once (its eq. 48).

These functions span the same broken lines as the triangular ones, and the equations are the same
product-trapezoidal rule. So the problems taken, the values, the order and the cost are those of
the triangular method; only the coefficients differ.
"""

import numpy as np

from .._base.progress import Progress
from ..solution import Solution
from ..system import System
from .declaration import Method
from .grid.checking import checked
from .grid.marching import march
from .grid.nodes import STEP_CHOICES
from .grid.rules import TRAPEZOID


def run(system: System, progress: Progress, *, m: int = 1000) -> Solution:
    """`details` has the coefficient rows `C` and `D` of the solution, each of shape (n, m)."""
    solution = checked(system, progress, march(system, progress, m, TRAPEZOID), TRAPEZOID)
    solution.details.update(C=solution.y[:, :-1].copy(), D=np.diff(solution.y))
    return solution


METHOD = Method("hybrid", "sample-and-hold plus triangular functions", run, {"m": STEP_CHOICES})
