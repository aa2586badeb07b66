"""`Problem`: how it is made, changed, shown and stored."""

from __future__ import annotations  # so that help() shows the names of types, unexpanded

import dataclasses
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from functools import partial
from operator import attrgetter
from typing import Any, NoReturn, Self, TypeVar

import numpy as np

from .._base import Array
from .._base.console import printable
from .._base.greek import spelling
from .._pickles import Stored
from ..errors import ProblemError, unknown_name, warn
from . import exact as known
from . import fields
from .binding import bind
from .callbacks import TimeFunction
from .event import Event, as_events
from .knobs import knobs
from .parameters import Binder
from .records import FIELDS, Events, Function, Given, Matrix, Numbers, Recorded
from .signal import signals_in

Kind = TypeVar("Kind", bound="Problem")


def _view(path: str) -> Any:
    name = path.partition(".")[2]
    return property(attrgetter(path), doc=f"The problem's `{name}`, with the parameters put in.")


class Problem(Recorded, Stored):
    """D^α y = fun(t, y), with Caputo derivatives from `t_span[0]`; some rows may be constraints.

    A problem is immutable and is checked when it is made. `replace` gives a changed copy.

    Each function receives the parameters that it names, and the order if it has an argument
    `alpha` with no default. In `t_span`, `y0`, `alpha`, `dy0`, `delays`, `breakpoints` and
    `mass`, a parameter's name may stand for a number, and a function of parameters for the field.

    Parameters
    ----------
    fun : callable
        `fun(t, y, **params)`, or with delays `fun(t, y, lag, **params)`, where `lag[k]` is
        y(t − delays[k]). Returns one value per unknown.
    t_span : float or (float, float)
        The span (t0, t1), or a number T for (0, T).
    y0 : array_like of shape (n,)
        Initial values. Those of algebraic unknowns are first guesses, and may be None.
    alpha : float or array_like of shape (n,)
        One order, or one per unknown, in (0, 2].
    algebraic : sequence of int, optional
        Indices i for which row i is a constraint 0 = fun[i] and y[i] is algebraic.
    mass : array_like of shape (n, n), optional
        A constant matrix M for M D^α y = fun, singular or not, in place of `algebraic`.
    dy0 : array_like of shape (n,), optional
        The slopes y′(t0), needed where an order exceeds 1.
    delays : float or sequence of float, optional
        Constant delays, each 0 or more.
    history : callable or array_like, optional
        `history(t)` for t < t0, or constant values. The default is `y0`.
    breakpoints : sequence of float, optional
        Times at which `fun` jumps or kinks.
    params : dict, optional
        Parameters by name. One that only `fun` and `jac` read may be a `Signal`.
    ranges : dict, optional
        The ends (low, high) of the parameters' sliders, by name.
    names : sequence of str, optional
        Names of the unknowns.
    jac : callable, array_like or sparse matrix, optional
        The matrix ∂fun/∂y: a function like `fun` for a single time, or a constant.
    vectorized : bool, default False
        Whether `fun` takes t of shape (k,) and y of shape (n, k).
    exact : callable, optional
        A known solution `exact(t)`. It may return None for parameters it does not cover.
    title : str, optional
        A heading for plots.
    source : str, optional
        A citation.
    equations : str, optional
        LaTeX for the system, which a notebook shows.
    events : sequence of Event, optional
        What happens at crossings or at given times. SciPy's event functions serve as they are.
    **unknown
        Any other keyword is refused, with the nearest field suggested.

    Attributes
    ----------
    n : int
        The number of unknowns. Each argument is an attribute too, with the parameters put in.
    orders : ndarray of shape (n,)
        The order of each unknown, 0 for those in `algebraic`.

    Raises
    ------
    ProblemError
        If a field is wrong, or a function gives the wrong shape at the start.

    Examples
    --------
    >>> problem = fd.Problem(lambda t, y, k: -k * y, 4, 1, alpha=0.5, params={"k": 1.0})
    >>> problem
    <Problem: y on [0, 4], alpha=0.5, k=1>
    >>> fd.solve(problem)(4).round(4)
    array([0.2554])
    """

    t_span: tuple[float, float] = _view("_bound.t_span")
    y0: Array = _view("_bound.y0")
    alpha: float | Array = _view("_bound.alpha")
    algebraic: tuple[int, ...] = _view("_bound.algebraic")
    mass: Array | None = _view("_bound.mass")
    dy0: Array | None = _view("_bound.dy0")
    delays: tuple[float, ...] = _view("_bound.delays")
    history: TimeFunction | None = _view("_bound.history")
    breakpoints: tuple[float, ...] = _view("_bound.breakpoints")
    params: Mapping[str, Any] = _view("_bound.params")
    ranges: Mapping[str, tuple[float, float]] = _view("_bound.ranges")
    names: tuple[str, ...] = _view("_bound.names")
    exact: TimeFunction | None = _view("_bound.exact")
    n: int = _view("_bound.n")
    orders: Array = _view("_bound.orders")
    vectorized: bool = _view("_given.vectorized")
    title: str = _view("_given.title")
    source: str = _view("_given.source")

    def __init__(
        self,
        fun: Function,
        t_span: Numbers,
        y0: Numbers,
        alpha: Numbers,
        *,
        algebraic: int | Iterable[int] | Function | None = (),
        mass: Matrix | Numbers | None = None,
        dy0: Numbers | None = None,
        delays: Numbers | None = (),
        history: Numbers | None = None,
        breakpoints: Numbers | None = (),
        params: Mapping[str, object] | None = None,
        ranges: Mapping[str, tuple[float, float]] | None = None,
        names: str | Iterable[str] | Function | None = None,
        jac: Matrix | Function | None = None,
        vectorized: bool = False,
        exact: Function | None = None,
        title: str = "",
        source: str = "",
        equations: str = "",
        events: Events = (),
        **unknown: NoReturn,
    ) -> None:
        for name in unknown:
            raise unknown_name("field", name, FIELDS)
        params = fields.params(params)
        # An order that is repeated as the parameter `alpha` is usually meant to be that parameter.
        tied = isinstance(alpha, int | float) and bool(params.get("alpha") == alpha)
        given = Given(
            fun=fun,
            t_span=t_span,
            y0=y0,
            alpha="alpha" if tied else alpha,
            algebraic=algebraic,
            mass=mass,
            dy0=dy0,
            delays=delays,
            history=history,
            breakpoints=breakpoints,
            params=params,
            ranges=ranges,
            names=names,
            jac=jac,
            vectorized=vectorized,
            exact=exact,
            title=title,
            source=source,
            equations=equations,
            events=events,
            tied_by_value=tied,
        )
        self._hold(given)
        self._require_used(self.params)

    @property
    def fun(self) -> Function:
        """The right-hand side."""
        return self._given.fun

    @property
    def jac(self) -> Matrix | Function | None:
        """Its Jacobian, if one was given."""
        return self._given.jac

    @property
    def equations(self) -> str:
        """LaTeX for the system."""
        return self._given.equations

    @property
    def events(self) -> tuple[Event, ...]:
        """What happens at crossings or at given times."""
        return as_events(self._given.events)

    def replace(self, /, **changes: object) -> Self:
        """Make a copy with fields or parameters changed, and all that depends on them.

        Parameters
        ----------
        **changes
            New values by name. One of several orders is set as `alpha_x`, after its unknown,
            and a delay as `delay`, or `delay_1`, `delay_2`, .... A `LinearProblem` also takes
            `P`, `Q`, `R` and `f`.

        Returns
        -------
        Problem
            The copy. It has no `exact` if that cannot follow the change.

        Examples
        --------
        >>> problem = fd.Problem(lambda t, y, k: -k * y, 4, 1, alpha=0.5, params={"k": 1.0})
        >>> problem.replace(alpha=0.7, k=2, t_span=10)
        <Problem: y on [0, 10], alpha=0.7, k=2>
        """
        new = self._revised(self._with(changes))
        inherits = new.exact is not None and "exact" not in changes
        make = self._heeding_exact if inherits else partial(from_given, type(self))
        try:
            changed = make(new)
        except (TypeError, IndexError):
            # Sliders and sweeps give floats. Only a count needs an integer, which could overflow.
            if not (counts := self._counts(new.params)):
                raise
            changed = make(dataclasses.replace(new, params={**new.params, **counts}))
        changed._require_used(changed.params.keys() - self.params.keys())
        if self._given.tied_by_value:
            self._warn_of_tie(changed)
        return changed

    def _counts(self, params: Mapping[str, Any]) -> dict[str, int]:
        """The parameters that were integers, and are now whole floats."""
        whole = {k: int(v) for k, v in params.items() if isinstance(v, float) and v.is_integer()}
        return {k: v for k, v in whole.items() if isinstance(self.params.get(k), int)}

    def _revised(self, new: Given) -> Given:
        """Where a kind of problem checks, or completes, the fields that `replace` has changed."""
        return new

    def _with(self, changes: Mapping[str, Any]) -> Given:
        """The given fields, with each change sent to its parameter, field, order or delay."""
        params = dict(self.params)
        new: dict[str, Any] = {"equations": "", "source": ""} if "fun" in changes else {}
        for name, value in changes.items():
            name = spelling(name, [*params, "alpha"])
            if name in self.params:
                params[name] = fields.changed_parameter(name, value, self.params[name])
            elif name == "params":
                params |= fields.params(value)
            elif name in FIELDS:
                new[name] = value
            else:
                self._set_entry(new, name, value)
        return dataclasses.replace(self._given, **new, params=fields.params(params))

    def _set_entry(self, new: dict[str, Any], name: str, value: object) -> None:
        available = knobs(self)
        name = spelling(name, available)
        if name not in available:
            # A field is suggested if one is near, but the list would bury the parameters.
            near = get_close_matches(name, FIELDS, cutoff=0.8)
            raise unknown_name("parameter or field", name, [*available, *near])
        knob = available[name]
        field = "alpha" if knob.kind == "order" else "delays"
        if knob.index is None:
            new[field] = value
        else:
            entries = new.get(field, getattr(self._given, field))
            new[field] = np.array(entries, dtype=object).ravel().tolist()
            new[field][knob.index] = value

    def _heeding_exact(self, new: Given) -> Self:
        """The problem of `new`, with `exact` if that reads all that has changed or still solves."""
        reads = self._bound.reads
        follows = reads.get("exact", set()) - signals_in(new.params).keys()
        unheeded = known.unheeded(self._given, new, follows)
        if fields.span(Binder(new.params).resolve("t_span", new.t_span))[0] == self.t_span[0]:
            if not unheeded:
                return from_given(type(self), new)
            if unheeded == {"alpha"} and "alpha" in reads.get("fun", ()):
                changed = from_given(type(self), new)
                if known.still_solves(self._bound, changed._bound):
                    return changed
        return from_given(type(self), dataclasses.replace(new, exact=None))

    def _warn_of_tie(self, changed: Self) -> None:
        reads = self._bound.reads
        users = [field for field in reads if field != "alpha" and "alpha" in reads[field]]
        if not users or changed.params["alpha"] == self.params["alpha"]:
            return
        # A known solution that holds after the change shows that both were meant.
        if not known.still_solves(self._bound, changed._bound):
            warn(
                f"This changes both the order and the parameter 'alpha' of `{users[0]}`, because "
                "they were given the same value. If they are different things, rename the "
                "parameter. If they are one, make the problem with alpha='alpha'."
            )

    def _require_used(self, parameters: Iterable[str]) -> None:
        for name in parameters:
            if not self._bound.uses(name):
                raise ProblemError(
                    f"Nothing uses the parameter {name!r}. Add it to the arguments of `fun`, "
                    "or remove it from `params`."
                )

    def _hold(self, given: Given) -> None:
        object.__setattr__(self, "_given", given.detached())
        object.__setattr__(self, "_bound", bind(self._given))

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"A Problem cannot be changed. Use problem.replace({name}=...).")

    def __delattr__(self, name: str) -> None:
        raise AttributeError("A Problem cannot be changed. Use problem.replace(...).")

    def __getstate__(self) -> dict[str, Any]:
        return dict(vars(self._given))

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._hold(Given(**state))

    def __str__(self) -> str:
        return printable(repr(self))

    def __repr__(self) -> str:
        shown = ", ".join(self.names[:8]) + (f", … ({self.n} unknowns)" if self.n > 8 else "")
        values = "".join(f", {knob.name}={knob.value:g}" for knob in knobs(self).values())
        values += "".join(
            f", {name}={signal!r}" for name, signal in signals_in(self.params).items()
        )
        title = f" {self.title!r}" if self.title else ""
        t0, t1 = self.t_span
        return f"<{type(self).__name__}{title}: {shown} on [{t0:g}, {t1:g}]{values}>"

    def _repr_latex_(self) -> str | None:
        return f"$${self.equations}$$" if self.equations else None


def from_given(cls: type[Kind], given: Given) -> Kind:
    """A problem of this class with these fields, whatever arguments the class itself takes."""
    problem = object.__new__(cls)
    problem._hold(given)
    return problem
