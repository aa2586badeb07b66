"""Linear problems with constant coefficients: P D^α y + Q y + R y(t − τ) = f(t)."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from .._base import Array, checks
from .._pickles import Stored
from ..errors import ProblemError
from . import Problem
from .callbacks import TimeFunction


@dataclass(frozen=True, eq=False)
class _LinearRates(Stored):
    """fun = f(t) − Q y − R y(t − τ), vectorized. It takes the parameters that `f` names."""

    Q: Array
    R: Array | None
    f: Callable[..., Any] | None
    is_linear = True

    def __call__(self, t: Any, y: Array, lag: Any = None, /, **params: Any) -> Array:
        rates = -self.Q @ y if self.R is None else -self.Q @ y - self.R @ lag[0]
        if (f := self.f) is None:
            return rates
        return rates + TimeFunction("f", lambda time: f(time, **params), len(self.Q))(t)

    @property
    def __signature__(self) -> inspect.Signature:
        first = ("_t", "_y") if self.R is None else ("_t", "_y", "_lag")
        slots = [inspect.Parameter(name, inspect.Parameter.POSITIONAL_ONLY) for name in first]
        if self.f is not None and not isinstance(self.f, np.ufunc):
            slots += list(inspect.signature(self.f).parameters.values())[1:]
        return inspect.Signature(slots)


class LinearProblem(Problem):
    """P D^α y + Q y + R y(t − delay) = f(t), with constant square matrices P, Q and R.

    P may be singular: a zero row is a constraint. `f(t)` returns one value per equation, and may
    name parameters. Other keywords are those of `Problem`. Waveform relaxation needs this form.
    """

    fun: _LinearRates

    def __init__(
        self,
        P: Any,
        Q: Any,
        R: Any = None,
        f: Callable[..., Any] | None = None,
        *,
        t_span: Any,
        y0: Any,
        alpha: Any,
        delay: Any = None,
        **fields: Any,
    ) -> None:
        for name in fields.keys() & {"fun", "mass", "algebraic", "delays", "jac", "vectorized"}:
            raise ProblemError(
                f"A LinearProblem takes no `{name}`: it follows from P, Q, R, f and `delay`."
            )
        if (R is None) != (delay is None):
            raise ProblemError("Give `R` and `delay` together: R multiplies y(t − delay).")
        n = len(P) if isinstance(P, list | tuple) else max(np.shape(P), default=1)
        rates = _with_terms(_LinearRates(np.zeros((n, n)), None, None), {"Q": Q, "R": R, "f": f})
        super().__init__(
            rates,
            t_span,
            y0,
            alpha,
            mass=checks.square_matrix(P, "`P`", n),
            delays=() if delay is None else [delay],
            jac=-rates.Q,
            vectorized=True,
            **fields,
        )

    @property
    def P(self) -> Array | None:
        return self.mass

    @property
    def Q(self) -> Array:
        return self.fun.Q

    @property
    def R(self) -> Array | None:
        return self.fun.R

    def replace(self, /, **changes: Any) -> Self:
        """As `Problem.replace`; `P`, `Q`, `R` and `f` can be changed too."""
        own = changes.keys() - self.params.keys()
        if "P" in own:
            changes["mass"] = changes.pop("P")
        if terms := {name: changes.pop(name) for name in own & {"Q", "R", "f"}}:
            rates = _with_terms(self.fun, terms)
            changes |= {"fun": rates, "jac": -rates.Q}
        return super().replace(**changes)


def _with_terms(rates: _LinearRates, terms: dict[str, Any]) -> _LinearRates:
    if not (terms.get("f") is None or callable(terms["f"])):
        raise ProblemError(f"`f` must be a function f(t), not {terms['f']!r}.")
    for name in terms.keys() & {"Q", "R"}:
        if name == "Q" or terms[name] is not None:
            terms[name] = checks.square_matrix(terms[name], f"`{name}`", len(rates.Q))
    return replace(rates, **terms)


def is_linear(problem: Problem) -> bool:
    """Whether `fun` is known to be linear in y and its lags, with constant coefficients.

    A `LinearProblem` says so, and so do equations read from text, through `fun.is_linear`.
    """
    return bool(getattr(problem.fun, "is_linear", False))
