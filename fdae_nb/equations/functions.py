"""The functions that a model may call, for SymPy and for NumPy.

Powers and the functions that jump or kink are our own SymPy classes. SymPy's would be rewritten
for complex arguments, or differentiated into forms such as n·xⁿ/x that fail at x = 0.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import sympy
from scipy import special


class Power(sympy.Function):
    @classmethod
    def eval(cls, base: Any, exponent: Any) -> Any:
        if exponent.is_Number and float(exponent) in (0, 1):
            return base if float(exponent) else sympy.S.One
        return None

    def fdiff(self, argindex: int = 1) -> Any:
        base, exponent = self.args
        return exponent * Power(base, exponent - 1) if argindex == 1 else self * sympy.log(base)


class Jump(sympy.Function):
    """A function whose derivative does not show all of its dependence on its arguments."""

    def fdiff(self, argindex: int = 1) -> Any:
        return sympy.S.Zero


class Below(Jump):
    """1 where a < b, otherwise 0."""


class AtMost(Jump):
    """1 where a ≤ b, otherwise 0."""


class Sign(Jump):
    pass


class Remainder(Jump):
    def fdiff(self, argindex: int = 1) -> Any:
        return sympy.S.One if argindex == 1 else (self - self.args[0]) / self.args[1]


class Magnitude(sympy.Function):
    def fdiff(self, argindex: int = 1) -> Any:
        return Sign(self.args[0])


class Smaller(sympy.Function):
    def fdiff(self, argindex: int = 1) -> Any:
        return AtMost(*self.args) if argindex == 1 else 1 - AtMost(*self.args)


class Larger(sympy.Function):
    def fdiff(self, argindex: int = 1) -> Any:
        return 1 - Below(*self.args) if argindex == 1 else Below(*self.args)


class Function(NamedTuple):
    symbolic: Callable[..., Any]
    numeric: Any  # a ufunc; its `nin` is the number of arguments
    switch: Callable[..., Any] | None = None  # changes sign where the function jumps or kinks
    typeset: Any = None  # the SymPy function to print in its place


def _difference(a: Any, b: Any) -> Any:
    return a - b


POWER = Function(Power, np.power)
COMPARISONS = {
    "<": Function(Below, np.less, _difference),
    "<=": Function(AtMost, np.less_equal, _difference),
}
FUNCTIONS = {
    "sqrt": Function(sympy.sqrt, np.sqrt),
    "exp": Function(sympy.exp, np.exp),
    "log": Function(sympy.log, np.log),
    "ln": Function(sympy.log, np.log),
    "log10": Function(
        lambda x: sympy.log(x) / np.log(10), np.log10, typeset=sympy.Function(r"\log_{10}")
    ),
    "sin": Function(sympy.sin, np.sin),
    "cos": Function(sympy.cos, np.cos),
    "tan": Function(sympy.tan, np.tan),
    "asin": Function(sympy.asin, np.arcsin),
    "acos": Function(sympy.acos, np.arccos),
    "atan": Function(sympy.atan, np.arctan),
    "sinh": Function(sympy.sinh, np.sinh),
    "cosh": Function(sympy.cosh, np.cosh),
    "tanh": Function(sympy.tanh, np.tanh),
    "erf": Function(sympy.erf, special.erf),
    "erfc": Function(sympy.erfc, special.erfc),
    "Gamma": Function(sympy.gamma, special.gamma),
    "abs": Function(Magnitude, np.abs, lambda x: x, sympy.Abs),
    "sign": Function(Sign, np.sign, lambda x: x, sympy.sign),
    "min": Function(Smaller, np.minimum, _difference, sympy.Function("min")),
    "max": Function(Larger, np.maximum, _difference, sympy.Function("max")),
    "mod": Function(Remainder, np.mod, lambda a, b: Remainder(a, 2 * b) - b, sympy.Function("mod")),
}

# What generated code calls for our own classes.
NAMESPACE = {f.symbolic.__name__: f.numeric for f in FUNCTIONS.values() if f.switch}
