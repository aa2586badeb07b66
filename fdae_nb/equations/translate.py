"""Syntax trees to SymPy expressions."""

import math
from typing import Any, NamedTuple

import numpy as np
import sympy

from .functions import COMPARISONS, FUNCTIONS, POWER, Function, Remainder
from .program import Expr, Program
from .roles import Roles, Start
from .tree import Node


class Located(NamedTuple):
    """An expression, and where it was written."""

    expr: Expr
    node: Node


class Term(NamedTuple):
    """A derivative of the unknown with the index `unknown`."""

    unknown: int
    order: Located
    symbol: Expr
    node: Node


class Translation:
    """Every expression of a model, over one `Program`.

    Attributes
    ----------
    values : A symbol for each unknown.
    terms, delays : The distinct derivatives, and the distinct delays.
    lags : A symbol for each (index of a delay, index of an unknown) that occurs.
    residuals : Right side minus left side, for each equation.
    switches : Expressions that change sign where an equation jumps or kinks, and their nodes.
    phases : For the switch of each mod(a, b), a/b.
    starts, histories, span : The initial values, the histories, and the ends of the span.
    start_times : Each time that was written as the start, as in x(0) or x(t < 0).
    """

    def __init__(self, roles: Roles) -> None:
        self.roles, self.source = roles, roles.source
        self.program = program = Program()
        self._index = {name: i for i, name in enumerate(roles.unknowns)}
        self._meaning = {name: program.parameter() for name in roles.parameters}
        self.values = [program.variable() for _ in roles.unknowns]
        self._meaning |= dict(zip(roles.unknowns, self.values, strict=True), t=program.t)
        self._meaning |= {name: sympy.Float(getattr(math, name)) for name in roles.builtin}
        self._terms: dict[tuple[int, Expr], Term] = {}
        self._delays: dict[Expr, int] = {}
        self.delays: list[Located] = []
        self.lags: dict[tuple[int, int], Expr] = {}
        self.switches: dict[Expr, Node] = {}
        self.phases: dict[Expr, Expr] = {}
        self.starts: dict[Start, Located] = {}
        self.start_times: list[Located] = []
        self._in_start = False

        definitions = roles.definitions
        needs = {name: [n.text for n in s.right.mentions()] for name, s in definitions.items()}
        for name in roles.in_order(definitions, needs):
            self._meaning[name] = program.hold(self.expr(definitions[name].right))
        self.residuals = [self.expr(s.right) - self.expr(s.left) for s in roles.equations]
        self.terms = list(self._terms.values())
        in_equations = dict(self.switches)
        self.span = [self._constant(end, "The span") for end in roles.span.interval]
        self.histories = {name: self._history(name) for name in roles.histories}
        self._read_starts()
        self.switches = in_equations

    def expr(self, node: Node) -> Expr:
        return node.fold(self._visit)

    def number(self, node: Node) -> float:
        """The value of an expression that may hold no names."""
        value = self.expr(node)
        if not value.is_Number:
            raise self.source.error(node, "The ends of a range must be numbers.")
        return float(value)

    def _constant(self, node: Node, what: str, expr: Expr = None) -> Located:
        expr = self.expr(node) if expr is None else expr
        if self.program.varying(expr):
            raise self._not_allowed(node, f"{what} may hold only numbers and parameters")
        return Located(expr, node)

    def _not_allowed(self, node: Node, rule: str, time_is_fine: bool = False) -> Exception:
        roles = self.roles
        suspects = [
            mention
            for mention in node.mentions()
            if mention.kind == "derivative" or mention.text not in roles.constant
        ]
        suspects.sort(key=lambda mention: time_is_fine and mention.text == "t")
        for suspect in suspects:
            if suspect.text in roles.algebraic and suspect.text not in roles.assigned:
                return roles.undefined(suspect)
        name = self.source.excerpt(suspects[0])
        return self.source.error(suspects[0], f"{rule}, and `{name}` has no constant value.")

    def _history(self, name: str) -> Located:
        statement = self.roles.histories[name]
        self.start_times.append(self._constant(statement.left.children[1].children[1], "A time"))
        expr = self.expr(statement.right)
        if self.program.varying(expr) - {self.program.t}:
            rule = "A history may hold only t, numbers and parameters"
            raise self._not_allowed(statement.right, rule, time_is_fine=True)
        return Located(expr, statement.right)

    def _read_starts(self) -> None:
        roles, self._in_start = self.roles, True
        needs = {
            key: [roles.start_of(node) for node in statement.right.walk() if node.kind == "at"]
            for key, statement in roles.starts.items()
        }
        for key in roles.in_order(roles.starts, needs):
            statement = roles.starts[key]
            self.start_times.append(self._constant(statement.left.children[1], "A time"))
            expr, node = self._constant(statement.right, "An initial value")
            self.starts[key] = Located(self.program.hold(expr), node)

    def _visit(self, node: Node, parts: list[Expr]) -> Expr:
        expr = getattr(self, f"_{node.kind}")(node, *parts)
        return self._finite(node, expr) if expr.is_Number else self.program.bounded(expr)

    def _finite(self, node: Node, value: Any) -> Expr:
        """Numbers are floats, so that SymPy never starts on an exact 9^9^9^9."""
        value = float(value)
        if not math.isfinite(value):
            fault = "is not a real number" if math.isnan(value) else "is infinite or too large"
            raise self.source.error(node, f"`{self.source.excerpt(node)}` {fault}.")
        return sympy.Integer(int(value)) if value in (-1, 0, 1) else sympy.Float(value)

    def _apply(self, node: Node, function: Function, *arguments: Expr) -> Expr:
        if all(argument.is_Number for argument in arguments):
            with np.errstate(all="ignore"):
                return self._finite(node, function.numeric(*map(float, arguments)))
        if function.switch:
            self.switches.setdefault(switch := function.switch(*arguments), node)
            if function.symbolic is Remainder and arguments[1] != 0:
                self.phases[switch] = arguments[0] / arguments[1]
        return function.symbolic(*arguments)

    # One method for each kind of node.

    def _number(self, node: Node) -> Expr:
        return self._finite(node, node.text)

    _primes = _number

    def _name(self, node: Node) -> Expr:
        return self._meaning[node.text]

    def _group(self, node: Node, inside: Expr) -> Expr:
        return inside

    def _minus(self, node: Node, operand: Expr) -> Expr:
        return -operand

    def _sum(self, node: Node, first: Expr, *rest: Expr) -> Expr:
        signed = [-x if sign == "-" else x for sign, x in zip(node.signs, rest, strict=True)]
        return self.program.combine(sympy.Add, [first, *signed])

    def _product(self, node: Node, first: Expr, *rest: Expr) -> Expr:
        factors = [first]
        for sign, factor, child in zip(node.signs, rest, node.children[1:], strict=True):
            if sign == "/" and factor == 0:
                raise self.source.error(child, "This divides by zero.")
            factors.append(1 / factor if sign == "/" else factor)
        if all(factor.is_Number for factor in factors):  # 3/10 is then the float 0.3 exactly
            value = float(first)
            for sign, factor in zip(node.signs, map(float, rest), strict=True):
                value = value / factor if sign == "/" else value * factor
            return self._finite(node, value)
        return self.program.combine(sympy.Mul, factors)

    def _power(self, node: Node, base: Expr, exponent: Expr) -> Expr:
        if node.children[0].text == "e" and "e" in self.roles.builtin:
            return self._apply(node, FUNCTIONS["exp"], exponent)
        return self._apply(node, POWER, base, exponent)

    def _call(self, node: Node, *arguments: Expr) -> Expr:
        return self._apply(node, FUNCTIONS[node.text], *arguments)

    def _comparison(self, node: Node, *sides: Expr) -> Expr:
        tests = []
        for sign, a, b in zip(node.signs, sides, sides[1:], strict=False):
            pair = (b, a) if ">" in sign else (a, b)
            tests.append(self._apply(node, COMPARISONS[sign.replace(">", "<")], *pair))
        return self.program.combine(sympy.Mul, tests)

    def _derivative(self, node: Node, order: Expr) -> Expr:
        key = (self._index.get(node.text, -1), order)
        if key not in self._terms:
            located = self._constant(node.children[0], "An order", order)
            self._terms[key] = Term(key[0], located, self.program.variable(), node)
        return self._terms[key].symbol

    def _at(self, node: Node, value: Expr, time: Expr) -> Expr:
        roles, name, t = self.roles, node.text, self.program.t
        if time == t and name not in roles.constant:
            return value
        if name not in self._index:
            cure = f"For a product, write {name}*(…)."
            if name not in roles.constant:
                cure = "To delay it, define it with `=` in place of `:=`."
            raise self.source.error(node, f"`{name}` is neither a function nor an unknown. {cure}")
        if self._in_start and roles.start_of(node) in self.starts:
            self.start_times.append(self._constant(node.children[1], "A time", time))
            return self.starts[roles.start_of(node)].expr
        delay = t - time
        if t not in self.program.inputs(time) or t in self.program.inputs(delay):
            if name in roles.algebraic and name not in roles.assigned:
                raise roles.undefined(node)
            raise self.source.error(
                node,
                f"An unknown can be taken at t, or earlier by a constant, as in {name}(t - 1). "
                f"For a product, write {name}*(…).",
            )
        if node.children[0].kind == "derivative":
            raise self.source.error(
                node, "A derivative cannot be delayed. Name it, as in `v = x'`, and delay that."
            )
        if self.program.varying(delay):
            rule = "A delay may hold only numbers and parameters"
            raise self._not_allowed(node.children[1], rule, time_is_fine=True)
        if delay not in self._delays:
            self._delays[delay] = len(self.delays)
            self.delays.append(Located(delay, node.children[1]))
        key = (self._delays[delay], self._index[name])
        if key not in self.lags:
            self.lags[key] = self.program.variable()
        return self.lags[key]
