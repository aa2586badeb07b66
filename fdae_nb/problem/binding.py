"""From the fields as given to the bound model, with every check on the way."""

from types import MappingProxyType

import numpy as np

from .._base import Array, checks
from ..errors import ProblemError
from . import callbacks, fields, probes
from .callbacks import TimeFunction
from .event import as_events, bind_event
from .parameters import Binder
from .records import Bound, Function, Given
from .signal import corners, signals_in

# Tried in turn for an algebraic unknown whose initial value is None.
FIRST_GUESSES = (0.0, 1.0, 0.5, -1.0, 10.0)


def bind(given: Given) -> Bound:
    """Put the parameters in, and call each function once, so that a mistake shows at once."""
    binder = Binder(fields.params(given.params))
    resolve = binder.resolve

    y0, unguessed = fields.start(resolve("y0", given.y0))
    n = y0.size
    names = fields.names(binder.called("names", given.names), n)
    algebraic = fields.algebraic(binder.called("algebraic", given.algebraic), n)
    orders = fields.orders(resolve("alpha", given.alpha), names, algebraic)
    distinct = set(orders.tolist()) - {0.0}
    alpha = binder.fields["alpha"] = orders if len(distinct) > 1 else max(distinct, default=1.0)
    t_span = binder.fields["t_span"] = fields.span(resolve("t_span", given.t_span))
    mass = fields.mass(resolve("mass", given.mass), orders, algebraic)
    dy0 = fields.slopes(resolve("dy0", given.dy0), orders, names)
    delays = fields.delays(resolve("delays", given.delays))
    breakpoints = fields.breakpoints(resolve("breakpoints", given.breakpoints))
    if signals := signals_in(binder.params):
        breakpoints = fields.breakpoints(
            np.concatenate([breakpoints, *map(corners, signals.values())])
        )
    ranges = fields.ranges(given.ranges or {}, binder.params)
    for i in unguessed:
        if orders[i] and (mass is None or mass[:, i].any()):
            raise ProblemError(
                f"`y0` has None for `{names[i]}`, which has a derivative and so needs an "
                "initial value. Only algebraic unknowns can do without."
            )

    arguments = ("t", "y", "lag") if delays else ("t", "y")
    jac = _jacobian(given, binder, arguments)
    fun = binder.bind("fun", given.fun, arguments, driven=True)
    events = [bind_event(e, i, binder, bool(delays)) for i, e in enumerate(as_events(given.events))]
    history = _history(given, binder, n)
    with np.errstate(all="ignore"):
        exact = _exact(given, binder, n, t_span[1])
        probe = probes.try_vectorized if given.vectorized else probes.try_fun
        for guess in FIRST_GUESSES:
            y0 = y0.copy()
            y0[list(unguessed)] = guess
            point = _start_point(t_span[0], y0, delays, history)
            try:
                reuses_output = bool(probe(fun, point))
                break
            except (ValueError, ArithmeticError):
                if not unguessed or guess == FIRST_GUESSES[-1]:
                    raise
        batch = callbacks.batched(fun, n, bool(given.vectorized), reuses_output)
        sparse = jac is not None and probes.try_jac(jac, batch, point)

    return Bound(
        t_span=t_span,
        y0=checks.frozen(y0),
        unguessed=unguessed,
        dy0=dy0,
        n=n,
        names=names,
        alpha=alpha,
        orders=orders,
        algebraic=algebraic,
        mass=mass,
        delays=delays,
        breakpoints=breakpoints,
        params=MappingProxyType(binder.params),
        ranges=MappingProxyType(ranges),
        fun=fun,
        batch=batch,
        jac=jac,
        sparse=sparse,
        history=history,
        exact=exact,
        events=tuple(events),
        reads=binder.reads,
    )


def _start_point(
    t0: float, y0: Array, delays: tuple[float, ...], history: TimeFunction | None
) -> probes.Point:
    lag = [history(t0 - delay) if history and delay else y0 for delay in delays]
    return (t0, y0, np.array(lag)) if lag else (t0, y0)


def _jacobian(given: Given, binder: Binder, arguments: tuple[str, ...]) -> Function | None:
    if callable(given.jac):
        return binder.bind("jac", given.jac, arguments, driven=True)
    return None if given.jac is None else lambda *_: given.jac


def _history(given: Given, binder: Binder, n: int) -> TimeFunction | None:
    if given.history is None:
        return None
    if callable(given.history):
        return TimeFunction("history", binder.bind("history", given.history, ("t",)), n)
    level = checks.vector(binder.resolve("history", given.history), "`history`")
    return TimeFunction("history", lambda _: np.full(n, level) if level.size == 1 else level, n)


def _exact(given: Given, binder: Binder, n: int, t1: float) -> TimeFunction | None:
    if given.exact is None:
        return None
    function = binder.bind("exact", given.exact, ("t",))
    if (end := function(t1)) is None:  # it does not cover these parameters
        return None
    callbacks.one_per_unknown(end, "exact", t1, n)
    return TimeFunction("exact", function, n)
