"""Syntax trees to the entries of a tape."""

import math
from collections.abc import Collection
from typing import NamedTuple

from .advice import VARIABLE_DELAY
from .operators import OPERATORS
from .roles import Roles, Start
from .tape import UNKNOWNS, Expr, Tape
from .tree import Node


class Located(NamedTuple):
    """An expression, and where it was written."""

    expr: Expr
    node: Node


class Term(NamedTuple):
    """A derivative of the unknown with the index `unknown`."""

    unknown: int
    order: Located
    symbol: Expr  # the input that stands for it
    node: Node


class Translation:
    """Every expression of a model, on one tape.

    Attributes
    ----------
    parameters, values : The tape's input for each parameter, and for each unknown.
    signals : The inputs of the parameters that are `driven`, and so vary with the time.
    terms, delays : The distinct derivatives, and the distinct delays.
    delay_at : The index of the delay in each node such as x(t − 1).
    lags : The input for each (index of a delay, index of an unknown) that occurs.
    residuals : Right side minus left side, for each equation.
    switches : Expressions that change sign where an equation jumps or kinks, and their nodes.
    phases : For the switch of each mod(a, b), a/b.
    starts, histories, span : The initial values, the histories, and the ends of the span.
    start_times : Each time that was written as the start, as in x(0) or x(t < 0).
    """

    def __init__(self, roles: Roles, driven: Collection[str]) -> None:
        self.roles, self.source = roles, roles.source
        self.tape = tape = Tape()
        self._index = {name: i for i, name in enumerate(roles.unknowns)}
        self.parameters = {
            name: tape.input("signal" if name in driven else "parameter", i)
            for i, name in enumerate(roles.parameters)
        }
        self.signals = {name: self.parameters[name] for name in driven}
        self.values = [tape.input("state", i) for i in self._index.values()]
        self._meaning = self.parameters | dict(zip(self._index, self.values, strict=True), t=tape.t)
        self._meaning |= {name: tape.entry(getattr(math, name)) for name in roles.builtin}
        self._terms: dict[tuple[int, Expr], Term] = {}
        self._delays: dict[tuple[Expr, bool], int] = {}
        self.delays: list[Located] = []
        self.delay_at: dict[Node, int] = {}
        self.lags: dict[tuple[int, int], Expr] = {}
        self.switches: dict[Expr, Node] = {}
        self.phases: dict[Expr, Expr] = {}
        self.starts: dict[Start, Located] = {}
        self.start_times: list[Located] = []
        self._in_start = False

        definitions = roles.definitions
        needs = {name: [n.text for n in s.right.mentions()] for name, s in definitions.items()}
        for name in roles.in_order(definitions, needs):
            self._meaning[name] = tape.hold(self.expr(definitions[name].right))
        self.residuals = [self.expr(s.right) - self.expr(s.left) for s in roles.equations]
        self.terms = list(self._terms.values())
        in_equations = dict(self.switches)
        self.span = [self.constant(end, "The span") for end in roles.span.interval]
        self.histories = {name: self._history(name) for name in roles.histories}
        self._read_starts()
        self._in_start = False
        self.switches = in_equations

    def expr(self, node: Node) -> Expr:
        return node.fold(self._visit)

    def aside(self, node: Node) -> Expr:
        """An expression outside the equations, whose switches are not theirs."""
        switches, self.switches = self.switches, {}
        expr, self.switches = self.expr(node), switches
        return expr

    @property
    def derivatives(self) -> list[Term]:
        """The `terms`, and then those that only initial values or events name."""
        return list(self._terms.values())

    def number(self, node: Node) -> float:
        """The value of an expression that may hold no names."""
        value = self.expr(node)
        if not value.is_number:
            raise self.source.error(node, "The ends of a range must be numbers.")
        return value.value

    def constant(self, node: Node, what: str, expr: Expr | None = None) -> Located:
        expr = self.expr(node) if expr is None else expr
        self._refuse_signals(node, what, expr)
        if expr.varies:
            raise self._not_allowed(node, f"{what} may hold only numbers and parameters")
        return Located(expr, node)

    def signals_in(self, expr: Expr) -> list[str]:
        return [name for name, signal in self.signals.items() if signal.reads & expr.reads]

    def _refuse_signals(self, node: Node, what: str, expr: Expr) -> None:
        for name in self.signals_in(expr):
            raise self.source.error(
                node,
                f"{what} cannot follow a signal, and `{name}` is one. Keep `{name}` a number, or "
                "give this place a parameter of its own.",
            )

    def _not_allowed(self, node: Node, rule: str, time_is_fine: bool = False) -> Exception:
        roles = self.roles
        suspects = [
            mention
            for mention in node.mentions()
            if mention.kind == "derivative" or mention.text not in roles.constant
        ]
        suspects.sort(key=lambda mention: time_is_fine and mention.text == "t")
        for suspect in suspects if len(roles.equations) < len(roles.unknowns) else ():
            if suspect.text in roles.algebraic and suspect.text not in roles.assigned:
                return roles.undefined(suspect)
        name = self.source.excerpt(suspects[0])
        return self.source.error(suspects[0], f"{rule}, and `{name}` has no constant value.")

    def _history(self, name: str) -> Located:
        statement = self.roles.histories[name]
        self.start_times.append(self.constant(statement.left.children[1].children[1], "A time"))
        expr = self.expr(statement.right)
        self._refuse_signals(statement.right, "A history", expr)
        if expr.varies == UNKNOWNS:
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
            self.start_times.append(self.constant(statement.left.children[1], "A time"))
            expr, node = self.constant(statement.right, "An initial value")
            self.starts[key] = Located(self.tape.hold(expr), node)

    def _visit(self, node: Node, parts: list[Expr]) -> Expr:
        return self._finite(node, getattr(self, f"_{node.kind}")(node, *parts))

    def _finite(self, node: Node, expr: Expr) -> Expr:
        if expr.is_number and not math.isfinite(expr.value):
            fault = "is not a real number" if math.isnan(expr.value) else "is infinite or too large"
            raise self.source.error(node, f"`{self.source.excerpt(node)}` {fault}.")
        return expr

    def _apply(self, node: Node, op: str, *operands: Expr) -> Expr:
        expr = self.tape.apply(op, *operands)
        if (rule := OPERATORS[op].switch) and not expr.is_number:
            self.switches.setdefault(switch := rule(*operands), node)
            if op == "mod" and operands[1] is not self.tape.zero:
                self.phases[switch] = operands[0] / operands[1]
        return expr

    # One method for each kind of node.

    def _number(self, node: Node) -> Expr:
        return self.tape.entry(float(node.text))

    _primes = _number

    def _name(self, node: Node) -> Expr:
        return self._meaning[node.text]

    def _group(self, node: Node, inside: Expr) -> Expr:
        return inside

    def _minus(self, node: Node, operand: Expr) -> Expr:
        return -operand

    def _sum(self, node: Node, *terms: Expr) -> Expr:
        weights = [1, *(-1 if sign == "-" else 1 for sign in node.signs)]
        return self.tape.sum(zip(terms, weights, strict=True))

    def _product(self, node: Node, *factors: Expr) -> Expr:
        powers = [1, *(-1 if sign == "/" else 1 for sign in node.signs)]
        pairs = list(zip(factors, powers, strict=True))
        if (zero := (self.tape.zero, -1)) in pairs:
            raise self.source.error(node.children[pairs.index(zero)], "This divides by zero.")
        if not all(factor.is_number for factor in factors):
            return self.tape.product(pairs)
        value = 1.0
        for factor, power in pairs:  # in turn, so that 3/10 is the float 0.3 exactly
            value = value / factor.value if power < 0 else value * factor.value
        return self.tape.entry(value)

    def _power(self, node: Node, base: Expr, exponent: Expr) -> Expr:
        if node.children[0].text == "e" and "e" in self.roles.builtin:
            return self._apply(node, "exp", exponent)
        return self._apply(node, "^", base, exponent)

    def _call(self, node: Node, *arguments: Expr) -> Expr:
        return self._apply(node, "log" if node.text == "ln" else node.text, *arguments)

    def _comparison(self, node: Node, *sides: Expr) -> Expr:
        tests = []
        for sign, a, b in zip(node.signs, sides, sides[1:], strict=False):
            pair = (b, a) if ">" in sign else (a, b)
            tests.append((self._apply(node, sign.replace(">", "<"), *pair), 1))
        return self.tape.product(tests)

    def _derivative(self, node: Node, order: Expr) -> Expr:
        key = (self._index.get(node.text, -1), order)
        if key not in self._terms:
            located = self.constant(node.children[0], "An order", order)
            symbol = self.tape.input("state", len(self.values) + len(self._terms))
            self._terms[key] = Term(key[0], located, symbol, node)
        return self._terms[key].symbol

    def _at(self, node: Node, value: Expr, time: Expr) -> Expr:
        roles, name, t = self.roles, node.text, self.tape.t
        if time is t and name not in roles.constant:
            return value
        if name not in self._index:
            cure = f"For a product, write {name}*(…)."
            if name not in roles.constant:
                cure = "To delay it, define it with `=` in place of `:=`."
            elif name in roles.parameters and not (t - time).varies:
                cure += f" To delay an input, write `0 = u - {name}`, and delay `u`."
            raise self.source.error(node, f"`{name}` is neither a function nor an unknown. {cure}")
        if self._in_start and roles.start_of(node) in self.starts:
            self.start_times.append(self.constant(node.children[1], "A time", time))
            return self.starts[roles.start_of(node)].expr
        delay = t - time
        if not time.reads & t.reads or delay.reads & t.reads:
            if name in roles.algebraic and name not in roles.assigned:
                raise roles.undefined(node)
            raise self.source.error(
                node,
                f"{VARIABLE_DELAY} "
                * bool(time.reads & t.reads)
                + f"An unknown can be taken at t, or earlier by a constant, as in {name}(t - 1). "
                f"For a product, write {name}*(…).",
            )
        if node.children[0].kind == "derivative":
            raise self.source.error(
                node, "A derivative cannot be delayed. Name it, as in `v = x'`, and delay that."
            )
        self._refuse_signals(node.children[1], "A delay", delay)
        if delay.varies:
            rule = f"{VARIABLE_DELAY} A delay may hold only numbers and parameters"
            raise self._not_allowed(node.children[1], rule, time_is_fine=True)
        # Programs and pickles count on the number of delays, and t - a - a is not t - 2*a in it.
        products = (part for part in node.walk() if part.kind == "product")
        is_scaled = any(factor.kind == "number" for part in products for factor in part.children)
        repeats = delay.op == "sum" and not is_scaled and any(abs(w) > 1 for w in delay.weights)
        index = self.delay_at[node] = self._delays.setdefault((delay, repeats), len(self.delays))
        if index == len(self.delays):
            self.delays.append(Located(delay, node.children[1]))
        key = (index, self._index[name])
        return self.lags.setdefault(key, self.tape.input("lag", *key))
