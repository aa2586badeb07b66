"""What one solve knows and counts, beside the plain form of its problem."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from .._base import Array, checks
from .._pickles import Stored
from ..errors import SolverError, worded
from ..numerics import Sparse
from ..problem import Problem, callbacks
from ..solution import Solution
from .form import Dense, PlainForm, UserView

_FARTHER = 1e3


@dataclass(frozen=True, eq=False)
class UserDense(Stored):
    """A method's interpolant, in the user's own unknowns."""

    dense: Dense
    view: UserView

    def __call__(self, t: Array) -> Array:
        return self.view(self.dense(t))


class System:
    """What a method receives: a `PlainForm`, whose fields it repeats, and the state of one solve.

    Its functions are those of the form, suited to Newton's method. They count their calls, give
    NaN outside the domain of `fun`, and drop an infinite slope from `jac`, as of √y at 0.

    Attributes
    ----------
    y0 : The initial values. After `start` they satisfy the constraints, unless `high_index`.
    original : The problem as it was before any `switch_to`.
    resting : The history, if the problem has none of its own.
    high_index : Whether `start` found that the constraints do not determine the algebraic unknowns.
    nfev, njev : At how many points the right-hand side and its Jacobian have been evaluated.
    domain_error : The latest exception that was turned into NaN.
    """

    def __init__(self, form: PlainForm, method: str, smallest: float = np.inf) -> None:
        """`smallest` is the size down to which the user wants differential unknowns resolved."""
        self.form, self.problem, self.method = form, form.problem, method
        self.t0, self.T, self.n, self.sparse = form.t0, form.T, form.n, form.sparse
        self.alpha, self.orders = form.alpha, form.orders
        self.differential, self.algebraic = form.differential, form.algebraic
        self.delays, self.breakpoints = form.delays, form.breakpoints
        self.to_user, self.from_user, self._rhs = form.to_user, form.from_user, form.rhs

        self.original = form.problem
        self.y0 = self.resting = form.y0
        self.high_index = False
        self.nfev = self.njev = 0
        self.domain_error: Exception | None = None
        typical = 1e-3 * abs(form.y0)
        if np.count_nonzero(typical) < form.n:
            # An unknown that starts at 0 shows no size of its own, so guess from the others.
            guess = np.minimum(typical.max() or 1e-3, np.where(form.alpha > 0, smallest, np.inf))
            typical = np.where(typical > 0, typical, guess)
        self.rescale(typical)

    def switch_to(self, problem: Problem) -> None:
        """Go on with the functions of `problem`, which differs only in its parameters."""
        # The span stays as it was, even if a switched parameter sets it.
        self.form = replace(PlainForm.of(problem), t0=self.t0, T=self.T)
        self.problem, self._rhs = problem, self.form.rhs
        self.breakpoints = tuple(t - self.t0 for t in problem.breakpoints)

    @property
    def typical(self) -> Array:
        """For each unknown, the size below which it counts as zero in a finite difference."""
        return self._typical

    def rescale(self, typical: Array) -> None:
        """Use these typical sizes (n,) from now on. The array becomes read-only."""
        self._typical = checks.frozen(typical)

    def rhs(self, t: Array, y: Array, lag: Array | None = None) -> Array:
        """The right-hand sides (k, n)."""
        self.nfev += len(t)
        try:
            return self._rhs(t, y, lag)
        except (ValueError, ArithmeticError) as error:
            return self._outside_domain(error, y.shape)

    def jacobian(
        self,
        t: Array,
        y: Array,
        lag: Array | None = None,
        rates: Array | None = None,
        typical: Array | None = None,
    ) -> Array:
        """∂rhs/∂y, dense, of shape (k, n, n).

        Passing `rates` = rhs(t, y, lag) saves a call. `typical` applies to this call only.
        """
        self.njev += len(t)
        if self.form.jac is None:
            self.nfev += y.size + (len(t) if rates is None else 0)
        typical = self._typical if typical is None else typical
        try:
            return self.form.jacobian(t, y, lag, typical, rates, finite=True)
        except (ValueError, ArithmeticError) as error:
            return self._outside_domain(error, (*y.shape, self.n))

    def without_jumps(
        self, jacobian: Array, t: Array, y: Array, lag: Array | None, rates: Array
    ) -> Array:
        """`jacobian` by differences, mended where one of them has straddled a jump of `fun`.

        Such a slope is huge, so Newton's corrections are tiny, and seem to have converged. It is
        known by falling in proportion when the difference is taken over a longer distance.
        """
        far = self.jacobian(t, y, lag, rates, _FARTHER * np.maximum(abs(y), self._typical))
        beyond = (_FARTHER * far - jacobian) / (_FARTHER - 1)
        return np.where(abs(jacobian) > _FARTHER / 10 * abs(far), beyond, jacobian)

    def lag_jacobian(self, t: Array, y: Array, lag: Array, which: int) -> Array:
        """∂rhs/∂lag[which], dense, of shape (k, n, n)."""
        self.nfev += y.size + len(t)
        try:
            return self.form.lag_jacobian(t, y, lag, which, self._typical)
        except (ValueError, ArithmeticError) as error:
            return self._outside_domain(error, (*y.shape, self.n))

    def sparse_jacobian(self, t: Array, y: Array, lag: Array | None = None) -> Sparse:
        """∂rhs/∂y at one point (k = 1) as a sparse matrix. Only if `self.sparse`."""
        self.njev += 1
        return self.form.sparse_jacobian(t, y, lag, finite=True)

    def _outside_domain(self, error: Exception, shape: tuple[int, ...]) -> Array:
        if not callbacks.is_domain_error(error):
            raise error
        self.domain_error = error
        return np.full(shape, np.nan)

    def history(self, t: Array) -> Array:
        """The values (k, n) at times t ≤ 0."""
        return self.form.history(t, self.resting)

    def lagged(self, t: Array, dense: Dense) -> Array | None:
        """y(t − delays), shape (k, len(delays), n), from the history and from `dense`."""
        return self.form.lagged(t, dense, self.resting) if self.delays.size else None

    def solution(
        self,
        t: Array,
        y: Array,
        dense: Dense,
        stats: Mapping[str, float],
        details: dict[str, object] | None = None,
        rates: Array | None = None,
    ) -> Solution:
        """The user's `Solution` from values y (k, n) at times t (k,), and their interpolant.

        `rates` is rhs at those points, if the method has it; the residual is read from it.
        """
        if not np.isfinite(y).all():
            raise SolverError(
                f"The {self.method} method produced NaN or infinity. "
                + worded(
                    "The solution may blow up; try a shorter {t_span}, or the adaptive method, "
                    "which reports where."
                )
            )
        residual = np.zeros(len(t))
        if self.algebraic.size:
            rates = self.rhs(t, y, self.lagged(t, dense)) if rates is None else rates
            residual = abs(rates[:, self.algebraic]).max(axis=1)
        times = np.where(t < self.T, t + self.t0, self.original.t_span[1])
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
            UserDense(dense, self.to_user),
            details or {},
        )
