"""Stand-ins for t and y that record what `fun` does to them, as relations between series.

Every value is a constant plus a combination of *parts*, which are series in s = (t − t0)/T that
vanish at s = 0. A part is the change in an unknown, a power of s, the product u v of two such
combinations, or the integral ∫ v du. The last serves every function, because
f(u) = f(u₀) + f′(u₀)(u − u₀) + ∫ (f′(u) − f′(u₀)) du, and f′ is made of the same few functions.
"""

import operator
from collections.abc import Callable
from functools import partialmethod
from numbers import Real
from typing import Any, NoReturn

import numpy as np
from scipy import special

Combination = dict[int, float]  # from the number of a part to its factor

_Derivative = Callable[[Any, Any], Any]  # of numbers or of symbols

MAX_PARTS = 4000

# Each function with its derivative, in terms of the argument u and the value w.
_FUNCTIONS: dict[np.ufunc, _Derivative] = {
    np.reciprocal: lambda u, w: -w * w,
    np.exp: lambda u, w: w,
    np.expm1: lambda u, w: w + 1,
    np.exp2: lambda u, w: np.log(2) * w,
    np.log: lambda u, w: 1 / u,
    np.log1p: lambda u, w: 1 / (1 + u),
    np.log2: lambda u, w: 1 / np.log(2) / u,
    np.log10: lambda u, w: 1 / np.log(10) / u,
    np.sin: lambda u, w: np.cos(u),
    np.cos: lambda u, w: -np.sin(u),
    np.tan: lambda u, w: 1 + w * w,
    np.sinh: lambda u, w: np.cosh(u),
    np.cosh: lambda u, w: np.sinh(u),
    np.tanh: lambda u, w: 1 - w * w,
    np.arcsin: lambda u, w: (1 - u * u) ** -0.5,
    np.arccos: lambda u, w: -((1 - u * u) ** -0.5),
    np.arctan: lambda u, w: 1 / (1 + u * u),
    np.arcsinh: lambda u, w: (u * u + 1) ** -0.5,
    np.arccosh: lambda u, w: (u * u - 1) ** -0.5,
    np.arctanh: lambda u, w: 1 / (1 - u * u),
    special.erf: lambda u, w: 2 / np.sqrt(np.pi) * np.exp(-u * u),
    special.erfc: lambda u, w: -2 / np.sqrt(np.pi) * np.exp(-u * u),
    special.expit: lambda u, w: w * (1 - w),
}
_OPERATIONS: dict[np.ufunc, Callable[..., Any]] = {
    np.add: operator.add,
    np.subtract: operator.sub,
    np.multiply: operator.mul,
    np.divide: operator.truediv,
    np.power: operator.pow,
    np.float_power: operator.pow,
    np.negative: operator.neg,
    np.positive: operator.pos,
    np.absolute: abs,
    np.fabs: abs,
    np.conjugate: operator.pos,
    np.square: lambda u: u * u,
    np.sqrt: lambda u: u**0.5,
    np.cbrt: lambda u: u.sign_at_start() * abs(u) ** (1 / 3),
    np.hypot: lambda u, v: (u * u + v * v) ** 0.5,
}


class NoSeries(TypeError):
    """`fun` did something that a series cannot follow; the message completes "it ..."."""


class SingularStart(NoSeries):
    """`fun` could be followed, but not from these initial values."""


class Record:
    """The parts made so far. The first `n` are the changes in the unknowns."""

    def __init__(self, n: int) -> None:
        self.size = n
        self.powers: dict[float, int] = {}  # from an exponent of s to its part
        self.exponents: dict[int, float] = {}  # and back
        self.pairs: dict[int, tuple[Combination, Combination]] = {}  # u and v
        self.integrals: set[int] = set()  # the pairs that stand for ∫ v du, not for u v

    def new_part(self) -> int:
        if self.size >= MAX_PARTS:
            raise NoSeries(f"has over {MAX_PARTS:,} unknowns and nonlinear operations")
        self.size += 1
        return self.size - 1

    def power(self, exponent: float) -> "Symbol":
        """s ** exponent."""
        if exponent < 0:
            raise SingularStart("has a negative power of something that starts at 0")
        if exponent < 1e-12:
            return Symbol(self, 1.0, {})
        if exponent not in self.powers:
            self.powers[exponent] = part = self.new_part()
            self.exponents[part] = exponent
        return Symbol(self, 0.0, {self.powers[exponent]: 1.0})

    def product(self, u: Combination, v: Combination) -> "Symbol":
        if not (u and v):
            return Symbol(self, 0.0, {})
        if len(u) == len(v) == 1 and {*u, *v} <= self.exponents.keys():
            ((i, a),), ((j, b),) = u.items(), v.items()
            return a * b * self.power(self.exponents[i] + self.exponents[j])
        part = self.new_part()
        self.pairs[part] = u, v
        return Symbol(self, 0.0, {part: 1.0})


def _with_numbers(method: Callable[["Symbol", "Symbol"], "Symbol"]) -> Callable[..., "Symbol"]:
    """An operator that takes a number as a constant symbol, and leaves arrays to NumPy."""

    def wrapped(self: "Symbol", other: object) -> "Symbol":
        if isinstance(other, Real | np.bool_):
            other = Symbol(self.record, float(other), {})
        return method(self, other) if isinstance(other, Symbol) else NotImplemented

    return wrapped


class Symbol:
    """`start` + Σ factor × part. It is never changed, so results can be remembered."""

    def __init__(self, record: Record, start: float, parts: Combination) -> None:
        self.record, self.start, self.parts = record, np.float64(start), parts
        self._results: dict[np.ufunc | float, Symbol] = {}

    def _plus(self, other: "Symbol") -> "Symbol":
        parts = dict(self.parts)
        for part, factor in other.parts.items():
            parts[part] = parts.get(part, 0.0) + factor
            if not parts[part]:
                del parts[part]
        return Symbol(self.record, self.start + other.start, parts)

    def _change(self, factor: float, start: float = 0.0) -> "Symbol":
        """start + factor × (self − self.start)."""
        parts = {part: factor * own for part, own in self.parts.items()} if factor else {}
        return Symbol(self.record, start, parts)

    def _times(self, other: "Symbol") -> "Symbol":
        linear = self._change(other.start, self.start * other.start) + other._change(self.start)
        return linear + self.record.product(self.parts, other.parts)

    def _to_power(self, other: "Symbol") -> "Symbol":
        if other.parts:
            return (other * self.evaluate(np.log)).evaluate(np.exp)
        p = float(other.start)
        if p.is_integer() and p >= 0:
            if p < 2:
                return self if p else Symbol(self.record, 1.0, {})
            half = self ** (p // 2)
            return half * half * self if p % 2 else half * half
        if self.start or not self.parts:
            return self._apply(p, self.start**p, lambda u, w: p * w / u)
        exponent, rest = self._factored(f"takes the power {p:g} of")
        return self.record.power(exponent * p) * rest**p

    def _factored(self, action: str) -> tuple[float, "Symbol"]:
        """(e, v) with self = s^e v and v(0) ≠ 0. Only a sum of powers of s shows e in advance."""
        exponents = self.record.exponents
        if not self.parts.keys() <= exponents.keys():
            raise SingularStart(f"{action} something that starts at 0")
        lowest = min(exponents[part] for part in self.parts)
        terms = (c * self.record.power(exponents[part] - lowest) for part, c in self.parts.items())
        return lowest, sum(terms, Symbol(self.record, 0.0, {}))

    def sign_at_start(self) -> float:
        if self.start or not self.parts:
            return float(np.sign(self.start))
        return self._factored("takes the absolute value or a root of")[1].sign_at_start()

    def _apply(self, key: np.ufunc | float, value: float, derivative: _Derivative) -> "Symbol":
        if key not in self._results:
            slope = derivative(self.start, value) if self.parts else 0.0
            if not np.isfinite([value, slope]).all():
                name = getattr(key, "__name__", "a power")
                raise SingularStart(f"takes {name} of {self.start:g}, where that is not smooth")
            result = self._results[key] = self._change(slope, value)
            if self.parts:
                # The result is remembered first: its derivative may be made from it.
                part = self.record.new_part()
                result.parts[part] = 1.0
                self.record.integrals.add(part)
                self.record.pairs[part] = self.parts, derivative(self, result).parts
        return self._results[key]

    def evaluate(self, ufunc: np.ufunc) -> "Symbol":
        """A NumPy function of this symbol alone."""
        if ufunc in _OPERATIONS:
            return _OPERATIONS[ufunc](self)
        return self._apply(ufunc, ufunc(self.start), _FUNCTIONS[ufunc])

    __add__ = __radd__ = _with_numbers(_plus)
    __mul__ = __rmul__ = _with_numbers(_times)
    __sub__ = _with_numbers(lambda u, v: u + -v)
    __rsub__ = _with_numbers(lambda u, v: v + -u)
    __truediv__ = _with_numbers(lambda u, v: u * v.evaluate(np.reciprocal))
    __rtruediv__ = _with_numbers(lambda u, v: v * u.evaluate(np.reciprocal))
    __pow__ = _with_numbers(_to_power)
    __rpow__ = _with_numbers(lambda u, v: v**u)

    def __neg__(self) -> "Symbol":
        return self._change(-1.0, -self.start)

    def __pos__(self) -> "Symbol":
        return self

    def __abs__(self) -> "Symbol":
        return self.sign_at_start() * self

    def __array_ufunc__(self, ufunc: np.ufunc, how: str, *inputs: Any, **options: Any) -> Any:
        if ufunc not in _FUNCTIONS and ufunc not in _OPERATIONS:
            raise NoSeries(f"calls `{ufunc.__name__}`")
        if ufunc.nin == 1:
            return self.evaluate(ufunc)

        def operation(*pair: Any) -> Any:
            # A NumPy scalar would hand the work straight back to this method.
            return _OPERATIONS[ufunc](*(x.item() if isinstance(x, np.generic) else x for x in pair))

        on_objects = getattr(np.frompyfunc(operation, 2, 1), how)
        return on_objects(*(np.asarray(x, object) for x in inputs), **options)

    def _compare(self, *_: object) -> NoReturn:
        raise NoSeries("compares t or y with something, so it may switch between formulas")

    __lt__ = __le__ = __gt__ = __ge__ = __eq__ = __ne__ = __bool__ = _compare

    def __float__(self) -> NoReturn:
        raise NoSeries(
            "turns t or y into a float (use NumPy's functions, not those of `math`, and return "
            "a list, not a filled array of floats)"
        )


# On an array of objects, `np.sin` looks for a method `sin` of each, and so on.
for _ufunc in (*_FUNCTIONS, np.sqrt, np.cbrt, np.fabs, np.conjugate):
    setattr(Symbol, _ufunc.__name__, partialmethod(Symbol.evaluate, _ufunc))
