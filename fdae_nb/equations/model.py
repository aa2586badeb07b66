"""A model, read and compiled once for all values of its parameters."""

from collections.abc import Iterable
from functools import lru_cache, reduce
from operator import or_
from typing import NamedTuple

import numpy as np

from .._base import limits
from .event_grammar import read_statements
from .events import CompiledEvent, check_switches
from .matching import match, mismatch
from .program import Compiled, flatten
from .roles import Roles
from .source import Source
from .tape import TIME, Expr, Gradient
from .translate import Translation
from .tree import Node

_PARTIALS = 100_000  # nonzero derivatives of the equations and shorthands


class Switch(NamedTuple):
    """A function of t that changes sign where `node` jumps or kinks."""

    curve: Compiled
    node: Node
    phase: Compiled | None  # for mod(a, b), the slope and offset of a/b, if linear
    signals: list[int]  # the indices of those that it reads, among the parameters


@lru_cache(maxsize=32)
def compiled(source: Source, driven: tuple[str, ...] = ()) -> "Model":
    """The model of `source`, with signals for the parameters `driven`.

    A pickle holds just the text, and a process compiles it once.
    """
    with np.errstate(all="ignore"):
        return Model(source, driven)


class Model:
    """The equations as residuals of variables: first the unknowns, then the derivative terms.

    Attributes
    ----------
    equations, residuals : The statements in the order of the unknowns that they determine, and
        for each its right side minus its left.
    coefficients : The code for the constant coefficients of derivative terms, which are listed in
        `coefficient_entries` as (equation, variable).
    parametric : The equations in which such a coefficient depends on a parameter.
    implicit : The variables in which some equation is not linear with a constant coefficient.
    chained : Whether derivatives may have to become extra unknowns.
    has_mass : Whether the derivatives are left coupled, in a mass matrix.
    """

    def __init__(self, source: Source, driven: tuple[str, ...]) -> None:
        self.source = source
        self.roles = roles = Roles(source, *read_statements(source))
        self.parts = parts = Translation(roles, driven)
        self.events = [CompiledEvent(parts, statement) for statement in roles.events]
        self.unknowns, self.terms = roles.unknowns, parts.terms
        self.defaults = {name: parts.number(s.right) for name, s in roles.parameters.items()}
        self.variables = [*parts.values, *(term.symbol for term in self.terms)]
        self.order_of = {term.unknown: term.order.expr for term in self.terms}  # if not chained
        self.orders = flatten([term.order.expr for term in self.terms]).compile()

        gradients = self._gradients()
        nonlinear = 0  # a bit for each input
        for residual, row in zip(parts.residuals, gradients, strict=True):
            nonlinear |= residual.jumps | sum(v.reads for v, slope in row.items() if slope.varies)
        self.implicit = {i for i, v in enumerate(self.variables) if v.reads & nonlinear}
        nonlinear_lags = any(lag.reads & nonlinear for lag in parts.lags.values())
        self.is_linear = not (self.implicit or nonlinear_lags)
        self.chained = self._needs_chain()
        symbols = {term.symbol for term in self.terms}
        shared = [row.keys() & symbols for row in gradients if len(row.keys() & symbols) > 1]
        one_order = len({term.order.expr for term in self.terms}) == 1
        self.has_mass = bool(shared) and one_order and not self.chained

        rows = self._pair_up(gradients, set().union(*shared))
        roles.require_all_used()
        self._check_conditions(gradients)
        self.equations = [roles.equations[row] for row in rows]
        self.residuals = [parts.residuals[row] for row in rows]
        self._compile_coefficients([gradients[row] for row in rows])
        self._compile_switches()
        mass = [row[term] for row in gradients for term in row.keys() & symbols if self.has_mass]
        check_switches(parts, self.events, mass)
        constants = (*parts.span, *parts.start_times, *parts.delays, *parts.starts.values())
        constants += tuple(term.order for event in self.events for term in event.derivatives)
        self.constants = list(dict.fromkeys(constant.expr for constant in constants))
        self.constant_values = flatten(self.constants).compile()
        self.histories = flatten([h.expr for h in parts.histories.values()]).compile()

    def parameters_in(self, exprs: Iterable[Expr]) -> list[str]:
        reads = reduce(or_, (expr.reads for expr in exprs), 0)
        return [name for name, expr in self.parts.parameters.items() if expr.reads & reads]

    def _gradients(self) -> list[Gradient]:
        what = "The number of partial derivatives of the equations"
        cure = "Write a model of this size as a Python function, for `Problem`."
        found, count = {}, 0
        for expr, gradient in self.parts.tape.gradients(self.parts.residuals):
            found[expr], count = gradient, count + len(gradient)
            limits.require_within(what, count, _PARTIALS, cure)
        return [found[residual] for residual in self.parts.residuals]

    def _needs_chain(self) -> bool:
        return (
            len(self.terms) > len(self.roles.differential)
            or max(self.implicit, default=0) >= len(self.unknowns)
            or any(primes > 1 for _, primes in self.parts.starts)
        )

    def _pair_up(self, gradients: list[Gradient], coupled: set[Expr]) -> list[int]:
        """For each unknown the equation that determines it, at the parameters as written."""
        roles, values, n = self.roles, self.parts.values, len(self.unknowns)
        if not roles.differential:
            raise self.source.error(
                roles.equations[0] if roles.equations else None,
                "No equation has a derivative. Write one as x' or D^alpha x, with a space "
                "before the x.",
            )
        orders = self.orders([np.float64(value) for value in self.defaults.values()])()
        highest = dict.fromkeys(range(n), -np.inf)
        for term, order in zip(self.terms, orders, strict=True):
            highest[term.unknown] = max(highest[term.unknown], order)
        leads = {values[i]: i for i in range(len(roles.differential), n)}
        for term, order in zip(self.terms, orders, strict=True):
            if not order < highest[term.unknown]:
                leads[term.symbol] = term.unknown
        holds = [{leads[v] for v in row if v in leads} for row in gradients]
        rows = match(holds, n)
        if -1 in rows and self.has_mass:
            # A singular mass matrix, as of x' + y' = 1, leaves x or y to a constraint.
            leads |= {values[t.unknown]: t.unknown for t in self.terms if t.symbol in coupled}
            holds = [{leads[v] for v in row if v in leads} for row in gradients]
            rows = match(holds, n)
        if -1 in rows or len(gradients) != n:
            raise mismatch(roles, holds, rows)
        return rows

    def _check_conditions(self, gradients: list[Gradient]) -> None:
        """Refuse initial values and histories that could never count, and a missing past."""
        roles, parts = self.roles, self.parts
        for (name, primes), statement in roles.starts.items():
            orders = (t.order.expr for t in self.terms if self.unknowns[t.unknown] == name)
            if primes and all(order.is_number and order.value <= primes for order in orders):
                raise self.source.error(
                    statement.left,
                    f"No derivative of `{name}` has an order above {primes}, so this value "
                    "follows from the equations and cannot be chosen. Remove it.",
                )
        if roles.histories and not parts.lags:
            raise self.source.error(
                next(iter(roles.histories.values())).left,
                "Nothing is delayed, so a history has no effect: a derivative's memory begins "
                "at the start. Give an initial value, as in `x(0) = 1`.",
            )
        derivatives = {term.symbol for term in self.terms}
        constrained = {v for row in gradients if derivatives.isdisjoint(row) for v in row}
        for (delay, unknown), symbol in parts.lags.items():
            name = self.unknowns[unknown]
            has_past = name in roles.histories or (name, 0) in roles.starts
            needs_past = name in roles.algebraic and (roles.histories or symbol in constrained)
            if needs_past and not has_past:
                raise self.source.error(
                    parts.delays[delay].node,
                    f"`{name}` is delayed, so it needs a history, as in `{name}(t < 0) = 0`.",
                )

    def _compile_coefficients(self, gradients: list[Gradient]) -> None:
        linear = {v: j for j, v in enumerate(self.variables) if j not in self.implicit}
        slopes = {
            (i, linear[variable]): slope
            for i, row in enumerate(gradients)
            for variable, slope in row.items()
            if linear.get(variable, 0) >= len(self.unknowns)
        }
        self.coefficient_entries = list(slopes)
        self.coefficients = flatten(list(slopes.values())).compile()
        self.parametric = {i for (i, _), slope in slopes.items() if not slope.is_number}

    def _compile_switches(self) -> None:
        """Switches that depend on time alone: the roots of those linear in t, and the others."""
        tape, phases = self.parts.tape, self.parts.phases
        switches = {s: node for s, node in self.parts.switches.items() if s.varies == TIME}
        smooth = [phases.get(switch, switch) for switch in switches]
        smooth = [expr for expr in smooth if expr.varies == TIME and not expr.jumps & tape.t.reads]
        smooth = [expr for expr in smooth if not self.parts.signals_in(expr)]
        slopes = dict(tape.gradients(smooth, by=TIME))
        lines = {
            expr: [slope, offset]
            for expr, offset in zip(smooth, tape.copy(smooth, {tape.t: tape.zero}), strict=True)
            if not (slope := slopes[expr][tape.t]).varies and slope is not tape.zero
        }
        roots, self.curved_switches = [], list[Switch]()
        for switch, node in switches.items():
            if line := lines.get(switch):
                roots.append(-line[1] / line[0])
            else:
                line = lines.get(phases.get(switch, switch))
                phase = flatten(line).compile() if line else None
                signals = [list(self.defaults).index(p) for p in self.parts.signals_in(switch)]
                curve = flatten([switch]).compile()
                self.curved_switches.append(Switch(curve, node, phase, signals))
        self.switch_roots = flatten(roots).compile()
