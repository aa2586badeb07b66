"""Tokens to statements, by recursive descent. docs/equations.md gives the grammar."""

from collections.abc import Iterator

from ..errors import ProblemError
from .advice import foreign, function_form
from .operators import FUNCTIONS
from .source import Source
from .tokens import Token, require_shallow, tokenize
from .tree import Node, Statement

OPENERS = ("(", "[", "{")
COMPARISONS = ("<", "<=", ">", ">=")


class Parser:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.tokens = tokenize(source)
        self.index = self.depth = 0
        self.first = 0  # the index at which the current statement began

    @property
    def next(self) -> Token:
        return self.tokens[self.index]

    @property
    def last(self) -> Token:
        return self.tokens[self.index - 1]

    def take(self, *kinds: str) -> Token | None:
        if self.next.kind not in kinds:
            return None
        self.index += 1
        return self.last

    def lines(self) -> Iterator[int]:
        """The index of each statement's first token. The caller reads on to its end."""
        while self.index < len(self.tokens):
            if not self.take("end"):
                yield self.index
                if not self.take("end"):
                    raise self.unexpected("the end of the line")

    def statement(self) -> Statement:
        self.first = self.index
        left = self.sum()
        if self.take("in"):
            return Statement("in", left, left, self.interval())
        if self.next.kind == "end":
            raise self.source.error(
                left,
                "There is no `=` in this line. To continue the line above, end that one with "
                "its + or -. A comment starts with #.",
            )
        if not (sign := self.take("=", ":=")):
            raise self.unexpected("`=`")
        if (left.kind, left.text, self.next.kind) == ("name", "t", "["):
            raise self.source.error(sign, "Write the span with `in`, as in `t in [0, 1]`.")
        right = self.sum()
        return Statement(sign.kind, left, right, self.interval() if self.take("in") else ())

    def interval(self) -> tuple[Node, ...]:
        if self.next.kind != "[":
            raise self.unexpected("an interval such as [0, 1]")
        return self.bracket(2).children

    def sum(self) -> Node:
        terms, signs = [self.product()], []
        while sign := self.take("+", "-"):
            signs.append(sign.kind)
            terms.append(self.product())
        return _joined("sum", terms, signs)

    def product(self) -> Node:
        factors = [self.factor()]
        signs: list[str] = []
        while self.next.kind in ("*", "/", "name", *OPENERS):
            sign = self.take("*", "/")
            if not sign and signs[-1:] == ["/"]:
                raise self.unclear_fraction(*factors[-2:])
            signs.append(sign.kind if sign else "")
            factors.append(self.factor())
        return _joined("product", factors, signs)

    def unclear_fraction(self, above: Node, below: Node) -> ProblemError:
        cure = "It is unclear whether this is above or below the fraction line. Write a/(b*c) or "
        cure += "(a/b)*c."
        power = above.children[0] if above.kind == "minus" else above
        if power.kind == "power" and power.children[0].text == "D":
            order = "/".join(map(self.source.excerpt, (power.children[1], below)))
            cure = f"Put an order in brackets, as in D^({order}) x. If D is a number, add a *."
        return self.source.error(self.next, foreign(self.next.text, False) or cure)

    def factor(self) -> Node:
        start, negative = self.next.start, False
        while sign := self.take("+", "-"):
            negative ^= sign.kind == "-"
        node = self.atom()
        if self.next.kind in ("^", "raised"):
            if node.kind == "derivative" and node.children[0].kind != "primes":
                raise self.source.error(
                    self.next, "For a power of a derivative, write (D^alpha x)^2."
                )
            node = self.power(node)
        return Node("minus", start, node.end, children=(node,)) if negative else node

    def power(self, base: Node) -> Node:
        if raised := self.take("raised"):
            exponent = _leaf("number", raised)
        else:
            self.index += 1
            self.depth += 1
            require_shallow(self.source, self.last, self.depth)
            exponent = self.factor()
            self.depth -= 1
            touching = self.next.kind in ("name", *OPENERS) and self.next.start == self.last.end
            if touching and base.kind == "name" and base.text in FUNCTIONS:
                raise self.source.error(base, function_form(base.text))
            if touching and self.last.kind in ("number", "name"):
                raise self.source.error(
                    self.next,
                    "It is unclear whether this is part of the exponent. Write a^(2*b) or a^2*b.",
                )
        return Node("power", base.start, exponent.end, children=(base, exponent))

    def atom(self) -> Node:
        if number := self.take("number"):
            return _leaf("number", number)
        if self.next.kind in OPENERS:
            return self.bracket(1)
        begins_statement = self.index == self.first
        if not (name := self.take("name")):
            raise self.unexpected("a number, a name or a bracket")
        if name.text in FUNCTIONS and self.next.kind in OPENERS:
            inside = self.bracket(len(FUNCTIONS[name.text].slopes))
            return Node("call", name.start, inside.end, name.text, inside.children)
        if name.text == "D" and self.order_follows():
            node = self.derivative(name)
        elif primes := self.take("primes"):
            order = Node("primes", primes.start, primes.end, str(len(primes.text)))
            node = Node("derivative", name.start, primes.end, name.text, (order,))
        else:
            node = _leaf("name", name)
        if node.text != "t" and self.time_follows(begins_statement):
            inside = self.bracket(1)
            return Node("at", node.start, inside.end, node.text, (node, *inside.children))
        return node

    def order_follows(self) -> bool:
        """After a `D`: whether this is `D^order x`, and not a power of something called D."""
        after = self.index + 1
        if self.next.kind == "^" and self.tokens[after].kind in ("number", "name", *OPENERS):
            after = max(after, self.tokens[after].closer) + 1
        elif self.next.kind != "raised":
            return False
        return self.tokens[after].kind in ("name", *OPENERS)

    def derivative(self, letter: Token) -> Node:
        self.take("^")
        if plain := self.take("number", "name", "raised"):
            order = _leaf("name" if plain.kind == "name" else "number", plain)
        else:
            order = self.bracket(1).children[0]
        operand = self.bracket(1).children[0] if self.next.kind in OPENERS else None
        if operand is None:
            self.index += 1
            operand = _leaf("name", self.last)
        if operand.kind != "name" or self.next.kind == "primes":
            raise self.source.error(
                operand,
                "A derivative applies to a single unknown, as in D^alpha x or D^(1 + alpha) x. "
                "If D is a number here, put a * after its power.",
            )
        return Node("derivative", letter.start, self.last.end, operand.text, (order,))

    def time_follows(self, begins_statement: bool) -> bool:
        """After a name: whether a bracket gives a time, as in x(t − 1), and not a factor."""
        if self.next.kind not in OPENERS:
            return False
        if begins_statement and self.tokens[self.next.closer + 1].kind in ("=", ":="):
            return True
        inside = self.tokens[self.index + 1 : self.next.closer]
        if any(token.kind in COMPARISONS for token in inside):
            return False
        single = sum(token.kind != "-" for token in inside) == 1
        return single or any(token.text == "t" for token in inside)

    def bracket(self, count: int) -> Node:
        """A group of `count` expressions between commas, each of which may be a comparison."""
        opener, first = self.next, self.index
        self.index += 1
        self.depth += 1
        require_shallow(self.source, opener, self.depth)
        items: list[Node] = []
        while not items or self.take(","):
            sides, signs = [self.sum()], []
            while sign := self.take(*COMPARISONS):
                signs.append(sign.kind)
                sides.append(self.sum())
            items.append(_joined("comparison", sides, signs))
        if self.index != opener.closer:
            raise self.unexpected("a closing bracket")
        self.index += 1
        self.depth -= 1
        group = Node("group", opener.start, self.last.end, children=tuple(items))
        if len(items) != count:
            before = self.tokens[first - 1]
            if before.text not in FUNCTIONS and (cure := foreign(before.text, True)):
                raise self.source.error(before, f"There is no `{before.text}` in a model. {cure}")
            commas = filter(None, map(self.decimal_comma, range(first, opener.closer)))
            if len(items) > count and (error := next(commas, None)):
                raise error
            wanted = "one value" if count == 1 else "two values with a comma between them"
            raise self.source.error(group, f"Expected {wanted} here, but found {len(items)}.")
        return group

    def decimal_comma(self, index: int) -> ProblemError | None:
        if index < 1 or self.tokens[index].kind != ",":
            return None
        before, comma, after = self.tokens[index - 1 : index + 2]
        if not (before.text.isdigit() and after.kind == "number" and before.end + 1 == after.start):
            return None
        return self.source.error(
            comma,
            f"This looks like a decimal comma. Write {before.text}.{after.text} with a point, "
            "and large numbers without separators.",
        )

    def unexpected(self, wanted: str) -> ProblemError:
        token = self.next
        if error := self.decimal_comma(self.index):
            return error
        if token.kind == "number" and self.last.kind != "in":
            before, number = self.source.excerpt(self.last), self.source.excerpt(token)
            cure = f"A number after a factor needs a `*` before it, as in {before}*{number}."
            touching = self.last.end == token.start
            is_group = len(number.lstrip(".")) == 3 and number.lstrip(".").isdigit()
            if self.last.kind == "number" and is_group:
                cure = "Write a large number without separators, as 1000000 or 1e6."
            elif touching and before.endswith(".") and number.startswith("."):
                cure = f"Write a range in brackets, as in `t in [{before[:-1]}, {number[1:]}]`."
            elif touching and before[0] == "D" and before[1:].isdigit():
                cure = f"An order follows a ^, as in D^{before[1:]}{number} x."
            return self.source.error(token, foreign(self.last.text, False) or cure)
        hints = {
            ",": " Separate statements with `;`.",
            "=": " A statement has one `=`; separate statements with `;`.",
            ":": " A shorthand is written name := expression, and an event `when x > 1: x = 0`.",
            "primes": " A prime comes right after an unknown's name, as in x'(t).",
            **dict.fromkeys(
                COMPARISONS,
                " A comparison goes in brackets, as in 8*(t <= 1), and the span is t in [0, 1].",
            ),
        }
        found = "nothing" if token.kind == "end" else f"`{self.source.excerpt(token)}`"
        message = f"Expected {wanted} here, but found {found}.{hints.get(token.kind, '')}"
        return self.source.error(token, message)


def _leaf(kind: str, token: Token) -> Node:
    return Node(kind, token.start, token.end, token.text)


def _joined(kind: str, parts: list[Node], signs: list[str]) -> Node:
    if not signs:
        return parts[0]
    return Node(kind, parts[0].start, parts[-1].end, children=tuple(parts), signs=tuple(signs))
