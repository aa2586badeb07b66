"""What each statement is for, and what each name stands for."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from difflib import get_close_matches
from graphlib import CycleError, TopologicalSorter
from typing import Any

from ..errors import ProblemError
from . import advice
from .source import Source
from .tree import EventStatement, Node, Statement

Start = tuple[str, int]  # an unknown and a number of primes: ("x", 1) is x'(0)


class Roles:
    """The statements, sorted.

    `name = expression` is a parameter if the expression is a number, a constant that follows the
    parameters if it holds nothing else, and otherwise an equation. Every name that is left over
    is an unknown: differential if it has a derivative somewhere, otherwise algebraic.
    """

    def __init__(
        self, source: Source, statements: list[Statement], events: list[EventStatement]
    ) -> None:
        self.source, self.events = source, events
        self.event_nodes = [node for e in events for part in e.parts for node in part.walk()]
        self.parameters: dict[str, Statement] = {}
        self.definitions: dict[str, Statement] = {}  # shorthands and derived constants
        self.starts: dict[Start, Statement] = {}
        self.histories: dict[str, Statement] = {}
        self.equations: list[Statement] = []

        self.span = self._find_span(statements)
        statements = [_without_time(s) for s in statements if s is not self.span]
        parts = [part for s in statements for part in (s.left, s.right, *s.interval)]
        self.nodes = [node for part in (*parts, *self.span.interval) for node in part.walk()]
        self.differential: dict[str, Node] = {}
        for statement in statements:
            is_start = statement.left.kind == "at" and not _holds_time(statement.left)
            for side in (statement.right,) if is_start else (statement.left, statement.right):
                for node in side.mentions():
                    if node.kind == "derivative":
                        self.differential.setdefault(node.text, node)
        self.assigned = {s.left.text for s in statements if s.left.kind in ("name", "at")}
        self.builtin = self._find_builtins()
        self.constant = self._find_constants(statements)
        for statement in statements:
            self._place(statement)

        known = {"t", *self.builtin, *self.parameters, *self.definitions, *self.differential}
        constraints_first = sorted(self.equations, key=_has_derivative)
        sides = [side for s in constraints_first for side in (s.left, s.right)]
        self.algebraic: dict[str, Node] = {}
        for node in (*(node for side in sides for node in side.walk()), *self.nodes):
            if node.kind in ("name", "derivative") and node.text not in known:
                self.algebraic.setdefault(node.text, node)
        self.unknowns = [*self.differential, *self.algebraic]
        self._check_names()

    def _find_span(self, statements: list[Statement]) -> Statement:
        spans = [statement for statement in statements if statement.sign == "in"]
        for statement in spans:
            if (statement.left.kind, statement.left.text) != ("name", "t"):
                raise self.source.error(
                    statement.left,
                    "Time is called t, as in `t in [0, 1]`. A parameter's range follows its "
                    "value, as in `k = 1 in [0, 5]`.",
                )
        if len(spans) > 1:
            raise self._repeated(spans[1], spans[0])
        if not statements:
            raise self.source.error(None, "There are no equations. Write one, such as x' = -x.")
        if not spans:
            raise self.source.error(
                statements[-1], "The span of time is missing. Add a line such as `t in [0, 10]`."
            )
        return spans[0]

    def _find_builtins(self) -> set[str]:
        """pi, and e if it is only ever raised to a power, unless the text has its own."""
        nodes = [*self.nodes, *self.event_nodes]
        bases = {node.children[0] for node in nodes if node.kind == "power"}
        euler = all(n in bases for n in nodes if (n.kind, n.text) == ("name", "e"))
        return ({"pi", "e"} if euler else {"pi"}) - self.assigned - self.differential.keys()

    def _find_constants(self, statements: list[Statement]) -> set[str]:
        constant = set(self.builtin)
        waiting = defaultdict(list)
        ready = []
        for statement in statements:
            if statement.left.kind == "name":
                needs = {node.text for node in statement.right.mentions()} - self.builtin
                for name in needs:
                    waiting[name].append((statement.left.text, needs))
                if not needs:
                    ready.append(statement.left.text)
        while ready:
            constant.add(name := ready.pop())
            for waiter, needs in waiting.pop(name, ()):
                needs.remove(name)
                if not needs:
                    ready.append(waiter)
        return constant

    def is_constant(self, node: Node) -> bool:
        """Whether `node` holds nothing but numbers and parameters."""
        return all(mention.text in self.constant for mention in node.mentions())

    def _place(self, statement: Statement) -> None:
        left, right = statement.left, statement.right
        is_number = all(node.text in self.builtin for node in right.mentions())
        is_parameter = statement.sign == "=" and left.kind == "name" and is_number
        if statement.interval and not is_parameter:
            raise self.source.error(
                statement, "Only a parameter set to a number has a range: `k = 1 in [0, 5]`."
            )
        if statement.sign == ":=" or (left.kind == "name" and self.is_constant(right)):
            self._define(self.parameters if is_parameter else self.definitions, statement)
        elif left.kind != "at":
            self.equations.append(statement)
        elif left.children[1].kind == "comparison":
            when = left.children[1]
            before = when.children[0].text == "t" and when.signs in (("<",), ("<=",))
            if not before or left.children[0].kind != "name":
                raise self.source.error(left, "Write a history as `x(t < 0) = cos(t)`.")
            self._add(self.histories, left.text, statement)
        elif self.is_constant(left.children[1]):
            earlier = self.starts.get(self.start_of(left), statement).left
            if len({self.source.excerpt(node.children[1]) for node in (earlier, left)}) > 1:
                message = f"`{left.text}` is given at two times. {advice.BOUNDARY}"
                raise self.source.error(left, message)
            self._add(self.starts, self.start_of(left), statement)
        elif _holds_time(left) or left.children[1].kind == "name":
            self.equations.append(statement)
        else:  # k(1 - x) = ..., which only now turns out to be a product
            factor, inside = left.children
            group = Node("group", factor.end, left.end, children=(inside,))
            product = Node("product", left.start, left.end, children=(factor, group), signs=("",))
            self.equations.append(replace(statement, left=product))

    def start_of(self, node: Node) -> Start:
        """Which initial value a node such as x'(0) stands for."""
        order = node.children[0].children
        if order and order[0].kind != "primes":
            raise self.source.error(
                node, "Initial values are given for x(0), x'(0), x''(0) and x'''(0) only."
            )
        return node.text, int(order[0].text) if order else 0

    def _define(self, table: dict[str, Statement], statement: Statement) -> None:
        left = statement.left
        if left.kind != "name":
            raise self.source.error(
                left, "A shorthand takes no arguments. Write just its name, as in `f := x^2`."
            )
        if left.text == "t":
            raise self.source.error(left, "`t` is the time. Give its span as `t in [0, 1]`.")
        if left.text in self.differential:
            raise self.source.error(
                left,
                f"`{left.text}` is given a value here, but `"
                f"{self.source.excerpt(self.differential[left.text])}` makes it an unknown.\n"
                f"{self._cure_for_value(statement)}",
            )
        if earlier := self.parameters.get(left.text) or self.definitions.get(left.text):
            raise self._repeated(statement, earlier)
        table[left.text] = statement

    def _cure_for_value(self, statement: Statement) -> str:
        name = statement.left.text
        if re.match(r"\s*[^\W\d]", self.source.text[self.differential[name].end :]):
            return "Put an order such as 2*alpha in brackets."
        if cure := self.as_action(statement):
            return cure.lstrip()
        as_start = f"For an initial value write `{name}(0) = …`."
        return f"{as_start}\n{advice.known_input(name)}"

    def _add(self, table: dict[Any, Statement], key: Any, statement: Statement) -> None:
        if key in table:
            raise self._repeated(statement, table[key])
        table[key] = statement

    def _repeated(self, statement: Statement, earlier: Statement) -> ProblemError:
        return self.source.error(
            statement.left,
            f"`{self.source.excerpt(statement.left)}` is given twice, first in line "
            f"{self.source.line_number(earlier)}. Remove one of them.{self.as_action(statement)}",
        )

    def as_action(self, statement: Statement) -> str:
        """Advice for a statement that follows an event's actions, and may be meant as one."""
        gaps = (self.source.text[e.end : statement.start] for e in self.events if e.actions)
        follows = any(gap.strip() == ";" for gap in gaps)
        return " If this belongs to the event, put a comma in place of the `;`." * follows

    def _check_names(self) -> None:
        if "t" in self.differential:
            raise self.source.error(self.differential["t"], "`t` is the time, not an unknown.")
        for node in (*self.nodes, *self.event_nodes):
            if node.kind == "call" and (node.text in self.assigned or node.text in self.unknowns):
                raise self.source.error(
                    node, f"`{node.text}` is used both as a function and as a name. Rename it."
                )
            if node.kind == "product":
                for factor, sign, after in zip(
                    node.children, node.signs, node.children[1:], strict=False
                ):
                    if factor.text in ("gamma", "γ") and not sign and after.kind == "group":
                        raise self.source.error(
                            factor, "Write Gamma(…) for the function, or gamma*(…) for a product."
                        )
        in_equations = self._reached(side for s in self.equations for side in (s.left, s.right))
        for statement in (*self.starts.values(), *self.histories.values()):
            name = statement.left.text
            if name not in in_equations or name in self.parameters or name in self.definitions:
                raise self.source.error(
                    statement.left,
                    f"`{name}` is not an unknown of any equation, so it has no initial value or "
                    f"history.{_nearest(name, self.differential)}",
                )

    def _reached(self, parts: Iterable[Node]) -> set[str]:
        """The names in `parts`, and in the definitions of those, and so on."""
        reached: set[str] = set()
        todo = list(parts)
        while todo:
            for name in {node.text for node in todo.pop().mentions()} - reached:
                reached.add(name)
                if name in self.definitions:
                    todo.append(self.definitions[name].right)
        return reached

    def require_all_used(self) -> None:
        """A parameter that nothing reads is usually a misspelling, and would be a dead slider."""
        others = (*self.equations, *self.starts.values(), *self.histories.values())
        parts = [*self.span.interval, *(part for event in self.events for part in event.parts)]
        used = self._reached([*parts, *(side for s in others for side in (s.left, s.right))])
        for name, statement in (*reversed(self.definitions.items()), *self.parameters.items()):
            if name not in used:
                cure = "Use it in an equation, or put a # before it."
                if (stem := name.removesuffix("0").rstrip("_")) in self.differential:
                    cure = f"To make it an initial value, add `{stem}(0) = {name}`."
                elif name not in self.constant:
                    cure = "To see it in the solution, write `=` in place of `:=`."
                raise self.source.error(statement.left, f"Nothing uses `{name}`. {cure}")

    def in_order(self, table: Mapping[Any, Statement], needs: Mapping[Any, Any]) -> list[Any]:
        """The keys of `table`, each after those that it `needs`."""
        graph = {key: [need for need in needs[key] if need in table] for key in table}
        try:
            return list(TopologicalSorter(graph).static_order())
        except CycleError as error:
            left = table[error.args[1][0]].left
            raise self.source.error(
                left,
                f"`{self.source.excerpt(left)}` is defined in terms of itself. Break the circle.",
            ) from None

    def is_called(self, node: Node) -> bool:
        """Whether a bracket follows the name at `node`."""
        end = node.children[0].end if node.kind == "at" else node.end
        return self.source.text.startswith("(", end)

    def undefined(self, node: Node, detail: str = "") -> ProblemError:
        """The error for a name that nothing defines, with a guess at what was meant."""
        name = node.text
        if cure := advice.foreign(name, self.is_called(node)):
            return self.source.error(node, f"`{name}` is not defined. {cure}")
        known = [*self.parameters, *self.definitions, *self.unknowns, "t"]
        known = [other for other in known if other != name]
        splits = [(name[:i], name[i:]) for i in range(1, min(len(name), 20))]
        products = [f"{a}*{b}" for a, b in splits if a in known and b in known]
        if name in ("D", "dt") or (name[0] in "Dd" and name[1:] in known):
            hint = " A derivative is written x' or D^alpha x, with a space before the x."
        elif products:
            hint = f" Did you mean `{products[0]}`?"
        elif self.is_called(node) and not _nearest(name, known):
            return self.source.error(node, f"`{name}` is not defined. {advice.unknown_call(name)}")
        else:
            hint = _nearest(name, known)
        return self.source.error(
            node,
            f"`{name}` is not defined{detail}.\nGive it a value, as in `{name} = 1`"
            f"{', or add an equation for it' if detail else ''}.{hint}"
            + f"\nA measured input needs a value too; then drive `{name}` with a signal."
            * bool(detail and not hint),
        )


def _nearest(name: str, known: Iterable[str]) -> str:
    by_lower = {other.lower(): other for other in known}
    near = get_close_matches(name.lower(), by_lower, n=1, cutoff=0.7)
    return f" Did you mean `{by_lower[near[0]]}`?" if near else ""


def _holds_time(node: Node) -> bool:
    return any(mention.text == "t" for mention in node.mentions())


def _has_derivative(statement: Statement) -> bool:
    sides = (statement.left, statement.right)
    return any(node.kind == "derivative" for side in sides for node in side.walk())


def _without_time(statement: Statement) -> Statement:
    """`u(t) = …` as `u = …`."""
    left = statement.left
    if left.kind == "at" and (left.children[1].kind, left.children[1].text) == ("name", "t"):
        return replace(statement, left=left.children[0])
    return statement
