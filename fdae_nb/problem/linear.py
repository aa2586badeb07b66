"""Linear problems with constant coefficients: P D^α y + Q y + R y(t − τ) = f(t)."""

from __future__ import annotations  # so that help() shows the names of types, unexpanded

import inspect
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np

from .._base import Array, checks
from .._pickles import Stored
from ..errors import ProblemError
from .callbacks import TimeFunction, reads_time
from .fields import is_empty
from .problem import Problem
from .records import Function, Given, Matrix, Numbers
from .signal import at_time


@dataclass(frozen=True, eq=False)
class _LinearRates(Stored):
    """fun = f(t) − Q y − R y(t − τ), vectorized. It takes the parameters that `f` names."""

    Q: Array
    R: Array | None
    f: Function | None
    is_linear = takes_signals = True

    @property
    def reads_time(self) -> bool:
        return self.f is not None and reads_time(self.f)

    def __call__(self, t: Any, y: Array, lag: Any = None, /, **params: Any) -> Array:
        rates = -self.Q @ y if self.R is None else -self.Q @ y - self.R @ lag[0]
        if (f := self.f) is None:
            return rates
        return rates + TimeFunction(
            "f", lambda time: f(time, **at_time(params, time)), len(self.Q)
        )(t)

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
    name parameters. Waveform relaxation needs this form.

    Parameters
    ----------
    P, Q : array_like or sparse matrix of shape (n, n)
        The matrices of D^α y and of y.
    R : array_like or sparse matrix of shape (n, n), optional
        The matrix of y(t − delay).
    f : callable, optional
        The forcing `f(t, **params)`, by default 0.
    t_span : float or (float, float)
        The span (t0, t1), or a number T for (0, T).
    y0 : array_like of shape (n,)
        Initial values.
    alpha : float
        The order, in (0, 2].
    delay : float, optional
        The delay, given together with `R`.
    **fields
        Other fields of `Problem`, such as `history`, `params` and `names`.

    Examples
    --------
    >>> linear = fd.LinearProblem(
    ...     P=[[1, 0], [0, 0]], Q=[[0, -1], [1, 1]], f=lambda t: [0, 1],
    ...     t_span=2, y0=[0, 1], alpha=0.5,
    ... )
    >>> fd.solve(linear)(2).round(3)
    array([0.664, 0.336])
    """

    def __init__(
        self,
        P: Matrix,
        Q: Matrix,
        R: Matrix | None = None,
        f: Function | None = None,
        *,
        t_span: Numbers,
        y0: Numbers,
        alpha: Numbers,
        delay: float | str | Function | None = None,
        **fields: Any,
    ) -> None:
        for name in fields.keys() & {"fun", "mass", "algebraic", "delays", "jac", "vectorized"}:
            raise ProblemError(
                f"A LinearProblem takes no `{name}`: it follows from P, Q, R, f and `delay`."
            )
        _require_pair(R, delay is not None)
        n = len(P) if isinstance(P, list | tuple) else max(getattr(P, "shape", ()), default=1)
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
    def fun(self) -> _LinearRates:
        """The right-hand side, f(t) − Q y − R y(t − delay)."""
        return cast(_LinearRates, super().fun)

    @property
    def P(self) -> Array | None:
        """The matrix of D^α y."""
        return self.mass

    @property
    def Q(self) -> Array:
        """The matrix of y."""
        return self.fun.Q

    @property
    def R(self) -> Array | None:
        """The matrix of y(t − delay), if there is a delay."""
        return self.fun.R

    def _with(self, changes: Mapping[str, Any]) -> Given:
        """`replace` takes `P`, `Q`, `R`, `f` and `delay` too."""
        changes, own = dict(changes), changes.keys() - self.params.keys()
        if "P" in own:
            changes["mass"] = changes.pop("P")
        if "delay" in own:
            changes["delays"] = [] if (delay := changes.pop("delay")) is None else [delay]
        if terms := {name: changes.pop(name) for name in own & {"Q", "R", "f"}}:
            rates = _with_terms(self.fun, terms)
            changes |= {"fun": rates, "jac": -rates.Q}
        return super()._with(changes)

    def _revised(self, new: Given) -> Given:
        if isinstance(new.fun, _LinearRates) and not callable(new.delays):
            _require_pair(new.fun.R, not is_empty(new.delays))
        return new


def _require_pair(R: Matrix | None, has_delay: bool) -> None:
    if (R is not None) != has_delay:
        raise ProblemError("Give `R` and `delay` together: R multiplies y(t − delay).")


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
