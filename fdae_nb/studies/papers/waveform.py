"""The tables of Liu, Fu and Li (2017).

The printed values come from two settings that the paper does not state: a delay one step longer
than the problem's, and windows of a single step. The solvers are not bent to that; they are given
a problem with the longer delay.
"""

from functools import partial

import numpy as np

from ...examples.waveform_paper import EXAMPLES, SPLITTINGS
from ...methods import solve
from ...problem import Problem
from ...solution import Solution
from .comparison import Comparison, like, printed_table

_END_TIMES = np.array([1, 2, 3, 4])
_COARSE, _FINE = 40, 800  # steps on [0, 4], for h = 0.1 and h = 0.005
_TOLERANCES = (1e-4, 1e-6, 1e-8)
_AGREEMENT = 2e-4  # relative; the errors are printed with five digits
# (table, row, column): printed as 1.2010e-3, in a table that otherwise agrees with 1.2099e-3.
_MISPRINTS = {(3, "x2", "T=2")}


def _problem(example: int, m: int, extra_steps: int) -> Problem:
    problem = EXAMPLES[f"waveform{example}"]()
    return problem.replace(delay=problem.delays[0] + extra_steps * problem.t_span[1] / m)


def _relaxed(example: int, tol: float, extra_steps: int = 1) -> Solution:
    return solve(
        _problem(example, _COARSE, extra_steps),
        "waveform",
        m=_COARSE,
        splitting=SPLITTINGS[f"waveform{example}"],
        window=1,
        tol=tol,
    )


def _errors(example: int, extra_steps: int) -> np.ndarray:
    fine = solve(_problem(example, _FINE, extra_steps), "grunwald", m=_FINE)
    return abs(_relaxed(example, 1e-12, extra_steps)(_END_TIMES) - fine(_END_TIMES))


def _error_table(number: int, example: int) -> Comparison:
    printed = printed_table(f"waveform_table{number}")
    computed = like(printed, _errors(example, 1))
    gaps = abs(computed / printed - 1).stack()
    missed = [cell for cell, gap in gaps.items() if not gap <= _AGREEMENT]
    with_true_delay = abs(_errors(example, 0) / printed.to_numpy() - 1).max()
    reason = (
        f"{len(gaps) - len(missed)} of {len(gaps)} entries agree to {_AGREEMENT:.2%}, but only "
        "with a delay one step too long. With the stated delay they are up to "
        f"{with_true_delay:.0%} off."
    )
    for row, column in missed:
        known = ", probably a misprint" if (number, row, column) in _MISPRINTS else ""
        reason += f" {row} at {column} differs by {gaps[row, column]:.2%}{known}."
    explained = all((number, *cell) in _MISPRINTS and gaps[cell] < 0.01 for cell in missed)
    return Comparison(
        f"Liu, Fu and Li (2017), Table {number}: Example {example}, error at t = T with h = 0.1",
        printed,
        computed,
        "reproduced" if explained else "not reproduced",
        reason,
        format=".4e",
    )


def _sweep_table(number: int, example: int) -> Comparison:
    printed = printed_table(f"waveform_table{number}")
    last_steps = _END_TIMES * _COARSE // _END_TIMES[-1] - 1
    counts = [_relaxed(example, tol).details["sweeps"][last_steps] for tol in _TOLERANCES]
    computed = like(printed, np.transpose(counts))
    equal = (computed == printed).to_numpy()
    return Comparison(
        f"Liu, Fu and Li (2017), Table {number}: Example {example}, sweeps to reach a tolerance",
        printed,
        computed,
        "reproduced" if equal.all() else "not reproduced",
        f"{equal.sum()} of {equal.size} counts are equal, as the sweeps of the one step that ends "
        "at T, with windows of one step and a delay one step too long.",
        format=".0f",
    )


TABLES = {
    "1": partial(_error_table, 1, example=1),
    "2": partial(_sweep_table, 2, example=1),
    "3": partial(_error_table, 3, example=2),
    "4": partial(_sweep_table, 4, example=2),
}
