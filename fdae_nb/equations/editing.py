"""Writing values back into a model's text, which otherwise stays as it was typed."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ..errors import ProblemError, collected_warnings
from ..problem.knobs import Knob, knobs
from .model import Model, compiled
from .problem import read
from .source import Source, Span


class Edit(NamedTuple):
    """`new` takes the place of `text[start:end]`."""

    start: int
    end: int
    new: str


def edits_for(text: str, values: Mapping[str, Any]) -> tuple[list[Edit], list[str]]:
    """The edits that give the model in `text` these values, and the names that have no place.

    The names are those of knobs, `t_span`, and initial values such as `x(0)` and `x'(0)`.
    """
    source = Source(text)
    with collected_warnings():  # whoever reads the text hears these
        model, turnable = compiled(source), knobs(read(source)) if values else {}
        wanted = {name: _edits(model, turnable, name, value) for name, value in values.items()}
        # All at once if that works, as one value may be legal only beside another.
        written = [name for name in wanted if wanted[name]]
        if written and not _is_model(text, [edit for name in written for edit in wanted[name]]):
            candidates, written = written, []
            for name in candidates:
                if _is_model(text, [edit for n in (*written, name) for edit in wanted[n]]):
                    written.append(name)
    edits = sorted(edit for name in written for edit in wanted[name])
    return edits, [name for name in values if name not in written]


def edited(text: str, edits: Iterable[Edit]) -> str:
    for start, end, new in sorted(edits, reverse=True):
        text = text[:start] + new + text[end:]
    return text


def _is_model(text: str, edits: list[Edit]) -> bool:
    """It is none if, say, a number has replaced the only use of a parameter."""
    try:
        read(Source(edited(text, edits)))
    except ProblemError:
        return False
    return True


def _edits(model: Model, turnable: Mapping[str, Knob], name: str, value: Any) -> list[Edit]:
    if name in model.roles.parameters:
        return _parameter(model, name, value)
    if name == "t_span":
        return [_put(model.roles.span.interval[1], _number(np.ravel(value)[-1]))]
    if name.endswith(")"):
        return _start(model, name, value)
    if (knob := turnable.get(name)) is None:
        return []
    if knob.kind == "order":
        return _order(model, knob.index, value)
    delayed = (node for node, i in model.parts.delay_at.items() if i == knob.index)
    return [_put(node.children[1], f"t - {_number(value)}") for node in delayed]


def _parameter(model: Model, name: str, value: float) -> list[Edit]:
    """The value, and an end of its range if the value lies beyond that."""
    statement = model.roles.parameters[name]
    places = [statement.right]
    if statement.interval:
        low, high = statement.interval
        places += [low] * (value < model.parts.number(low))
        places += [high] * (value > model.parts.number(high))
    return [_put(place, _number(value)) for place in places]


def _start(model: Model, name: str, value: float) -> list[Edit]:
    roles, source = model.roles, model.source
    primed = name.partition("(")[0]
    unknown = primed.rstrip("'")
    if statement := roles.starts.get((unknown, len(primed) - len(unknown))):
        return [_put(statement.right, _number(value))]
    # A history gave the value, or the unknown is algebraic and had no first guess.
    start = roles.span.interval[0]
    line = f"{primed}({source.text[start.start : start.end]}) = {_number(value)}"
    end = len(source.text.rstrip())
    return [Edit(end, end, f"\n{line}")]


def _order(model: Model, index: int | None, value: float) -> list[Edit]:
    """Every derivative of one unknown, or of all; but in x'(0) and in events, x' is a slope."""
    roles = model.roles
    unknowns = roles.differential if index is None else [model.unknowns[index]]
    statements = (*roles.equations, *roles.definitions.values())
    number = _number(value)
    number = f"({number})" if "/" in number else number
    edits = []
    for node in (node for s in statements for side in (s.left, s.right) for node in side.walk()):
        if node.kind == "derivative" and node.text in unknowns:
            order = node.children[0]
            if order.kind == "number":
                edits.append(_put(order, number))
            else:
                edits.append(_put(node, f"D^{number} {node.text}"))
    return edits


def _put(span: Span, new: str) -> Edit:
    return Edit(span.start, span.end, new)


def _number(value: float) -> str:
    """A short text that reads as exactly this number: 0.25, but 1/3 for endless decimals."""
    decimal = repr(float(value)).removesuffix(".0").replace("e-0", "e-").replace("e+", "e")
    ratio = Fraction(value).limit_denominator(1000)
    is_shorter = len(decimal) > 15 and len(str(ratio)) < 10
    return str(ratio) if is_shorter and float(ratio) == value else decimal
