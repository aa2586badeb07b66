"""Adaptive Radau collocation with exponential memory: the default method.

Solves D^α y = f(t, y, z), 0 = g(t, y, z) of index 1, with Caputo derivatives of any order in
(0, 1] per unknown, to a tolerance. On each step D^α y is a polynomial through 8 Radau IIA nodes,
integrated exactly. The past is held in a sum of exponentials, an idea of Guglielmi and Hairer
(arXiv:2506.04188), so a step costs the same however long the run. The error falls at least like
h^9 where the solution is smooth; towards a t^α singularity the steps shrink geometrically and keep
that rate. At α = 1 this is the Radau IIA method of order 15. Memory is O(steps × unknowns).

Read `driver` (the loop), `stepper` (one step), `stages` (its Newton iteration) and `controller`
(its length), in that order. `inspection` and `switches` look between the nodes. `thresholds` finds
events, and `events` carries them out. `tuning` has every adjustable number.
"""

import numpy as np
from numpy.typing import ArrayLike

from ..._base import checks
from ..._base.progress import Progress
from ...errors import Option, ProblemError, warn, worded
from ...numerics.exponentials import SHORTEST_STEP
from ...solution import Solution
from ...system import System
from ..declaration import EVENTS, Method
from .driver import Driver
from .tolerance import Tolerance

_TIGHTEST = 1e-14
_USUAL_ATOL = 1e-9


def run(
    system: System,
    progress: Progress,
    *,
    rtol: float = 1e-6,
    atol: ArrayLike = _USUAL_ATOL,
    max_step: float | None = None,
    max_steps: int = 200_000,
) -> Solution:
    """Keep the error of each unknown within about atol + rtol·|y|."""
    if not _TIGHTEST <= float(rtol) < 1:
        raise ProblemError(
            Option("rtol")
            + f" is {rtol:g}. Use a value below 1, and at least {_TIGHTEST:g}, where "
            "rounding takes over."
        )
    if not 1e-250 < system.T < 1e250:
        raise ProblemError(f"The span is {system.T:g} long. Measure time in another unit.")
    max_steps = checks.count(max_steps, Option("max_steps"))
    if max_step is not None:
        max_step = system.T if max_step == np.inf else checks.positive(max_step, Option("max_step"))
        if max_step * min(max_steps, 1 / SHORTEST_STEP) < system.T:
            raise ProblemError(
                Option("max_step")
                + f"={max_step:g} needs {system.T / max_step:.3g}"
                + worded(" steps, past the limit {max_steps}=")
                + f"{max_steps:,}. Raise one of the two."
            )
    tolerance = Tolerance(system, float(rtol), checks.vector(atol, Option("atol")))
    solution = Driver(system, tolerance, max_step, max_steps).run(progress)
    largest = abs(solution.y).max()
    stopped_at_once = solution.stopped and solution.stats["steps"] == 1
    if atol is _USUAL_ATOL and 0 < largest < 100 * _USUAL_ATOL and not stopped_at_once:
        warn(
            f"The solution never exceeds {largest:.2g}"
            + worded(", so the default {atol} of ")
            + f"{_USUAL_ATOL:g} leaves it few correct digits. Pass "
            + Option("atol", f"{1e-9 * largest:.0e}")
            + ", or use smaller units."
        )
    return solution


METHOD = Method(
    name="adaptive",
    summary="Radau collocation to a tolerance",
    run=run,
    takes=(EVENTS,),
    choices={
        "rtol": tuple(float(f"1e-{k}") for k in range(2, 13)),
        "atol": tuple(float(f"1e-{k}") for k in range(2, 15)),
    },
)
