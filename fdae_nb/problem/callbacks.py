"""Users' functions: checked once, then called on many points at a time."""

import dis
import math
from collections.abc import Callable
from functools import lru_cache, partial
from types import CodeType, FunctionType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base import Array, checks
from .._pickles import Stored
from ..errors import ProblemError
from ..numerics import Indices

# Times (k,), values (k, n) and lagged values (k, delays, n) or None, to rates (k, n).
Batch = Callable[[Array, Array, Array | None], Array]

# How the `math` module words a value outside a function's domain, across Python versions.
_DOMAIN_WORDS = ("math domain error", "expected a nonnegative", "expected a positive input")
_GOLDEN = (5**0.5 - 1) / 2


def is_domain_error(error: Exception) -> bool:
    """Whether `error` says that a trial value was out of range, and not that `fun` has a bug."""
    if isinstance(error, OverflowError | FloatingPointError):
        return True
    return isinstance(error, ValueError) and str(error).startswith(_DOMAIN_WORDS)


def one_per_unknown(value: Any, field: str, t: float, n: int) -> Array:
    """What `field` returned at time `t`, checked to be n finite real numbers."""
    if value is None:
        raise ProblemError(f"`{field}` returned None at t={t:g}. Is a `return` missing?")
    # The usual case, at a fraction of the cost of finding out what else it is.
    if type(value) is list and len(value) == n and all(map(checks.is_plain, value)):
        return np.array(value, dtype=float)
    array = checks.real_array(value, f"What `{field}` returned at t={t:g}")
    if array.size != n or n != max(array.shape, default=1):
        raise _wrong_shape(field, array.shape, t, n)
    return array.ravel()


def _wrong_shape(field: str, shape: tuple[int, ...], t: float, n: int) -> ProblemError:
    return ProblemError(
        f"`{field}` returned shape {shape} at t={t:g}, but `y0` has shape ({n},). "
        "Return one value per equation, constraints included."
    )


def as_rows(value: Any, n: int, k: int) -> Any:
    """A vectorized function's result as shape (n, k); a constant row is repeated."""
    if isinstance(value, list | tuple) and len(value) == n:
        try:
            rows = np.array(value)
        except ValueError:
            rows = np.array(np.broadcast_arrays(*value))
        value = rows[:, None] if rows.ndim == 1 else rows
    value = np.asarray(value)
    if value.shape == (n, k):
        return value
    if value.shape == (n, 1) or (n == 1 and value.size in (1, k)):
        rows = np.empty((n, k), value.dtype)
        rows[:] = value.reshape(n, -1)
        return rows
    raise ProblemError(
        f"A vectorized function returned shape {value.shape} for {k} times and {n} unknowns. "
        f"Return shape {(n, k)}, or leave out `vectorized=True`."
    )


def real_or_nan(values: Any) -> Array:
    """Floats; a complex value, such as the root of a negative trial value, becomes NaN."""
    if values.dtype.kind == "c":
        return np.where(values.imag == 0, values.real, np.nan)
    return values.astype(float)


def batched(fun: Callable[..., Any], n: int, vectorized: bool, reuses_output: bool) -> Batch:
    """`fun` as a `Batch`. It gets copies, so it may change its arguments."""

    def all_at_once(t: Array, y: Array, lag: Array | None) -> Array:
        lags = () if lag is None else (lag.transpose(1, 2, 0),)
        return real_or_nan(as_rows(fun(t, y.T.copy(), *lags), n, len(t)).T)

    call = (lambda *point: np.array(fun(*point))) if reuses_output else fun

    def one_by_one(t: Array, y: Array, lag: Array | None) -> Array:
        times = t.tolist()
        points = (times, y.copy()) if lag is None else (times, y.copy(), lag)
        results = list(map(call, *points))
        try:
            rates = np.array(results).reshape(y.shape)
        except ValueError:
            for time, result in zip(times, results, strict=True):
                if np.size(result) != n or result is None:
                    raise _wrong_shape("fun", np.shape(result), time, n) from None
            rates = np.array([np.ravel(result) for result in results])
        return rates if rates.dtype.char == "d" else real_or_nan(rates)

    return all_at_once if vectorized else one_by_one


class TimeFunction(Stored):
    """A user's function of time, callable like a `Solution`: shape (n,) or (n, k)."""

    def __init__(self, field: str, function: Callable[[Any], Any], n: int) -> None:
        self._field, self._function, self._n = field, function, n

    def __call__(self, t: ArrayLike) -> Array:
        times = np.asarray(t, dtype=float)
        if times.ndim == 0:
            return self._at(float(times))
        # With more times than unknowns, a result's shape shows whether arrays were understood.
        if times.size > self._n + 1 and (values := self._at_once(times)) is not None:
            return values
        return np.array([self._at(time) for time in times.tolist()]).reshape(-1, self._n).T

    def _at(self, t: float) -> Array:
        return one_per_unknown(self._function(t), self._field, t, self._n)

    def _at_once(self, times: Array) -> Array | None:
        """The values from one call, unless single times give others, as max(append(t, 0)) does."""
        spots, n = _spot_checks(times.size), self._n
        try:
            values = real_or_nan(as_rows(self._function(times.copy()), n, times.size))
            alone = np.array([np.array(self._function(t)) for t in times[spots].tolist()])
            alone = alone.reshape(len(spots), n).T
            agrees = (abs(values[:, spots] - alone) <= 1e-9 * abs(alone)).all()
        except Exception:  # written for one time; a real bug shows again when it gets one
            return None
        return values if agrees and math.isfinite(values.sum() + abs(alone).sum()) else None


@lru_cache(maxsize=64)
def _spot_checks(size: int) -> Indices:
    """The two ends, and up to 16 indices between, in no step that a periodic input could share."""
    between = np.arange(1, min(size // 4, 16) + 1) * _GOLDEN % 1 * size
    return np.union1d([0, size - 1], between.astype(int))


def reads_time(fun: object) -> bool:
    """False only if it is certain that `fun` never looks at its first argument."""
    while isinstance(fun, partial) and not fun.args:
        fun = fun.func
    if isinstance(fun, FunctionType):
        return _reads_first_argument(fun.__code__)
    return getattr(fun, "reads_time", True)


@lru_cache(maxsize=256)
def _reads_first_argument(code: CodeType) -> bool:
    if not code.co_argcount or {"locals", "vars", "eval", "exec"} & set(code.co_names):
        return True
    name = code.co_varnames[0]
    # Some instructions take a pair of local names.
    operands = (op.argval for op in dis.get_instructions(code) if op.opcode in dis.haslocal)
    used = {local for names in operands for local in ([names] if isinstance(names, str) else names)}
    return name in used or name in code.co_cellvars
