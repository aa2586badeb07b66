"""Implicit Grünwald-Letnikov steps, as in Liu, Fu and Li (2017), eqs. 3 and 4.

Solves D^α y = f(t, y, z, lags), 0 = g(t, y, z, lags), of index 1, with Caputo derivatives and an
order in (0, 2] for each unknown. With the coefficients w_j of (1 − ζ)^α, each of m equal steps is

    h^−α Σ_{j≤p} w_j (y_{p−j} − y_0) = f_p,

which is backward Euler at α = 1. The paper leaves out y_0, which is right only where it is zero.
The sum is inverted into y_p = y_0 + h^α Σ_j g_{p−j} f_j, with the coefficients g_j of (1 − ζ)^−α:
the same values, but free of cancellation. A delay between two nodes is interpolated, not rounded.

The order is 1. On a solution like t^α it is α in the maximum norm, and still 1 at a fixed time.
Stiff components are damped, and do not ring. Time is O(m log² m), and memory O(m).
"""

from .._base.progress import Progress
from ..solution import Solution
from ..system import System
from .declaration import Method
from .grid.checking import checked
from .grid.marching import march
from .grid.nodes import STEP_CHOICES
from .grid.rules import GRUNWALD


def run(system: System, progress: Progress, *, m: int = 1000) -> Solution:
    return checked(system, progress, march(system, progress, m, GRUNWALD), GRUNWALD)


METHOD = Method("grunwald", "implicit Grünwald-Letnikov steps", run, {"m": STEP_CHOICES})
