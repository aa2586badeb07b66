"""Text that has a meaning, but probably not the one intended.

Stored models must keep their meaning, so these get a warning, which names a form that gets none.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from .advice import EVENT
from .model import Model
from .program import flatten
from .setting import Setting
from .source import Source
from .tape import needed
from .tokens import MINUS, TIMES
from .tree import Node

Doubt = tuple[Node, str]

_MOST = 10  # warnings for one text
_MANTISSA = re.compile(rf"(?<![\w.^])([0-9]*\.?[0-9]+\.?)(?:\([0-9]+\))?\s*([*{TIMES}])\s*$")
_EXPONENT = re.compile(rf"( *)([-{MINUS}])( *)([0-9]{{1,3}})(?![0-9.]|[eE][-+−]?[0-9])")
_NO_FACTOR = re.compile(rf"[^\S\n]*(?:$|[-+{MINUS})\]}},;#\n<>≤≥∈]|in\b)")
_LABEL = re.compile(r"[(\[][1-9][0-9]*(?:\.[0-9]+)?([a-z]?)[)\]]")
_LINE_END = re.compile(r"[^\S\n]*(?:$|[;#\n])")


@lru_cache(maxsize=32)
def doubts(model: Model) -> list[str]:
    """A message for each doubtful place, which shows its line."""
    source, roles = model.source, model.roles
    statements = (*roles.equations, *roles.definitions.values(), *roles.parameters.values())
    whole = {s.right.start for s in (*statements, *roles.starts.values())}
    firsts = {statement.start for statement in roles.equations}
    found = [*_lost_dead_times(model), *_events_without_colon(model)]
    for node in (*roles.nodes, *roles.event_nodes):
        if node.kind == "number" and node.text.startswith("10"):
            found += _flattened_power(source, node, node.start in whole)
        elif node.kind == "product":
            found += _numbers_that_multiply(source, node, node.start in firsts)
            found += _fractional_powers(source, node)
        if node.kind == "sum" and node.start in whole:
            found += _range(source, node)
    found.sort(key=lambda doubt: doubt[0].start)
    return [str(source.error(*doubt)) for doubt in found[:_MOST]]


def _flattened_power(source: Source, ten: Node, begins_side: bool) -> Iterator[Doubt]:
    """Copied from a PDF, 1.5×10⁻³ becomes 1.5×10−3, and 1.5×10³ becomes 1.5×103."""
    text, first = source.text, max(ten.start - 40, 0)
    mantissa = _MANTISSA.search(text, first, ten.start)
    digits, times = mantissa.groups() if mantissa else ("1", "*")
    start = mantissa.start() if mantissa else ten.start
    if times != "*" and re.fullmatch("10([2-9]|[12][0-9])", ten.text):
        cure = f"For a power of ten write {digits}e{ten.text[2:]}; for a product, use *."
        yield Node("", start, ten.end), f"This is read as {digits} times {ten.text}. {cure}"
    after = _EXPONENT.match(text, ten.end)
    if ten.text != "10" or not after or text[first : ten.start].rstrip().endswith(("^", "**")):
        return
    gap, minus, second_gap, exponent = after.groups()
    pasted, alone = times != "*" or minus != "-", bool(_NO_FACTOR.match(text, after.end()))
    if mantissa and pasted:
        is_doubtful = alone or not second_gap
    else:
        touching = not second_gap and (pasted or not gap)
        is_doubtful = alone and touching and any((mantissa, pasted, begins_side))
    if is_doubtful:
        plain = f"{digits}*10" if mantissa else "10"
        yield (
            Node("", start, after.end()),
            f"This is read as a subtraction, {plain} minus {exponent}. For a power of ten write "
            f"{digits}e-{exponent}; to subtract, write {plain} - {exponent}.",
        )


def _fractional_powers(source: Source, product: Node) -> Iterator[Doubt]:
    """x^1/2 is half of x, but nobody writes a power of 1."""
    for above, sign, below in zip(
        product.children, product.signs, product.children[1:], strict=False
    ):
        power = above.children[0] if above.kind == "minus" else above
        if sign == "/" and power.kind == "power" and below.kind == "number":
            base, exponent = map(source.excerpt, power.children)
            if exponent.lstrip("-" + MINUS) == "1" and power.end + 1 == below.start:
                yield (
                    Node("", power.start, below.end),
                    f"This is read as {base}^{exponent} divided by {below.text}. For a root write "
                    f"{base}^({exponent}/{below.text}); to divide, put the power in brackets.",
                )


def _range(source: Source, side: Node) -> Iterator[Doubt]:
    """A table's 0.1–0.5, with an en dash, is a difference."""
    match = re.fullmatch(r"([0-9.]+)–([0-9.]+)", source.text[side.start : side.end])
    if match and float(match[1]) < float(match[2]):
        yield (
            side,
            f"This is read as {match[1]} minus {match[2]}. For a range, give a value and add "
            f"`in [{match[1]}, {match[2]}]`; to subtract, write {match[1]} - {match[2]}.",
        )


def _numbers_that_multiply(source: Source, product: Node, begins_line: bool) -> Iterator[Doubt]:
    """An equation's number, or the uncertainty of 2.179(15), is a factor with no sign."""
    text, factors = source.text, product.children
    for before, sign, after in zip(factors, product.signs, factors[1:], strict=False):
        if sign:
            continue
        gap = text[before.end : after.start]
        left, right = (text[node.start : node.end] for node in (before, after))
        label = None
        if _is_label(left, gap) and _is_label(right, gap):
            continue
        if not gap and re.fullmatch(rf"[-{MINUS}]?[0-9]*\.[0-9]+\([0-9]+\)", left + right):
            yield (
                Node("", before.start, after.end),
                f"This is read as {left} times {right[1:-1]}. If {right} is an uncertainty, "
                "remove it; for a product, put a * before it.",
            )
        elif _is_label(right, gap) and _LINE_END.match(text, after.end):
            label = after
        elif begins_line and before is factors[0]:
            is_item = gap and re.fullmatch(r"[0-9]+\.", left)
            label = before if is_item or _is_label(left, gap) else None
        if label:
            yield (
                label,
                f"`{source.excerpt(label)}` is read as a factor. If it numbers the equation, "
                "remove it or move it into a # comment; for a product, write the *.",
            )


def _is_label(text: str, gap: str) -> bool:
    """Whether this looks like (12), (3.4) or [7]. Only a wide gap tells (2a) from a product."""
    label = _LABEL.fullmatch(text)
    return bool(label and gap and not (label[1] and gap == " "))


def _events_without_colon(model: Model) -> Iterator[Doubt]:
    """`every T x = x + 1` is an equation, for an unknown called `every`."""
    roles = model.roles
    for word in roles.algebraic.keys() & {"when", "at", "every", "if"} - roles.assigned:
        uses = [node for node in roles.nodes if (node.kind, node.text) == ("name", word)]
        if {node.start for node in uses} <= {equation.start for equation in roles.equations}:
            message = f"`{word}` is read as an unknown, in an equation. If it is one, rename it."
            yield uses[0], f"{message} {EVENT}"


def _lost_dead_times(model: Model) -> Iterator[Doubt]:
    """With no history, u = (t >= 0) rests at 1 before the start, and u(t − 1) never waits."""
    parts = model.parts
    resting = model.roles.algebraic.keys() - parts.histories.keys()
    delayed = [(delay, i) for delay, i in parts.lags if model.unknowns[i] in resting]
    if not delayed:
        return
    with np.errstate(all="ignore"):
        setting = Setting(model, tuple(model.defaults.values()))
        switched = _switched_at_start(model, setting)
        waiting = {i for delay, i in delayed if setting.delays[delay] > 0}
        if parts.histories:  # then each rests at its written value, and 0 keeps the dead time
            waiting = {i for i in waiting if setting.y0[i]}
    for i in switched & waiting:
        name, start = model.unknowns[i], f"{setting.t_span[0]:g}"
        uses = (n for n, d in parts.delay_at.items() if n.text == name and setting.delays[d] > 0)
        yield (
            next(uses),
            f"`{name}` switches exactly at the start, and has no history. It is taken to have had "
            "its new value all along, so the switch arrives with no delay. Give its values before "
            f"and at the start, as in `{name}(t < {start}) = 0; {name}({start}) = 1`.",
        )


def _switched_at_start(model: Model, setting: Setting) -> set[int]:
    """The algebraic unknowns whose constraints jump on reaching the start, and their followers."""
    parts, (t0, t1) = model.parts, setting.t_span
    algebraic = range(len(model.roles.differential), len(model.unknowns))
    # Any values of the unknowns will show a jump, if they are not special.
    y = 0.6 + 0.3 * np.sin(np.arange(len(model.variables)) + 1)
    run = flatten([model.residuals[i] for i in algebraic]).compile()(setting.values)
    step = max(1e-11 * (t1 - t0), 16 * np.spacing(abs(t0)))
    times = t0 - step * np.array([0, 1, 1000])
    at, near, far = (np.array(run(t, y, [y] * len(parts.delays))) for t in times)
    # A jump is as large from near as from far; a continuous change shrinks.
    jumps = abs(near - at) > np.maximum(0.9 * abs(far - at), 1e-12 * abs(at))
    switched = {i for i, jump in zip(algebraic, jumps, strict=True) if jump}
    readers = defaultdict(set)
    for i in algebraic:
        for expr in needed([model.residuals[i]]):
            readers[expr].add(i)
    todo = list(switched)
    while todo:
        followers = readers[parts.values[todo.pop()]] - switched
        switched |= followers
        todo += followers
    return switched
