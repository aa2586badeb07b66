"""The problem: equations, orders, initial values and a span of time."""

from collections.abc import Callable, Iterable, Mapping
from difflib import get_close_matches
from types import MappingProxyType
from typing import Any, Self

import numpy as np

from .._base import Array, checks
from .._base.greek import spelling
from ..errors import ProblemError, unknown_name
from . import callbacks, fields, probes
from .knobs import knobs
from .parameters import Binder

# Fields on which the solution does not depend, so that changing them keeps `exact`.
_PRESENTATION = {"names", "ranges", "title", "source", "equations"}
_NEUTRAL = _PRESENTATION | {"jac", "vectorized", "breakpoints", "params", "t_span"}
# Tried in turn for an algebraic unknown whose initial value is None.
FIRST_GUESSES = (0.0, 1.0, 0.5, -1.0, 10.0)


class Problem:
    """D^α y = fun(t, y), with Caputo derivatives from `t_span[0]`; some rows may be constraints.

    A problem is immutable and is checked when it is made. `replace` gives a changed copy.

    Parameters
    ----------
    fun : `fun(t, y, **params)`, or with delays `fun(t, y, lag, **params)`, where `lag[k]` is
        y(t − delays[k]). Returns one value per unknown.
    t_span : (t0, t1), or a number T for (0, T).
    y0 : Initial values. Those of algebraic unknowns are first guesses, and may be None.
    alpha : One order, or one per unknown, in (0, 2].
    algebraic : Indices i for which row i is a constraint 0 = fun[i] and y[i] is algebraic.
    mass : A constant matrix M for M D^α y = fun, singular or not, in place of `algebraic`.
    dy0 : y′(t0), needed where an order exceeds 1.
    delays, history : Constant delays ≥ 0, and `history(t)` for t < t0 (by default `y0`).
    breakpoints : Times at which `fun` jumps or kinks.
    params, ranges : Parameters by name, and (low, high) for their sliders.
    names : Names of the unknowns.
    jac : ∂fun/∂y, dense or sparse: a function like `fun` for a single time, or a constant.
    vectorized : Whether `fun` takes t of shape (k,) and y of shape (n, k).
    exact : A known solution `exact(t)`. It may return None for parameters it does not cover.
    title, source, equations : For display: a heading, a citation, and LaTeX for the system.

    Each function receives the parameters that it names, and the order if it has an argument
    `alpha` with no default. In `t_span`, `y0`, `alpha`, `dy0`, `delays`, `breakpoints` and
    `mass`, a parameter's name may stand for a number, and a function of parameters for the field.
    """

    fun: Callable[..., Any]
    t_span: tuple[float, float]
    y0: Array
    alpha: float | Array
    algebraic: tuple[int, ...]
    mass: Array | None
    dy0: Array | None
    delays: tuple[float, ...]
    history: callbacks.TimeFunction | None
    breakpoints: tuple[float, ...]
    params: Mapping[str, Any]
    ranges: Mapping[str, tuple[float, float]]
    names: tuple[str, ...]
    jac: Any
    vectorized: bool
    exact: callbacks.TimeFunction | None
    title: str
    source: str
    equations: str
    n: int  # the number of unknowns
    orders: Array  # one per unknown, 0 for those in `algebraic`

    _given: dict[str, Any]  # the fields as passed, before parameters are put in
    _taken: dict[str, set[str]]  # which parameters each field reads
    _unguessed: tuple[int, ...]  # entries of y0 that were None
    _fun: Callable[..., Any]  # `fun` and `jac` with their parameters filled in
    _jac: Callable[..., Any] | None
    _batch: callbacks.Batch
    _sparse: bool

    def __init__(
        self,
        fun: Callable[..., Any],
        t_span: Any,
        y0: Any,
        alpha: Any,
        *,
        algebraic: Any = (),
        mass: Any = None,
        dy0: Any = None,
        delays: Any = (),
        history: Any = None,
        breakpoints: Any = (),
        params: Mapping[str, Any] | None = None,
        ranges: Mapping[str, tuple[float, float]] | None = None,
        names: Any = None,
        jac: Any = None,
        vectorized: bool = False,
        exact: Callable[..., Any] | None = None,
        title: str = "",
        source: str = "",
        equations: str = "",
        **unknown: Any,
    ) -> None:
        given = {name: value for name, value in locals().items() if name not in ("self", "unknown")}
        for name in unknown:
            raise unknown_name("field", name, given)
        given["params"] = fields.params(params)
        # An order that is repeated as the parameter `alpha` is meant to be that parameter.
        if isinstance(alpha, int | float) and given["params"].get("alpha") == alpha:
            given["alpha"] = "alpha"
        self._setup(given)
        self._require_used(self.params)

    def replace(self, /, **changes: Any) -> Self:
        """A copy with fields or parameters changed, and all that depends on them.

        One of several orders is set as `alpha_x`, after its unknown, and a delay as `delay`, or
        `delay_1`, `delay_2`, .... `exact` is dropped if it cannot follow the change.
        """
        given = self._given | {"params": dict(self.params)}
        for name, value in changes.items():
            name = spelling(name, [*self.params, "alpha"])
            if name in self.params:
                if isinstance(self.params[name], int | float) and not isinstance(value, int):
                    value = checks.number(value, f"The parameter {name!r}")
                given["params"][name] = value
            elif name == "params":
                given["params"] |= fields.params(value)
            elif name in given:
                given[name] = value
            else:
                self._turn_knob(given, name, value)
        if "exact" not in changes and not self._exact_follows(given):
            given["exact"] = None
        if "fun" in changes:
            given |= {name: "" for name in ("equations", "source") if name not in changes}
        changed = _restore(type(self), given)
        changed._require_used(changed.params.keys() - self.params.keys())
        return changed

    def _uses(self, parameter: str) -> bool:
        return any(parameter in names for names in self._taken.values())

    def _require_used(self, parameters: Iterable[str]) -> None:
        for name in parameters:
            if not self._uses(name):
                raise ProblemError(
                    f"Nothing uses the parameter {name!r}. Add it to the arguments of `fun`, "
                    "or remove it from `params`."
                )

    def _turn_knob(self, given: dict[str, Any], name: str, value: Any) -> None:
        available = knobs(self)
        name = spelling(name, available)
        if name not in available:
            # A field is suggested if one is near, but the list would bury the parameters.
            near = get_close_matches(name, given, cutoff=0.8)
            raise unknown_name("parameter or field", name, [*available, *near])
        knob = available[name]
        field = "alpha" if knob.kind == "order" else "delays"
        if knob.index is None:
            given[field] = value
        else:
            entries = np.array(given[field], dtype=object).ravel().tolist()
            entries[knob.index] = value
            given[field] = entries

    def _exact_follows(self, given: dict[str, Any]) -> bool:
        if given["exact"] is None:
            return False
        changed = {name for name in given if _differs(given[name], self._given[name])} - _NEUTRAL
        changed |= {k for k, v in given["params"].items() if _differs(v, self.params.get(k))}
        follows = set(self._taken.get("exact", ()))
        if "alpha" in self._taken.get("fun", ()):  # a forcing term made to keep the solution
            follows.add("alpha")
        span = fields.span(Binder(given["params"]).resolve("t_span", given["t_span"]))
        return changed <= follows and span[0] == self.t_span[0]

    def _setup(self, given: dict[str, Any]) -> None:
        given = {name: _detached(value) for name, value in given.items()}
        binder = Binder(fields.params(given["params"]))

        def field(name: str) -> Any:
            return binder.resolve(name, given[name])

        y0, unguessed = fields.start(field("y0"))
        names = fields.names(
            field("names") if callable(given["names"]) else given["names"], y0.size
        )
        constraints = given["algebraic"]
        algebraic = fields.algebraic(
            field("algebraic") if callable(constraints) else constraints, y0.size
        )
        orders = fields.orders(field("alpha"), names, algebraic)
        distinct = set(orders.tolist()) - {0.0}
        binder.fields["alpha"] = orders if len(distinct) > 1 else max(distinct, default=1.0)
        binder.fields["t_span"] = fields.span(field("t_span"))
        vars(self).update(
            {name: str(given[name]) for name in ("title", "source", "equations")},
            fun=given["fun"],
            jac=given["jac"],
            vectorized=bool(given["vectorized"]),
            **binder.fields,
            y0=y0,
            n=y0.size,
            names=names,
            algebraic=algebraic,
            orders=orders,
            mass=fields.mass(field("mass"), orders, algebraic),
            dy0=fields.slopes(field("dy0"), orders, names),
            delays=fields.delays(field("delays")),
            breakpoints=fields.breakpoints(field("breakpoints")),
            params=MappingProxyType(binder.params),
            ranges=MappingProxyType(fields.ranges(given["ranges"] or {}, binder.params)),
            _given=given,
            _taken=binder.taken,
            _unguessed=unguessed,
        )
        for i in unguessed:
            if orders[i] and (self.mass is None or self.mass[:, i].any()):
                raise ProblemError(
                    f"`y0` has None for `{names[i]}`, which has a derivative and so needs an "
                    "initial value. Only algebraic unknowns can do without."
                )
        self._bind_functions(binder)
        with np.errstate(all="ignore"):
            self._try_functions()

    def _bind_functions(self, binder: Binder) -> None:
        arguments = ("t", "y", "lag") if self.delays else ("t", "y")
        jac = self.jac
        if callable(jac):
            jac = binder.bind("jac", jac, arguments)
        elif jac is not None:
            jac = lambda *_: self.jac  # noqa: E731
        vars(self).update(_fun=binder.bind("fun", self.fun, arguments), _jac=jac)

        history, exact = self._given["history"], self._given["exact"]
        if callable(history):
            history = binder.bind("history", history, ("t",))
        elif history is not None:
            level = checks.vector(binder.resolve("history", history), "`history`")
            history = lambda _: np.full(self.n, level) if level.size == 1 else level  # noqa: E731
        if exact is not None:
            exact = binder.bind("exact", exact, ("t",))
            exact = None if exact(self.t_span[1]) is None else exact
        for name, function in (("history", history), ("exact", exact)):
            vars(self)[name] = function and callbacks.TimeFunction(name, function, self.n)

    def _try_functions(self) -> None:
        """Call each function at the start, so that a wrong shape shows now and not mid-solve."""
        t0, n = self.t_span[0], self.n
        if self.exact:
            self.exact(self.t_span[1])
        probe = probes.try_vectorized if self.vectorized else probes.try_fun
        for guess in FIRST_GUESSES:
            y0 = self.y0.copy()
            y0[list(self._unguessed)] = guess
            lag = [self.history(t0 - d) if self.history and d else y0 for d in self.delays]
            point = (t0, y0, np.array(lag)) if lag else (t0, y0)
            try:
                reuses_output = probe(self._fun, point)
                break
            except (ValueError, ArithmeticError):
                if not self._unguessed or guess == FIRST_GUESSES[-1]:
                    raise
        batch = callbacks.batched(self._fun, n, self.vectorized, bool(reuses_output))
        sparse = self._jac is not None and probes.try_jac(self._jac, batch, point)
        vars(self).update(y0=checks.frozen(y0), _batch=batch, _sparse=sparse)

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"A Problem cannot be changed. Use problem.replace({name}=...).")

    def __delattr__(self, name: str) -> None:
        raise AttributeError("A Problem cannot be changed. Use problem.replace(...).")

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (type(self), self._given)

    def __repr__(self) -> str:
        shown = ", ".join(self.names[:8]) + (f", … ({self.n} unknowns)" if self.n > 8 else "")
        values = "".join(f", {knob.name}={knob.value:g}" for knob in knobs(self).values())
        title = f" {self.title!r}" if self.title else ""
        t0, t1 = self.t_span
        return f"<{type(self).__name__}{title}: {shown} on [{t0:g}, {t1:g}]{values}>"

    def _repr_latex_(self) -> str | None:
        return f"$${self.equations}$$" if self.equations else None


def _restore(cls: Any, given: dict[str, Any]) -> Any:
    problem = object.__new__(cls)
    problem._setup(given)
    return problem


def _detached(value: Any) -> Any:
    """A copy of containers, so that later changes to the caller's own do not reach a problem."""
    if isinstance(value, list | tuple):
        return [_detached(item) for item in value]
    if isinstance(value, Mapping):
        return dict(value)
    return value.copy() if isinstance(value, np.ndarray) else value


def _differs(new: Any, old: Any) -> bool:
    if new is old or isinstance(new, Mapping) or checks.is_sparse(new):
        return new is not old
    return not np.array_equal(np.array(new, dtype=object), np.array(old, dtype=object))
