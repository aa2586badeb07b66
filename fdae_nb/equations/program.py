"""A tape written out flat, as integers, and the Python code that runs it."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base import Array
from .operators import OPERATORS
from .tape import INPUTS, Expr, needed

OPCODES = ("number", *INPUTS, *OPERATORS)
# Takes the parameters' values, and gives a function of (t, y, lag) that returns a list.
Compiled = Callable[[Sequence[Any]], Callable[..., list[Any]]]

_LOADS = {"parameter": "p[{0}]", "time": "t", "state": "y[{0}]", "lag": "lag[{0}][{1}]"}
_LOADS["signal"] = "p[{0}](t)"
_CODES = {op: code for code, op in enumerate(OPCODES)}
_LONGEST = 200  # characters of an expression in the code; Python limits the depth of brackets


class Program(NamedTuple):
    """Row i of `rows` is (opcode, a, b), and computes slot i. An unused a or b is −1.

    For an operator, a and b are earlier slots. For a number, a parameter, a state or a lag they
    are indices: numbers[a], p[a], y[a] and lag[a][b]. A signal is p[a](t).
    """

    rows: NDArray[np.int32]
    numbers: Array
    results: NDArray[np.int32]  # slots

    def compile(self, which: slice = slice(None)) -> Compiled:
        """Straight-line code for some of the results. It holds nothing that the user typed.

        It is plain arithmetic and ufuncs, which work on numbers, on arrays and on the series
        method's symbols. What depends on parameters alone is computed once for their values.
        """
        rows, results = self.rows.tolist(), self.results[which].tolist()
        uses = Counter(results)
        for slot in reversed(range(len(rows))):
            if slot in uses and OPCODES[rows[slot][0]] in OPERATORS:
                uses.update(operand for operand in rows[slot][1:] if operand >= 0)
        texts, varying, before, lines = dict[int, str](), set[int](), list[str](), list[str]()
        for slot in sorted(uses):
            code, a, b = rows[slot]
            if (op := OPCODES[code]) == "number":
                texts[slot] = f"({self.numbers[a]})"
                continue
            if op in INPUTS:
                text, varies = _LOADS[op].format(a, b), bool(INPUTS[op])
            else:
                operands = (texts[a],) if b < 0 else (texts[a], texts[b])
                infix, varies = OPERATORS[op].infix, a in varying or b in varying
                text = infix % operands if infix else f"f{code}({', '.join(operands)})"
            if varies:
                varying.add(slot)
            if varies and uses[slot] == 1 and len(text) < _LONGEST:
                texts[slot] = f"({text})"  # unnamed, so that NumPy frees or reuses its array
            else:
                texts[slot] = f"s{slot}"
                (lines if varies else before).append(f"s{slot} = {text}")
        lines.append(f"return [{', '.join(texts[slot] for slot in results)}]")
        run = "\n  ".join(["def run(t=None, y=None, lag=None):", *lines])
        names: dict[str, Any] = {f"f{_CODES[op]}": OPERATORS[op].numeric for op in OPERATORS}
        names |= {"inf": np.inf, "nan": np.nan}
        exec("\n ".join(["def bind(p):", *before, run, "return run"]), names)
        return names["bind"]


def flatten(results: list[Expr]) -> Program:
    """The program for `results`, in which no operation occurs twice."""
    rows: dict[tuple[int, int, int], int] = {}
    numbers: dict[float, int] = {}
    slots: dict[Expr, int] = {}

    def emit(op: str, a: float = -1, b: float = -1) -> int:
        a = numbers.setdefault(a, len(numbers)) if op == "number" else a
        return rows.setdefault((_CODES[op], int(a), int(b)), len(rows))

    def monomial(scale: float, expr: Expr) -> int:
        """scale·expr. Constant factors come first, so that they are multiplied only once."""
        above, below = None if scale == 1 else emit("number", scale), None
        factors = zip(expr.operands, expr.weights, strict=True)
        for factor, power in factors if expr.op == "product" else [(expr, 1)]:
            slot = raised(slots[factor], abs(power))
            if power > 0:
                above = slot if above is None else emit("*", above, slot)
            else:
                below = slot if below is None else emit("*", below, slot)
        above = emit("number", 1) if above is None else above
        return above if below is None else emit("/", above, below)

    def raised(slot: int, power: float) -> int:
        if power in (1, 2):
            return slot if power == 1 else emit("*", slot, slot)
        return emit("sqrt", slot) if power == 0.5 else emit("^", slot, emit("number", power))

    def total(expr: Expr) -> int:
        slot = emit("number", expr.value) if expr.value or not expr.operands else None
        terms = zip(expr.operands, expr.weights, strict=True)
        for term, weight in sorted(terms, key=lambda pair: (pair[0].varies, pair[1] < 0)):
            if slot is None:
                slot = monomial(weight, term)
            else:
                slot = emit("-" if weight < 0 else "+", slot, monomial(abs(weight), term))
        assert slot is not None
        return slot

    for expr in needed(results):
        operands = [slots[operand] for operand in expr.operands]
        if expr.op in ("sum", "product"):
            slots[expr] = total(expr) if expr.op == "sum" else monomial(1, expr)
        elif expr.op == "hold":
            slots[expr] = operands[0]
        elif expr.op == "^" and expr.operands[1].is_number and expr.operands[1].value > 0:
            slots[expr] = raised(operands[0], expr.operands[1].value)
        else:
            slots[expr] = emit(expr.op, *(operands or expr.weights))
    table = np.array(list(rows), np.int32).reshape(-1, 3)
    outputs = np.array([slots[expr] for expr in results], np.int32)
    return Program(table, np.array([*numbers], float), outputs)
