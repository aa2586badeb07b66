"""How a method's error falls as it is given more work."""

from __future__ import annotations  # so that help() shows the names of types, unexpanded

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._base import Array, checks
from .._base.progress import Progress
from .._pickles import Stored
from ..errors import ProblemError, SolverError, collected_warnings
from ..methods import checked_method, get_method, solve
from ..problem import Problem
from ..solution import Plottable, Solution
from .happenings import stop_text
from .table import Tabular
from .varying import counted

_REFERENCE_RTOL = 1e-12
_QUICK = 0.1  # seconds


@dataclass(frozen=True, eq=False, repr=False)
class Convergence(Tabular, Plottable, Stored):
    """The error of a method at several sizes. It prints as a table.

    Attributes
    ----------
    table : pandas.DataFrame
        A row for each size: the size, `error`, `order`, `seconds` and `note`. `error` is the
        largest absolute error of any unknown. `order` is the slope of −log(error) against
        log(size) from the row before; for `rtol`, against the log of the number of steps. A failed
        solve has the error NaN, and its reason as the note.
    method, option : str
        The names of the method and of its size, such as "m".
    reference : str
        What the error is measured against.

    Examples
    --------
    >>> study = fd.convergence(fd.examples.get("supercapacitor"), "hybrid", m=[10, 20])
    >>> study.option, study.reference
    ('m', 'the exact solution')
    """

    table: pd.DataFrame
    method: str
    option: str
    reference: str

    def _heading(self) -> str:
        return f"The {self.method} method against {self.reference}"

    def _cells(self) -> pd.DataFrame:
        formats = {self.option: "g", "error": ".2e", "order": ".2f", "seconds": ".2g"}
        return pd.DataFrame(
            {
                name: [
                    "–" if np.isnan(value) else format(value, spec) for value in self.table[name]
                ]
                for name, spec in formats.items()
            }
        )

    def _footer(self) -> str:
        notes = zip(self.table[self.option], self.table["note"], strict=True)
        return "\n".join(f"{self.option} = {size:g}: {note}" for size, note in notes if note)


def convergence(
    problem: Problem,
    method: str = "adaptive",
    *,
    t: ArrayLike | None = None,
    progress: bool = True,
    **options: Any,
) -> Convergence:
    """Solve at several sizes, and give the error, observed order and time of each.

    The error is taken against `problem.exact`, or else a tight adaptive solve. It leaves out the
    times after an early stop, and those between an event and the same event of the reference.

    Parameters
    ----------
    problem : Problem
        What to solve.
    method : str, default "adaptive"
        As for `solve`.
    t : array_like, optional
        The times at which the error is taken; by default each solution's own.
    progress : bool, default True
        Whether a study that takes over two seconds shows a progress bar.
    **options
        The method's size as a list: `m=[10, 20, 40]`, `N=[...]`, `rtol=[...]`, `terms=[...]` or
        `iterations=[...]`. Other options pass through. `atol` follows `rtol` unless it is given.

    Returns
    -------
    Convergence
        Its `table` has a row for each size.

    Examples
    --------
    >>> study = fd.convergence(fd.Problem(lambda t, y: -y, 1, 1, 1), "hybrid", m=[20, 40, 80])
    >>> study.table["order"].round(1).tolist()
    [nan, 2.0, 2.0]
    """
    chosen = checked_method(problem, method, options)
    option = next(iter(chosen.choices))
    if np.ndim(sizes := options.pop(option, None)) != 1 or not len(sizes):
        example = list(chosen.choices[option][1:4])
        raise ProblemError(f"Give the sizes to try as a list, such as {option}={example}.")
    times = None if t is None else checks.vector(t, "`t`")
    truth = true_solution(problem, progress)
    rows = []
    with Progress("convergence", progress) as report:
        for size in sizes:
            row, work = measure(problem, method, size, truth, times, options)
            rows.append({option: size, **row, "work": work})
            report(len(rows) / len(sizes))
    table = pd.DataFrame(rows)
    with np.errstate(all="ignore"):
        slopes = -np.diff(np.log(table["error"])) / np.diff(np.log(table.pop("work").astype(float)))
    table.insert(2, "order", [np.nan, *np.where(np.isfinite(slopes), slopes, np.nan)])
    against = f"an adaptive solve at rtol = {_REFERENCE_RTOL:g}"
    return Convergence(table, method, option, "the exact solution" if problem.exact else against)


def true_solution(problem: Problem, progress: bool = False) -> Callable[[Array], Array]:
    """The exact solution, or else a tight adaptive one."""
    if problem.exact:
        return problem.exact
    size = abs(solve(problem, rtol=1e-3, progress=progress).y).max(axis=1)
    atol = _REFERENCE_RTOL * np.maximum(size, 1e-3 * (size.max() or 1.0))
    return solve(problem, rtol=_REFERENCE_RTOL, atol=atol, progress=progress)


def measure(
    problem: Problem,
    method: str,
    size: float,
    truth: Callable[[Array], Array],
    times: Array | None,
    options: dict[str, Any],
    repeats: int = 3,
) -> tuple[dict[str, Any], float]:
    """One solve's `error`, `seconds` and `note`, and the work against which an order is taken.

    A quick solve is timed up to `repeats` times, since the first may fill tables or import code.
    """
    chosen = get_method(method)
    option = next(iter(chosen.choices))
    if option == "rtol" and "atol" in chosen.defaults:
        options = {"atol": 1e-3 * checks.positive(size, "`rtol`"), **options}
    run = partial(solve, problem, method, progress=False, **{option: size}, **options)
    try:
        with collected_warnings() as warnings:
            solution = run()
    except SolverError as failure:
        return {"error": np.nan, "seconds": np.nan, "note": str(failure)}, np.nan
    seconds = [solution.stats["seconds"]]
    with collected_warnings(heard=False):  # to time the method, and not the check of its result
        while len(seconds) < repeats and sum(seconds) < _QUICK:
            seconds.append(run().stats["seconds"])
    at = _own_times(solution) if times is None else times
    notes = [stop_text(solution), *warnings]
    if problem.events:
        reference = truth if isinstance(truth, Solution) else solution
        at = _comparable(at, solution, reference)
        own, true = (sum(map(len, s.t_events)) for s in (solution, reference))
        if own != true:
            notes.append(f"It has {counted(own, 'event')}, and the reference {true:,}.")
    error = float(abs(solution(at) - truth(at)).max()) if at.size else np.nan
    row = {"error": error, "seconds": min(seconds), "note": " ".join(filter(None, notes))}
    return row, solution.stats["steps"] if option == "rtol" else size


def _comparable(t: Array, solution: Solution, reference: Solution) -> Array:
    """Those of `t` that both reach, and at which both have had the same events.

    Between an event's two times the difference is the whole jump, however close they are.
    """
    both, margin = (solution, reference), 1e-10 * (solution.t[-1] - solution.t[0])
    t = t[t <= min((s.t[-1] for s in both if s.stopped), default=np.inf)]
    for own, true in zip(solution.t_events, reference.t_events, strict=True):
        pairs = np.sort([times[: min(len(own), len(true))] for times in (own, true)], axis=0)
        t = t[pairs[0].searchsorted(t + margin) == pairs[1].searchsorted(t - margin)]
    return t


def _own_times(solution: Solution) -> Array:
    """Without those crowded against the start or a jump, where no reference is accurate."""
    t = solution.t
    return t[np.diff(t, prepend=-np.inf) > 1e-10 * (t[-1] - t[0])]
