"""The generalized Jacobi-Galerkin method of Ghanbari, Ghanbari and Mokhtary (2018).

Solves D^α x = f(t, x, y), 0 = g(t, x, y), of index 1, with Caputo derivatives and an order in
(0, 1] for each unknown. With s = t/T, every unknown is expanded as in the paper's (15),

    y0 + Σ a_k (2s)^α P_k^(0,α)(2s − 1),    k = 0, ..., N,

where an algebraic unknown takes the smallest order. The paper's Galerkin equations (23) use the
Gauss rule with N + 1 points, which makes them collocation at those points. D^α takes the trial
space to the polynomials, so they are solved in integral form, with no powers of t to cancel.

Convergence is spectral if (y − y0)/t^α is smooth. A solution usually has a term t^β that is not
of that kind, such as t^(2α), and then the L² error falls like N^−(2β+1), or N^−(2β+2−2α) if
α > 1/2. For n unknowns a Newton step costs (nN)³ operations and (nN)² memory. `sol(t)` evaluates
the expansion; for a small α it is least accurate before the first collocation point.
"""

from collections.abc import Callable

import numpy as np

from ..solution import Solution
from ..system import System
from .collocation import DEGREES, Scheme, integral_equations
from .collocation_checks import collocate
from .declaration import BREAKPOINTS, DELAYS, Method


def run(system: System, progress: Callable[[float], None], *, N: int = 64) -> Solution:
    """Solve with N + 1 generalized Jacobi functions for each unknown."""
    # Constraints do not see the slopes that an order above 1 adds.
    smallest = min(set(system.alpha[: system.problem.n].tolist()) - {0.0}, default=1.0)
    powers = np.where(system.alpha > 0, system.alpha, smallest)
    advice = "use the legendre or the adaptive method"
    return collocate(system, progress, N, Scheme(integral_equations, 1, powers, advice))


METHOD = Method(
    "jacobi",
    "Galerkin, in t^α times polynomials",
    run,
    {"N": DEGREES},
    refuses=(DELAYS, BREAKPOINTS),
)
