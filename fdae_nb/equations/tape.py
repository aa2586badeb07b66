"""A tape: expressions recorded one after another, each once, and their exact derivatives.

Sums and products are kept in a normal form, with like terms and factors collected and in a fixed
order. So `2*a` and `a + a` are one entry, `t - (t - tau)` is `tau`, and `x - x` is the number 0.
Nothing here recurses over an expression, so its depth costs no stack.
"""

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping
from dataclasses import dataclass
from operator import attrgetter
from typing import Any

import numpy as np

from .operators import OPERATORS

# What an expression varies with: parameters at most, the time too, or also unknowns in any form.
CONSTANT, TIME, UNKNOWNS = range(3)
INPUTS = {"parameter": CONSTANT, "time": TIME, "state": UNKNOWNS, "lag": UNKNOWNS, "signal": TIME}

_WIDEST = 16  # factors of a product, whose derivatives together take the square of that
_NAMES = {operator.numeric: name for name, operator in OPERATORS.items()}
_RANK = attrgetter("varies", "slot")  # operands before results, and constants first


@dataclass(eq=False, repr=False, slots=True)
class Expr:
    """An entry of a tape. Arithmetic and NumPy's functions record further entries.

    op          meaning
    sum         value + Σ weights·operands; with no operands, a number
    product     Π operands^weights, where each weight is a multiple of 1/2
    hold        its operand, which no sum or product looks into
    an input    the one whose indices are `weights`
    an operator applied to the operands
    """

    tape: "Tape"
    slot: int
    op: str
    operands: tuple["Expr", ...]
    weights: tuple[float, ...]
    value: float
    varies: int = CONSTANT
    reads: int = 0  # a bit for each input on which it depends
    jumps: int = 0  # the bits of those in which it may jump

    @property
    def is_number(self) -> bool:
        return self.op == "sum" and not self.operands

    def __add__(self, other: "Expr | float") -> "Expr":
        return self.tape.sum([(self, 1), (self.tape.entry(other), 1)])

    def __sub__(self, other: "Expr | float") -> "Expr":
        return self.tape.sum([(self, 1), (self.tape.entry(other), -1)])

    def __rsub__(self, other: float) -> "Expr":
        return self.tape.sum([(self, -1)], other)

    def __neg__(self) -> "Expr":
        return self.tape.sum([(self, -1)])

    def __mul__(self, other: "Expr | float") -> "Expr":
        return self.tape.product([(self, 1), (self.tape.entry(other), 1)])

    def __truediv__(self, other: "Expr") -> "Expr":
        return self.tape.product([(self, 1), (other, -1)])

    def __rtruediv__(self, other: float) -> "Expr":
        return self.tape.entry(other) / self

    def __pow__(self, other: "Expr | float") -> "Expr":
        return self.tape.apply("^", self, self.tape.entry(other))

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *operands: "Expr") -> "Expr":
        return self.tape.apply(_NAMES[ufunc], *operands)

    __radd__, __rmul__ = __add__, __mul__


Weighted = Iterable[tuple[Expr, float]]
Gradient = dict[Expr, Expr]  # from an input to the derivative by it


class Tape:
    """Operations on numbers are carried out at once, and may give NumPy's NaN or infinity."""

    def __init__(self) -> None:
        self._entries: dict[tuple[Any, ...], Expr] = {}
        self._inputs = 0
        self.zero, self.one, self.t = self.entry(0), self.entry(1), self.input("time")

    def _record(
        self, op: str, operands: tuple[Expr, ...], weights: tuple[float, ...] = (), value: float = 0
    ) -> Expr:
        key = (op, operands, weights, value)
        if (expr := self._entries.get(key)) is None:
            expr = self._entries[key] = Expr(self, len(self._entries), *key)
            for operand in operands:
                expr.varies = max(expr.varies, operand.varies)
                expr.reads |= operand.reads
                expr.jumps |= operand.jumps
        return expr

    def entry(self, value: Expr | float) -> Expr:
        return value if isinstance(value, Expr) else self._record("sum", (), (), float(value))

    def input(self, kind: str, *indices: int) -> Expr:
        expr = self._record(kind, (), indices)
        if not expr.reads:
            expr.varies, expr.reads = INPUTS[kind], 1 << self._inputs
            self._inputs += 1
        return expr

    def hold(self, expr: Expr) -> Expr:
        """A new entry that stands for `expr`. It is differentiated once, however often used."""
        return self._record("hold", (expr,), (len(self._entries),)) if expr.operands else expr

    def sum(self, terms: Weighted, offset: float = 0.0) -> Expr:
        """offset + Σ weight·term."""
        weights: dict[Expr, float] = {}
        for term, weight in terms:
            if term.op != "sum":
                weights[term] = weights.get(term, 0.0) + weight
                continue
            offset += term.value and weight * term.value
            for inner, factor in zip(term.operands, term.weights, strict=True):
                weights[inner] = weights.get(inner, 0.0) + weight * factor
        return self._collected("sum", weights, offset)

    def product(self, factors: Weighted) -> Expr:
        """Π factor^power."""
        scale, powers = 1.0, dict[Expr, float]()
        for factor, power in factors:
            if factor.is_number:
                scale *= float(np.float64(factor.value) ** power)
            else:
                powers[factor] = powers.get(factor, 0) + power
        # Only whole powers are multiplied out: √(ab) is not √a·√b where both are negative.
        while nested := [f for f, power in powers.items() if _is_monomial(f) and not power % 1]:
            for factor, power in [(factor, powers.pop(factor)) for factor in nested]:
                exponents = factor.weights
                if factor.op == "sum":
                    scale, exponents = scale * float(np.float64(factor.weights[0]) ** power), (1,)
                for inner, exponent in zip(factor.operands, exponents, strict=True):
                    powers[inner] = powers.get(inner, 0) + power * exponent
        if not scale:
            return self.zero
        if len(growths := [factor for factor in powers if factor.op == "exp"]) > 1:
            # As one exponential, since exp(t)·exp(−2t) would be ∞·0 for large t.
            merged = self.apply("exp", self.sum((f.operands[0], powers.pop(f)) for f in growths))
            product = self.product([(merged, 1), *powers.items()])
        elif len(powers) > _WIDEST:
            pairs = list(powers.items())
            groups = (pairs[i : i + _WIDEST] for i in range(0, len(pairs), _WIDEST))
            product = self.product([(self.hold(self.product(group)), 1) for group in groups])
        else:
            product = self._collected("product", powers) if any(powers.values()) else self.one
        return product if scale == 1 else self.sum([(product, scale)])

    def _collected(self, op: str, weights: dict[Expr, float], offset: float = 0.0) -> Expr:
        operands = sorted(filter(weights.get, weights), key=_RANK)
        if len(operands) == 1 and weights[operands[0]] == 1 and not offset:
            return operands[0]
        return self._record(op, tuple(operands), tuple([weights[x] for x in operands]), offset)

    def apply(self, op: str, *operands: Expr) -> Expr:
        """The operator `op` of these operands."""
        operator, first, last = OPERATORS[op], operands[0], operands[-1]
        if first.is_number and last.is_number:
            return self.entry(operator.numeric(*(operand.value for operand in operands)))
        if op == "sqrt":
            return self.product([(first, 0.5)])
        if op == "^" and last in (self.zero, self.one):
            return first if last is self.one else self.one
        inner = first.operands
        if first.op == operator.undoes:
            return inner[0]
        if op == "exp" and first.op == "sum" and _is_monomial(first) and inner[0].op == "log":
            return inner[0].operands[0] ** first.weights[0]
        expr = self._record(op, operands)
        expr.jumps |= expr.reads if operator.jumps else 0
        return expr

    def copy(self, exprs: list[Expr], inputs: Mapping[Expr, Expr]) -> list[Expr]:
        """`exprs`, from any tape, recorded on this one with some of their `inputs` replaced."""
        new = dict(inputs)
        for expr in needed(exprs):
            operands = [new[operand] for operand in expr.operands]
            if expr.op == "sum":
                new[expr] = self.sum(zip(operands, expr.weights, strict=True), expr.value)
            elif expr.op == "product":
                new[expr] = self.product(zip(operands, expr.weights, strict=True))
            elif expr.op == "hold":
                new[expr] = self.hold(*operands)
            elif operands:
                new[expr] = self.apply(expr.op, *operands)
            elif expr not in new:
                new[expr] = self.input(expr.op, *map(int, expr.weights))
        return [new[expr] for expr in exprs]

    def gradients(self, exprs: list[Expr], by: int = UNKNOWNS) -> Iterator[tuple[Expr, Gradient]]:
        """Each of `exprs`, and of the held entries in them, with its nonconstant inputs' slopes.

        An input that only a jump depends on is listed too, with the slope 0.
        """
        known: dict[Expr, Gradient] = {}
        wanted = set(exprs)
        for expr in needed(exprs):
            if expr in wanted or expr.op == "hold":
                known[expr] = self._gradient(expr, known, by)
                yield expr, known[expr]

    def _gradient(self, result: Expr, known: dict[Expr, Gradient], by: int) -> Gradient:
        """One sweep of reverse-mode differentiation, from `result` back to the inputs."""
        adjoints = defaultdict(list, {result: [(self.one, 1.0)]})
        parts = defaultdict(list)
        for expr in reversed(needed([result], known)):
            if expr.varies < by:
                break
            adjoint = self.sum(adjoints.pop(expr))
            if expr in known or not expr.operands:
                for variable, slope in known.get(expr, {expr: self.one}).items():
                    parts[variable].append((self._chain(adjoint, slope), 1.0))
                continue
            for i, operand in enumerate(expr.operands):
                if operand.varies >= by:
                    slope, weight = self._slope(expr, i)
                    adjoints[operand].append((self._chain(adjoint, slope), weight))
        return {variable: self.sum(terms) for variable, terms in parts.items()}

    def _slope(self, expr: Expr, i: int) -> tuple[Expr, float]:
        """The derivative of `expr` by its operand i, as an expression and a factor."""
        if expr.op in ("sum", "hold"):
            return self.one, expr.weights[i] if expr.op == "sum" else 1.0
        if expr.op == "product":
            lowered = (power - (j == i) for j, power in enumerate(expr.weights))
            return self.product(zip(expr.operands, lowered, strict=True)), expr.weights[i]
        return self.entry(OPERATORS[expr.op].slopes[i](expr, *expr.operands)), 1.0

    def _chain(self, outer: Expr, inner: Expr) -> Expr:
        if outer is self.one or inner is self.one:
            return inner if outer is self.one else outer
        # Where max(x, 0) is flat, so is its square root, although the root's slope is infinite.
        if inner.jumps and inner.varies and outer.varies:
            return self.apply("gate", inner, outer)
        return outer * inner


def needed(results: Iterable[Expr], known: Container[Expr] = ()) -> list[Expr]:
    """The entries that `results` take, down to inputs or `known` ones, in an order to compute."""
    found = set(results)
    todo = list(found)
    while todo:
        if (expr := todo.pop()) not in known:
            todo += [operand for operand in expr.operands if operand not in found]
            found.update(expr.operands)
    return sorted(found, key=_RANK)


def _is_monomial(expr: Expr) -> bool:
    """Whether `expr` is a product, or a multiple of a single term."""
    return expr.op == "product" or (expr.op == "sum" and len(expr.operands) == 1 and not expr.value)
