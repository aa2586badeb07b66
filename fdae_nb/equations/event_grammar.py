"""The statements that are events. Their words are not reserved, so a line's form decides."""

from collections.abc import Iterator

from .advice import EVENT, IN_ACTIONS, IN_CONDITIONS
from .grammar import COMPARISONS, OPENERS, Parser
from .source import Source
from .tokens import Token
from .tree import EventStatement, Node, Statement

_VALUE_STARTS = ("name", "number", "-", "+", *OPENERS)


def read_statements(source: Source) -> tuple[list[Statement], list[EventStatement]]:
    """Every statement of the text, with the events apart."""
    parser, statements, events = _EventParser(source), [], []
    for first in parser.lines():
        if first in parser.event_lines:
            events.append(parser.event())
        elif parser.next.text == "forget" and parser.tokens[first + 1].kind == "end":
            raise source.error(parser.next, IN_ACTIONS["forget"])
        else:
            statements.append(parser.statement())
    return statements, events


class _EventParser(Parser):
    def __init__(self, source: Source) -> None:
        super().__init__(source)
        ends = [i for i, token in enumerate(self.tokens) if token.kind == "end"]
        lines = [range(a + 1, b) for a, b in zip([-1, *ends], ends, strict=False)]
        led = {line: words for line in lines if (words := self._keywords(line))}
        # `when y = 1` is also a product, and stays one if `when` is a name anywhere else.
        keywords = {i for words in led.values() for i in words}
        names = {token.text for i, token in enumerate(self.tokens) if i not in keywords}
        self.event_lines = {
            line.start: line
            for line, words in led.items()
            if not self._may_be_equation(line, words)
            or (self._has_gap(words) and names.isdisjoint(self.tokens[i].text for i in words))
        }
        others = (line for line in lines if line.start not in self.event_lines)
        self._names = {self.tokens[i].text for line in others for i in line}

    def _keywords(self, line: range) -> range:
        """The places of the words with which `line` begins like an event, if it does."""
        words = [self.tokens[i].text.lower() for i in line[:2]]
        count = 2 if words[:1] == ["stop"] else 1
        if len(line) > count and words[count - 1] in ("when", "at", "every", "if"):
            return line[:count] if self.tokens[line[count]].kind in _VALUE_STARTS else range(0)
        return range(0)

    def _may_be_equation(self, line: range, words: range) -> bool:
        kinds = [token.kind for token in self._outside_brackets(line)]
        has_one_sign = sum(kind in ("=", ":=") for kind in kinds) == 1
        has_mark = not {":", ",", *COMPARISONS}.isdisjoint(kinds)
        return has_one_sign and not has_mark and self.tokens[words.stop].kind != "number"

    def _has_gap(self, words: range) -> bool:
        """Whether these end in `when` and a space, unlike when(0) or when - x."""
        word, after = self.tokens[words.stop - 1 : words.stop + 1]
        return word.text == "when" and after.kind in ("name", *OPENERS) and word.end < after.start

    def _outside_brackets(self, line: range) -> Iterator[Token]:
        i = line.start
        while i < line.stop:
            yield self.tokens[i]
            i = max(i, self.tokens[i].closer) + 1

    def event(self) -> EventStatement:
        first, line = self.next, self.event_lines[self.index]
        self.first, self.index = -1, self._keywords(line).stop
        word, stops = self.last, first.text == "stop"
        if word.text.lower() == "if":
            raise self.source.error(word, f"There is no `if` in a model. {EVENT}")
        for token in (first, word):
            if not token.text.islower():
                raise self.source.error(token, f"Write `{token.text.lower()}`, in small letters.")
        self._refuse_foreign_words(range(self.index, line.stop))
        heads, sign = self._condition() if word.text == "when" else (self._times(word), "")
        head = Node("", first.start, self.last.end)
        actions, forgets = [], False
        if colon := self.take(":"):
            if stops:
                raise self.source.error(colon, "Nothing happens after a stop. End the line here.")
            while self.last is colon or self.take(","):
                if self.next.text == "forget" and self.tokens[self.index + 1].kind in (",", "end"):
                    self.index, forgets = self.index + 1, True
                else:
                    actions.append(self._action())
        elif self.next.kind != "end":
            raise self.source.error(self.next, f"A colon is missing before the action. {EVENT}")
        return EventStatement(
            word.text, head, heads, sign, tuple(actions), stops, forgets, self.last.end
        )

    def _refuse_foreign_words(self, line: range) -> None:
        cures = IN_CONDITIONS
        for i in line:
            before, token, after = self.tokens[i - 1 : i + 2]
            cures = IN_ACTIONS if token.kind == ":" else cures
            is_apart = before.kind in (":", ",") and after.kind in (",", "end")
            is_action = token.text == "forget" and is_apart and cures is IN_ACTIONS
            if token.text in cures and token.text not in self._names and not is_action:
                raise self.source.error(token, cures[token.text])

    def _condition(self) -> tuple[tuple[Node, ...], str]:
        """Its two sides, and the sign between them."""
        sides, signs = [self.sum()], list[str]()
        while sign := self.take(*COMPARISONS, *([] if signs else ["="])):
            if self.next.kind in ("=", *COMPARISONS):
                raise self.source.error(self.next, "Write one sign: >, < or a single =.")
            signs.append(sign.kind)
            sides.append(self.sum())
        whole = Node("", sides[0].start, sides[-1].end)
        if not signs and sides[0].kind == "group" and sides[0].children[0].kind == "comparison":
            sides, signs = list(sides[0].children[0].children), list(sides[0].children[0].signs)
        if not (signs or any(node.kind == "comparison" for node in sides[0].walk())):
            raise self.source.error(whole, f"This condition has no >, < or =. {EVENT}")
        if len(signs) != 1:
            raise self.source.error(whole, IN_CONDITIONS["and"])
        return tuple(sides), signs[0]

    def _times(self, word: Token) -> tuple[Node, ...]:
        times = [self.sum()]
        if times[0].text == "t" and self.next.kind == "=":
            message = f"Give only the time, as in `{word.text} 2: x = 0`."
            raise self.source.error(times[0], message)
        while comma := self.take(","):
            if word.text == "every":
                cure = "`every` takes one period. For a list of times, write `at 2, 4, 6: …`."
                raise self.decimal_comma(self.index - 1) or self.source.error(comma, cure)
            times.append(self.sum())
        return tuple(times)

    def _action(self) -> Statement:
        if self.next.kind == "end":
            raise self.source.error(self.last, f"An action must follow in this line. {EVENT}")
        if error := self.decimal_comma(self.index - 1):
            raise error
        target = self.atom()
        is_slope = target.kind == "derivative" and target.children[0].kind == "primes"
        if not ((target.kind == "name" or is_slope) and self.take("=")):
            raise self.source.error(
                target,
                "An action gives a new value to one unknown, slope or parameter, as in "
                "`x = x + 1` or `x' = -x'`.",
            )
        action = Statement("=", target, self.sum())
        if self.next.kind == "=":
            raise self.source.error(self.next, IN_ACTIONS["and"])
        return action
