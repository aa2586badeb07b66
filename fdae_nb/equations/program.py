"""SymPy expressions as a straight-line program: their derivatives, and their NumPy code.

A shorthand or a large subexpression is held in a symbol of its own, and is differentiated by the
chain rule. So every expression that SymPy sees is small, however long or deep the text is. All
symbols are numbered placeholders, so nothing that the user typed reaches the generated code.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from itertools import count, islice
from typing import Any

import sympy
from sympy.printing.numpy import SciPyPrinter

from .._base import limits
from .functions import NAMESPACE, Jump

Expr = Any

_LARGEST = 40  # nodes in an expression that is not held
_WIDEST = 16  # operands of one sum or product
_PARTIALS = 100_000  # nonzero derivatives, which SymPy takes about half a minute to write


class Program:
    """Held expressions over the time `t`, parameters, and variables (unknowns in any form)."""

    def __init__(self) -> None:
        self._serial = count()
        self._held: dict[Expr, Expr] = {}
        self._inputs: dict[Expr, frozenset[Expr]] = {}
        self._jumps: dict[Expr, set[Expr]] = {}
        self._gradients: dict[Expr, dict[Expr, Expr]] = {}
        self._partials = 0
        self.parameters: list[Expr] = []
        self.t = self._input()

    def _input(self) -> Expr:
        symbol = sympy.Symbol(f"s{next(self._serial)}")
        self._inputs[symbol] = frozenset([symbol])
        return symbol

    def parameter(self) -> Expr:
        self.parameters.append(self._input())
        return self.parameters[-1]

    def variable(self) -> Expr:
        symbol = self._input()
        self._gradients[symbol] = {symbol: sympy.S.One}
        return symbol

    def hold(self, expr: Expr) -> Expr:
        """A symbol that stands for `expr`."""
        if expr.is_Atom:
            return expr
        symbol = self._store(expr)
        self._jumps[symbol] = self.jumps(expr)
        self._gradients[symbol] = {v: self._store(d) for v, d in self.gradient(expr).items()}
        return symbol

    def _store(self, expr: Expr) -> Expr:
        if expr.is_Atom:
            return expr
        symbol = self._input()
        self._held[symbol], self._inputs[symbol] = expr, self.inputs(expr)
        return symbol

    def bounded(self, expr: Expr) -> Expr:
        """`expr` if it is small, otherwise a symbol for it."""
        is_large = any(True for _ in islice(sympy.preorder_traversal(expr), _LARGEST, None))
        return self.hold(expr) if is_large else expr

    def combine(self, operation: Callable[..., Expr], operands: list[Expr]) -> Expr:
        """A sum or product of any length."""
        while len(operands) > _WIDEST:
            starts = range(0, len(operands), _WIDEST)
            operands = [self.bounded(operation(*operands[i : i + _WIDEST])) for i in starts]
        return operation(*operands)

    def inputs(self, expr: Expr) -> frozenset[Expr]:
        """The time, parameters and variables on which `expr` depends."""
        return frozenset().union(*(self._inputs[symbol] for symbol in expr.free_symbols))

    def varying(self, expr: Expr) -> frozenset[Expr]:
        """The inputs other than parameters."""
        return frozenset(s for s in self.inputs(expr) if s is self.t or s in self._gradients)

    def jumps(self, expr: Expr) -> set[Expr]:
        """The inputs in which `expr` may jump, which its gradient does not show."""
        inside = [self.inputs(jump) for jump in expr.atoms(Jump)]
        return set().union(*inside, *(self._jumps.get(s, ()) for s in expr.free_symbols))

    def gradient(self, expr: Expr) -> dict[Expr, Expr]:
        """The derivatives by the variables on which `expr` depends."""
        parts = defaultdict(list)
        for term in sympy.Add.make_args(expr):
            for symbol in sorted(term.free_symbols, key=_number):
                if inner := self._gradients.get(symbol):
                    outer = term.diff(symbol)
                    outer = self._store(outer) if len(inner) > 1 else outer
                    for variable, slope in inner.items():
                        parts[variable].append(outer * slope)
        self._partials += len(parts)
        limits.require_within(
            "The number of partial derivatives of the equations",
            self._partials,
            _PARTIALS,
            "Write a model of this size as a Python function, for `Problem`.",
        )
        return {variable: sympy.Add(*terms) for variable, terms in parts.items()}

    def compile(self, arguments: list[Any], results: Iterable[Expr]) -> Callable[..., list[Any]]:
        """A NumPy function of (parameters, *arguments). A list in `arguments` is unpacked."""
        results = [sympy.S.Zero + result for result in results]
        needed: set[Expr] = set()
        todo = list(results)
        while todo:
            for symbol in todo.pop().free_symbols:
                if symbol in self._held and symbol not in needed:
                    needed.add(symbol)
                    todo.append(self._held[symbol])
        steps = [(symbol, self._held[symbol]) for symbol in sorted(needed, key=_number)]
        return sympy.lambdify(
            [self.parameters, *arguments],
            results,
            modules=[NAMESPACE],
            printer=_Printer({"fully_qualified_modules": False, "allow_unknown_functions": True}),
            cse=lambda exprs: (steps, exprs),
            use_imps=False,
            docstring_limit=0,
        )


def _number(symbol: Expr) -> int:
    return int(symbol.name[1:])


class _Printer(SciPyPrinter):
    """Plain arithmetic and ufuncs, which work on the series method's objects as on arrays."""

    def _print_Float(self, number: Expr) -> str:
        text = repr(float(number))  # SymPy would print 15 digits
        return text.replace("inf", "1e999")

    def _print_Power(self, power: Expr) -> str:
        base, exponent = power.args
        whole = exponent.is_Number and abs(exponent) < 1000 and float(exponent).is_integer()
        return f"({self._print(base)})**({int(exponent) if whole else self._print(exponent)})"

    def _print_Below(self, comparison: Expr) -> str:
        return "(1.0*({} < {}))".format(*map(self._print, comparison.args))

    def _print_AtMost(self, comparison: Expr) -> str:
        return "(1.0*({} <= {}))".format(*map(self._print, comparison.args))

    def _print_Pow(self, power: Expr, rational: bool = False) -> str:
        if isinstance(power.base, sympy.Function):  # a Power, among them, needs brackets
            return f"({self._print(power.base)})**({self._print(power.exp)})"
        return super()._print_Pow(power, rational)
