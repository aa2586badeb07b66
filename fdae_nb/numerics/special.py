"""Special functions of fractional calculus."""

import math
from functools import lru_cache
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike, NDArray
from scipy.special import poch, rgamma

from ..errors import ProblemError

Complex = NDArray[np.complex128]
_BLOCK = 256  # arguments at a time, so that their terms stay in the cache


def mittag_leffler(z: ArrayLike, alpha: float, beta: float = 1) -> NDArray[Any]:
    """The Mittag-Leffler function E_{α,β}(z) = Σ z^k / Γ(αk + β).

    Parameters
    ----------
    z : array_like
        Real or complex arguments.
    alpha : float
        The parameter α, above 0.
    beta : float, default 1
        The parameter β.

    Returns
    -------
    ndarray or scalar
        The values, in the shape of `z`. They are real if `z` is.

    Raises
    ------
    ProblemError
        If `z` is not numeric, `alpha` is not positive, or a parameter is not finite and real.

    Examples
    --------
    D^α y = −y with y(0) = 1 is solved by E_α(−t^α):

    >>> t = np.array([0, 1, 4])
    >>> fd.mittag_leffler(-(t**0.5), 0.5).round(4)
    array([1.    , 0.4276, 0.2554])
    """
    if not (isinstance(alpha, Real) and 0 < alpha < np.inf):
        raise ProblemError(f"`alpha` must be a positive number, not {alpha!r}.")
    if not (isinstance(beta, Real) and np.isfinite(beta)):
        raise ProblemError(f"`beta` must be a finite real number, not {beta!r}.")
    z = np.asarray(z)
    if z.dtype.kind not in "biufc":
        raise ProblemError(f"`z` must be a number or an array of numbers, not {z.tolist()!r}.")
    flat = z.astype(complex).ravel()
    with np.errstate(all="ignore"):  # a value past the largest float is infinite
        values = _evaluate(flat, float(alpha), float(beta))
    return (values if z.dtype.kind == "c" else values.real).reshape(z.shape)[()]


def _evaluate(z: Complex, alpha: float, beta: float) -> Complex:
    if alpha == 1 and beta <= 1 and beta.is_integer():
        # These alone decay exponentially, to far below the rounding error of a quadrature.
        decay = np.exp(z)
        return np.where(decay == 0, 0, decay * z ** (1 - beta))  # the power may overflow
    # Here each term is at most a quarter of the last. At a high order the residues would cancel.
    growth = poch(max(beta, 1), alpha) if alpha > max(2, -beta) else 1
    near = abs(z) < growth / 4
    values = np.empty_like(z)
    if near.any():
        values[near] = polyval(z[near], rgamma(alpha * np.arange(30) + beta))
    far = np.flatnonzero(~near)
    for first in range(0, far.size, _BLOCK):
        block = far[first : first + _BLOCK]
        values[block] = _inverse_laplace(z[block], alpha, beta)
    return values


class _Parabola(NamedTuple):
    """The trapezoidal rule on s = μw², w = 1 + iu. Row 0 has u = kh, and row 1 the midpoints."""

    mu: float
    h: float
    powers: Complex  # s^α
    weights: Complex  # e^s s^(α−β) ds / 2πi
    edge: float  # the rule does not feel a pole whose Re w is below this


@lru_cache(maxsize=64)
def _parabola(alpha: float, beta: float) -> _Parabola:
    mu = max(1, beta - alpha)  # through the saddle of e^s s^(α−β), so that little cancels
    # The step and the length each keep their error near e^−40 of the largest term.
    h = 0.3 / math.sqrt(abs(beta) + 5)
    n = math.ceil(math.sqrt((42 + 3 * max(alpha - beta, 0)) / mu) / h)
    w = 1 + 1j * h * (np.arange(-n, n + 1) + np.array([[0], [0.5]]))
    s = mu * w**2
    log_s = np.log(abs(s)) + 1j * np.angle(s)  # several times faster than the complex log
    weights = np.exp(s + (alpha - beta) * log_s) * w * (mu * h / math.pi)
    # Where the error bound e^(2πw/h) e^s s^−β is least, on the side of the branch point.
    pull, rate = max(beta, 0), math.pi / h
    edge = 2 * pull / (rate + math.sqrt(rate**2 + 4 * mu * pull))
    return _Parabola(mu, h, np.exp(alpha * log_s), weights, edge)


def _inverse_laplace(z: Complex, alpha: float, beta: float) -> Complex:
    """E(z) = ∫ e^s s^(α−β) / (s^α − z) ds / 2πi, on a parabola around the negative axis.

    Garrappa (2015) fits a parabola between the poles of each z. Here one serves all z, because
    the error that a pole w* causes in the trapezoidal rule is known: its residue counts with
    the weight 1 / (1 ∓ e^(2π(1 − w*)/h)), which goes from 0 inside the parabola to 1 outside.
    """
    mu, h, powers, weights, edge = _parabola(alpha, beta)
    turns = math.ceil((alpha - 1) / 2)  # of arg z, that leave a root of s^α = z with |arg s| < π
    angle = (np.angle(z)[:, None] + 2 * np.pi * np.arange(-turns, turns + 1)) / alpha
    radius = np.minimum(abs(z) ** (1 / alpha), 1e300)[:, None]
    w = np.sqrt(radius / mu) * np.exp(0.5j * angle)
    felt = (abs(angle) < np.pi) & (w.real > edge)
    wave = np.where(felt, np.exp(2 * np.pi / h * (1 - w)), 0)
    # A pole beside a node would make two large terms cancel, so take the row that is further off.
    row = (abs(1 - wave).min(axis=1) < abs(1 + wave).min(axis=1)).astype(int)
    share = np.where(row[:, None], 1 + wave, 1 - wave)
    # cos(π/2) is not quite 0, which would make the far oscillations of E₂ grow.
    pole = radius * (np.sin(np.pi / 2 - abs(angle)) + 1j * np.sin(angle))
    log_pole = np.log(radius) + 1j * angle
    residues = np.exp(pole + (1 - beta) * log_pole - np.log(alpha * share))
    integral = (weights[row] / (powers[row] - z[:, None])).sum(axis=1)
    return integral + residues.sum(axis=1, where=felt)
