"""A model at one set of parameter values: the numbers of its `Problem`, and its rates."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np

from .._base import Array
from ..numerics.mass import split_mass
from ..problem import FIRST_GUESSES
from ..problem.signal import Signal, signals_in
from .advice import BOUNDARY
from .chain import Chain
from .events import AtPoint, CompiledEvent, Place
from .lowering import Layout, Lowered, lowered
from .model import Model, compiled
from .program import flatten
from .translate import Located, Term


class Setting:
    """Each field is computed and checked on first use, so that it needs only its own inputs."""

    def __init__(self, model: Model, values: tuple[float | Signal, ...]) -> None:
        self._written, self.source = model, model.source
        driven = tuple(signals_in(dict(zip(model.defaults, values, strict=True))))
        self.model = compiled(model.source, driven) if driven else model
        self._events: dict[int, tuple[AtPoint, AtPoint]] = {}
        # NumPy's floats give NaN, not errors.
        self.values = tuple(v if isinstance(v, Signal) else np.float64(v) for v in values)

    @cached_property
    def chain(self) -> Chain:
        model, n = self.model, len(self.model.unknowns)
        chain = Chain(self._written, [float(order) for order in model.orders(self.values)()])
        for j, term in enumerate(model.terms, n):
            if chain.slots[j] is None and j in model.implicit:
                raise self.source.error(
                    term.node,
                    "The coefficient of a highest derivative cannot follow a signal. Divide the "
                    "equation by it: write `x' = f/C` for `C*x' = f`.",
                )
        return chain

    @property
    def names(self) -> list[str]:
        return self.chain.names

    @property
    def alpha(self) -> list[float]:
        return self.chain.orders

    @property
    def algebraic(self) -> list[int]:
        return self.chain.algebraic

    @cached_property
    def _constants(self) -> dict[Any, Any]:
        values = self.model.constant_values(self.values)()
        return dict(zip(self.model.constants, values, strict=True))

    def _value(self, constant: Located) -> float:
        value = float(self._constants[constant.expr])
        if not math.isfinite(value):
            raise self.source.error(constant.node, f"This is {value}{self._with_values()}.")
        return value

    def _with_values(self) -> str:
        """The parameters that differ from the text, for the end of a sentence."""
        pairs = zip(self.model.defaults.items(), self.values, strict=True)
        changed = [
            f"the signal {name}" if isinstance(value, Signal) else f"{name} = {value:g}"
            for (name, written), value in pairs
            if value != written
        ]
        return f" with {', '.join(changed)}" if changed else ""

    @cached_property
    def t_span(self) -> tuple[float, float]:
        parts = self.model.parts
        t0, t1 = map(self._value, parts.span)
        if t1 <= t0:
            raise self.source.error(
                parts.span[1].node, f"The span runs from {t0:g} to {t1:g}. It must run forwards."
            )
        for time in parts.start_times:
            if not math.isclose(self._value(time), t0, rel_tol=1e-14):
                raise self.source.error(
                    time.node,
                    f"This time is {self._value(time):g}, but the span starts at {t0:g}. Initial "
                    "values are given at the start, and histories end there."
                    + f"\n{BOUNDARY}"
                    * (t0 < self._value(time) <= t1),
                )
        return t0, t1

    @cached_property
    def delays(self) -> list[float]:
        delays = [self._value(delay) for delay in self.model.parts.delays]
        for value, delay in zip(delays, self.model.parts.delays, strict=True):
            if value < 0:
                raise self.source.error(
                    delay.node, f"This is {-value:g} ahead of t. A delay must be 0 or more."
                )
        return delays

    @cached_property
    def _starts(self) -> dict[tuple[str, int], float]:
        parts = self.model.parts
        past = self.model.histories(self.values)(np.float64(self.t_span[0]))
        starts = {(name, 0): float(y) for name, y in zip(parts.histories, past, strict=True)}
        starts |= {key: self._value(start) for key, start in parts.starts.items()}
        for name, history in parts.histories.items():
            if not math.isfinite(starts[name, 0]):
                raise self.source.error(history.node, "This has no finite value at the start.")
        return starts

    def _require_starts(self) -> None:
        for unknown, order in self.chain.highest.items():
            name = self.names[unknown]
            for primes in range(math.ceil(order)):
                if (name, primes) not in self._starts:
                    missing = name + "'" * primes + f"({self.t_span[0]:g})"
                    lack = "no initial value"
                    if primes:
                        lack = f"order {order:g}, so it needs the initial value {missing} too"
                    raise self.source.error(
                        self.model.roles.differential[name],
                        f"`{name}` has {lack}. Add a line such as `{missing} = 0`.",
                    )

    @cached_property
    def y0(self) -> list[float | None]:
        """The initial values, checked here so that an error can point into the text."""
        self._require_starts()
        chain = self.chain
        y0: list[float | None] = []
        for state, (unknown, level) in enumerate(chain.levels):
            if level and not chain.orders[state]:
                y0.append(None)
            elif level.is_integer():
                y0.append(self._starts.get((self.names[unknown], int(level))))
            else:
                y0.append(0.0)
        self._require_finite_start(y0)
        return y0

    @property
    def dy0(self) -> list[float | None]:
        return [self._starts.get((name, 1)) for name in self.names]

    def _require_finite_start(self, y0: list[float | None]) -> None:
        t0 = np.float64(self.t_span[0])
        for guess in FIRST_GUESSES:
            y = np.array([guess if value is None else value for value in y0])
            past = self.model.parts.histories
            lag = [self.history(t0 - d) if past and d else y for d in self.delays]
            if np.isfinite(self.fun(t0, y, lag)).all():
                return
        # A rate may combine several equations, so the one at fault is found from their residuals.
        variables = [np.float64(0) if slot is None else y[slot] for slot in self.chain.slots]
        residuals = flatten(self.model.residuals).compile()(self.values)
        finite = np.isfinite(residuals(t0, variables, lag))
        raise self.source.error(
            self.model.equations[int(finite.argmin())],
            f"This equation has no finite value at the start{self._with_values()}. Look for a "
            "division by zero, or a root or logarithm out of range, in it or in its history.",
        )

    def history(self, t: Any) -> Array:
        """The states before the start, shape (n,) or (n, k). Only delayed ones are read."""
        t = np.asarray(t, dtype=float)
        given = self.model.histories(self.values)(t)
        past = dict(zip(self.model.parts.histories, given, strict=True))
        values = np.empty((len(self.names), *t.shape))
        for state, name in enumerate(self.names):
            values[state] = past.get(name, self._starts.get((name, 0), 0.0))
        return values

    @cached_property
    def _leading(self) -> dict[tuple[int, int], float]:
        """M, by (equation, unknown), where M · (highest derivatives) = residuals."""
        model, n = self.model, len(self.model.unknowns)
        matrix: dict[tuple[int, int], float] = {}
        entries = zip(model.coefficient_entries, model.coefficients(self.values)(), strict=True)
        for (equation, variable), value in entries:
            if self.chain.slots[variable] is None:
                term = model.terms[variable - n]
                if not math.isfinite(value):
                    message = f"The coefficient of this is {value}{self._with_values()}."
                    raise self.source.error(term.node, message)
                key = (equation, term.unknown)
                matrix[key] = matrix.get(key, 0.0) - float(value)
        return {key: value for key, value in matrix.items() if value}

    @property
    def mass(self) -> Array:
        matrix = np.zeros((len(self.model.unknowns),) * 2)
        for key, value in self._leading.items():
            matrix[key] = value
        return matrix

    @cached_property
    def _combinations(self) -> list[list[tuple[int, float]]]:
        """For each unknown, the (equation, weight) pairs whose sum is the rate in its row."""
        chain, leading, n = self.chain, self._leading, len(self.model.unknowns)
        if self.model.has_mass:
            return [[(i, 1.0)] for i in range(n)]
        solved = {unknown for unknown in range(n) if chain.orders[chain.rows[unknown]]}
        if leading.keys() == {(unknown, unknown) for unknown in solved}:
            return [[(i, 1 / leading.get((i, i), 1.0))] for i in range(n)]
        split = split_mass(self.mass)
        for unknown in solved - set(np.flatnonzero(split.differential).tolist()):
            name = self.names[unknown]
            cause = f"its coefficient is 0{self._with_values()}. Remove the term, or change that"
            if self.mass[:, unknown].any():
                cause = (
                    f"it occurs only in a fixed combination with others{self._with_values()}. "
                    "Make that combination an unknown of its own"
                )
            raise self.source.error(
                self.model.roles.differential[name],
                f"The equations cannot be solved for the highest derivative of `{name}`: {cause}.",
            )
        return [[(j, w) for j, w in enumerate(row) if w] for row in split.rows.tolist()]

    @cached_property
    def lowered(self) -> tuple[Lowered, list[Any]]:
        """The code for this layout, and its parameters: the model's, and then the weights."""
        chain, values = self.chain, list(self.values)
        rows: list[tuple[int, float, tuple[int, ...]]] = []
        for state, combination in zip(chain.rows, self._combinations, strict=True):
            (first, weight), *others = combination
            if not others and abs(weight) == 1 and first not in self.model.parametric:
                rows.append((state, weight, (first,)))
            else:
                rows.append((state, 0.0, tuple(equation for equation, _ in combination)))
                values += [np.float64(weight) for _, weight in combination]
        layout = Layout(tuple(chain.slots), tuple(chain.links.items()), tuple(rows))
        return lowered(self.model, layout), values

    @cached_property
    def fun(self) -> Callable[..., list[Any]]:
        """Plain arithmetic on whatever `t`, `y` and `lag` hold."""
        with np.errstate(all="ignore"):
            code, values = self.lowered
            return code.rates(values)

    @cached_property
    def _partials(self) -> Callable[..., list[Any]]:
        with np.errstate(all="ignore"):
            code, values = self.lowered
            return code.partials(values)

    def jac(self, t: float, y: Any, lag: Any = None) -> Any:
        partials = np.array(self._partials(np.float64(t), np.asarray(y, dtype=float), lag), float)
        return self.lowered[0].matrix(partials)

    def when(self, index: int, t: Any, y: Any, lag: Any = None, dy: Any = None) -> Any:
        """The function that crosses zero at this event."""
        return self._event(index)[0](t, y, lag, dy)

    def then(self, index: int, t: float, y: Any, lag: Any = None, dy: Any = None) -> dict[str, Any]:
        """What this event changes."""
        restarted = self.chain.fractional if self.model.events[index].statement.forgets else []
        return dict.fromkeys(restarted, 0.0) | self._event(index)[1](t, y, lag, dy)

    def check_event(self, index: int, orders: Sequence[float]) -> None:
        """Its derivatives must be there at these orders, which may have replaced the text's."""
        event = self.model.events[index]
        for term in event.derivatives:
            is_slope, i = self._place(event, term)
            if (orders[i] <= 1) if is_slope else (term in event.targets and not orders[i]):
                raise event.not_a_state(term)
            if is_slope and "dy" in self.model.defaults:
                raise self.source.error(
                    self.model.roles.parameters["dy"].left,
                    "Events receive the slopes under the name `dy`. Rename this parameter.",
                )

    def _event(self, index: int) -> tuple[AtPoint, AtPoint]:
        if index not in self._events:
            event = self.model.events[index]
            place = partial(self._place, event)
            with np.errstate(all="ignore"):
                self._events[index] = event.functions(self.values, place, self.names)
        return self._events[index]

    def _place(self, event: CompiledEvent, term: Term) -> Place:
        order = self._value(term.order)
        if order == 1 and not self.model.chained:
            return True, term.unknown
        if (state := self.chain.state_of(term.unknown, order)) is None:
            raise event.not_a_state(term)
        return False, state
