"""The checks on each field of a `Problem`."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._base import Array, checks
from ..errors import Advice, ProblemError, unknown_name
from .signal import Signal

MAX_ORDER = 2.0


def is_empty(value: object) -> bool:
    """Whether a field as given has no entries. A name or a function counts as one."""
    return value is None or not np.array(value, object).size


def span(value: Any) -> tuple[float, float]:
    ends = checks.vector(value, "`t_span`").tolist()
    if len(ends) not in (1, 2):
        raise ProblemError(
            f"`t_span` has {len(ends)} values. Give (t0, t1) or a number T, and evaluate the "
            "solution at other times with sol(t)."
        )
    t0, t1 = ends if len(ends) == 2 else (0.0, ends[0])
    if t1 <= t0:
        raise ProblemError(
            f"`t_span` runs from {t0:g} to {t1:g}. The end must come after the start, because "
            "a system with memory cannot be run backwards."
        )
    return t0, t1


def start(value: Any) -> tuple[Array, tuple[int, ...]]:
    """The initial values, with 0 for each None, and the indices of the Nones."""
    missing: tuple[int, ...] = ()
    if isinstance(value, list | tuple):
        missing = tuple(i for i, item in enumerate(value) if item is None)
        value = [0.0 if item is None else item for item in value]
    y0 = checks.vector(value, "`y0`")
    if not y0.size:
        raise ProblemError("`y0` is empty. Give one initial value per unknown.")
    return y0, missing


def names(value: Any, n: int) -> tuple[str, ...]:
    if value is None:
        return ("y",) if n == 1 else tuple(f"y{i}" for i in range(n))
    given = (value,) if isinstance(value, str) or not np.iterable(value) else tuple(value)
    if len(given) != n or not all(isinstance(name, str) and name for name in given):
        raise ProblemError(f"`names` is {value!r}. Give {n} strings, one per unknown.")
    if len({"t", *given}) != n + 1:
        raise ProblemError(f"`names` is {value!r}. Make them all different, and none 't'.")
    return tuple(map(str, given))


def algebraic(value: Any, n: int) -> tuple[int, ...]:
    indices = np.ravel(() if value is None else list(value) if isinstance(value, set) else value)
    if indices.size and indices.dtype.kind not in "iu":
        raise ProblemError(
            f"`algebraic` is {value!r}. Give the row numbers of the constraints, such as [2]."
        )
    if ((indices < -n) | (indices >= n)).any():
        raise ProblemError(f"`algebraic` is {value!r}, but rows are numbered 0 to {n - 1}.")
    return tuple(sorted({int(index) % n for index in indices}))


def orders(value: Any, unknowns: tuple[str, ...], constraints: tuple[int, ...]) -> Array:
    """One order per unknown, 0 for the algebraic ones."""
    n = len(unknowns)
    value = value.tolist() if isinstance(value, np.ndarray) else value
    if isinstance(value, list | tuple) and len(value) == n:
        ignored = set(constraints)
        value = [1.0 if i in ignored else item for i, item in enumerate(value)]
    given = checks.vector(value, "`alpha`")
    if given.size not in (1, n):
        raise ProblemError(
            f"`alpha` has {given.size} values, but `y0` has {n}. Give one order, or one per "
            "unknown; those of algebraic unknowns are ignored."
        )
    result = np.broadcast_to(given, n).copy()
    wrong = (result <= 0) | (result > MAX_ORDER)
    result[list(constraints)], wrong[list(constraints)] = 0.0, False
    if wrong.any():
        i = int(wrong.argmax())
        cure = (
            "For an equation with no derivative, list its row in `algebraic`."
            if result[i] <= 0
            else "Write a higher order as a chain of equations, or as text for `parse`."
        )
        raise ProblemError(f"Order {result[i]:g} of `{unknowns[i]}` is outside (0, 2]. {cure}")
    return checks.frozen(result)


def slopes(value: Any, orders: Array, unknowns: tuple[str, ...]) -> Array | None:
    if isinstance(value, list | tuple) and len(value) == len(orders):
        orders_without = orders * [item is None for item in value]
        value = [0.0 if item is None else item for item in value]
    else:
        orders_without = orders * (value is None)
    if orders_without.max() > 1:
        name = unknowns[orders_without.argmax()]
        raise ProblemError(
            f"Order {orders_without.max():g} of `{name}` needs the initial slope {name}'(t0) as "
            f"well as {name}(t0). "
            + Advice("Pass it as `dy0`", "Write the model as text, with a line such as `x'(0) = 0`")
            + "; use 0 for a system that starts at rest."
        )
    if value is None:
        return None
    dy0 = checks.vector(value, "`dy0`")
    if dy0.size not in (1, orders.size):
        raise ProblemError(
            f"`dy0` has {dy0.size} values, but `y0` has {orders.size}. Give one per unknown."
        )
    return np.broadcast_to(dy0, orders.shape)


def mass(value: Any, orders: Array, constraints: tuple[int, ...]) -> Array | None:
    if value is None:
        return None
    if constraints:
        raise ProblemError(
            "Give `mass` or `algebraic`, not both. A zero row of `mass` is a constraint."
        )
    if orders.min() != orders.max():
        raise ProblemError(
            "A `mass` matrix needs one order for all unknowns. Give one `alpha`, or solve for "
            "the derivatives and use `algebraic`."
        )
    return checks.square_matrix(value, "`mass`", orders.size)


def delays(value: Any) -> tuple[float, ...]:
    given = checks.vector(() if value is None else value, "`delays`")
    if (given < 0).any():
        raise ProblemError(
            f"`delays` holds {given.min():g}. A delay must be 0 or more: y(t − τ) has the delay τ."
        )
    return tuple(given.tolist())


def breakpoints(value: Any) -> tuple[float, ...]:
    given = checks.vector(() if value is None else value, "`breakpoints`")
    return tuple(sorted(set(given.tolist())))


def params(value: Any) -> dict[str, Any]:
    """Numbers become Python's own; anything else, such as a table to interpolate, stays."""
    if value is None:
        return {}
    if not isinstance(value, Mapping) or not all(isinstance(name, str) for name in value):
        raise ProblemError(f"`params` is {value!r}. Give a dict such as {{'k': 2.0}}.")
    checked = dict(value)
    for name, item in value.items():
        if isinstance(item, np.integer):
            checked[name] = int(item)
        elif isinstance(item, float | complex | np.number):
            checked[name] = checks.number(item, f"The parameter {name!r}")
    return checked


def changed_parameter(name: str, new: Any, old: object) -> Any:
    """A number stays a number, or becomes a signal."""
    if not isinstance(old, int | float | Signal) or isinstance(new, int | np.integer | Signal):
        return new
    return checks.number(new, f"The parameter {name!r}")


def ranges(value: Any, known: Any) -> dict[str, tuple[float, float]]:
    if not isinstance(value, Mapping):
        raise ProblemError(f"`ranges` is {value!r}. Give a dict such as {{'k': (0, 5)}}.")
    for name in value:
        if name not in known and not str(name).startswith(("alpha", "delay")):
            raise unknown_name("parameter in `ranges`,", name, known)
    return {name: checks.interval(ends, f"The range of {name!r}") for name, ends in value.items()}
