"""A problem in the plain form that every method works on."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from .._base import Array, checks
from .._pickles import Stored
from ..numerics import Indices, Matrix, Sparse
from ..numerics.mass import split_mass
from ..problem import Problem, bound, callbacks

_ROOT_EPS = 2.0**-26

# Times since the start (k,), to values (k, n). It must be picklable.
Dense = Callable[[Array], Array]


@dataclass(frozen=True, eq=False)
class UserView(Stored):
    """Plain unknowns (..., n) as the user's own: unmixed, and without added slopes."""

    n: int
    mix: Array | None

    def __call__(self, y: Array) -> Array:
        y = y[..., : self.n]
        return y if self.mix is None else y @ self.mix.T


@dataclass(frozen=True, eq=False)
class PlainForm:
    """D^α_i y_i = rhs_i where 0 < α_i ≤ 1, and 0 = rhs_i where α_i = 0, for t in [0, T].

    Time counts from the problem's start. A mass matrix is eliminated, an order above 1 becomes
    two equations, with the slopes as extra unknowns at the end, and zero delays are folded into
    `rhs`. Arrays are time-major: t is (k,), y is (k, n), and lag is (k, len(delays), n) or None.

    Attributes
    ----------
    n, T : The number of plain unknowns, and the length of the span.
    alpha, differential, algebraic : The orders (n,), and the indices of the two kinds of row.
    orders : The distinct positive orders, increasing.
    y0 : The initial values as given, which need not satisfy the constraints.
    delays, breakpoints : The positive delays, and the breakpoints in (0, T].
    jac, sparse : The problem's own Jacobian if it can be used, and whether it stays sparse.
    """

    problem: Problem
    t0: float
    T: float
    n: int
    alpha: Array
    orders: tuple[float, ...]
    differential: Indices
    algebraic: Indices
    y0: Array
    delays: Array
    breakpoints: tuple[float, ...]
    sparse: bool
    to_user: UserView
    jac: Callable[..., Matrix] | None
    _batch: callbacks.Batch
    _rows: Array | None  # the combinations of equations that eliminate a mass matrix
    _unmix: Array | None  # the inverse of `to_user.mix`
    _high: Indices  # the user's unknowns of order above 1

    @classmethod
    def of(cls, problem: Problem) -> Self:
        """The plain form of `problem`. None of the problem's functions is called."""
        model = bound(problem)
        t0, t1 = model.t_span
        alpha, rows, mix, unmix = model.orders, None, None, None
        start = np.array([model.y0, 0 * model.y0 if model.dy0 is None else model.dy0])
        if model.mass is not None:
            differential, rows, mix = split_mass(model.mass)
            alpha = alpha * differential
        if mix is not None:
            unmix = np.linalg.inv(mix).astype(float)
            start = start @ unmix.T
        high = (alpha > 1).nonzero()[0]
        alpha = np.concatenate([np.minimum(alpha, 1), alpha[high] - 1])
        # With a zero delay `fun` depends on y through `lag` too, which `jac` leaves out.
        jac = model.jac if all(model.delays) else None
        return cls(
            problem=problem,
            t0=t0,
            T=t1 - t0,
            n=len(alpha),
            alpha=checks.frozen(alpha),
            orders=tuple(sorted(set(alpha.tolist()) - {0.0})),
            differential=alpha.nonzero()[0],
            algebraic=(alpha == 0).nonzero()[0],
            y0=checks.frozen(np.concatenate([start[0], start[1, high]])),
            delays=checks.frozen(np.array([delay for delay in model.delays if delay])),
            breakpoints=tuple(t - t0 for t in model.breakpoints if t0 < t <= t1),
            sparse=model.sparse and jac is not None and model.mass is None,
            to_user=UserView(model.n, mix),
            jac=jac,
            _batch=model.batch,
            _rows=rows,
            _unmix=unmix,
            _high=high,
        )

    @cached_property
    def _is_plain(self) -> bool:
        return self._rows is None and not self._high.size

    def from_user(self, y: Array) -> Array:
        """The user's unknowns (..., n) as plain ones, with 0 for the added slopes."""
        plain = np.zeros((*y.shape[:-1], self.n))
        plain[..., : self.problem.n] = y if self._unmix is None else y @ self._unmix.T
        return plain

    def with_slopes(self, y: Array, slopes: Array) -> Array:
        """The user's unknowns (n,) and their slopes (n,) as plain unknowns."""
        plain = self.from_user(y)
        plain[self.problem.n :] = self.from_user(np.nan_to_num(slopes))[self._high]
        return plain

    def user_slopes(self, y: Array) -> Array:
        """The slopes (k, n) of the user's unknowns of order above 1, and NaN for the others."""
        slopes = np.zeros((len(y), self.problem.n))
        slopes[:, self._high] = y[:, self.problem.n :]
        return np.where(self.problem.orders > 1, self.to_user(slopes), np.nan)

    @cached_property
    def rhs(self) -> callbacks.Batch:
        """The function from (t, y, lag) to the right-hand sides (k, n)."""
        unchanged = self._is_plain and not self.problem.delays and not self.t0
        return self._batch if unchanged else self._transformed_rhs

    def _transformed_rhs(self, t: Array, y: Array, lag: Array | None) -> Array:
        rates = self._batch(*self.user_point(t, y, lag))
        return rates if self._is_plain else self.plain_rates(y, rates)

    def user_point(
        self, t: Array, y: Array, lag: Array | None
    ) -> tuple[Array, Array, Array | None]:
        """The same times, values and lags as the problem's own functions take them."""
        if len(self.problem.delays) > self.delays.size:
            positive = iter(() if lag is None else lag.transpose(1, 0, 2))
            lag = np.stack(
                [next(positive) if delay else y for delay in self.problem.delays], axis=1
            )
        return t + self.t0, self.to_user(y), None if lag is None else self.to_user(lag.copy())

    def plain_rates(self, y: Array, rates: Array) -> Array:
        """What `fun` returned, (..., n), as the right-hand sides of the plain form at `y`."""
        if self._rows is not None:
            rates = rates @ self._rows.T
        if self._high.size:
            rates = np.concatenate([rates, rates[..., self._high]], axis=-1)
            rates[..., self._high] = y[..., self.problem.n :]
        return rates

    def history(self, t: Array, resting: Array) -> Array:
        """The values (k, n) at times t ≤ 0: the problem's history, or else `resting` (n,)."""
        if self.problem.history is None:
            return np.tile(resting, (len(t), 1))
        return self.from_user(self.problem.history(t + self.t0).T)

    def lagged(self, t: Array, dense: Dense, resting: Array) -> Array | None:
        """y(t − delays), shape (k, len(delays), n), from the history and from `dense`."""
        if not self.delays.size:
            return None
        times = t[:, None] - self.delays
        lag, before = np.empty((*times.shape, self.n)), times < 0
        if before.any():
            lag[before] = self.history(times[before], resting)
        if not before.all():
            lag[~before] = dense(times[~before])
        return lag

    def jacobian(
        self,
        t: Array,
        y: Array,
        lag: Array | None,
        typical: Array,
        rates: Array | None = None,
        finite: bool = False,
    ) -> Array:
        """∂rhs/∂y, dense, of shape (k, n, n): from the problem's `jac`, or by forward differences.

        In a difference, an unknown counts as at least `typical` (n,) in size, and passing
        `rates` = rhs(t, y, lag) saves a call. With `finite`, infinity and NaN from `jac` become 0.
        """
        k, n = y.shape
        if self.jac is None:
            rates = self.rhs(t, y, lag) if rates is None else rates
            lags = None if lag is None else lag.repeat(n, axis=0)
            sizes = self._sizes(y, typical)
            return _differences(lambda moved: self.rhs(t.repeat(n), moved, lags), y, rates, sizes)
        blocks = [self._user_jacobian(t, y, lag, i) for i in range(k)]
        dense = [block.toarray() if hasattr(block, "toarray") else block for block in blocks]
        user = np.array(dense, dtype=float).reshape(k, self.problem.n, self.problem.n)
        if finite:  # before the rows are combined, which would spread NaN
            user[~np.isfinite(user)] = 0.0
        if self._is_plain:
            return user
        # `plain_rates` is linear, so it maps the derivatives by each unknown in the same way.
        unit = np.eye(n)
        columns = self.to_user(unit) @ user.transpose(0, 2, 1)
        return self.plain_rates(unit, columns).transpose(0, 2, 1)

    def lag_jacobian(self, t: Array, y: Array, lag: Array, which: int, typical: Array) -> Array:
        """∂rhs/∂lag[which], dense, of shape (k, n, n), by forward differences."""

        def rhs(moved: Array) -> Array:
            lags = lag.repeat(self.n, axis=0)
            lags[:, which] = moved
            return self.rhs(t.repeat(self.n), y.repeat(self.n, axis=0), lags)

        past = lag[:, which]
        return _differences(rhs, past, self.rhs(t, y, lag), self._sizes(past, typical))

    def _sizes(self, y: Array, typical: Array) -> Array:
        """The sizes (k, n) to which the steps of a difference are relative."""
        sizes = np.maximum(abs(y), typical)
        if (mix := self.to_user.mix) is not None:
            # A voltage between two nodes is rounded like theirs, however small it is itself.
            own = sizes[:, : len(mix)]
            np.maximum(own, abs(self.to_user(y)), out=own)
        return sizes

    def sparse_jacobian(
        self, t: Array, y: Array, lag: Array | None, finite: bool = False
    ) -> Sparse:
        """As `jacobian`, but at one point (k = 1) and as a sparse matrix. Only if `self.sparse`."""
        from scipy import sparse

        matrix = sparse.csr_array(self._user_jacobian(t, y, lag, 0), dtype=float)
        if finite:  # a new array, since the old one may be the user's
            matrix.data = np.where(np.isfinite(matrix.data), matrix.data, 0.0)
        if not self._high.size:
            return matrix
        pick = sparse.eye_array(self.problem.n, format="csr")[self._high]
        return sparse.block_array(
            [[matrix - pick.T @ pick @ matrix, pick.T], [pick @ matrix, None]], format="csr"
        )

    def _user_jacobian(self, t: Array, y: Array, lag: Array | None, i: int) -> Matrix:
        assert self.jac is not None
        lags = () if lag is None else (self.to_user(lag[i]),)
        try:
            return self.jac(float(t[i]) + self.t0, self.to_user(y[i]).copy(), *lags)
        except (ValueError, ArithmeticError) as error:
            if not callbacks.is_domain_error(error):
                raise
            return np.full((self.problem.n,) * 2, np.nan)


def _differences(rhs: Callable[[Array], Array], y: Array, rates: Array, sizes: Array) -> Array:
    """The Jacobians (k, n, n) of `rhs`, which gets each row of `y` moved n times, as (k n, n)."""
    k, n = y.shape
    moved = y.repeat(n, axis=0).reshape(k, n * n)
    moved[:, :: n + 1] += _ROOT_EPS * sizes
    step = moved[:, :: n + 1] - y  # as rounded
    change = rhs(moved.reshape(k * n, n)).reshape(k, n, n) - rates[:, None]
    return change.transpose(0, 2, 1) / step[:, None]
