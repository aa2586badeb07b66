"""Legendre collocation in u = (t/T)^(1/q), after Ghanbari, Ghanbari and Mokhtary (2018).

Solves D^α x = f(t, x, y), 0 = g(t, x, y), of index 1, with Caputo derivatives and an order in
(0, 1] for each unknown; the paper treats linear f and g. Every unknown is a polynomial of degree N
in u, and the equations hold at the N + 1 Gauss-Legendre points. If α = p/q, and the data are smooth
in u, then so is the solution: this is the regularization (4.1), and convergence is spectral. For
any other q a term t^β keeps the L² error above N^−q(2β+1), and q = 1 is the plain scheme.

The integral form collocates x = x0 + I^α f. The differential form is the paper's (4.10), with the
equations at the first point replaced by the initial values; it loses more digits to rounding.

For n unknowns a Newton step costs (nN)³ operations and (nN)² memory. `sol(t)` evaluates the
polynomials, except that it gives y0 itself at the start.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from .._base import Array, checks, limits
from ..errors import Option, unknown_name
from ..numerics.polynomials import nodes, to_coefficients
from ..numerics.spectral import scaled_derivative_matrix
from ..solution import Solution
from ..system import System
from .collocation import DEGREES, Scheme, integral_equations
from .collocation_checks import collocate
from .declaration import BREAKPOINTS, DELAYS, Method

MAX_Q = 100
_MILD_Q = 4  # still grades the start, but leaves a quarter of the points in the second half


def regularizing_power(orders: Iterable[float]) -> int:
    """The q of t = u^q: the orders' common denominator up to 20, or else a strong grading."""
    positive = np.array([order for order in orders if order])
    for q in range(1, 21):
        if (abs(q * positive - np.rint(q * positive)) < 1e-12 * positive).all():
            return q
    return 12 if positive.min() >= 0.35 else 20


def checked_power(q: object) -> int:
    """A user's q."""
    power = checks.count(q, Option("q"))
    limits.require_within(Option("q"), power, MAX_Q, "Any order is served by a q of 20 or less.")
    return power


def _differential_equations(N: int, alpha: float, q: int) -> tuple[Array, Array]:
    """t^α D^α Y = t^α F, or 0 = F for a constraint, with Y(0) = y0 in the first row."""
    E = scaled_derivative_matrix(N, alpha, q).copy() if alpha else np.zeros((N + 1, N + 1))
    A = np.diag(nodes(N) ** (q * alpha))
    E[0], A[0] = (-1.0) ** np.arange(N + 1) @ to_coefficients(N), 0.0
    return E, A


_FORMS = {"integral": integral_equations, "differential": _differential_equations}


def run(
    system: System,
    progress: Callable[[float], None],
    *,
    N: int = 64,
    q: int | None = None,
    form: str = "integral",
) -> Solution:
    """Solve with polynomials of degree N in (t/T)^(1/q); by default q follows from the orders."""
    if not isinstance(form, str) or form not in _FORMS:
        raise unknown_name("form", form, _FORMS)
    suited = regularizing_power(system.orders)
    automatic, q = q is None, suited if q is None else checked_power(q)
    advice = adaptive = "use the adaptive method"
    if q % suited:
        advice = "try " + Option("q", suited) + ", which suits the order"
    elif q > 1:
        advice = f"lower q from {q} if the solution varies fast late in the span"
    scheme = Scheme(_FORMS[form], q, np.zeros(system.n), advice)
    milder = replace(scheme, q=_MILD_Q, advice=adaptive) if automatic and q > _MILD_Q else None
    return collocate(system, progress, N, scheme, milder)


METHOD = Method(
    "legendre",
    "collocation, in polynomials of t^(1/q)",
    run,
    {"N": DEGREES, "q": (None, 1, 2, 3, 4, 5, 10, 12, 20), "form": tuple(_FORMS)},
    refuses=(DELAYS, BREAKPOINTS),
)
