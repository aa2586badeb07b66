"""The numbers of a problem that sliders, sweeps and fits can turn: orders, parameters, delays."""

from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal

import numpy as np

from .records import Bound, Recorded, bound, given

Kind = Literal["order", "parameter", "delay"]


@dataclass(frozen=True)
class Knob:
    """A number that `Problem.replace` sets under `name`, with a range fit for a slider."""

    name: str
    kind: Kind
    value: float
    low: float
    high: float
    index: int | None = None  # the entry of `alpha` or `delays`; None for a whole field


def knobs(problem: Recorded) -> dict[str, Knob]:
    """Every knob by name, orders first.

    An order or delay given as a number is called `alpha` or `delay`; one of several is called
    `alpha_x` after its unknown, or `delay_1`, `delay_2` and so on.
    """
    fields, model = given(problem), bound(problem)
    found: list[tuple[str, Kind, float, int | None]] = []
    for i in _literal_entries(fields.alpha, model.n):
        if i is None:
            if model.orders.any():
                name = "order" if "alpha" in model.params else "alpha"
                found.append((name, "order", model.orders.max(), None))
        elif model.orders[i]:
            found.append((f"alpha_{model.names[i]}", "order", model.orders[i], i))
    for name, value in model.params.items():
        if isinstance(value, Real) and not isinstance(value, bool) and model.uses(name):
            found.append((name, _role(model, name), float(value), None))
    if model.delays:
        for i in _literal_entries(fields.delays, len(model.delays)):
            name = "delay" if i is None else f"delay_{i + 1}"
            found.append((name, "delay", model.delays[i or 0], i or 0))

    result = {}
    for name, kind, value, index in sorted(found, key=lambda entry: entry[1] != "order"):
        low, high = model.ranges.get(name) or _usual_range(model, kind, value)
        value = float(value)
        result[name] = Knob(name, kind, value, min(low, value), max(high, value), index)
    return result


def _literal_entries(field: Any, size: int) -> list[int | None]:
    """Which entries of a field are plain numbers; [None] if it is a single one."""
    if callable(field) or isinstance(field, str):
        return []
    entries = list(field) if isinstance(field, list | tuple) else np.ravel(field).tolist()
    literal = [i for i, item in enumerate(entries) if not (callable(item) or isinstance(item, str))]
    return [None] if literal and len(entries) == 1 else list(literal[:size])


def _role(model: Bound, name: str) -> Kind:
    value = model.params[name]
    if name in model.reads.get("alpha", ()) and value in model.orders and value > 0:
        return "order"
    if name in model.reads.get("delays", ()) and value in model.delays:
        return "delay"
    return "parameter"


def _usual_range(model: Bound, kind: Kind, value: float) -> tuple[float, float]:
    if kind == "order":
        return 0.05, 1.0 if model.dy0 is None else 2.0
    if kind == "delay":
        return 0.0, 2 * value or (model.t_span[1] - model.t_span[0]) / 4
    return usual_range(value)


def usual_range(value: float) -> tuple[float, float]:
    """The ends of a slider for a number of which nothing else is known."""
    return (min(0.0, 3 * value), max(0.0, 3 * value)) if value else (-1.0, 1.0)
