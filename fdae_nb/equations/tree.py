"""The syntax tree. It is walked without recursion, so its depth costs no stack."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypeVar

Value = TypeVar("Value")


@dataclass(frozen=True, eq=False)
class Node:
    """One part of an expression.

    kind        text                      children
    number      its digits
    name        the name
    derivative  the unknown's name        the order; a node of kind `primes` for x'
    primes      their number
    at          the unknown's name        a name or derivative, and the time, as in x(t − 1)
    call        the function's name       the arguments
    group, minus                          what is inside the brackets, or after the sign
    power                                 base and exponent
    sum, product, comparison              the operands, with `signs` between them
    """

    kind: str
    start: int
    end: int
    text: str = ""
    children: tuple["Node", ...] = ()
    signs: tuple[str, ...] = ()

    def walk(self) -> Iterator["Node"]:
        """This node and all below it, parents first, in reading order."""
        stack = [self]
        while stack:
            node = stack.pop()
            yield node
            stack.extend(reversed(node.children))

    def mentions(self) -> list["Node"]:
        """The nodes that name something, other than a function."""
        return [node for node in self.walk() if node.kind in ("name", "derivative")]

    def fold(self, visit: Callable[["Node", list[Value]], Value]) -> Value:
        """`visit(node, values of its children)`, applied from the leaves up, left to right."""
        values: dict[Node, Value] = {}
        stack = [(self, False)]
        while stack:
            node, ready = stack.pop()
            if ready:
                values[node] = visit(node, [values.pop(child) for child in node.children])
            else:
                stack += [(node, True), *((child, False) for child in reversed(node.children))]
        return values[self]


@dataclass(frozen=True, eq=False)
class Statement:
    """`left = right`, `left := right`, or `t in [...]`, whose `right` is its `left`."""

    sign: str
    left: Node
    right: Node
    interval: tuple[Node, ...] = ()  # the ends of `in [low, high]`

    @property
    def start(self) -> int:
        return self.left.start

    @property
    def end(self) -> int:
        return self.right.end


@dataclass(frozen=True, eq=False)
class EventStatement:
    """`when a > b: actions`, `at a, b: actions` or `every a: actions`."""

    word: str  # when, at or every
    head: Node  # the place of all that comes before the colon
    heads: tuple[Node, ...]  # the sides of the condition, or the times
    sign: str  # of the condition
    actions: tuple[Statement, ...]
    stops: bool
    forgets: bool
    end: int

    @property
    def parts(self) -> list[Node]:
        return [*self.heads, *(side for a in self.actions for side in (a.left, a.right))]
