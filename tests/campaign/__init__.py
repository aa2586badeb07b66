"""A seeded campaign: is every result within 10 tolerances, unless it says otherwise?"""

import warnings
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d

import fdae_nb as fd

from .families import FAMILIES

ALLOWED = 10  # tolerances


class Outcome(NamedTuple):
    seed: int
    family: str
    error: float  # in tolerances; NaN if the solve failed
    message: str  # of its warning or error


def case(family, seed):
    """A problem of this family, and its tolerances: the defaults half of the time."""
    rng = np.random.default_rng(seed)
    made = family(rng)
    rtol = 1e-6 if rng.random() < 0.5 else 10.0 ** -rng.integers(3, 9)
    return made, {"rtol": rtol, "atol": 1e-3 * rtol * made.unit}


def error_in_tolerances(made, solution, rtol, atol):
    """The largest error over atol + rtol·|y|, with |y| the largest within 5 % of the span.

    No solver keeps the error relative to |y| where y passes through 0.
    """
    T = made.problem.t_span[1]
    even = T * (np.arange(100) + 0.618) / 100
    near = np.add.outer(made.marks, T * np.array([1e-5, 1e-4, 1e-3])).ravel()
    t = np.sort(np.concatenate([even, near[near < T], [T]]))
    true = np.atleast_2d(made.truth(t))
    size = maximum_filter1d(abs(true), 11, axis=1)
    return float((abs(solution(t)[: len(true)] - true) / (atol + rtol * size)).max())


def run(seed, family=None):
    """Solve one problem. Unless a family is given, the seeds take them in turn."""
    family = family or FAMILIES[seed % len(FAMILIES)]
    made, tolerances = case(family, seed)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", fd.AccuracyWarning)
        try:
            solution = fd.solve(made.problem, progress=False, **tolerances)
        except (fd.SolverError, fd.ProblemError) as error:
            return Outcome(seed, family.__name__, np.nan, str(error))
    said = " ".join(str(w.message) for w in caught if w.category is fd.AccuracyWarning)
    return Outcome(seed, family.__name__, error_in_tolerances(made, solution, **tolerances), said)
