"""The numbers of a problem that sliders, sweeps and fits can turn: orders, parameters, delays."""

from dataclasses import dataclass
from numbers import Real
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

if TYPE_CHECKING:
    from . import Problem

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


def knobs(problem: "Problem") -> dict[str, Knob]:
    """Every knob by name, orders first.

    An order or delay given as a number is called `alpha` or `delay`; one of several is called
    `alpha_x` after its unknown, or `delay_1`, `delay_2` and so on.
    """
    found: list[tuple[str, Kind, float, int | None]] = []
    for i in _literal_entries(problem._given["alpha"], problem.n):
        if i is None:
            if problem.orders.any():
                name = "order" if "alpha" in problem.params else "alpha"
                found.append((name, "order", problem.orders.max(), None))
        elif problem.orders[i]:
            found.append((f"alpha_{problem.names[i]}", "order", problem.orders[i], i))
    for name, value in problem.params.items():
        if isinstance(value, Real) and not isinstance(value, bool) and problem._uses(name):
            found.append((name, _role(problem, name), float(value), None))
    if problem.delays:
        for i in _literal_entries(problem._given["delays"], len(problem.delays)):
            name = "delay" if i is None else f"delay_{i + 1}"
            found.append((name, "delay", problem.delays[i or 0], i or 0))

    result = {}
    for name, kind, value, index in sorted(found, key=lambda entry: entry[1] != "order"):
        low, high = problem.ranges.get(name) or _usual_range(problem, kind, value)
        value = float(value)
        result[name] = Knob(name, kind, value, min(low, value), max(high, value), index)
    return result


def _literal_entries(given: Any, size: int) -> list[int | None]:
    """Which entries of a field are plain numbers; [None] if it is a single one."""
    if callable(given) or isinstance(given, str):
        return []
    entries = list(given) if isinstance(given, list | tuple) else np.ravel(given).tolist()
    literal = [i for i, item in enumerate(entries) if not (callable(item) or isinstance(item, str))]
    return [None] if literal and len(entries) == 1 else list(literal[:size])


def _role(problem: "Problem", name: str) -> Kind:
    value = problem.params[name]
    if name in problem._taken.get("alpha", ()) and value in problem.orders and value > 0:
        return "order"
    if name in problem._taken.get("delays", ()) and value in problem.delays:
        return "delay"
    return "parameter"


def _usual_range(problem: "Problem", kind: Kind, value: float) -> tuple[float, float]:
    if kind == "order":
        return 0.05, 1.0 if problem.dy0 is None else 2.0
    if kind == "delay":
        return 0.0, 2 * value or (problem.t_span[1] - problem.t_span[0]) / 4
    return (min(0.0, 3 * value), max(0.0, 3 * value)) if value else (-1.0, 1.0)
