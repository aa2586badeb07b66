"""The orders and functions that users pass to a basis."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from .._base import Array, checks
from ..errors import ProblemError
from ..problem.callbacks import TimeFunction
from ..problem.fields import MAX_ORDER


def checked_order(alpha: float) -> float:
    """A user's α."""
    alpha = checks.positive(alpha, "`alpha`")
    if alpha > MAX_ORDER:
        raise ProblemError(f"`alpha` is {alpha:g}. Give an order in (0, 2], or integrate twice.")
    return alpha


def sample(f: Callable[..., ArrayLike], t: Array) -> Array:
    """f at the times t: shape (k,), or (n, k) if it gives n values."""
    if not callable(f):
        raise ProblemError(f"`f` must be a function f(t), not {f!r}.")
    last = f(float(t[-1]))
    values = TimeFunction("f", f, np.size(last))(t)
    return values if np.ndim(last) else values[0]
