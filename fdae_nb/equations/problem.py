"""A problem that knows its text: it checks changes against it, and is shown and stored by it."""

import dataclasses
import math
from functools import cached_property
from typing import Any, Self, cast

from ..errors import ProblemError, warn
from ..problem import Event, Given, Problem, bound, from_given, given
from ..problem.fields import is_empty
from ..problem.parameters import Binder
from ..problem.records import Function, Matrix
from .doubts import doubts
from .fields import TYPESET, EventField, MoreBreakpoints, TextField, as_written
from .latex import Changes, typeset
from .model import Model, compiled
from .setting import Setting
from .source import Source


class TextProblem(Problem):
    __doc__ = Problem.__doc__

    @property
    def _model(self) -> Model:
        return cast(TextField, given(self).fun).model

    @property
    def _setting(self) -> Setting:
        return self.fun.setting({})

    @cached_property
    def fun(self) -> TextField:
        """The right-hand side. Parameters that are not passed have this problem's values."""
        values = tuple(self.params[name] for name in self._model.defaults)
        return TextField(self._model, "fun", values=values)

    @property
    def jac(self) -> Matrix | Function | None:
        """Its Jacobian."""
        return dataclasses.replace(self.fun, field="jac") if self._keeps("jac") else given(self).jac

    @cached_property
    def equations(self) -> str:
        """LaTeX for the system, with the values that have been replaced."""
        own = given(self).equations
        return typeset(self._model.roles, self._changes()) if own == TYPESET else own

    def replace(self, /, **changes: object) -> Self:
        if "fun" in changes and "fun" not in self.params:  # the text no longer describes it
            changes = {"jac": None} | changes if self._keeps("jac") else changes
            return cast(Self, from_given(Problem, given(self)).replace(**changes))
        changed = super().replace(**changes)
        changed._check_start()
        changed._check_orders()
        if not (changed._keeps("y0") or "y0" in changes):
            self._check_same_states(changed)
        return changed

    def _hold(self, given: Given) -> None:
        super()._hold(given)
        for index in self._own_events():
            self._setting.check_event(index, self.orders.tolist())
        if not _same(events := list(map(self._renamed, self.events)), list(self.events)):
            super()._hold(dataclasses.replace(given, events=events))

    def _renamed(self, event: Event) -> Event:
        """A reset of the text sets the same states, whatever they are called now."""
        then = event.then
        if not (isinstance(then, EventField) and then.model.source == self._model.source):
            return event
        names = () if list(self.names) == self._setting.names else self.names
        return dataclasses.replace(event, then=dataclasses.replace(then, names=names))

    def _own_events(self) -> list[int]:
        """The indices of the text's events that `replace` has left."""
        whens = (event.when for event in self.events)
        source = self._model.source
        return [w.index for w in whens if isinstance(w, EventField) and w.model.source == source]

    def _check_same_states(self, changed: Self) -> None:
        """A `y0` that was given as a list must not pass to other derivatives as a chain changes."""
        for old, new, value in zip(self.names, changed.names, self.y0, strict=True):
            if old != new and value:
                raise ProblemError(
                    f"At this order the unknowns are {', '.join(changed.names)}, so the value "
                    f"{value:g} that `y0` gave to {old} would pass to {new}. Give `y0` anew, or "
                    "make the initial value a parameter of the text."
                )

    def _revised(self, new: Given) -> Given:
        """New breakpoints join the text's. Giving none drops those, for methods that take none."""
        if new.breakpoints is given(self).breakpoints or is_empty(new.breakpoints):
            return new
        added = new.detached().breakpoints
        binder = Binder({"alpha": self.alpha, "t_span": self.t_span, **new.params})
        binder.resolve("breakpoints", added)
        names = (*self._model.defaults, *sorted(binder.reads.get("breakpoints", ())))
        more = MoreBreakpoints(TextField(self._model, "breakpoints"), added, names)
        return dataclasses.replace(new, breakpoints=more)

    def _check_start(self) -> None:
        """The span keeps its start, unless the breakpoints are given anew for another."""
        if self._keeps("t_span") or not self._keeps("breakpoints"):
            return
        (t0, t1), start = self.t_span, self._setting.t_span[0]
        if not math.isclose(t0, start, rel_tol=1e-14):
            raise self._model.source.error(
                self._model.parts.span[0].node,
                f"`t_span` starts at {t0:g}, but the initial values hold at {start:g}, where the "
                f"memory begins. Keep that start, as in t_span=({start:g}, {t1:g}), or make it a "
                "parameter: `t in [t0, 10]; x(t0) = 1; t0 = 0`.",
            )

    def _check_orders(self) -> None:
        """Only an order that is written as a number, outside a chain, can be set as `alpha`."""
        model = self._model
        orders = [term.order.expr for term in model.terms]
        if self._keeps("alpha") or (not model.chained and any(order.is_number for order in orders)):
            return
        pairs = zip(self._setting.alpha, self.orders, strict=True)
        if any(own and own != new for own, new in pairs):
            names = ", ".join(model.parameters_in(orders))
            raise model.source.error(
                model.terms[0].node,
                "`alpha` is not a parameter of this model, whose orders are set by its text. "
                + (f"Change {names}." if names else "Write D^alpha x to make one vary."),
            )

    def _keeps(self, field: str) -> bool:
        """Whether `field` is still what the text gives."""
        return _same(getattr(given(self), field), getattr(as_written(self._model), field))

    def _changes(self) -> Changes:
        model, setting, names = self._model, self._setting, self._model.unknowns
        starts = {}
        if not self._keeps("y0"):
            for i, (unknown, level) in enumerate(setting.chain.levels):
                if i not in bound(self).unguessed and (self.y0[i] or level.is_integer()):
                    starts[names[unknown], level] = self.y0[i]
        if self.dy0 is not None and not self._keeps("dy0"):
            for name, order, slope in zip(names, self.orders, self.dy0, strict=False):
                if not model.chained and (order > 1 or (name, 1) in model.roles.starts):
                    starts[name, 1] = slope
        orders = zip(names, setting.alpha, self.orders, strict=False)
        delays, defaults = model.parts.delay_at.items(), model.defaults.items()
        return Changes(
            orders={name: new for name, own, new in orders if own != new},
            delays={
                node: self.delays[i] for node, i in delays if self.delays[i] != setting.delays[i]
            },
            starts=starts,
            params={p: self.params[p] for p, own in defaults if self.params[p] != own},
            span=self.t_span,
            shows_span=not self._keeps("t_span"),
            keeps_history=self._keeps("history"),
            events=self._own_events(),
        )

    def __getstate__(self) -> dict[str, Any]:
        fields = vars(given(self))
        changes = {name: value for name, value in fields.items() if not self._keeps(name)}
        return vars(self._model.source) | {"changes": changes}

    def __setstate__(self, state: dict[str, Any]) -> None:
        written = as_written(compiled(Source(state["text"], state["file"])))
        self._hold(dataclasses.replace(written, **state["changes"]))


TextProblem.__name__ = "Problem"  # what users see, in its repr and in messages


def read(source: Source) -> Problem:
    model = compiled(source)
    problem = from_given(TextProblem, as_written(model))
    for doubt in doubts(model):
        warn(doubt)
    return problem


def _same(value: object, written: object) -> bool:
    """Equality that never compares arrays. So a dict, which may hold one, counts as changed."""
    if isinstance(value, list) and isinstance(written, list):
        return len(value) == len(written) and all(map(_same, value, written))
    if isinstance(value, Event) and isinstance(written, Event):
        return _same([*vars(value).values()], [*vars(written).values()])
    return type(value) is type(written) and not isinstance(value, dict) and value == written
