"""The fields of a `Problem` as a text gives them: picklable functions of the parameters."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from inspect import Parameter, Signature
from itertools import count
from typing import Any

import numpy as np

from .._pickles import Stored
from ..errors import unknown_name
from ..problem import Event, Given
from ..problem.fields import breakpoints
from ..problem.parameters import Binder
from ..problem.records import Numbers
from ..problem.roughness import Roughness
from ..problem.signal import Signal
from .chain import MAX_ORDER
from .model import Model, compiled
from .setting import Setting
from .source import Source
from .switching import switching_times
from .tape import Expr

TYPESET = "(typeset from the text when shown)"  # stands for the field `equations`

_LOWEST_ORDER = 0.05  # on a slider

_setting = lru_cache(maxsize=64)(Setting)


@dataclass(repr=False, unsafe_hash=True)
class TextField(Stored):
    """The function for `field`, or for its entry `index`. It takes parameters by keyword."""

    model: Model
    field: str
    index: int | None = None
    values: tuple[float | Signal, ...] = ()  # of parameters not passed; by default as written

    takes_signals = True

    @cached_property
    def __signature__(self) -> Signature:
        """It names only the parameters that matter, which is how sliders get their kind."""
        model, names = self.model, list(self.model.defaults)
        if self.field in ("names", "alpha", "algebraic", "delays"):
            parts = model.parts.delays if self.field == "delays" else [t.order for t in model.terms]
            exprs = [part.expr for part in parts]
            if self.index is not None:
                exprs = [
                    exprs[self.index] if self.field == "delays" else model.order_of[self.index]
                ]
            names = model.parameters_in(exprs)
        point = 3 if model.parts.delays else 2
        arguments = {"fun": point, "jac": point, "history": 1}.get(self.field, 0)
        return _signature(arguments, [*names, "t_span"] if self.field == "breakpoints" else names)

    @property
    def is_linear(self) -> bool:
        return self.setting({}).model.is_linear

    def roughness(self, params: Mapping[str, Any], t_span: tuple[float, float]) -> Roughness:
        setting = self.setting(
            {name: params[name] for name in self.model.defaults if name in params}
        )
        return setting.lowered[0].rough_parts.at(setting.values, t_span)

    @cached_property
    def _defaults(self) -> dict[str, Any]:
        written = self.model.defaults
        return dict(zip(written, self.values, strict=True)) if self.values else written

    def setting(self, params: dict[str, Any]) -> Setting:
        if len(values := self._defaults | params) > len(self._defaults):
            raise unknown_name("parameter", list(values)[len(self._defaults)], self._defaults)
        return _setting(self.model, tuple(values.values()))

    def __call__(self, /, *point: Any, **params: Any) -> Any:
        if point:
            return getattr(self.setting(params), self.field)(*point)
        # `breakpoints` asks for the problem's span, unless a parameter has that name.
        span = None if "t_span" in self.model.defaults else params.pop("t_span", None)
        setting = self.setting(params)
        with np.errstate(all="ignore"):
            if self.field == "breakpoints":
                return switching_times(setting.model, setting.values, *(span or setting.t_span))
            value = getattr(setting, self.field)
        return value if self.index is None else value[self.index]

    def __getstate__(self) -> dict[str, Any]:
        state = {"field": self.field, "index": self.index, "values": self.values}
        return vars(self.model.source) | state

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.model = compiled(Source(state["text"], state["file"]))
        self.field, self.index, self.values = state["field"], state["index"], state["values"]


@dataclass(repr=False, unsafe_hash=True)
class EventField(TextField):
    """The `when`, `times` or `then` of the event `index`, with what `bind_event` asks of them."""

    index: int = 0
    names: tuple[str, ...] = ()  # of the states, where `replace` has changed them

    vectorized = True

    @cached_property
    def __signature__(self) -> Signature:
        if self.gives_times:
            return _signature(0, [*self.model.defaults, "t_span"])
        return _signature(3 if self.model.parts.delays else 2, [*self.model.defaults, "dy"])

    @property
    def label(self) -> str:
        return self.model.source.excerpt(self.model.events[self.index].statement.head)

    @property
    def zero_side(self) -> int:
        sign = self.model.events[self.index].statement.sign
        return (sign in ("<", ">=")) - (sign in (">", "<="))

    @property
    def gives_times(self) -> bool:
        return self.field == "times"

    @property
    def reads_time(self) -> bool:
        condition = self.model.events[self.index].condition
        return bool(condition and condition.reads & condition.tape.t.reads)

    def __call__(self, /, *point: Any, **params: Any) -> Any:
        extra = "t_span" if self.gives_times else "dy"
        passed = None if extra in self.model.defaults else params.pop(extra, None)
        setting = self.setting(params)
        if self.gives_times:
            with np.errstate(all="ignore"):
                event = setting.model.events[self.index]
                return event.times(setting.values, *(passed or setting.t_span))
        result = getattr(setting, self.field)(self.index, *point, dy=passed)
        if not self.names:
            return result
        pairs = list(zip(setting.names, self.names, strict=True))
        renamed = {old + prime: new + prime for prime in ("'", "") for old, new in pairs}
        return {renamed.get(name, name): value for name, value in result.items()}

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"names": self.names}

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        self.names = state["names"]


@dataclass(eq=False)
class MoreBreakpoints(Stored):
    """A text's breakpoints, and `added` ones, which may depend on the parameters `names`."""

    automatic: TextField
    added: Numbers | None
    names: tuple[str, ...]

    takes_signals = True

    @property
    def __signature__(self) -> Signature:
        return _signature(0, [*self.names, "alpha", "t_span"])

    def __call__(self, /, **params: Any) -> list[float]:
        resolve = Binder(params).resolve
        return [
            t for b in (self.automatic, self.added) for t in breakpoints(resolve("breakpoints", b))
        ]


def _signature(arguments: int, names: Iterable[str]) -> Signature:
    # Only a positional-only slot may be called `lambda`. No name in a model has a dot.
    slots = [*(f".{i}" for i in range(arguments)), *dict.fromkeys(names)]
    kinds = Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD
    return Signature([Parameter(slot, kinds[slot[0] == "."]) for slot in slots])


@lru_cache(maxsize=32)
def as_written(model: Model) -> Given:
    """The fields of the problem, with the parameters as they were written."""
    parts, chained = model.parts, model.chained
    constraints = [] if model.has_mass else list(range(len(model.terms), len(model.unknowns)))

    def field(name: str, is_needed: object = True) -> Any:
        return TextField(model, name) if is_needed else None

    return Given(
        fun=field("fun"),
        t_span=field("t_span"),
        y0=field("y0"),
        alpha=field("alpha", chained) or _plain_orders(model),
        algebraic=field("algebraic", chained) or constraints,
        mass=field("mass", model.has_mass),
        dy0=field("dy0", not chained and any(primes for _, primes in parts.starts)),
        delays=[_entry(model, "delays", i, delay.expr) for i, delay in enumerate(parts.delays)],
        history=field("history", parts.histories),
        breakpoints=field("breakpoints"),
        params=model.defaults,
        ranges=_order_ranges(model) | _written_ranges(model),
        names=field("names", chained) or model.unknowns,
        jac=field("jac"),
        vectorized=True,
        exact=None,
        title=_title(model.source.text),
        source="",
        equations=TYPESET,
        events=[_event(model, i) for i in range(len(model.events))],
    )


def _event(model: Model, index: int) -> Event:
    statement = model.events[index].statement
    changes = statement.actions or (statement.forgets and model.chained)
    return Event(
        EventField(model, "when" if statement.word == "when" else "times", index),
        EventField(model, "then", index) if changes else None,
        direction=(">" in statement.sign) - ("<" in statement.sign),
        terminal=statement.stops,
        forget=statement.forgets,
    )


def _entry(model: Model, field: str, index: int, expr: Expr) -> Any:
    """A number or a parameter's name where it is one, so that it gets the right slider."""
    if expr.is_number:
        return expr.value
    if expr.op == "parameter":
        return model.parameters_in([expr])[0]
    return TextField(model, field, index)


def _plain_orders(model: Model) -> list[Any]:
    orders = model.order_of
    if len(set(orders.values())) == 1:
        return [_entry(model, "alpha", 0, orders[0])]
    n = len(model.unknowns)
    return [_entry(model, "alpha", i, orders[i]) if i in orders else 1.0 for i in range(n)]


def _order_ranges(model: Model) -> dict[str, tuple[float, float]]:
    """For each slider that sets an order, the range that the initial values allow."""
    ranges: dict[str, tuple[float, float]] = {}
    for term in model.terms:
        order, unknown = term.order.expr, model.unknowns[term.unknown]
        top = next(k for k in count(1) if (unknown, k) not in model.parts.starts or k == MAX_ORDER)
        if order.is_number:
            names, slope, offset = [f"alpha_{unknown}", "alpha"], 1.0, 0.0
            names = [] if model.chained else [n for n in names if n not in model.defaults]
        elif order.op == "parameter":
            names, slope, offset = model.parameters_in([order]), 1.0, 0.0
        elif order.op == "sum" and [term.op for term in order.operands] == ["parameter"]:
            names, slope, offset = model.parameters_in([order]), order.weights[0], order.value
        else:
            continue
        low, high = sorted((end - offset) / slope for end in (_LOWEST_ORDER, top))
        for name in names:
            before = ranges.get(name, (0.0 if model.defaults.get(name, 0) >= 0 else low, high))
            ranges[name] = (max(low, before[0]), min(high, before[1]))
    return {name: (low, high) for name, (low, high) in ranges.items() if low < high}


def _written_ranges(model: Model) -> dict[str, tuple[float, float]]:
    ranges = {}
    for name, statement in model.roles.parameters.items():
        if statement.interval:
            low, high = map(model.parts.number, statement.interval)
            if not (low <= model.defaults[name] <= high and low < high):
                raise model.source.error(
                    statement.interval[0],
                    f"The range of `{name}` is [{low:g}, {high:g}]. It must run from low to high "
                    f"and hold the value {model.defaults[name]:g}.",
                )
            ranges[name] = (low, high)
    return ranges


def _title(text: str) -> str:
    """The first line, if it is a short comment."""
    first = text.lstrip().partition("\n")[0]
    title = first.strip("#").strip() if first.startswith("#") else ""
    return title if len(title) <= 80 and title.isprintable() and "=" not in title else ""
