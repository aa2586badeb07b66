"""The operators of a tape, each with its value, its derivatives, its switch and its LaTeX.

The rules are plain NumPy, so they work on numbers and on a tape's expressions alike.
"""

import math
import operator
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import special

Rule = Callable[..., Any]


class Operator(NamedTuple):
    numeric: Rule
    slopes: tuple[Rule, ...] = ()  # the derivative by each operand, given the result w and them
    latex: str = ""  # with %s for each operand
    switch: Rule | None = None  # of the operands; it changes sign at a jump or a kink
    jumps: bool = False  # if so, the derivatives do not show all dependence on the operands
    undoes: str = ""  # the function whose inverse this is
    infix: str = ""  # Python's own form, which on single numbers is faster than `numeric`


def _named(name: str) -> str:
    return name + r"{\left(%s \right)}"


def _upright(name: str, operands: str = "%s") -> str:
    return _named(rf"\operatorname{{{name}}}") % operands


def _flat(*_: Any) -> float:
    return 0.0


def _gaussian(w: Any, a: Any) -> Any:
    return 2 / math.sqrt(math.pi) * np.exp(-(a**2))


# The functions that a text may call.
FUNCTIONS = {
    "sqrt": Operator(np.sqrt, (lambda w, a: 0.5 / w,), r"\sqrt{%s}"),
    "exp": Operator(np.exp, (lambda w, a: w,), "e^{%s}", undoes="log"),
    "log": (_LOG := Operator(np.log, (lambda w, a: 1 / a,), _named(r"\log"))),
    "ln": _LOG,
    "log10": Operator(np.log10, (lambda w, a: 1 / math.log(10) / a,), _named(r"\log_{10}")),
    "sin": Operator(np.sin, (lambda w, a: np.cos(a),), _named(r"\sin"), undoes="asin"),
    "cos": Operator(np.cos, (lambda w, a: -np.sin(a),), _named(r"\cos"), undoes="acos"),
    "tan": Operator(np.tan, (lambda w, a: 1 + w * w,), _named(r"\tan"), undoes="atan"),
    "asin": Operator(np.arcsin, (lambda w, a: 1 / np.sqrt(1 - a * a),), _upright("asin")),
    "acos": Operator(np.arccos, (lambda w, a: -1 / np.sqrt(1 - a * a),), _upright("acos")),
    "atan": Operator(np.arctan, (lambda w, a: 1 / (1 + a * a),), _upright("atan")),
    "sinh": Operator(np.sinh, (lambda w, a: np.cosh(a),), _named(r"\sinh")),
    "cosh": Operator(np.cosh, (lambda w, a: np.sinh(a),), _named(r"\cosh")),
    "tanh": Operator(np.tanh, (lambda w, a: 1 - w * w,), _named(r"\tanh")),
    "erf": Operator(special.erf, (_gaussian,), _upright("erf")),
    "erfc": Operator(special.erfc, (lambda w, a: -_gaussian(w, a),), _upright("erfc")),
    "Gamma": Operator(special.gamma, (lambda w, a: w * special.psi(a),), r"\Gamma\left(%s\right)"),
    "abs": Operator(np.abs, (lambda w, a: np.sign(a),), r"\left|{%s}\right|", lambda a: a),
    "sign": Operator(np.sign, (_flat,), _upright("sign"), lambda a: a, jumps=True),
    "min": Operator(
        np.minimum,
        (lambda w, a, b: np.less_equal(a, b), lambda w, a, b: 1 - np.less_equal(a, b)),
        _upright("min", "%s,%s"),
        operator.sub,
    ),
    "max": Operator(
        np.maximum,
        (lambda w, a, b: 1 - np.less(a, b), lambda w, a, b: np.less(a, b)),
        _upright("max", "%s,%s"),
        operator.sub,
    ),
    "mod": Operator(
        np.mod,
        (lambda w, a, b: 1.0, lambda w, a, b: (w - a) / b),
        _upright("mod", "%s,%s"),
        lambda a, b: np.mod(a, 2 * b) - b,
        jumps=True,
    ),
}
OPERATORS = {name: function for name, function in FUNCTIONS.items() if name != "ln"} | {
    "^": Operator(
        np.power,
        (lambda w, a, b: b * a ** (b - 1), lambda w, a, b: special.xlogy(w, a)),
        "{%s}^{%s}",
        infix="%s**%s",
    ),
    "<": Operator(np.less, (_flat, _flat), "", operator.sub, True, infix="1.0*(%s < %s)"),
    "<=": Operator(np.less_equal, (_flat, _flat), "", operator.sub, True, infix="1.0*(%s <= %s)"),
    # These three occur only in derivatives. a·log(b), and a gate's a·b, are 0 wherever a is 0.
    "digamma": Operator(special.psi),
    "xlogy": Operator(special.xlogy),
    "gate": Operator(lambda a, b: a * np.where(a, b, 0.0)),
    # A tape differentiates sums and products whole, and writes them out with these.
    "+": Operator(np.add, infix="%s + %s"),
    "-": Operator(np.subtract, infix="%s - %s"),
    "*": Operator(np.multiply, infix="%s*%s"),
    "/": Operator(np.divide, infix="%s/%s"),
}
