"""Special functions of fractional calculus."""

from numbers import Real
from typing import Any

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike, NDArray
from scipy.special import rgamma

from ..errors import ProblemError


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
    values = _evaluate(flat, float(alpha), float(beta))
    # The library's closed forms, such as (exp(z) − 1)/z, cancel near 0 and are NaN there.
    near = abs(flat) < 0.25
    values[near] = polyval(flat[near], rgamma(alpha * np.arange(30) + beta))
    return (values if z.dtype.kind == "c" else values.real).reshape(z.shape)[()]


def _evaluate(z: NDArray[np.complex128], alpha: float, beta: float) -> NDArray[np.complex128]:
    import pymittagleffler

    if alpha <= 2:
        return np.asarray(pymittagleffler.mittag_leffler(z, alpha, beta))
    # The library's closed form for α = 3 is three times too large, so halve the order.
    root = np.sqrt(z)
    return (_evaluate(root, alpha / 2, beta) + _evaluate(-root, alpha / 2, beta)) / 2
