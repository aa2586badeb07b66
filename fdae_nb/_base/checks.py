"""Users' numbers, checked and turned into floats and arrays."""

import reprlib
from typing import Any

import numpy as np

from ..errors import ProblemError
from . import Array


def real_array(value: Any, what: str, finite: bool = True) -> Array:
    """A real array that does not share memory with `value`."""
    try:
        array = np.array(value)
        if array.dtype.kind == "O" and not any(item is None for item in array.flat):
            array = array.astype(float)
    except (TypeError, ValueError, OverflowError):
        array = np.array(None)
    if array.dtype.kind == "c":
        raise ProblemError(
            what + f" is complex: {reprlib.repr(value)}. Only real values are supported; write "
            "a complex unknown as its real and imaginary parts."
        )
    if array.dtype.kind not in "biuf":
        raise ProblemError(
            what + f" must be numbers in a regular shape, but is {reprlib.repr(value)}."
        )
    if finite and not np.isfinite(array).all():
        raise ProblemError(
            what + f" holds NaN or infinity: {reprlib.repr(array.tolist())}. Use finite values."
        )
    return array.astype(float, copy=False)


def vector(value: Any, what: str) -> Array:
    """A number, list, row or column as a read-only array of shape (n,)."""
    if is_plain(value):
        return frozen(np.array([float(value)]))
    array = real_array(value, what)
    if array.size and array.size != max(array.shape, default=1):
        raise ProblemError(what + f" has shape {array.shape}. Give a number or a flat list.")
    return frozen(array.ravel())


def square_matrix(value: Any, what: str, n: int, finite: bool = True) -> Array:
    """A read-only dense array of shape (n, n)."""
    array = np.atleast_2d(real_array(value.toarray() if is_sparse(value) else value, what, finite))
    if array.shape != (n, n):
        raise ProblemError(
            what + f" has shape {array.shape}, but there are {n} unknowns. "
            f"Give a matrix of shape {(n, n)}."
        )
    return frozen(array)


def number(value: Any, what: str) -> float:
    """One finite real number."""
    if is_plain(value):
        return float(value)
    if value is None or isinstance(value, str | int):
        raise ProblemError(what + f" must be a finite number, but is {reprlib.repr(value)}.")
    array = real_array(value, what)
    if array.size != 1:
        raise ProblemError(what + f" must be one number, but has shape {array.shape}.")
    return float(array.item())


def positive(value: Any, what: str) -> float:
    """One number above zero."""
    checked = number(value, what)
    if checked <= 0:
        raise ProblemError(what + f" is {checked:g}. It must be above 0.")
    return checked


def count(value: Any, what: str, least: int = 1) -> int:
    """A whole number; 1e4 counts as one."""
    checked = number(value, what)
    if isinstance(value, bool) or checked != int(checked) or checked < least:
        raise ProblemError(what + f" is {value!r}. It must be a whole number, at least {least}.")
    return int(checked)


def interval(value: Any, what: str) -> tuple[float, float]:
    """A pair (low, high) with low < high."""
    ends = vector(value, what)
    if ends.size != 2 or ends[0] >= ends[1]:
        raise ProblemError(what + f" is {value!r}. Give a pair (low, high) with low < high.")
    return float(ends[0]), float(ends[1])


def is_plain(value: Any) -> bool:
    """A finite Python number, which needs no array to be checked."""
    return isinstance(value, (int, float)) and abs(value) < 1e308


def is_sparse(value: Any) -> bool:
    """Whether `value` is a SciPy sparse matrix, without importing `scipy.sparse` to ask."""
    return hasattr(value, "toarray")


def frozen(array: Array) -> Array:
    """The same array, made read-only."""
    array.flags.writeable = False
    return array
