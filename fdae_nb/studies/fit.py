"""Fit orders, parameters and delays to measurements by bounded least squares."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from .._base import Array, checks
from .._base.progress import Progress
from ..errors import (
    Advice,
    Option,
    ProblemError,
    SolverError,
    brief,
    collected_warnings,
    message_of,
    warn,
    worded,
)
from ..methods import solve
from ..problem import Problem
from ..problem.knobs import Knob
from ..solution import Solution
from .fit_result import Fit
from .happenings import stop_text
from .measurements import Columns, Data, Measurements, Weights, read_driven
from .misfit import RTOL, Misfit, tolerances
from .outliers import dwarfing
from .search import MAX_TRIALS, End, on_bounds, search, starting_points
from .uncertainty import uncertainty
from .varying import chosen_knobs, counted, require_solvable, settings_text

Vary = Mapping[str, tuple[float, float] | None] | Iterable[str]
_FALLBACK_STARTS = 12  # other starts that are tried if the problem cannot be solved at the first
_TRUSTED = 1e-6  # a relative error of the solution that no fit is checked for


def fit(
    problem: Problem,
    data: Data,
    vary: Vary,
    *,
    columns: Columns | None = None,
    weights: Weights | None = None,
    trim: bool = False,
    starts: int = 1,
    method: str = "adaptive",
    progress: bool = True,
    **options: Any,
) -> Fit:
    """Find the values of `vary` that minimize Σ weight × (measured − solved)².

    Parameters
    ----------
    problem : Problem
        The model. The search starts from its values, where they are within the bounds.
    data : DataFrame, mapping of arrays, or path
        A time column, and columns named after any of the unknowns. Cells may be empty. A file
        may be CSV, TSV or xlsx.
    vary : mapping or sequence of str
        Bounds (low, high), which may be infinite, for orders, parameters and delays by name.
        A list of names takes the ranges of their sliders.
    columns : mapping, optional
        Headers for "t" and for unknowns, where they differ: {"t": "Hours", "c": "Level"}.
        A list of headers gives repeated measurements of one unknown. A number counts columns
        from 0. Clauses may follow a header, as in "Time in h since 9:30:00" for clock times, or
        "value where variable = c" for a long table. Naming a parameter drives it with that column,
        whose samples are joined by lines, or held for {"I": "Current held"}.
    weights : str, array_like or mapping, optional
        The weights 1/σ², up to a common factor: a column's header or one number a row, or a
        mapping from unknowns to these or to a number.
    trim : bool, default False
        Whether rows outside the problem's span are left out, and counted in `notes`. Otherwise
        they are an error.
    starts : int, default 1
        How many searches to run. The others start at points spread over the bounds.
    method : str, default "adaptive"
        As for `solve`.
    progress : bool, default True
        Whether a fit that takes over two seconds shows a progress bar.
    **options
        The method's options. The adaptive method's tolerance is 1e-8 here.

    Returns
    -------
    Fit
        The fitted `params` with their `stderr`, and the fitted `problem` and `solution`.

    Warns
    -----
    AccuracyWarning
        For a value on a bound, one that the data do not determine, a search that did not
        converge, too coarse a solver, a measurement that dwarfs the rest, or a fitted solution
        that an event stops before the last measurement. Each is also in the result's `notes`.

    Examples
    --------
    >>> decay = fd.Problem(lambda t, y, k: -k * y, 1, 1, 0.5, params={"k": 1.0})
    >>> data = {"t": [0.25, 0.5, 1], "y": [0.43, 0.33, 0.26]}
    >>> result = fd.fit(decay, data, {"k": (0, 5)})
    >>> round(result.params["k"], 1)
    2.0
    """
    require_solvable(problem, method, options)
    problem, measured = read_driven(problem, data, columns, weights, bool(trim))
    with Progress("fit", progress) as report:
        return fit_measurements(problem, measured, vary, report, starts, method, options)


def fit_measurements(
    problem: Problem,
    measured: Measurements,
    vary: Vary,
    report: Callable[[float], None] = lambda _: None,
    starts: int = 1,
    method: str = "adaptive",
    options: Mapping[str, Any] | None = None,
) -> Fit:
    """`fit`, for measurements that are already read."""
    bounds, given = _bounds(problem, vary)
    starts = checks.count(starts, Option("starts"))
    if measured.t.size < len(bounds):
        raise ProblemError(
            f"{counted(measured.t.size, 'measurement')} cannot determine {len(bounds)} values. "
            "Vary fewer, or add measurements."
        )
    misfit = Misfit(problem, measured, bounds, method, options or {})
    ends: list[End] = []
    cut_short: list[End] = []
    for start in starting_points(given, misfit.low, misfit.high, starts + _FALLBACK_STARTS):
        if np.isfinite(misfit(start)).all():
            end = search(misfit, start, lambda part: report((len(ends) + part) / starts))
            # Measurements after an early stop hardly pull on the values, so the search may stall.
            stalled = misfit.missed(end.values) > max(1, measured.t.size / 10)
            (cut_short if stalled else ends).append(end)
        if len(ends) == starts:
            break
    ends += cut_short
    if not ends:
        error = misfit.first_failure
        if not isinstance(error, SolverError):
            raise error or AssertionError
        raise SolverError(
            f"The problem could not be solved at its own values, or at {misfit.solves - 1} other "
            "points within the bounds. Start from values at which it can. At first: "
            + message_of(error),
            error.partial,
        ) from error
    return _result(misfit, min(ends, key=lambda end: end.cost))


def _bounds(problem: Problem, vary: Vary) -> tuple[dict[str, tuple[float, float]], Array]:
    """The bounds by name, and the problem's own values."""
    names = [vary] if isinstance(vary, str) else list(vary) if np.iterable(vary) else []
    if not names or not all(isinstance(name, str) for name in names):
        raise ProblemError(
            f"`vary` is {vary!r}. Name what to fit, with bounds, as in vary={{'alpha': (0.1, 1)}}."
        )
    chosen = chosen_knobs(problem, dict.fromkeys(names))
    given = vary.values() if isinstance(vary, Mapping) else [None] * len(chosen)
    bounds = {k.name: _bound(problem, k, pair) for k, pair in zip(chosen, given, strict=True)}
    return bounds, np.array([knob.value for knob in chosen])


def _bound(problem: Problem, knob: Knob, given: tuple[float, float] | None) -> tuple[float, float]:
    if given is None:
        return knob.low, knob.high
    what = f"The bounds of {knob.name!r} are {given!r}"
    try:
        low, high = np.array(given, dtype=float).reshape(2).tolist()
    except (TypeError, ValueError):
        low = high = np.nan
    if not low < high:
        raise ProblemError(f"{what}. Give a pair (low, high) with low < high; np.inf is allowed.")
    if knob.kind != "parameter" and low < 0:
        raise ProblemError(f"{what}, but no {knob.kind} is negative. Raise the lower bound.")
    if knob.kind == "order" and high > knob.high:
        # How high an order may go depends on the initial values, and the problem knows best.
        try:
            problem.replace(**{knob.name: high})
        except ProblemError as error:
            raise ProblemError(
                f"{what}; lower the upper bound, or mend this. " + message_of(error)
            ) from None
    return low, high


def _solver_warnings(misfit: Misfit, problem: Problem, solution: Solution) -> list[str]:
    """A search takes a coarse solver's error for part of the model, and may fit it to the data."""
    measured = misfit.measured
    tight = tolerances(measured, RTOL)
    if misfit.has_tolerances and all(
        np.max(misfit.options[name]) <= 101 * tight[name] for name in tight
    ):
        return []
    try:
        with collected_warnings():
            accurate = measured.residuals(solve(problem, "adaptive", progress=False, **tight))
    except (ProblemError, SolverError) as error:
        return ["An accurate solve fails at the fitted values, so doubt them. " + brief(error)]
    own = measured.residuals(solution)
    # An error the size of one typical residual can move a value by its standard error.
    scatter = np.linalg.norm(own) / np.sqrt(max(1, own.size - len(misfit.names)))
    if np.linalg.norm(own - accurate) <= max(scatter / 2, _TRUSTED * misfit.size):
        return []
    cure = "Make the method's options finer, or use the adaptive method."
    if misfit.has_tolerances:
        cure = worded("Lower {rtol} and {atol}.")
    return [
        f"The {misfit.method} method's own error rivals the residuals, so the fit is partly to "
        f"that error: solved accurately, these values give a sum of squares of "
        f"{accurate @ accurate:.4g}, not {own @ own:.4g}. " + cure
    ]


def _result(misfit: Misfit, end: End) -> Fit:
    measured, names = misfit.measured, misfit.names
    failures = misfit.failures
    jacobian = misfit.jacobian(end.values, end.scale, range(len(names)), central=True)
    values, active, gain = on_bounds(misfit, end, jacobian)
    params = misfit.settings(values)
    problem = misfit.problem.replace(**params)
    solution = solve(problem, misfit.method, progress=False, **misfit.options)
    rss = float(np.sum(measured.residuals(solution) ** 2))

    warnings = dwarfing(measured, solution, len(names))
    warnings += _solver_warnings(misfit, problem, solution)
    if missed := int(measured.missed(solution).sum()):
        warnings.append(
            f"The fitted solution ends before {counted(missed, 'measurement')}, for which its "
            f"last values stand in. {stop_text(solution)} If the real run went on, remove that "
            "stop or move its threshold."
        )
    if end.exhausted or gain > 1e-2:
        cause = "solves fail just beyond it" if failures else "the sum of squares is still falling"
        warnings.append(
            f"The search did not converge: it stopped at {settings_text(params)}, but "
            f"{f'only after {MAX_TRIALS} steps' if end.exhausted else cause}. Start from other "
            "values"
            + Advice(", narrow the bounds, or pass " + Option("starts", 10), explorer="")
            + "."
        )
    for i in np.flatnonzero(active):
        lower = values[i] - misfit.low[i] < misfit.high[i] - values[i]
        side, bound = ("lower", misfit.low[i]) if lower else ("upper", misfit.high[i])
        how = Advice(
            worded("the bound in {vary}"),
            explorer=f"its range (`{names[i]} = … in [low, high]` in text, `ranges` or `vary`)",
        )
        warnings.append(
            f"{names[i]} ended on its {side} bound, {bound:g}, so it has no standard error, and "
            "any others take it as fixed. Widen "
            + how
            + " if the model allows, or start elsewhere."
        )
    degrees_of_freedom = measured.t.size - values.size
    if not degrees_of_freedom:
        warnings.append("With as many values as measurements, no errors can be estimated.")
    free = np.flatnonzero(~active)
    noise = np.sqrt(rss / degrees_of_freedom) / misfit.size if degrees_of_freedom else np.nan
    estimate = uncertainty([names[i] for i in free], values[free], jacobian[:, free], noise)
    stderr, correlations = np.full(values.size, np.nan), np.full((values.size,) * 2, np.nan)
    stderr[free], correlations[np.ix_(free, free)] = estimate.stderr, estimate.correlations
    warnings += estimate.warnings
    for message in warnings:
        warn(message)
    return Fit(
        params,
        misfit.settings(stderr),
        rss,
        pd.DataFrame(correlations, index=names, columns=names),
        problem,
        solution,
        (*warnings, *measured.notes),
        {"solves": misfit.solves + 1, "failed": misfit.failures}
        | ({"stopped": misfit.stops} if problem.events else {}),
        measured,
    )
