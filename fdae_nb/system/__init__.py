"""A problem in the plain form that every method works on."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base import Array, checks
from .._pickles import Stored
from ..errors import ProblemError, SolverError
from ..numerics.mass import split_mass
from ..problem import Problem, callbacks
from ..solution import Solution
from .start import consistent_start

_ROOT_EPS = 2.0**-26

# Times since the start (k,), to values (k, n). It must be picklable.
Dense = Callable[[Array], Array]


@dataclass(frozen=True, eq=False)
class _UserView(Stored):
    """Plain unknowns (..., n) as the user's own: unmixed, and without added slopes."""

    n: int
    mix: Array | None

    def __call__(self, y: Array) -> Array:
        y = y[..., : self.n]
        return y if self.mix is None else y @ self.mix.T


@dataclass(frozen=True, eq=False)
class _UserDense(Stored):
    dense: Dense
    view: _UserView

    def __call__(self, t: Array) -> Array:
        return self.view(self.dense(t))


class System:
    """D^α_i y_i = rhs_i where 0 < α_i ≤ 1, and 0 = rhs_i where α_i = 0, for t in [0, T].

    Time counts from the problem's start. A mass matrix is eliminated, an order above 1 becomes
    two equations, with the slopes as extra unknowns at the end, and zero delays are folded into
    `rhs`. Arrays are time-major: t is (k,), y is (k, n), and lag is (k, len(delays), n) or None.

    Attributes
    ----------
    n, T : The number of plain unknowns, and the length of the span.
    alpha, differential, algebraic : The orders (n,), and the indices of the two kinds of row.
    orders : The distinct positive orders, increasing.
    y0 : Initial values that satisfy the constraints.
    delays, breakpoints : The positive delays, and the breakpoints in (0, T].
    typical : For each unknown, the size below which it counts as zero in a finite difference.
    """

    def __init__(self, problem: Problem, method: str, rtol: float, atol: Array) -> None:
        self.problem, self.method = problem, method
        self.t0, t1 = problem.t_span
        self.T = t1 - self.t0
        self.nfev = self.njev = 0
        self.domain_error: Exception | None = None  # the latest that `rhs` turned into NaN
        self.delays = np.array([delay for delay in problem.delays if delay])
        self.breakpoints = [t - self.t0 for t in problem.breakpoints if self.t0 < t <= t1]
        # With a zero delay `fun` depends on y through `lag` too, which `jac` leaves out.
        self._jac = problem._jac if all(problem.delays) else None
        self.sparse = problem._sparse and self._jac is not None and problem.mass is None
        if atol.size not in (1, problem.n) or min(atol.tolist()) < 0:
            raise ProblemError(
                f"`atol` is {atol.tolist()}. Give one number ≥ 0, or {problem.n}, one per unknown."
            )

        alpha, self._rows, mix = problem.orders, None, None
        if problem.mass is not None:
            differential, self._rows, mix = split_mass(problem.mass)
            alpha = alpha * differential
        self.to_user = _UserView(problem.n, mix)
        self._unmix = None if mix is None else np.linalg.inv(mix)
        self._high = (alpha > 1).nonzero()[0]
        self._is_plain = self._rows is None and not self._high.size
        self.n = problem.n + self._high.size
        self.alpha = np.concatenate([np.minimum(alpha, 1), alpha[self._high] - 1])
        self.orders = sorted(set(self.alpha.tolist()) - {0.0})
        self.differential = self.alpha.nonzero()[0]
        self.algebraic = (self.alpha == 0).nonzero()[0]

        self.y0 = self.from_user(problem.y0)
        if self._high.size and problem.dy0 is not None:
            self.y0[problem.n :] = self.from_user(problem.dy0)[self._high]
        self.typical = 1e-3 * abs(self.y0)
        if np.count_nonzero(self.typical) < self.n:
            # An unknown that starts at 0 shows no size of its own, but a tight `atol` hints at one.
            hint = np.where(self.alpha > 0, atol.min() / rtol or np.inf, np.inf)
            guess = np.minimum(self.typical.max() or 1e-3, hint)
            self.typical = np.where(self.typical > 0, self.typical, guess)
        self._resting = self.y0  # the history, unless the problem has one
        if self.algebraic.size:
            self._make_start_consistent(rtol, atol)

    def from_user(self, y: Array) -> Array:
        """The user's unknowns (..., n) as plain ones, with 0 for the added slopes."""
        plain = np.zeros((*y.shape[:-1], self.n))
        plain[..., : self.problem.n] = y if self._unmix is None else y @ self._unmix.T
        return plain

    def rhs(self, t: Array, y: Array, lag: Array | None = None) -> Array:
        """The right-hand sides (k, n). A value outside the domain of `fun` gives NaN."""
        self.nfev += len(t)
        try:
            if self._is_plain and not self.problem.delays:
                return self.problem._batch(t + self.t0 if self.t0 else t, y, None)
            rates = self.problem._batch(t + self.t0, self.to_user(y), self._user_lag(y, lag))
        except (ValueError, ArithmeticError) as error:
            if not callbacks.is_domain_error(error):
                raise
            self.domain_error = error
            return np.full(y.shape, np.nan)
        return self.plain_rates(y, rates)

    def plain_rates(self, y: Array, rates: Array) -> Array:
        """What `fun` returned, (..., n), as the right-hand sides of the plain form at `y`."""
        if self._rows is not None:
            rates = rates @ self._rows.T
        if self._high.size:
            rates = np.concatenate([rates, rates[..., self._high]], axis=-1)
            rates[..., self._high] = y[..., self.problem.n :]
        return rates

    def _user_lag(self, y: Array, lag: Array | None) -> Array | None:
        if not self.problem.delays:
            return None
        positive = iter(() if lag is None else lag.transpose(1, 0, 2))
        columns = [next(positive) if delay else y for delay in self.problem.delays]
        return self.to_user(np.stack(columns, axis=1))

    def history(self, t: Array) -> Array:
        """The values (k, n) at times t ≤ 0."""
        if self.problem.history is None:
            return np.tile(self._resting, (len(t), 1))
        return self.from_user(self.problem.history(t + self.t0).T)

    def lagged(self, t: Array, dense: Dense) -> Array | None:
        """y(t − delays), shape (k, len(delays), n), from the history and from `dense`."""
        if not self.delays.size:
            return None
        times = t[:, None] - self.delays
        lag, before = np.empty((*times.shape, self.n)), times < 0
        if before.any():
            lag[before] = self.history(times[before])
        if not before.all():
            lag[~before] = dense(times[~before])
        return lag

    def jacobian(
        self, t: Array, y: Array, lag: Array | None = None, rates: Array | None = None
    ) -> Array:
        """∂rhs/∂y, dense, of shape (k, n, n). Passing `rates` = rhs(t, y, lag) saves a call."""
        self.njev += len(t)
        if self._jac is not None:
            blocks = [self._user_jacobian(t, y, lag, i) for i in range(len(t))]
            dense = [block.toarray() if checks.is_sparse(block) else block for block in blocks]
            user = np.array(dense, dtype=float).reshape(len(t), self.problem.n, self.problem.n)
            return user if self._is_plain else self._plain_jacobian(user)
        k, n = y.shape
        lags = None if lag is None else lag.repeat(n, axis=0)
        return self._differences(
            lambda moved: self.rhs(t.repeat(n), moved.reshape(k * n, n), lags),
            y,
            self.rhs(t, y, lag) if rates is None else rates,
        )

    def lag_jacobian(self, t: Array, y: Array, lag: Array, which: int) -> Array:
        """∂rhs/∂lag[which], dense, of shape (k, n, n)."""
        k, n = y.shape

        def rhs(moved: Array) -> Array:
            lags = lag.repeat(n, axis=0)
            lags[:, which] = moved.reshape(k * n, n)
            return self.rhs(t.repeat(n), y.repeat(n, axis=0), lags)

        return self._differences(rhs, lag[:, which], self.rhs(t, y, lag))

    def sparse_jacobian(self, t: Array, y: Array, lag: Array | None = None) -> Any:
        """∂rhs/∂y at one point (k = 1) as a sparse matrix. Only if `self.sparse`."""
        from scipy import sparse

        self.njev += 1
        matrix = sparse.csr_array(self._user_jacobian(t, y, lag, 0), dtype=float)
        if not self._high.size:
            return matrix
        pick = sparse.eye_array(self.problem.n, format="csr")[self._high]
        return sparse.block_array(
            [[matrix - pick.T @ pick @ matrix, pick.T], [pick @ matrix, None]], format="csr"
        )

    def _user_jacobian(self, t: Array, y: Array, lag: Array | None, i: int) -> Any:
        assert self._jac is not None
        lags = () if lag is None else (self.to_user(lag[i]),)
        try:
            return self._jac(float(t[i]) + self.t0, self.to_user(y[i]).copy(), *lags)
        except (ValueError, ArithmeticError) as error:
            if not callbacks.is_domain_error(error):
                raise
            return np.full((self.problem.n,) * 2, np.nan)

    def _plain_jacobian(self, user: Array) -> Array:
        # `plain_rates` is linear, so it maps the derivatives by each unknown in the same way.
        unit = np.eye(self.n)
        columns = self.to_user(unit) @ user.transpose(0, 2, 1)
        return self.plain_rates(unit, columns).transpose(0, 2, 1)

    def _differences(self, rhs: Callable[[Array], Array], y: Array, rates: Array) -> Array:
        k, n = y.shape
        step = _ROOT_EPS * np.maximum(abs(y), self.typical)
        moved = y.repeat(n, axis=0).reshape(k, n * n)
        moved[:, :: n + 1] += step
        step = moved[:, :: n + 1] - y  # as rounded
        change = rhs(moved).reshape(k, n, n) - rates[:, None]
        return change.transpose(0, 2, 1) / step[:, None]

    def _make_start_consistent(self, rtol: float, atol: Array) -> None:
        lag = self.history(-self.delays)[None] if self.delays.size else None
        self.y0 = consistent_start(self, lag, rtol, atol)
        # The default history takes the corrected values, unless they were derived from it.
        if lag is not None:
            start = np.zeros(1)
            rates = self.rhs(start, self.y0[None], lag)
            moved = self.rhs(start, self.y0[None], np.broadcast_to(self.y0, lag.shape))
            if (rates == moved)[0, self.algebraic].all():
                self._resting = self.y0

    def solution(
        self,
        t: Array,
        y: Array,
        dense: Dense,
        stats: dict[str, Any],
        details: dict[str, Any] | None = None,
        rates: Array | None = None,
    ) -> Solution:
        """The user's `Solution` from values y (k, n) at times t (k,), and their interpolant.

        `rates` is rhs at those points, if the method has it; the residual is read from it.
        """
        if not np.isfinite(y).all():
            raise SolverError(
                f"The {self.method} method produced NaN or infinity. The solution may blow up; "
                "try a shorter `t_span`, or the adaptive method, which reports where."
            )
        residual = np.zeros(len(t))
        if self.algebraic.size:
            rates = self.rhs(t, y, self.lagged(t, dense)) if rates is None else rates
            residual = abs(rates[:, self.algebraic]).max(axis=1)
        times = np.where(t < self.T, t + self.t0, self.problem.t_span[1])
        # Steps can be shorter than the spacing of floats; keep the first at each time.
        distinct = times[1:] > times[:-1]
        if not distinct.all():
            kept = np.append(True, times[1:] > np.maximum.accumulate(times)[:-1])
            times, y, residual = times[kept], y[kept], residual[kept]
        return Solution(
            times,
            self.to_user(y).T.copy(),
            self.problem.names,
            residual,
            self.method,
            {**stats, "nfev": self.nfev, "njev": self.njev},
            _UserDense(dense, self.to_user),
            details or {},
        )
