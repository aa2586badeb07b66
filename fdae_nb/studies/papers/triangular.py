"""The tables of Damarla and Kundu (2015), on triangular functions. Table 15 holds only CPU times.

Tables 3 to 14 quote four other methods, without their numbers of terms. Ours are run to
convergence, except where a column plainly matches a shorter run.
"""

from functools import partial
from itertools import product
from math import gamma
from typing import Any

import numpy as np
import pandas as pd

from ... import examples
from ...bases import BlockPulse, Triangular
from ...errors import collected_warnings
from ...methods import solve
from .comparison import Comparison, like
from .damarla_kundu import judged, largest_errors, results

_PAPER = "Damarla and Kundu (2015)"
_QUOTED = {"FDTM": "series", "ADM": "series", "VIM": "picard", "HAM": "series"}
_COUNTS = {"series": "terms", "picard": "iterations"}
# The shorter runs, found by matching the printed digits. Linear ADM is Picard's iteration.
_SHORTER = {
    4: {"VIM": ("picard", 11), "HAM": ("series", 31)},
    5: {"FDTM": ("series", 121), "VIM": ("picard", 11), "HAM": ("series", 121)},
    7: {"VIM": ("picard", 10)},
    8: {"VIM": ("picard", 10)},
    14: {"ADM": ("picard", 30)},
}
_VIM_MISPRINTS = {5: (1.0,), 7: (0.9,), 8: (0.9, 1.0)}  # times


def _table1() -> Comparison:
    printed = results("triangular_table1")
    t = printed.index.to_numpy()
    # The paper's block pulses have a sixth cell, [1, 1.2), to give a value at t = 1.
    errors = [
        abs(
            basis.evaluate(basis.integrate(basis.expand(lambda s: s), 0.5), t) - t**1.5 / gamma(2.5)
        )
        for basis in (Triangular(5), BlockPulse(6, 1.2))
    ]
    title = f"{_PAPER}, Table 1: error in the half-integral of t, h = 0.2"
    remark = (
        "The comparison favours the triangles: they are exact for a straight line, and each pulse "
        "is read at the edge of its cell. At the middle of a cell the two give the same value."
    )
    computed = like(printed, np.transpose(errors))
    return judged(title, printed, computed, 1e-12, remark=remark, format=".10f")


def _table2() -> Comparison:
    printed = results("triangular_table2")
    errors = largest_errors(examples.get("triangular1"), "triangular", 1 / printed.index)
    title = f"{_PAPER}, Table 2: largest error at the nodes, Example 1, α = 0.5"
    remark = (
        "For x1, the entry at h = 0.02 is garbled in print and that at h = 0.01 is 2% high; the "
        "authors' 2018 paper prints our values for both. The row h = 0.002 is above ours and "
        "falls short of order 2, as if their nonlinear solver had stopped early."
    )
    computed = like(printed, errors)
    return judged(title, printed, computed, 1e-4, relative=True, remark=remark, format=".4e")


def _values(table: int, example: int, unknown: str, alpha: float) -> Comparison:
    printed = results(f"triangular_table{table}")
    printed = printed[["TF", *printed.columns.drop("TF")]]  # first, where a narrow page shows it
    problem, t = examples.get(f"triangular{example}", alpha=alpha), printed.index
    runs = {name: (method, 0) for name, method in _QUOTED.items()} | _SHORTER.get(table, {})
    values = {}
    for method, count in set(runs.values()):
        if count:
            option: dict[str, Any] = {_COUNTS[method]: count}
            with collected_warnings(heard=False):  # it is cut short on purpose
                values[method, count] = solve(problem, method, **option)(t)
        else:
            values[method, count] = solve(problem, method)(t)
    columns = {name: values[run] for name, run in runs.items()}
    columns["TF"] = solve(problem, "triangular", m=500)(t)
    if problem.exact:
        columns["exact"] = problem.exact(t)
    row = problem.names.index(unknown)
    computed = like(printed, np.transpose([columns[name][row] for name in printed]))
    title = f"{_PAPER}, Table {table}: {unknown}(t), Example {example}, α = {alpha:g}, m = 500"
    remark = _on_quoted_columns(table, abs(computed - printed), runs)
    return judged(title, printed, computed, 1.5e-7, column="TF", remark=remark, format=".7f")


def _on_quoted_columns(table: int, gaps: pd.DataFrame, runs: dict[str, tuple[str, int]]) -> str:
    misprints = list(_VIM_MISPRINTS.get(table, ()))
    gaps.loc[misprints, "VIM"] = np.nan
    each = ", ".join(
        f"{name} {gaps[name].max():.0e}" + (f" ({count} {_COUNTS[method]})" if count else "")
        for name, (method, count) in runs.items()
    )
    text = (
        "The other methods are quoted without their numbers of terms, so ours are converged "
        f"unless a number is given. Largest gaps: {each}."
    )
    if misprints:
        times = " and ".join(f"{time:g}" for time in misprints)
        text += f" That leaves out VIM at t = {times}, which is misprinted."
    return text


_SETTINGS = product([(2, "x"), (2, "z"), (4, "x"), (5, "x")], [1, 0.75, 0.5])
TABLES = {"1": _table1, "2": _table2} | {
    str(table): partial(_values, table, *which, alpha)
    for table, (which, alpha) in enumerate(_SETTINGS, start=3)
}
