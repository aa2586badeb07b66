"""The fractional power series about the start, y = Σ c_k (t − t0)^(e_k).

This is the sum that the fractional differential transform (FDTM), Adomian's decomposition (ADM)
and homotopy analysis with ħ = −1 (HAM) all build, and a baseline in Damarla and Kundu (2015, 2018).
It takes Caputo derivatives of any orders, and index 1. The powers are kα for an autonomous problem
with one order, and otherwise sums of the orders and of the powers of t in `fun`. Each term follows
from earlier ones by I^α t^e = Γ(e + 1)/Γ(e + α + 1) t^(e+α).

Inside its radius of convergence the error falls at least geometrically with the number of terms.
Outside it, more terms make things worse. Time is O(terms²) for each nonlinear operation in `fun`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base import Array, checks, limits
from ..._pickles import Stored
from ...errors import Advice, Option, ProblemError, worded
from ...problem import Problem, bound
from ...problem.linear import LinearProblem
from ...solution import Solution
from ...system import System
from ..declaration import BREAKPOINTS, DELAYS, Feature, Method
from ..integral_form import IntegralForm
from .recurrence import series_terms
from .symbols import NoSeries, Record, SingularStart, Symbol

Symbols = NDArray[Any]  # an array of `Symbol` objects

MAX_TERMS = 2000
# Following a dense `fun` of this size symbol by symbol already takes a third of a second.
_LARGE = Feature("over 200 unknowns", lambda problem: problem.n > 200)
_LARGEST_TERM = 1e250  # a sum of such terms is still finite


@dataclass(frozen=True, eq=False)
class _PartialSum(Stored):
    powers: Array
    coefficients: Array  # (len(powers), n), for powers of t/T
    T: float

    def __call__(self, t: Array) -> Array:
        chunks = np.array_split(t[:, None] / self.T, 1 + len(t) // 4096)
        return np.concatenate([s**self.powers @ self.coefficients for s in chunks])


def _run(system: System, progress: Callable[[float], None], *, terms: int = 300) -> Solution:
    terms = checks.count(terms, Option("terms"))
    limits.require_within(Option("terms"), terms, MAX_TERMS, "Use the adaptive method.")
    form = IntegralForm(system, system.T)
    record = Record(system.n)
    y = _unknowns(record, system.y0)
    try:
        rates = system.form.plain_rates(y, _follow(system.problem, record, system.to_user(y)))
    except NoSeries as reason:
        raise ProblemError(
            f"The series method cannot take {_phrase(reason)}. Use 'picard' or 'adaptive'."
        ) from None

    found = [(0.0, system.y0)]
    start = np.array([rate.start for rate in rates])
    # Some powers occur only inside `fun`, and give the solution no term.
    for term in series_terms(
        record, [rate.parts for rate in rates], start, system.alpha, system.T, 4 * terms + 50
    ):
        if len(found) == terms or not (abs(term[1]) < _LARGEST_TERM).all():
            break
        found.append(term)
        progress(len(found) / terms)

    powers, coefficients = map(np.array, zip(*found, strict=True))
    total = _PartialSum(powers, coefficients, system.T)
    warning = (
        f"By term {len(found)}, the series has not converged",
        "later values may be far off. "
        + worded(
            "More {terms} help only within its radius of convergence; beyond that, use the "
            "adaptive method."
        ),
    )
    details: dict[str, object] = {"powers": powers, "coefficients": system.to_user(coefficients).T}
    return form.solution(total, _first_miss(form, total), warning, {"terms": len(found)}, details)


def _first_miss(form: IntegralForm, total: _PartialSum) -> float:
    """A sum that explodes spoils the check on its whole panel, so look again more closely."""
    miss = np.inf
    for _ in range(6):
        y = total(form.t)
        found = form.first_miss(y, form.defect(y))
        if found == np.inf:
            break
        miss, edges = found, form.T * form.panels.edges
        if miss > form.T / 2:
            break
        form = IntegralForm(form.system, edges[np.searchsorted(edges, miss)])
    return miss


def _unknowns(record: Record, y0: Array) -> Symbols:
    return np.array([Symbol(record, start, {i: 1.0}) for i, start in enumerate(y0)])


def _follow(problem: Problem, record: Record, y: Symbols) -> Symbols:
    """What `fun` makes of symbols for t and y, as an array of n symbols."""
    t0, t1 = problem.t_span
    t = t0 + (t1 - t0) * record.power(1.0)
    point = [t, y.copy(), *([np.array([y] * len(problem.delays))] if problem.delays else [])]
    try:
        try:
            rates = _call(problem, point)
        except Exception as error:
            if isinstance(error, NoSeries) or not problem.vectorized:
                raise
            rates = _call(problem, [np.asarray(item)[..., None] for item in point])
        rates = [np.asarray(rate, dtype=object).item() for rate in rates]
    except NoSeries:
        raise
    except Exception as error:  # `fun` has worked on numbers, so the symbols are the cause
        if isinstance(error.__cause__, NoSeries):
            raise error.__cause__ from None
        raise NoSeries(
            f"needs more than arithmetic and NumPy's elementary functions ({error})"
        ) from error
    return np.array([Symbol(record, float(r), {}) if isinstance(r, Real) else r for r in rates])


def _call(problem: Problem, point: list[Any]) -> Any:
    if not isinstance(problem, LinearProblem):
        rates = bound(problem).fun(*point)
        return rates if isinstance(rates, list | tuple) else np.ravel(rates)
    # Its own `fun` checks that f gives numbers.
    t, y = point[:2]
    Q, f = problem.Q if problem.R is None else problem.Q + problem.R, problem.fun.f
    forcing = 0 if f is None else np.ravel(f(t, **getattr(bound(problem).fun, "keywords", {})))
    return forcing - Q @ y.ravel()


def _phrase(reason: NoSeries) -> str:
    return Advice("a `fun`", shell="equations") + f" with no power series: it {reason}"


class _SeriesMethod(Method):
    def obstacle(self, problem: Problem) -> str | None:
        """Whether `fun` can be expanded shows only by trying."""
        if found := super().obstacle(problem):
            return found
        record = Record(problem.n)
        try:
            with np.errstate(all="ignore"):
                _follow(problem, record, _unknowns(record, problem.y0))
        except NoSeries as reason:
            # Algebraic unknowns are only guesses so far, and may yet move to a regular point.
            guessed = problem.algebraic or problem.mass is not None
            return None if guessed and isinstance(reason, SingularStart) else _phrase(reason)
        return None


METHOD = _SeriesMethod(
    "series",
    "fractional power series (FDTM, ADM, HAM), a baseline for short spans",
    _run,
    {"terms": (2, 3, 5, 10, 15, 20, 30, 40, 60, 100, 200, 300, 500)},
    refuses=(DELAYS, BREAKPOINTS, _LARGE),
)
