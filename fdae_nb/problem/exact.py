"""Whether a known solution is still the solution after a change of the problem."""

from typing import Any

import numpy as np
from scipy.special import expit, rgamma

from .._base import Array, checks
from .records import FIELDS, Bound, Given

# Fields on which the solution does not depend.
_NEUTRAL = {"names", "ranges", "title", "source", "equations", "jac", "vectorized", "breakpoints"}

# The tanh-sinh rule on (0, 1), which takes a power of t at either end.
_U = np.linspace(-3, 3, 49)
_NODES, _TO_END = expit(np.pi * np.sinh(_U)), expit(-np.pi * np.sinh(_U))
_WEIGHTS = (_U[1] - _U[0]) * np.pi * np.cosh(_U) * _NODES * _TO_END


def unheeded(old: Given, new: Given, reads: set[str]) -> set[str]:
    """The fields and parameters that have changed, matter, and are not among `exact`'s `reads`."""
    fields = set(FIELDS) - _NEUTRAL - {"params", "t_span"}  # the caller compares the span's start
    changed = {name for name in fields if _differs(getattr(new, name), getattr(old, name))}
    changed |= {name for name, value in new.params.items() if _differs(value, old.params.get(name))}
    return changed - reads


def still_solves(old: Bound, new: Bound) -> bool:
    """Whether `exact` satisfies the equations of `new` about as well as those of `old`.

    It does if a forcing term is made to keep it at every order. The defect in `old` shows the
    error of the quadrature.
    """
    if old.exact is None or new.exact is None or old.n != new.n:
        return False
    length = min(old.t_span[1], new.t_span[1]) - new.t_span[0]
    with np.errstate(all="ignore"):
        for age in (0.013 * length, length):  # early too, where oscillations are still resolved
            (before, _), (after, size) = _defect(old, age), _defect(new, age)
            if not (after <= 10 * before + 1e-7 * size + 1e-12 * size.max()).all():
                return False
    return True


def _defect(model: Bound, age: float) -> tuple[Array, Array]:
    """By how much `exact` misses M (y − y0 − t dy0) = J^α fun at t0 + age; and the terms' size."""
    assert model.exact is not None
    exact, t0, alpha = model.exact, model.t_span[0], model.orders
    times = t0 + age * np.append(_NODES, 1.0)

    def past(t: float) -> Array:
        return exact(t) if t >= t0 else model.history(t) if model.history else model.y0

    lag = np.array([[past(t - delay) for delay in model.delays] for t in times.tolist()])
    y = exact(times).T
    rates = model.batch(times, y, lag if model.delays else None)
    # With the last rate taken out, the kernel's singularity is harmless at any order.
    kernel = _WEIGHTS[:, None] * _TO_END[:, None] ** (alpha - 1) * rgamma(alpha)
    rest = np.nansum(kernel * (rates[:-1] - rates[-1]), axis=0)
    integral = age**alpha * (rates[-1] * rgamma(alpha + 1) + rest)
    rise = (y[-1] - model.y0) * (alpha > 0)
    if model.dy0 is not None:
        rise -= age * model.dy0 * (alpha > 1)
    if model.mass is not None:
        rise = model.mass @ rise
    return abs(rise - integral), abs(rise) + abs(y).max(axis=0)


def _differs(new: Any, old: Any) -> bool:
    if new is old or isinstance(new, dict) or checks.is_sparse(new):
        return new is not old
    return not np.array_equal(np.array(new, dtype=object), np.array(old, dtype=object))
