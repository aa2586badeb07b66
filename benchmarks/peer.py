"""pycaputo, at its best for a problem."""

import math
import time
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from pycaputo.controller import make_fixed_controller, make_graded_controller
from pycaputo.derivatives import CaputoDerivative
from pycaputo.events import StepCompleted
from pycaputo.fode import caputo
from pycaputo.stepping import evolve

from .timing import best_time

METHODS = ("Trapezoidal", "PECE", "ModifiedPECE")
GRADINGS = (1, 1.5, 2)


@dataclass(frozen=True)
class Run:
    method: str
    grading: float
    steps: int
    error: float
    seconds: float


def solve(case, method, grading, steps):
    """y(T)."""
    if grading == 1:
        control = make_fixed_controller(case.T / steps, tstart=0.0, tfinal=case.T)
    else:
        control = make_graded_controller(0.0, case.T, steps, r=grading)
    extra = {"source_jac": case.jac} if method == "Trapezoidal" else {"corrector_iterations": 1}
    stepper = getattr(caputo, method)(
        ds=tuple(map(CaputoDerivative, case.alpha)),
        control=control,
        source=case.fun,
        y0=(np.array(case.y0, dtype=float),),
        **extra,
    )
    # Left to itself it picks a first step off the mesh, and then misses T.
    for event in evolve(stepper, dtinit=case.T * steps**-grading):
        if not isinstance(event, StepCompleted):
            return np.nan
    assert abs(event.t - case.T) < 1e-9 * case.T, event.t
    return event.y


def run(case, method, grading, steps):
    started = time.process_time()
    try:
        with np.errstate(all="ignore"):
            error = case.error(solve(case, method, grading, steps))
    except (ValueError, ArithmeticError, AssertionError):  # too coarse a mesh
        error = math.nan
    seconds = time.process_time() - started
    return Run(method, grading, steps, error if error < math.inf else math.inf, seconds)


def best(case):
    """The fastest run that reaches the case's goal, and all runs made on the way.

    Every method and mesh is started. The one forecast to arrive soonest is refined, until no
    forecast beats the fastest that has arrived.
    """
    lines = [[run(case, *setting, n) for n in (200, 600)] for setting in product(METHODS, GRADINGS)]
    racing, winner = list(lines), None
    while racing:
        line = min(racing, key=lambda line: _forecast(case, line)[1])
        steps, seconds = _forecast(case, line)
        if winner and seconds > winner.seconds:
            break
        if line[-1].error > case.goal:
            line.append(run(case, line[0].method, line[0].grading, min(steps, 3 * line[-1].steps)))
            continue
        racing.remove(line)
        arrived = _loosest(case, line)
        seconds, _ = best_time(lambda r=arrived: solve(case, r.method, r.grading, r.steps))
        if not winner or seconds < winner.seconds:
            winner = replace(arrived, seconds=seconds)
    return winner, lines


def _forecast(case, line):
    """The steps that should reach the goal, and an optimistic time: as if linear in the steps."""
    coarse, fine = line[-2:]
    growth = 3.0
    if fine.error < coarse.error < math.inf:
        order = math.log(coarse.error / fine.error) / math.log(fine.steps / coarse.steps)
        growth = 1.02 * (fine.error / case.goal) ** (1 / max(order, 1))
    return math.ceil(growth * fine.steps), growth * fine.seconds


def _loosest(case, line):
    """The run with the fewest steps that reaches the goal, to within 4 %."""
    arrived = line[-1]
    low = line[-2].steps if line[-2].error > case.goal else 10
    while arrived.steps > 1.04 * low + 1 and arrived.error < 0.92 * case.goal:
        middle = run(case, arrived.method, arrived.grading, math.isqrt(low * arrived.steps))
        low, arrived = (low, middle) if middle.error <= case.goal else (middle.steps, arrived)
    return arrived
