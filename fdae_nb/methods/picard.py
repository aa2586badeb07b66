"""Picard iteration, which is what the variational iteration method (VIM) comes to.

From y = y0, repeat y ← y0 + I^α f(t, y) on the whole span, and solve the constraints for the
algebraic unknowns after each sweep. It takes Caputo derivatives of any orders, and index 1.

With a Lipschitz constant L the error after k sweeps is about (L t^α)^k / Γ(kα + 1). That falls in
the end, but first grows enormously if L t^α is large, so the method suits short spans and mild
problems. It is a baseline in Damarla and Kundu (2015, 2018) and Ghanbari et al. (2018).

The iterates are piecewise polynomials, good to about 1e-10. A sweep costs a product with a square
matrix of about 600 rows, and a few calls of `fun` at as many points.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._base import Array, checks, limits
from .._pickles import Stored
from ..errors import Option, worded
from ..numerics.panels import Panels
from ..solution import Solution
from ..system import System
from .declaration import BREAKPOINTS, DELAYS, Method
from .integral_form import HUGE, IntegralForm

MAX_ITERATIONS = 10_000
_PANELS = (16, 32, 64, 128)


@dataclass(frozen=True, eq=False)
class _Iterate(Stored):
    panels: Panels
    values: Array
    y0: Array
    T: float

    def __call__(self, t: Array) -> Array:
        y = self.panels.interpolate(self.values, t / self.T)
        y[t == 0] = self.y0
        return y


def _run(system: System, progress: Callable[[float], None], *, iterations: int = 100) -> Solution:
    iterations = checks.count(iterations, Option("iterations"))
    limits.require_within(
        Option("iterations"), iterations, MAX_ITERATIONS, "Use the adaptive method."
    )
    for count in _PANELS:
        form = IntegralForm(system, system.T, count)
        y, updates = _iterate(form, iterations, progress)
        unconverged = form.first_miss(y, form.defect(y))
        unresolved = form.first_miss(y, form.panels.jumps(y))
        # Where the sweeps stop converging, the iterate has a kink that no panels would resolve.
        too_coarse = unresolved < unconverged - system.T / count
        if not too_coarse:
            break
    if too_coarse:
        warning = (
            "The Picard iterates vary too fast or too abruptly to be followed",
            "later values may be wrong. Use the adaptive method.",
        )
    else:
        warning = (
            f"By iteration {len(updates)}, Picard's method has not converged",
            "later values may be far off. "
            + worded("Raise {iterations}, shorten {t_span}, or use the adaptive method."),
        )
    return form.solution(
        _Iterate(form.panels, y, system.y0, system.T),
        unresolved if too_coarse or unconverged == np.inf else unconverged,
        warning,
        {"iterations": len(updates)},
        {"updates": np.array(updates)},
    )


def _iterate(
    form: IntegralForm, iterations: int, progress: Callable[[float], None]
) -> tuple[Array, list[float]]:
    """The last iterate, and the largest change in each sweep. It stops once nothing changes."""
    y, rates = form.constrained(np.tile(form.system.y0, (len(form.t), 1)))
    usable, updates = np.zeros_like(y), []
    for sweep in range(iterations):
        usable = _usable(rates, usable)
        previous, (y, rates) = y, form.constrained(form.integrated(y, usable))
        change = abs(y - previous)
        updates.append(float(change.max()))
        progress((sweep + 1) / iterations)
        if (change <= 1e-14 * np.maximum.accumulate(abs(y), axis=0)).all():
            break
    return y, updates


def _usable(rates: Array, before: Array) -> Array:
    """Finite rates, whatever the iterate does. The substitutes affect no earlier time.

    Outside the domain of `fun` the rates from `before` are kept, so the iterate goes on as it was.
    From an overflow on they are 0, so that later times start afresh.
    """
    overflowed = np.logical_or.accumulate((abs(rates) >= HUGE).any(axis=1))
    return np.where(overflowed[:, None], 0.0, np.where(np.isnan(rates), before, rates))


METHOD = Method(
    "picard",
    "Picard iteration (VIM), a baseline for short spans",
    _run,
    {"iterations": (1, 2, 3, 5, 7, 10, 15, 20, 30, 50, 100, 200)},
    refuses=(DELAYS, BREAKPOINTS),
)
