"""A linear problem's matrices, each split into a part that is solved for and a part that lags."""

from __future__ import annotations  # so that help() shows the names of types, unexpanded

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..._base import Array, checks
from ..._pickles import FORMAT, restore
from ...errors import Option, ProblemError, unknown_name, worded
from ...problem import Problem, bound
from ..grid.nodes import Grid

Splitting = str | Mapping[str, ArrayLike]
SPLITTINGS = ("jacobi", "gauss-seidel", "sor")
# A linear function can be probed at any size, and at this one its constant term rounds away.
_PROBE = 2.0**200


class Matrices(NamedTuple):
    """Of P D^α y + Q y + Σ R[k] y(t − delays[k]); R has shape (delays, n, n)."""

    P: Array
    Q: Array
    R: Array

    def apply(self, derivative: Array | None, y: Array, lag: Array | None) -> Array:
        """That sum, for time-major values. None stands for zeros."""
        total = y @ self.Q.T
        if derivative is not None:
            total += derivative @ self.P.T
        if lag is not None:
            for k, R in enumerate(self.R):
                total += lag[:, k] @ R.T
        return total


class Radii(NamedTuple):
    """Spectral radii of a sweep. Waveform relaxation converges if and only if `exact` < 1."""

    exact: float  # on the given grid
    limit: float  # as h → 0, which is the criterion of Liu, Fu and Li

    def __reduce__(self) -> tuple[object, ...]:
        return restore, ("radii", FORMAT, tuple(self))  # a NamedTuple cannot inherit `Stored`


def forcing(problem: Problem, t: Array) -> Array:
    """f(t) of shape (k, n), for times since the start."""
    lag = np.zeros((len(t), len(problem.delays), problem.n)) if problem.delays else None
    return bound(problem).batch(t + problem.t_span[0], np.zeros((len(t), problem.n)), lag)


def matrices_of(problem: Problem) -> Matrices:
    """The matrices of a linear problem, in the user's own rows and unknowns."""
    n, slots = problem.n, 1 + len(problem.delays)
    unit = np.eye(slots * n)
    probes = np.vstack([0 * unit[0], unit, _PROBE * unit]).reshape(-1, slots, n)
    lag = probes[:, 1:] if problem.delays else None
    rates = bound(problem).batch(np.full(len(probes), problem.t_span[0]), probes[:, 0], lag)
    near, far = (rates[0] - rates[1:]).reshape(2, -1, n) / [[[1]], [[_PROBE]]]
    # Terms that cancel, as in x(x − 1) − x², swamp the far probe. The near one shows that.
    agree = abs(far - near) <= 1e-12 * (abs(rates[0]) + abs(near))
    blocks = np.where(agree, far, near).reshape(slots, n, n).transpose(0, 2, 1)
    P = np.diag((problem.orders > 0).astype(float)) if problem.mass is None else problem.mass
    return Matrices(P, blocks[0], blocks[1:])


def column_orders(problem: Problem) -> Array:
    """The order of each unknown. Algebraic ones get the highest, which P's zeros then cancel."""
    return np.where(problem.orders > 0, problem.orders, problem.orders.max() or 1.0)


def leading_part(whole: Matrices, splitting: Splitting, omega: float) -> Matrices:
    """The part X1 of each matrix X = X1 − X2 that a sweep solves for."""
    omega = checks.positive(omega, Option("omega"))
    if isinstance(splitting, str) and splitting not in SPLITTINGS:
        raise unknown_name("splitting", splitting, SPLITTINGS)
    if not isinstance(splitting, str | Mapping):
        raise ProblemError(
            Option("splitting")
            + f" is a {type(splitting).__name__}. Give one of {', '.join(SPLITTINGS)}, or the "
            "parts to solve for as a dict such as {'P': P1, 'Q': Q1, 'R': R1}."
        )
    if omega != 1 and splitting != "sor":
        raise ProblemError(
            Option("omega") + f" is {omega:g}, but only splitting='sor' uses it. "
            "Choose that, or leave it out."
        )
    if isinstance(splitting, Mapping):
        return _given_part(whole, splitting)
    n = len(whole.P)
    share = np.eye(n) / omega + (0 if splitting == "jacobi" else np.tri(n, k=-1))
    return Matrices(*(share * matrix for matrix in whole))


def _given_part(whole: Matrices, given: Mapping[str, ArrayLike]) -> Matrices:
    n, count, parts = len(whole.P), len(whole.R), {}
    for name, value in given.items():
        if name not in whole._fields:
            raise unknown_name(worded("matrix in {splitting},"), name, whole._fields)
        what = f"`splitting[{name!r}]`"
        if name != "R":
            parts[name] = checks.square_matrix(value, what, n)
            continue
        stack = None if checks.is_sparse(value) else checks.real_array(value, what)
        each = list(stack) if stack is not None and stack.ndim == 3 else [value]
        if len(each) != count:
            raise ProblemError(
                f"{what} needs one matrix for each delay: the problem has {count}, and "
                f"{len(each)} were given."
            )
        parts[name] = np.array([checks.square_matrix(matrix, what, n) for matrix in each])
    return whole._replace(**parts)


def radii(grid: Grid, whole: Matrices, part: Matrices) -> Radii:
    """Both criteria. A radius is infinite if a sweep's own equations cannot be solved."""
    problem = grid.system.problem
    steps = grid.h ** column_orders(problem)
    # A delay below one step reaches into the step being solved.
    near = np.array([1 - theta if not p else 0.0 for p, theta in map(grid.locate, problem.delays)])
    undelayed = np.array([float(not delay) for delay in problem.delays])
    constraint = (abs(whole.P) + abs(part.P)).sum(axis=1, keepdims=True) == 0

    def on_grid(X: Matrices) -> Array:
        return X.P + (X.Q + np.tensordot(near, X.R, 1)) * steps

    def in_limit(X: Matrices) -> Array:
        return np.where(constraint, X.Q + np.tensordot(undelayed, X.R, 1), X.P)

    return Radii(*(_radius(K(whole), K(part)) for K in (on_grid, in_limit)))


def _radius(K: Array, K1: Array) -> float:
    try:
        return float(abs(np.linalg.eigvals(np.linalg.solve(K1, K1 - K))).max())
    except np.linalg.LinAlgError:
        return np.inf
