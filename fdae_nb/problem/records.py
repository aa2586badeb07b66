"""What a problem holds: the fields as they were given, and the model bound from them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from .._base import Array
from .callbacks import Batch, TimeFunction
from .event import BoundEvent, Event


class Sparse(Protocol):
    """A SciPy sparse matrix."""

    def toarray(self) -> Array: ...


Matrix = ArrayLike | Sparse
Function = Callable[..., Any]  # a user's own: what it returns is checked when it is called
# Numbers, of which each may be a parameter's name or a function of parameters; so may the whole.
Numbers = ArrayLike | str | Function | Sequence[float | str | Function | None]
Events = Sequence[Event | Function] | Event | Function | None


@dataclass(frozen=True, eq=False)
class Given:
    """The arguments of `Problem`, before parameters are put in. `replace` changes these."""

    fun: Function
    t_span: Numbers
    y0: Numbers
    alpha: Numbers
    algebraic: int | Iterable[int] | Function | None
    mass: Matrix | Numbers | None
    dy0: Numbers | None
    delays: Numbers | None
    history: Numbers | None
    breakpoints: Numbers | None
    params: Mapping[str, Any]
    ranges: Mapping[str, tuple[float, float]] | None
    names: str | Iterable[str] | Function | None
    jac: Matrix | Function | None
    vectorized: bool
    exact: Function | None
    title: str
    source: str
    equations: str
    events: Events = ()
    # Whether the order follows the parameter `alpha` only because the two were given equal.
    tied_by_value: bool = False

    def detached(self) -> "Given":
        """A copy that later changes to the caller's own lists and arrays do not reach."""
        values = {name: _copied(value) for name, value in vars(self).items()}
        values |= {name: str(values[name]) for name in ("title", "source", "equations")}
        values["vectorized"] = bool(self.vectorized)
        return Given(**values)


def _copied(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return [_copied(item) for item in value]
    if isinstance(value, Mapping):
        return dict(value)
    return value.copy() if isinstance(value, np.ndarray) else value


FIELDS = tuple(field.name for field in fields(Given) if field.name != "tied_by_value")


@dataclass(frozen=True, eq=False)
class Bound:
    """The checked numbers, and the functions with their parameters filled in."""

    t_span: tuple[float, float]
    y0: Array
    unguessed: tuple[int, ...]  # the entries of y0 that were None
    dy0: Array | None
    n: int
    names: tuple[str, ...]
    alpha: float | Array
    orders: Array  # one per unknown, 0 for those in `algebraic`
    algebraic: tuple[int, ...]
    mass: Array | None
    delays: tuple[float, ...]
    breakpoints: tuple[float, ...]  # with the corners of the signals
    params: Mapping[str, Any]
    ranges: Mapping[str, tuple[float, float]]
    fun: Function  # of (t, y), or with delays (t, y, lag)
    batch: Batch  # the same, at many points
    jac: Function | None
    sparse: bool  # whether `jac` gives a sparse matrix
    history: TimeFunction | None
    exact: TimeFunction | None
    events: tuple[BoundEvent, ...]
    reads: Mapping[str, set[str]]  # for each field, the parameters on which it depends

    def uses(self, parameter: str) -> bool:
        return any(parameter in names for names in self.reads.values())


class Recorded:
    """The holder of the two records. They are not attributes, which users would come to rely on."""

    _given: Given
    _bound: Bound


def given(problem: Recorded) -> Given:
    return problem._given


def bound(problem: Recorded) -> Bound:
    return problem._bound
