"""A model, read and compiled once for all values of its parameters."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from .functions import Jump
from .grammar import read_statements
from .matching import match, mismatch
from .program import Expr
from .roles import Roles
from .source import Source
from .translate import Translation
from .tree import Node


class Switch(NamedTuple):
    """A function of (parameters, t) that changes sign where `node` jumps or kinks."""

    curve: Callable[..., list[Any]]
    node: Node
    phase: Callable[..., list[Any]] | None  # for mod(a, b), the slope and offset of a straight a/b


@lru_cache(maxsize=32)
def compiled(source: Source) -> "Model":
    """The model of `source`. A pickle holds just the text, and a process compiles it once."""
    return Model(source)


class Model:
    """The equations as residuals of variables: first the unknowns, then the derivative terms.

    Each compiled function takes the parameters' values first, and returns a list.

    Attributes
    ----------
    equations : The statements, in the order of the unknowns that they determine.
    residuals, partials : Functions of (parameters, t, variables, lags). `partials` gives the
        derivatives listed in `entries`, as (equation, variable).
    coefficients : A function giving the constant derivatives listed in `coefficient_entries`.
    implicit : The variables in which some equation is not linear with a constant coefficient.
    chained : Whether derivatives may have to become extra unknowns.
    has_mass : Whether the derivatives are left coupled, in a mass matrix.
    """

    def __init__(self, source: Source) -> None:
        self.source = source
        self.roles = roles = Roles(source, read_statements(source))
        self.parts = parts = Translation(roles)
        self.program = program = parts.program
        self.unknowns, self.terms = roles.unknowns, parts.terms
        self.defaults = {name: parts.number(s.right) for name, s in roles.parameters.items()}
        self.variables = [*parts.values, *(term.symbol for term in self.terms)]
        self.lags = list(parts.lags)
        self.orders = program.compile([], (term.order.expr for term in self.terms))

        gradients = [program.gradient(residual) for residual in parts.residuals]
        nonlinear = {v for row in gradients for v, slope in row.items() if program.varying(slope)}
        nonlinear = nonlinear.union(*map(program.jumps, parts.residuals))
        self.is_linear = nonlinear.isdisjoint([*self.variables, *parts.lags.values()])
        self.implicit = {i for i, variable in enumerate(self.variables) if variable in nonlinear}
        self.chained = self._needs_chain()
        symbols = {term.symbol for term in self.terms}
        shared = [row.keys() & symbols for row in gradients if len(row.keys() & symbols) > 1]
        one_order = len({term.order.expr for term in self.terms}) == 1
        self.has_mass = bool(shared) and one_order and not self.chained

        rows = self._pair_up(gradients, set().union(*shared))
        roles.require_all_used()
        self._check_conditions(gradients)
        self.equations = [roles.equations[row] for row in rows]
        self._compile_equations([parts.residuals[r] for r in rows], [gradients[r] for r in rows])
        self._compile_switches()
        constants = (*parts.span, *parts.start_times, *parts.delays, *parts.starts.values())
        self.constants = list(dict.fromkeys(constant.expr for constant in constants))
        self.constant_values = program.compile([], self.constants)
        self.histories = program.compile([program.t], (h.expr for h in parts.histories.values()))

    def __reduce__(self) -> tuple[Any, ...]:
        return compiled, (self.source,)

    def _needs_chain(self) -> bool:
        return (
            len(self.terms) > len(self.roles.differential)
            or max(self.implicit, default=0) >= len(self.unknowns)
            or any(primes > 1 for _, primes in self.parts.starts)
        )

    def _pair_up(self, gradients: list[dict[Expr, Expr]], coupled: set[Expr]) -> list[int]:
        """For each unknown the equation that determines it, at the parameters as written."""
        roles, values, n = self.roles, self.parts.values, len(self.unknowns)
        if not roles.differential:
            raise self.source.error(
                roles.equations[0] if roles.equations else None,
                "No equation has a derivative. Write one as x' or D^alpha x, with a space "
                "before the x.",
            )
        with np.errstate(all="ignore"):
            orders = self.orders(np.array(list(self.defaults.values())))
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
            # x' + y' = 1 leaves one direction free, which a constraint on x and y can fix.
            leads |= {values[t.unknown]: t.unknown for t in self.terms if t.symbol in coupled}
            holds = [{leads[v] for v in row if v in leads} for row in gradients]
            rows = match(holds, n)
        if -1 in rows or len(gradients) != n:
            raise mismatch(roles, holds, rows)
        return rows

    def _check_conditions(self, gradients: list[dict[Expr, Expr]]) -> None:
        """Refuse initial values and histories that could never count, and a missing past."""
        roles, parts = self.roles, self.parts
        for (name, primes), statement in roles.starts.items():
            orders = [t.order.expr for t in self.terms if self.unknowns[t.unknown] == name]
            if primes and all(order.is_Number and float(order) <= primes for order in orders):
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
            if (
                name in roles.algebraic
                and not has_past
                and (roles.histories or symbol in constrained)
            ):
                raise self.source.error(
                    parts.delays[delay].node,
                    f"`{name}` is delayed, so it needs a history, as in `{name}(t < 0) = 0`.",
                )

    def _compile_equations(self, residuals: list[Expr], gradients: list[dict[Expr, Expr]]) -> None:
        program, n = self.program, len(self.unknowns)
        column = {variable: j for j, variable in enumerate(self.variables)}
        slopes = {
            (i, column[variable]): slope
            for i, row in enumerate(gradients)
            for variable, slope in row.items()
            if variable in column
        }
        self.coefficient_entries = [(i, j) for i, j in slopes if j >= n and j not in self.implicit]
        self.coefficients = program.compile([], map(slopes.get, self.coefficient_entries))
        if not self.chained:  # then every derivative is solved for, and is 0 in the residuals
            zeros = {term.symbol: 0 for term in self.terms}
            residuals = [residual.xreplace(zeros) for residual in residuals]
        self.entries = [(i, j) for i, j in slopes if j < n or self.chained]
        arguments = [program.t, self.variables, list(self.parts.lags.values())]
        self.residuals = program.compile(arguments, residuals)
        self.partials = program.compile(arguments, map(slopes.get, self.entries))

    def _compile_switches(self) -> None:
        """Switches that depend on time alone: the roots of straight ones, and the others."""
        program, t = self.program, self.program.t
        roots, self.curved_switches = [], list[Switch]()
        for switch, node in self.parts.switches.items():
            if program.varying(switch) != {t}:
                continue
            if line := self._line(switch):
                roots.append(-line[1] / line[0])
            else:
                line = self._line(self.parts.phases.get(switch, switch))
                phase = program.compile([], line) if line else None
                self.curved_switches.append(Switch(program.compile([t], [switch]), node, phase))
        self.switch_roots = program.compile([], roots)

    def _line(self, expr: Expr) -> tuple[Expr, Expr] | None:
        """The slope and the offset of `expr`, if it is plainly linear in t."""
        program, t = self.program, self.program.t
        slope = expr.diff(t)
        if slope == 0 or expr.has(Jump) or program.varying(slope):
            return None
        return None if program.varying(offset := expr.subs(t, 0)) else (slope, offset)
