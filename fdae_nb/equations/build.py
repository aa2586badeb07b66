"""A model as a `Problem`, whose fields are picklable functions of the parameters."""

from collections.abc import Iterable
from functools import lru_cache, reduce
from inspect import Parameter, Signature
from itertools import count
from operator import or_
from typing import Any

import numpy as np

from ..problem import Problem
from .chain import MAX_ORDER
from .latex import typeset
from .model import Model
from .setting import Setting
from .tape import Expr

_LOWEST_ORDER = 0.05  # on a slider

_setting = lru_cache(maxsize=64)(Setting)


class _Function:
    """A function of `arguments` and of the parameters `names`; the others do not matter to it."""

    def __init__(self, model: Model, arguments: Iterable[str], names: Iterable[str]) -> None:
        self.model = model
        # Only positional-only slots may be called `lambda`. No name in a model has a dot.
        slots = [f".{i}" for i, _ in enumerate(arguments)]
        self.__signature__ = Signature(
            [Parameter(slot, Parameter.POSITIONAL_OR_KEYWORD) for slot in slots]
            + [Parameter(name, Parameter.POSITIONAL_ONLY) for name in names]
        )

    def setting(self, params: dict[str, Any]) -> Setting:
        return _setting(self.model, tuple((self.model.defaults | params).values()))


class _Field(_Function):
    def __init__(self, model: Model, field: str, names: Iterable[str], index: int | None = None):
        super().__init__(model, (), names)
        self.field, self.index = field, index

    def __call__(self, /, **params: Any) -> Any:
        with np.errstate(all="ignore"):
            value = getattr(self.setting(params), self.field)
        return value if self.index is None else value[self.index]


class _Breakpoints(_Function):
    """It asks for the problem's span, unless a parameter has that name."""

    def __call__(self, /, **params: Any) -> list[float]:
        span = None if "t_span" in self.model.defaults else params.pop("t_span")
        setting = self.setting(params)
        with np.errstate(all="ignore"):
            return setting.breakpoints(*(span or setting.t_span))


class _Rates(_Function):
    @property
    def is_linear(self) -> bool:
        return self.model.is_linear

    def __call__(self, t: Any, y: Any, lag: Any = None, /, **params: Any) -> list[Any]:
        return self.setting(params).rates(t, y, lag)


class _History(_Function):
    def __call__(self, t: Any, /, **params: Any) -> Any:
        return self.setting(params).history(t)


class _Jacobian(_Function):
    """It may also ask for the problem's orders, to notice that they were replaced wholesale."""

    def __call__(self, t: float, y: Any, lag: Any = None, /, **params: Any) -> Any:
        model = self.model
        orders = None if "alpha" in model.defaults else params.pop("alpha", None)
        setting = self.setting(params)
        if orders is not None:
            expected = np.array(setting.alpha)
            if (orders != expected)[expected > 0].any():
                names = ", ".join(_parameters_in(model, (t.order.expr for t in model.terms)))
                raise model.source.error(
                    model.terms[0].node,
                    "`alpha` is not a parameter of this model, whose orders are set by its text. "
                    + (f"Change {names}." if names else "Write D^alpha x to make one vary."),
                )
        return setting.jacobian(t, y, lag)


def build(model: Model) -> Problem:
    """The problem, with the parameters as they were written."""
    everything, parts = list(model.defaults), model.parts
    point = ("t", "y", "lag") if parts.delays else ("t", "y")

    def field(name: str) -> _Field:
        return _Field(model, name, everything)

    fields: dict[str, Any] = {"names": model.unknowns}
    if model.chained:
        names = _parameters_in(model, (term.order.expr for term in model.terms))
        fields = {name: _Field(model, name, names) for name in ("names", "alpha", "algebraic")}
    else:
        fields["alpha"] = _plain_orders(model)
        if model.has_mass:
            fields["mass"] = field("mass")
        else:
            fields["algebraic"] = list(range(len(model.terms), len(model.unknowns)))
        if any(primes for _, primes in parts.starts):
            fields["dy0"] = field("dy0")
    has_own_knob = not model.chained and any(term.order.expr.is_number for term in model.terms)
    guard = [] if has_own_knob or "alpha" in everything else ["alpha"]
    return Problem(
        _Rates(model, point, everything),
        field("t_span"),
        field("y0"),
        delays=[_entry(model, "delays", i, delay.expr) for i, delay in enumerate(parts.delays)],
        history=_History(model, ("t",), everything) if parts.histories else None,
        breakpoints=_Breakpoints(model, (), dict.fromkeys([*everything, "t_span"])),
        params=model.defaults,
        ranges=_order_ranges(model) | _written_ranges(model),
        jac=_Jacobian(model, point, everything + guard),
        vectorized=True,
        title=_title(model.source.text),
        equations=typeset(model.roles),
        **fields,
    )


def _parameters_in(model: Model, exprs: Iterable[Expr]) -> list[str]:
    reads = reduce(or_, (expr.reads for expr in exprs), 0)
    return [name for name, parameter in model.parts.parameters.items() if parameter.reads & reads]


def _entry(model: Model, field: str, index: int, expr: Expr) -> Any:
    """A number or a parameter's name where it is one, so that it gets the right slider."""
    if expr.is_number:
        return expr.value
    names = _parameters_in(model, [expr])
    return names[0] if expr.op == "parameter" else _Field(model, field, names, index)


def _plain_orders(model: Model) -> list[Any]:
    orders = {term.unknown: term.order.expr for term in model.terms}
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
            names, slope, offset = _parameters_in(model, [order]), 1.0, 0.0
        elif order.op == "sum" and [term.op for term in order.operands] == ["parameter"]:
            names, slope, offset = _parameters_in(model, [order]), order.weights[0], order.value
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
