"""Several derivatives of one unknown, as a chain of equations with orders up to 1.

The orders are sorted together with the integers below the highest, and each gap gets a state:
y'' + D^1.5 y = f becomes D^1 y = u, D^0.5 u = v, D^0.5 v = f − v. A state of integer order starts
at its initial value, and any other at 0 (Diethelm, The Analysis of Fractional Differential
Equations, 2010, chapter 8).
"""

import math
from itertools import pairwise

from .model import Model

MAX_ORDER = 4


class Chain:
    """The states for given orders. The model's unknowns come first, in their own order.

    Attributes
    ----------
    names, orders : For each state; the order is 0 for an algebraic one.
    levels : For each state, its unknown's index and which derivative of that it is.
    links : From a state to the next in its chain, which is its derivative.
    rows : For each unknown, the state whose row its equation fills.
    slots : For each of the model's variables, its state, or None for a derivative solved for.
    """

    def __init__(self, model: Model, orders: list[float]) -> None:
        n = len(model.unknowns)
        self._model = model
        self.names = list(model.unknowns)
        self.orders = [0.0] * n
        self.levels = [(unknown, 0.0) for unknown in range(n)]
        self.links: dict[int, int] = {}
        self.rows = list(range(n))
        self.slots: list[int | None] = [*range(n), *[None] * len(orders)]

        variables: dict[int, dict[float, list[int]]] = {}
        for j, (term, order) in enumerate(zip(model.terms, orders, strict=True)):
            if not 0 < round(order, 12) <= MAX_ORDER:
                raise model.source.error(
                    term.order.node,
                    f"This order is {order:g}. It must be above 0 and at most {MAX_ORDER}.",
                )
            # Rounded, so that 3*alpha meets 1 at alpha = 1/3 and leaves no tiny gap.
            level = round(order, 12) if model.chained else order
            variables.setdefault(term.unknown, {}).setdefault(level, []).append(n + j)
        self.highest = {unknown: max(levels) for unknown, levels in variables.items()}
        for unknown, by_level in variables.items():
            if model.chained:
                self._link(unknown, by_level)
            else:
                self.orders[unknown] = self.highest[unknown]
        self.algebraic = [state for state, order in enumerate(self.orders) if not order]

    def state_of(self, unknown: int, order: float) -> int | None:
        """The state that is this derivative of the unknown, if there is one."""
        level = (unknown, round(order, 12))
        return self.levels.index(level) if level in self.levels else None

    @property
    def fractional(self) -> list[str]:
        """The differential states that are fractional derivatives, and so start at 0."""
        states = zip(self.names, self.orders, self.levels, strict=True)
        return [name for name, order, (_, level) in states if order and level % 1]

    def _link(self, unknown: int, variables: dict[float, list[int]]) -> None:
        top = self.highest[unknown]
        state = unknown
        for low, level in pairwise(sorted({*range(math.ceil(top)), *variables})):
            self.orders[state] = float(round(level - low, 12))
            # The highest derivative is solved for if it can be, and is algebraic otherwise.
            if level == top and self._model.implicit.isdisjoint(variables[top]):
                break
            self.links[state] = len(self.names)
            state = len(self.names)
            self.names.append(self._name(unknown, level, variables))
            self.orders.append(0.0)
            self.levels.append((unknown, float(level)))
            for variable in variables.get(level, ()):
                self.slots[variable] = state
        self.rows[unknown] = state

    def _name(self, unknown: int, level: float, variables: dict[float, list[int]]) -> str:
        model, name = self._model, self.names[unknown]
        if level == int(level):
            return name + "'" * int(level)
        order = model.terms[variables[level][0] - len(model.unknowns)].order.node
        if order.kind in ("name", "number"):
            return f"D^{order.text} {name}"
        return f"D^({' '.join(model.source.text[order.start : order.end].split())}) {name}"
