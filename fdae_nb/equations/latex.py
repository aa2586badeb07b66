"""A model as LaTeX. Terms keep the order and the brackets that they were typed with."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from .._base.greek import GREEK, spelled
from ..problem.signal import Signal
from .operators import FUNCTIONS, OPERATORS
from .roles import Roles
from .tree import EventStatement, Node, Statement

_MOST_ROWS = 40
_LONGEST_ROW = 2000  # characters of LaTeX
_SIGNS = {"<=": r"\le", ">=": r"\ge"}
# LaTeX has no commands for the Greek letters that look like Latin ones.
_LETTERS = {"omicron": "o"} | {
    GREEK[greek]: rf"\mathrm{{{latin}}}"
    for greek, latin in zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "ABEZHIKMNOPTX", strict=True)
}


class Changes(NamedTuple):
    """What `replace` has put in place of the text's own values."""

    orders: Mapping[str, float] = {}  # by unknown
    delays: Mapping[Node, float] = {}  # by a node such as x(t − 1)
    starts: Mapping[tuple[str, float], float] = {}  # by unknown and order of derivative
    params: Mapping[str, float | Signal] = {}
    span: tuple[float, float] = (0, 0)
    shows_span: bool = False
    keeps_history: bool = True
    events: Sequence[int] = ()  # those of the text that are left


def typeset(roles: Roles, new: Changes) -> str:
    """An `aligned` block of the equations, definitions, events, initial and changed values."""

    def visit(node: Node, parts: list[str]) -> str:
        if node in new.delays:
            return f"{parts[0]}(t - {_value(new.delays[node])})"
        if node.kind == "derivative" and node.text in new.orders:
            return f"D^{{{_value(new.orders[node.text])}}} {_name(node.text)}"
        return _visit(node, parts)

    def visit_event(node: Node, parts: list[str]) -> str:
        """A slope stays one, whatever order has replaced that of its unknown."""
        return (_visit if node.kind == "derivative" else visit)(node, parts)

    statements = [*roles.equations, *roles.definitions.values()]
    rows = [_statement(s, "&", visit) for s in statements[: _MOST_ROWS + 1]]
    rows += [_event(roles.events[i], visit_event) for i in new.events[: _MOST_ROWS + 1]]
    starts = {(x, float(k)): _statement(s, "", _visit) for (x, k), s in roles.starts.items()}
    t0, t1 = map(_value, new.span)
    for (name, order), value in new.starts.items():
        left = f"D^{{{order:g}}} {_name(name)}" if order % 1 else _name(name) + "'" * int(order)
        starts[name, order] = f"{left}({t0}) = {_value(value)}"
    histories = [_statement(s, "", _visit) for s in roles.histories.values() if new.keeps_history]
    rows += _in_threes([*starts.values(), *histories])
    if len(rows) > _MOST_ROWS:
        rows[_MOST_ROWS:] = [r"&\;\;\vdots"]
    rows += _in_threes([f"{_name(name)} = {_value(value)}" for name, value in new.params.items()])
    rows += [rf"t &\in [{t0}, {t1}]"] * new.shows_span
    return r"\begin{aligned} " + r" \\[2pt] ".join(rows) + r" \end{aligned}"


def _in_threes(items: list[str]) -> list[str]:
    groups = (items[i : i + 3] for i in range(0, len(items), 3))
    return [r",\quad ".join(group).replace(" = ", " &= ", 1) for group in groups]


def _statement(statement: Statement, tab: str, visit: Callable[[Node, list[str]], str]) -> str:
    sides = (side.fold(visit) for side in (statement.left, statement.right))
    left, right = (side if len(side) <= _LONGEST_ROW else r"\cdots" for side in sides)
    return f"{left} {tab}{statement.sign} {right}"


def _event(event: EventStatement, visit: Callable[[Node, list[str]], str]) -> str:
    between = f" {_SIGNS.get(event.sign, event.sign)} " if event.sign else ", "
    head = between.join(node.fold(visit) for node in event.heads)
    actions = [rf"{a.left.fold(visit)} \leftarrow {a.right.fold(visit)}" for a in event.actions]
    actions += [r"\text{forget}"] * event.forgets
    row = head + r"\colon\; " * bool(actions) + r",\; ".join(actions)
    words = "stop " * event.stops + event.word
    return rf"&\text{{{words} }} " + (row if len(row) <= _LONGEST_ROW else r"\cdots")


def _value(value: float | Signal) -> str:
    if isinstance(value, Signal):
        return rf"\text{{a signal of {value.t.size:,} sample{'s' * (value.t.size > 1)}}}"
    return _visit(Node("number", 0, 0, f"{value:.12g}".replace("e-0", "e-")), [])


def _visit(node: Node, parts: list[str]) -> str:
    match node.kind:
        case "number":
            digits, _, exponent = node.text.lower().partition("e")
            if not exponent:
                return digits
            return ("" if digits == "1" else digits + r" \cdot ") + f"10^{{{exponent.lstrip('+')}}}"
        case "name":
            return _name(node.text)
        case "primes":
            return "'" * int(node.text)
        case "derivative" if node.children[0].kind == "primes":
            return _name(node.text) + parts[0]
        case "derivative":
            return f"D^{{{parts[0]}}} {_name(node.text)}"
        case "at":
            return f"{parts[0]}({parts[1]})"
        case "group":
            return rf"\left({parts[0]}\right)"
        case "minus":
            return f"-{parts[0]}"
        case "power":
            base = node.children[0]
            is_scientific = base.kind == "number" and "^" in parts[0]
            raised = is_scientific or base.kind == "derivative" or base.text == "exp"
            shown = rf"\left({parts[0]}\right)" if raised else parts[0]
            return OPERATORS["^"].latex % (shown, _bare(node.children[1], parts[1]))
        case "call":
            return FUNCTIONS[node.text].latex % tuple(parts)
        case "product":
            return _product(node, parts)
    signed = zip(node.signs, parts[1:], strict=True)
    rest = (f" {_SIGNS.get(sign, sign)} {_guarded(part)}" for sign, part in signed)
    return parts[0] + "".join(rest)


def _name(name: str) -> str:
    """Names hold only letters, digits and underscores, of which only the last needs escaping."""
    match = re.fullmatch(r"([^_]+)_(.+)|(.*?[^\d_])(\d+)", name)
    if not match:
        return _word(name)
    stem, index = (part for part in match.groups() if part)
    return f"{_word(stem)}_{{{_word(index)}}}"


def _word(word: str) -> str:
    if spelled(word) in GREEK.values():
        return _LETTERS.get(spelled(word), "\\" + spelled(word))
    if word.isdigit() or (len(word) == 1 and word != "_"):
        return word
    escaped = word.replace("_", r"\_")
    return rf"\mathrm{{{escaped}}}"


def _product(node: Node, parts: list[str]) -> str:
    text, only = parts[0], node.children[0]
    for i, (sign, child) in enumerate(zip(node.signs, node.children[1:], strict=True), 1):
        if sign == "/":
            above = _bare(only, text) if i == 1 else text
            text = rf"\frac{{{above}}}{{{_bare(child, parts[i])}}}"
        else:
            factor = _guarded(parts[i])
            text += (r" \cdot " if re.match(r"\{*[\d.]", factor) else r"\,") + factor
    return text


def _bare(node: Node, text: str) -> str:
    """Without its brackets, where a fraction line or an exponent does their work."""
    is_plain_group = node.kind == "group" and node.children[0].kind != "comparison"
    return text.removeprefix(r"\left(").removesuffix(r"\right)") if is_plain_group else text


def _guarded(text: str) -> str:
    return rf"\left({text}\right)" if text.startswith("-") else text
