"""The sliders for a model's own numbers: its knobs, the end of its span and its initial values."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..errors import collected_warnings
from ..problem import Problem, bound, fields, given
from ..problem.knobs import Knob, knobs, usual_range
from ..problem.parameters import Binder
from .call import symbol
from .scene import FEW
from .sliders import Range, describe

END = "t_end"


@dataclass(frozen=True)
class _Number:
    """What a slider sets: a knob, or else the entry of `field` that belongs to `owner`."""

    label: str
    value: float
    low: float
    high: float
    field: str = ""
    owner: str = ""


class ModelControls:
    """`sliders` has them all by name; `knobs` and `starts` name those of two kinds."""

    def __init__(self, problem: Problem, shown: Iterable[str]) -> None:
        self.sliders: dict[str, Range] = {}
        self._numbers: dict[str, _Number] = {}
        self.follow(problem, shown)

    def follow(self, problem: Problem, shown: Iterable[str]) -> None:
        """Take an edited problem. A moved slider stays, unless its own number was edited."""
        moved, before, old = self._moved(), self._numbers, self.sliders
        self.problem = problem
        with collected_warnings(), np.errstate(all="ignore"):
            self.knobs = {name: _legal(problem, knob) for name, knob in knobs(problem).items()}
            entries = _entries(problem, problem.names if problem.n <= FEW else list(shown))
        numbers = {
            name: _Number(symbol(name), knob.value, knob.low, knob.high)
            for name, knob in self.knobs.items()
        }
        for name, number in entries.items():
            numbers[name + "_" * (name in numbers)] = number
        self._numbers, self.sliders = numbers, {}
        self.starts = [name for name, number in numbers.items() if number.field in ("y0", "dy0")]
        for name, number in numbers.items():
            opening = (float(number.value), float(number.low), float(number.high))
            if name in old and before[name].label == number.label:
                slider = old.pop(name)
                slider.declare(*opening)
                if name in moved and before[name].value == number.value:
                    slider.value = moved[name]
            else:
                slider = Range(number.label, *opening, None)
            self.sliders[name] = slider
        for slider in old.values():
            slider.close()

    def opening(self) -> dict[str, float]:
        """The problem's own value for each slider."""
        return {name: number.value for name, number in self._numbers.items()}

    def reset(self) -> None:
        for name, value in self.opening().items():
            self.sliders[name].value = value

    def values(self) -> dict[str, float]:
        return {name: slider.value for name, slider in self.sliders.items()}

    def _moved(self) -> dict[str, float]:
        return {name: x for name, x in self.values().items() if x != self._numbers[name].value}

    def changes(self) -> dict[str, Any]:
        """The moved values by their sliders' names, but the span as `t_span`."""
        changes: dict[str, Any] = self._moved()
        for name in [name for name in changes if self._numbers[name].field == "t_span"]:
            start = _resolved(self.problem, "t_span", {**self.problem.params, **changes})[0]
            changes["t_span"] = (start, changes.pop(name))
        return changes

    def changed(self) -> Problem:
        """The problem with the sliders' values. Its other entries still follow the parameters."""
        changes: dict[str, Any] = {}
        for name, value in self._moved().items():
            if field := self._numbers[name].field:
                entries = changes.setdefault(field, _Entries(self.problem, field, {})).entries
                entries[self._numbers[name].owner] = value
            else:
                changes[name] = value
        return self.problem.replace(**changes)

    def arguments(self) -> dict[str, Any]:
        """What to pass to `replace` for the same problem, as plain numbers."""
        moved = self._moved()
        arguments: dict[str, Any] = {name: moved[name] for name in moved if name in self.knobs}
        params = dict(self.problem.params) | {
            k: v for k, v in moved.items() if k in self.problem.params
        }
        for field in ("t_span", "y0", "dy0"):
            mine = ((self._numbers[name], value) for name, value in moved.items())
            if entries := {number.owner: value for number, value in mine if number.field == field}:
                arguments[field] = _Entries(self.problem, field, entries)(**params)
        return arguments

    def reach(self, time: float) -> None:
        """Lengthen the span up to `time`, if it has a slider."""
        for name, slider in self.sliders.items():
            if self._numbers[name].field == "t_span":
                slider.value = max(slider.value, time)


@dataclass(frozen=True, eq=False)
class _Entries:
    """A field of `problem` as a function of its parameters, with some entries set."""

    problem: Problem
    field: str
    entries: dict[str, float]

    def __call__(self, /, **params: Any) -> Any:
        values = _resolved(self.problem, self.field, params)
        if self.field == "t_span":
            return values[0], self.entries[END]
        # By name, since equations from text gain and lose unknowns as an order changes.
        names = fields.names(Binder(params).called("names", given(self.problem).names), len(values))
        return [self.entries.get(name, value) for name, value in zip(names, values, strict=True)]


def _resolved(problem: Problem, field: str, params: Mapping[str, Any]) -> list[Any]:
    binder = Binder(params)
    if field != "y0":
        binder.fields |= {"alpha": problem.alpha, "t_span": problem.t_span}
    value = binder.resolve(field, getattr(given(problem), field))
    if field == "t_span":
        return list(fields.span(value))
    values, missing = fields.start(value)
    values = np.broadcast_to(values, problem.n) if values.size == 1 and field == "dy0" else values
    return [None if i in missing else x for i, x in enumerate(values.tolist())]


def _unset(problem: Problem, field: str) -> list[int]:
    """The entries of a field that no parameter sets. The others have a slider already."""
    if getattr(problem, field) is None or field in problem.params:  # `replace` cannot reach it
        return []
    own = _resolved(problem, field, problem.params)
    free = set(range(len(own)))
    for name in bound(problem).reads.get(field, set()) & knobs(problem).keys():
        value = problem.params[name]
        for nearby in (value * 0.999 or 1e-3, value + 1):  # the second for a count
            try:
                other = _resolved(problem, field, {**problem.params, name: nearby})
            except Exception:  # the user's function, at a value that they never gave it
                continue
            if len(other) == len(own):
                free -= {i for i in free if other[i] != own[i]}
            break
    return sorted(free)


def _entries(problem: Problem, names: Iterable[str]) -> dict[str, _Number]:
    (t0, t1), found = problem.t_span, {}
    if 1 in _unset(problem, "t_span"):
        found[END] = _Number("t end", t1, t0 + (t1 - t0) / 10, t0 + 5 * (t1 - t0), "t_span", END)
    for field, primes in (("y0", ""), ("dy0", "'")):
        for i in _unset(problem, field):
            name = problem.names[i]
            has_rate = problem.mass is None or problem.mass[:, i].any()
            # A fractional derivative that a text has made an unknown must start at 0.
            chosen = name in names and not name.startswith("D^")
            if chosen and has_rate and problem.orders[i] > len(primes):
                value = float(getattr(problem, field)[i])
                label = f"{name}{primes}({describe(float(t0))})"
                ends = usual_range(value)
                if not value and field == "y0" and problem.y0.any():
                    # Among amounts, none of which is negative, 0 is taken for an amount too.
                    size = float(abs(problem.y0).max())
                    ends = (-size if problem.y0.min() < 0 else 0.0, size)
                found.setdefault(label, _Number(label, value, *ends, field, name))
    return found


def _legal(problem: Problem, knob: Knob) -> Knob:
    """The knob, with an end that the user did not choose moved in until the model makes sense."""
    if knob.name in problem.ranges and knob.kind == "parameter":
        return knob

    def inward(end: float) -> float:
        for share in (0.0, 0.1, 0.5, 0.75, 0.9):
            tried = float(f"{end + share * (knob.value - end):.12g}")
            if tried == knob.value or _makes_sense(problem, {knob.name: tried}):
                return tried
        return knob.value

    low, high = inward(knob.low), inward(knob.high)
    return replace(knob, low=low, high=high) if low < high else knob


def _makes_sense(problem: Problem, change: Mapping[str, float]) -> bool:
    """Whether the problem can be made, and has finite rates just after its start."""
    try:
        changed = problem.replace(**change)
        t0, t1 = changed.t_span
        y = changed.y0[None]
        lag = np.tile(y, (1, len(changed.delays), 1)) if changed.delays else None
        return bool(
            np.isfinite(bound(changed).batch(np.array([t0 + (t1 - t0) / 1e3]), y, lag)).all()
        )
    except Exception:  # the user's function, at a value that they never gave it
        return False
