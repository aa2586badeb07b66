"""Where a text's right-hand side may be rough: pulses in time, and switches on unknowns."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .._base import Array
from ..problem.callbacks import batched
from ..problem.roughness import NARROWEST_IN_PYTHON, NARROWEST_IN_TEXT, Roughness
from .model import Model
from .program import flatten
from .tape import TIME, UNKNOWNS, Expr, Tape, needed

_PULSES_PER_PERIOD = 32  # the narrowest pulse that is looked for in a sine's period
_MOST_PERIODS = 1_000_000  # in the span; the search of these takes a few seconds


class RoughParts:
    """The parts of a model that show its roughness, for the states `slots` of a `Chain`."""

    def __init__(self, model: Model, slots: tuple[int | None, ...]) -> None:
        parts = model.parts
        pasts = [past.expr for past in parts.histories.values()]
        entries = needed([*model.residuals, *pasts])
        # Where t only enters comparisons of its own, the breakpoints tell everything.
        steps = {e for e in entries if e.varies == TIME and e.op in ("<", "<=", "sign")}
        steps = {e for e in steps if all(_is_straight(operand) for operand in e.operands)}
        self._narrowest = NARROWEST_IN_PYTHON if parts.delays else math.inf  # in its own past
        if parts.tape.t in needed(model.residuals, steps) or any(past.varies for past in pasts):
            self._narrowest = NARROWEST_IN_TEXT
        entries += needed(event.condition for event in model.events if event.condition)
        waves = [e.operands[0] for e in entries if e.op in ("sin", "cos") and e.varies == TIME]
        slopes = dict(parts.tape.gradients(waves, by=TIME))
        frequencies = [slopes[wave].get(parts.tape.t, parts.tape.zero) for wave in waves]
        self._frequencies = flatten(frequencies).compile()

        tape = Tape()
        inputs = (tape.zero if i is None else tape.input("state", i) for i in slots)
        switches = {s: node for s, node in parts.switches.items() if s.varies == UNKNOWNS}
        copies = tape.copy(list(switches), dict(zip(model.variables, inputs, strict=True)))
        self._switches = flatten(copies).compile()
        self._labels = [model.source.excerpt(node) for node in switches.values()]

    def at(self, values: Sequence[Any], t_span: tuple[float, float]) -> Roughness:
        """With these values of the parameters."""
        t0, t1 = t_span
        narrowest = self._narrowest * (t1 - t0)
        if fastest := _fastest(self._frequencies(values), t0, t1):
            period = max(2 * math.pi / fastest, (t1 - t0) / _MOST_PERIODS)
            narrowest = min(narrowest, period / _PULSES_PER_PERIOD)
        if not self._labels:
            return Roughness(narrowest)
        switches = batched(self._switches(values), len(self._labels), True, False)
        return Roughness(narrowest, switches, self._labels)


def _is_straight(expr: Expr) -> bool:
    """Whether `expr` is a constant, t, or a sum of constants and multiples of t."""
    terms = expr.operands if expr.op in ("sum", "hold") else [expr]
    return all(not term.varies or term.op == "time" for term in terms)


def _fastest(frequencies: Callable[[Array], list[Any]], t0: float, t1: float) -> float:
    """The highest angular frequency in the span. Its ends are left out: sin(√t) is no fast wave."""
    found = frequencies(t0 + (t1 - t0) * (np.arange(100) + 0.5) / 100)
    return max((float(np.nan_to_num(np.abs(omega), posinf=0).max()) for omega in found), default=0)
