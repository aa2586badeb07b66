"""Triangular functions: Damarla and Kundu (2015), J. Fract. Calc. Appl. 6(2), 31-52.

Solves D^α y = f(t, y, z), 0 = g(t, y, z), of index 1, with Caputo derivatives and an order in
(0, 2] for each unknown. On each of m equal steps a function is C_i T1_i + D_i T2_i, a falling and
a rising triangle, so C and D are its values at the two ends. The paper writes y = y(0) + I^α f with
four operational matrices, and solves for all coefficients at once. Those matrices are triangular,
and read column by column they are the implicit product-trapezoidal rule,

    y_p = y_0 + h^α / Γ(α + 2) · [A_p f_0 + Σ_{0<j<p} (A_{p−j} + B_{p−j+1}) f_j + f_p],

which is marched here, with the same result. The hybrid method is this scheme in another basis.

The order is 2 if f is smooth along the solution (the paper's eq. 51). On a solution like t^α it
is 2α in the maximum norm, and 1 + α at a fixed time. Time is O(m log² m), and memory O(m).
"""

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
    solution.details.update(C=solution.y[:, :-1].copy(), D=solution.y[:, 1:].copy())
    return solution


METHOD = Method("triangular", "triangular functions on a uniform grid", run, {"m": STEP_CHOICES})
