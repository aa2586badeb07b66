"""What the tables of the two papers of Damarla and Kundu have in common."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from ...methods import solve
from ...problem import Problem
from .comparison import Comparison, Verdict, printed_table


def results(name: str) -> pd.DataFrame:
    """A printed table without its CPU times."""
    return printed_table(name).drop(columns="cpu_s", errors="ignore").astype(float)


def largest_errors(problem: Problem, method: str, sizes: Iterable[float]) -> list[Any]:
    """For each m, the largest error of each unknown over the nodes."""
    assert problem.exact is not None
    solutions = (solve(problem, method, m=round(m)) for m in sizes)
    return [abs(solution.y - problem.exact(solution.t)).max(axis=1) for solution in solutions]


def judged(
    title: str,
    printed: pd.DataFrame,
    computed: pd.DataFrame,
    tolerance: float,
    *,
    relative: bool = False,
    column: str | None = None,
    remark: str = "",
    **display: Any,
) -> Comparison:
    """Reproduced if every printed entry (of `column`, if given) is within `tolerance` of ours."""
    columns = [column] if column else list(printed)
    gap = abs(computed - printed)[columns] / (abs(printed[columns]) if relative else 1)
    total, agree = int(printed[columns].count().sum()), int((gap <= tolerance).sum().sum())
    which = f"All {total}" if agree == total else f"{agree} of {total}"
    entries = f"{column} entries" if column else "entries"
    within = f"a relative {tolerance:g}" if relative else f"{tolerance:g}"
    reason = f"{which} {entries} agree to {within}. {remark}".strip()
    verdict: Verdict = "reproduced" if agree == total else "not reproduced"
    return Comparison(title, printed, computed, verdict, reason, **display)
