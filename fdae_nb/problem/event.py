"""Something that happens in a solve: at a crossing, or at given times."""

from __future__ import annotations  # so that help() shows the names of types, unexpanded

import inspect
import reprlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._base import Array, checks, limits
from .._pickles import Stored
from ..errors import ProblemError
from . import callbacks
from .parameters import Binder


@dataclass(frozen=True, eq=False)
class Event(Stored):
    """Something that happens when a function crosses zero, or at given times.

    Both functions receive the parameters that they name. One that names `dy` receives the slopes
    y′ of the unknowns whose order is above 1, and NaN for the others.

    Parameters
    ----------
    when : callable or sequence of float
        A function like `fun` that returns one number, or a list of times. A parameter's name may
        stand for a time.
    then : callable, optional
        `then(t, y, **params)` returns the new y, or a dict of the unknowns, slopes ("x'") and
        parameters that change. It sees the values before the event. Without it, the event is
        only recorded.
    direction : {0, 1, -1}, default 0
        Whether all crossings count, only the upward ones, or only the downward ones.
    terminal : bool or int, default False
        Whether the solve stops at the event; or at which of its occurrences.
    forget : bool, default False
        Whether the memory starts again at the event. By default it is kept.

    Examples
    --------
    A neuron that fires at 1, and is reset to 0:

    >>> spike = fd.Event(lambda t, y: y[0] - 1, lambda t, y: [0], direction=1)
    >>> sol = fd.solve(fd.Problem(lambda t, y: 2 - y, 3, 0, alpha=0.7, events=[spike]))
    >>> sol.t_events[0].round(4)
    array([0.623 , 1.6298, 2.8876])
    """

    when: Callable[..., Any] | ArrayLike | str | Iterable[float | str]
    then: Callable[..., Any] | None = None
    _: KW_ONLY
    direction: float = 0
    terminal: bool | int = False
    forget: bool = False

    def __post_init__(self) -> None:
        if not (self.then is None or callable(self.then)):
            raise ProblemError(
                f"An event's `then` is {reprlib.repr(self.then)}. Give a function then(t, y) that "
                "returns the new y, or a dict of what changes."
            )
        checks.number(self.direction, "An event's `direction`")
        if not isinstance(self.terminal, bool | np.bool_):
            checks.count(self.terminal, "An event's `terminal`", least=0)
        if not callable(self.when):  # a copy, which later changes to the list do not reach
            is_list = np.iterable(self.when) and not isinstance(self.when, str)
            object.__setattr__(self, "when", tuple(self.when) if is_list else (self.when,))  # type: ignore[arg-type]


# Times (k,), values (k, n), lags or None, and slopes (k, n), to one number for each time.
Condition = Callable[[Array, Array, Array | None, Array], Array]
# A time, values (n,), lags (delays, n) or None, and slopes (n,), to what `then` returns.
Action = Callable[[float, Array, Array | None, Array], Any]


class BoundEvent(NamedTuple):
    """An event with its parameters filled in. It has a `condition`, or else `times`."""

    label: str  # for messages
    condition: Condition | None
    reads_time: bool
    times: Array
    action: Action | None
    direction: int
    zero_side: int  # the sign that an exact 0 of the condition counts as, or 0 if none is fixed
    stops_at: int  # the occurrence that ends the solve; 0 for none
    forget: bool

    @property
    def acts(self) -> bool:
        return self.action is not None or self.forget


def as_events(value: Any) -> tuple[Event, ...]:
    """One event or several, of which each may be a function as SciPy's `solve_ivp` takes them."""
    items = () if value is None else value if isinstance(value, list | tuple) else [value]
    for item in items:
        if not (isinstance(item, Event) or callable(item)):
            raise ProblemError(
                f"`events` holds {reprlib.repr(item)}. Give a list of fd.Event, or of functions "
                "as for SciPy's solve_ivp."
            )
    return tuple(item if isinstance(item, Event) else _from_scipy(item) for item in items)


def _from_scipy(function: Callable[..., Any]) -> Event:
    terminal = getattr(function, "terminal", None) or False
    return Event(function, direction=getattr(function, "direction", 0), terminal=terminal)


def bind_event(event: Event, index: int, binder: Binder, has_delays: bool) -> BoundEvent:
    """A `when` may declare more by attributes, as those of a text do.

    `label` names it in messages. With `vectorized` it takes many times at once, as `fun` may. With
    `gives_times` it is a function of the parameters that returns the event's times. `zero_side`
    tells > from ≥.
    """
    when, field = event.when, f"events[{index}]"
    condition, times = None, np.empty(0)
    if callable(when) and not getattr(when, "gives_times", False):
        call = _with_point(binder, field, when, has_delays)
        condition = _condition(call, field, getattr(when, "vectorized", False))
    else:
        times = np.sort(checks.vector(binder.resolve(field, when), f"The times of `{field}`"))
        cure = "Put the mean effect of so many events in the equations."
        limits.require_within(f"The number of times of `{field}`", times.size, limits.FIRINGS, cure)
    action = event.then and _with_point(binder, f"{field}.then", event.then, has_delays)
    return BoundEvent(
        label=getattr(when, "label", field),
        condition=condition,
        reads_time=condition is not None and callbacks.reads_time(when),
        times=times,
        action=action,
        direction=int(np.sign(event.direction)),
        zero_side=getattr(when, "zero_side", 0),
        stops_at=int(event.terminal),
        forget=bool(event.forget),
    )


def _with_point(binder: Binder, field: str, function: Any, has_delays: bool) -> Action:
    """`function` of (t, y, lag, dy), of which it receives the last two only if it asks for them."""
    try:
        slots: Mapping[str, inspect.Parameter] = inspect.signature(function).parameters
    except (TypeError, ValueError):  # built-ins have no signature
        slots = {}
    takes_dy = "dy" in slots and "dy" not in binder.params
    others = [
        slot
        for slot in list(slots.values())[2:3]
        if slot.name not in (*binder.params, *binder.fields, "dy")
        and slot.kind in (slot.POSITIONAL_ONLY, slot.POSITIONAL_OR_KEYWORD)
        and slot.default is slot.empty
    ]
    takes_lag = has_delays and bool(others)
    arguments = ("t", "y", "lag") if takes_lag else ("t", "y")
    call = binder.bind(field, function, arguments, driven=True, later={"dy"} if takes_dy else ())

    def at_point(t: Any, y: Array, lag: Array | None, dy: Array) -> Any:
        point = (t, y, lag) if takes_lag else (t, y)
        return call(*point, dy=dy) if takes_dy else call(*point)

    return at_point


def _condition(call: Action, field: str, vectorized: bool) -> Condition:
    def all_at_once(t: Any, y: Array, lag: Array | None, dy: Array) -> Array:
        values = call(t, y.T, None if lag is None else lag.transpose(1, 2, 0), dy.T)
        return callbacks.real_or_nan(callbacks.as_rows(values, 1, len(t))[0])

    def at_point(*point: Any) -> Any:
        try:
            return call(*point)
        except (ValueError, ArithmeticError) as error:  # a step may go far beyond the event
            if not callbacks.is_domain_error(error):
                raise
            return np.nan

    def one_by_one(t: Array, y: Array, lag: Array | None, dy: Array) -> Array:
        lags = [None] * len(t) if lag is None else lag
        values = list(map(at_point, t.tolist(), y.copy(), lags, dy))
        first = np.asarray(values[0])
        if first.size != 1 or first.dtype.kind not in "iufc":
            cure = "Return one number that crosses zero at the event, such as y[0] - 30."
            raise ProblemError(f"`{field}` returned {reprlib.repr(values[0])}. {cure}")
        try:
            return callbacks.real_or_nan(np.array(values).reshape(len(t)))
        except ValueError:  # some are numbers, and some are arrays of one
            return callbacks.real_or_nan(np.concatenate([np.ravel(value) for value in values]))

    return all_at_once if vectorized else one_by_one
