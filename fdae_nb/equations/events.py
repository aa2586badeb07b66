"""A text's events: checked, recorded on the model's tape, and compiled once."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .._base import Array, limits
from ..errors import ProblemError
from .program import flatten
from .tape import Expr, needed
from .translate import Located, Term, Translation
from .tree import EventStatement, Node

# For a derivative: whether it is found in `dy` and not in `y`, and its index there.
Place = tuple[bool, int]
AtPoint = Callable[..., Any]  # of (t, y, lag, dy)


class CompiledEvent:
    """One event, for all values of the parameters.

    Attributes
    ----------
    condition : The left side minus the right, or None for an event at given times.
    targets : For each action, the name of an unknown or a parameter, or a slope.
    derivatives : Those that it reads or sets.
    """

    def __init__(self, parts: Translation, statement: EventStatement) -> None:
        self.statement, self._parts, self._source = statement, parts, parts.source
        self._check_names()
        self.condition: Expr | None = None
        self._times: list[Located] = []
        if statement.word == "when":
            left, right = map(parts.aside, statement.heads)
            self.condition = left - right
        else:
            self._times = [parts.constant(node, "An event's time") for node in statement.heads]
        heads = [self.condition] if self.condition else [time.expr for time in self._times]
        self.targets = [self._target(action.left) for action in statement.actions]
        for i, action in enumerate(statement.actions):
            if self.targets[i] in self.targets[:i]:
                raise self._source.error(action.left, "This event sets it twice. Remove one.")
        news = [parts.aside(action.right) for action in statement.actions]
        self._head, self._news = flatten(heads).compile(), flatten(news).compile()

        inputs = set(needed([*heads, *news]))
        self._unknowns = [i for i, value in enumerate(parts.values) if value in inputs]
        self._read = [term for term in parts.derivatives if term.symbol in inputs]
        self.derivatives = [*self._read, *(x for x in self.targets if isinstance(x, Term))]

    def _check_names(self) -> None:
        roles = self._parts.roles
        known = {"t", *roles.builtin, *roles.parameters, *roles.definitions, *roles.unknowns}
        for node in (node for part in self.statement.parts for node in part.mentions()):
            if node.text not in known:
                raise roles.undefined(node)
            if node.kind == "derivative" and node.text not in roles.differential:
                message = f"`{node.text}` has no derivative in the equations, so this has no value."
                raise self._source.error(node, message)

    def _target(self, node: Node) -> str | Term:
        roles, name = self._parts.roles, node.text
        if node.kind == "derivative":
            symbol = self._parts.aside(node)
            return next(term for term in self._parts.derivatives if term.symbol is symbol)
        if name in roles.differential or name in roles.parameters:
            return name
        fault = "is no unknown and no parameter. An event can set only those"
        if name in roles.algebraic:
            fault = (
                "is algebraic: the equations fix it at every moment, so a reset would be undone "
                "at once. Reset an unknown that has a derivative, or switch a parameter"
            )
        elif name in roles.definitions:
            fault = (
                f"follows from its definition in line "
                f"{self._source.line_number(roles.definitions[name])}. Set what it is made of, or "
                f"make it a parameter, as in `{name} = 1`"
            )
        raise self._source.error(node, f"`{name}` {fault}.")

    def times(self, values: Sequence[Any], t0: float, t1: float) -> Array:
        """The times of an `at`, or those of an `every` in the span."""
        times = np.array(self._head(values)(), float)
        for value, (_, node) in zip(times, self._times, strict=True):
            if not math.isfinite(value):
                raise self._source.error(node, f"This time is {value}. It must be finite.")
        if self.statement.word == "at":
            return times
        period, node = float(times[0]), self._times[0].node
        if period <= 0:
            raise self._source.error(node, f"This period is {period:g}. It must be above 0.")
        count = (t1 - t0) / period * (1 + 1e-14)  # rounding must not lose one at the end
        if count >= limits.FIRINGS + 1:
            raise self._source.error(
                node,
                f"With the period {period:g}, this happens more than {limits.FIRINGS:,} times in "
                f"[{t0:g}, {t1:g}], which is the limit. Shorten the span, or put the event's mean "
                "effect in the equations.",
            )
        times = t0 + period * np.arange(1, int(count) + 1)
        # 3 × 0.3 is just below 0.9, where a measurement or a sample would be.
        decimals = np.array([float(f"{time:.15g}") for time in times.tolist()])
        return np.where(abs(decimals - times) <= 2 * np.spacing(abs(times)), decimals, times)

    def functions(
        self, values: Sequence[Any], place: Callable[[Term], Place], names: list[str]
    ) -> tuple[AtPoint, AtPoint]:
        """The condition, and the new values by name, where the states are called `names`."""
        places = {i: (False, i) for i in self._unknowns}
        places |= {int(term.symbol.weights[0]): place(term) for term in self._read}
        head, news = self._head(values), self._news(values)

        def name(target: str | Term) -> str:
            if isinstance(target, str):
                return target
            is_slope, i = place(target)
            return names[i] + "'" * is_slope

        keys = list(map(name, self.targets))

        def variables(y: Any, dy: Any) -> dict[int, Any]:
            return {j: (dy if is_slope else y)[i] for j, (is_slope, i) in places.items()}

        def condition(t: Any, y: Any, lag: Any, dy: Any) -> Any:
            return head(t, variables(y, dy), lag)[0]

        def changes(t: float, y: Any, lag: Any, dy: Any) -> dict[str, Any]:
            return dict(zip(keys, news(np.float64(t), variables(y, dy), lag), strict=True))

        return condition, changes

    def not_a_state(self, term: Term) -> ProblemError:
        """The error for a derivative that the solution does not carry."""
        nodes = (node for part in self.statement.parts for node in part.mentions())
        uses = (node for node in nodes if self._parts.aside(node).reads & term.symbol.reads)
        node, shown = next(uses), self._source.excerpt(term.node)
        return self._source.error(
            node,
            f"An event can read or set `{shown}` only if the equations hold a higher derivative "
            f"of `{term.node.text}`, and also this one if its order is fractional. To watch the "
            f"highest, name it in an equation of its own, as in `rate = {shown}`.",
        )


def check_switches(parts: Translation, events: list[CompiledEvent], mass: list[Expr]) -> None:
    """Refuse to switch what must stay constant, and a condition that nothing can change."""
    fixed = {
        "an order": [term.order.expr for term in parts.derivatives],
        "a delay": [delay.expr for delay in parts.delays],
        "a history": [history.expr for history in parts.histories.values()],
        "the span": [end.expr for end in parts.span],
        "the coefficient of a derivative that shares its equation with others": mass,
    }
    for target in (action.left for event in events for action in event.statement.actions):
        if parameter := parts.parameters.get(target.text):
            for what, exprs in fixed.items():
                if any(expr.reads & parameter.reads for expr in exprs):
                    raise parts.source.error(
                        target,
                        f"`{target.text}` sets {what}, which must stay constant in a solve. "
                        "Switch a parameter that only the right-hand sides read.",
                    )
    for event in events:
        if event.condition and event.condition.is_number:
            raise parts.source.error(
                event.statement.head,
                "This condition never changes. Compare an unknown with a threshold, as in "
                "`when x > 1`.",
            )
