"""What an event does to a solve: new values of the unknowns, and switched parameters."""

import dataclasses
from collections.abc import Mapping

import numpy as np

from .._base import Array, checks
from .._base.greek import spelling
from ..errors import ProblemError, unknown_name
from ..problem import Problem, bound, callbacks, fields, from_given, given
from ..problem.event import BoundEvent
from .state import System


def act(system: System, event: BoundEvent, t: float, y: Array, lag: Array | None) -> Array:
    """The plain unknowns (n,) after the event's action, which may also switch `system`."""
    if event.action is None:
        return y
    form, problem = system.form, system.problem
    _, (before,), lags = form.user_point(np.array([t]), y[None], lag)
    values, slopes = before.copy(), form.user_slopes(y[None])[0]
    time, field = t + form.t0, f"then` of `{event.label}"
    result = event.action(time, before.copy(), None if lags is None else lags[0], slopes.copy())
    if not isinstance(result, Mapping):
        return form.with_slopes(callbacks.one_per_unknown(result, field, time, problem.n), slopes)

    places = {name: (values, i) for i, name in enumerate(problem.names)}
    places = {
        f"{problem.names[i]}'": (slopes, i) for i in np.flatnonzero(problem.orders > 1).tolist()
    } | places
    params = {}
    for key, value in result.items():
        name = spelling(str(key), [*places, *problem.params])
        if name in places:
            array, i = places[name]
            array[i] = checks.number(value, f"What `{event.label}` gives to {name} at t={time:g}")
        elif name in problem.params:
            params[name] = fields.changed_parameter(name, value, problem.params[name])
        else:
            kind = f"name in `{event.label}`,"
            raise unknown_name(kind, name, [*places, *problem.params])
    if params:
        system.switch_to(_switched(system, params, event.label))
    return form.with_slopes(values, slopes)


def _switched(system: System, params: Mapping[str, object], label: str) -> Problem:
    """The problem with these parameters, which must leave the form of its equations as it is."""
    problem = system.problem
    history = system.original.history  # it is past, so it keeps the values that it had
    new = dataclasses.replace(
        given(problem), params={**problem.params, **params}, exact=None, history=history
    )
    switched = from_given(type(problem), new)
    for field, what in [("orders", "an order"), ("delays", "a delay"), ("mass", "the mass matrix")]:
        if not np.array_equal(getattr(bound(problem), field), getattr(bound(switched), field)):
            raise ProblemError(
                f"`{label}` switches {', '.join(params)}, and with that {what}, which must stay "
                "constant. An event may switch only parameters of the right-hand side."
            )
    return switched
