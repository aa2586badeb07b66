"""The tables of the paper on the generalized Jacobi-Galerkin method."""

from functools import partial

import numpy as np
from scipy.special import rgamma

from ..._base import Array
from ...bases.spectral import Legendre
from ...examples.jacobi_paper import jacobi2, jacobi3, jacobi4, jacobi5
from ...methods.legendre import regularizing_power
from ...numerics.polynomials import to_coefficients
from .comparison import Comparison, like, printed_table
from .l2 import compare, errors, norm, norm_times, solve_at


def variational_iterates(t: Array, alpha: float, sweeps: int) -> Array:
    """The iterates (sweeps + 1, 3, len(t)) of the paper's variational iteration on Example 6.2.

    Unlike the picard method, it updates z, y and x in turn, each from the newest values.
    """
    problem, basis = jacobi2().replace(alpha=alpha), Legendre(96, regularizing_power([alpha]))
    W, rates = basis.integration_matrix(alpha), partial(problem.fun, basis.t, alpha=alpha)
    values = np.zeros((3, len(W)))
    iterates = [values.copy()]
    for _ in range(sweeps):
        values[2] -= rates(values)[2]
        values[1] = W @ rates(values)[1]
        values[0] = W @ rates(values)[0]
        iterates.append(values.copy())
    return basis.evaluate(np.array(iterates) @ to_coefficients(basis.N).T, t)


def adomian_sums(t: Array, alpha: float, terms: int) -> Array:
    """The partial sums (terms + 1, 2, len(t)) of the paper's series for x and y in Example 6.4.

    A term is held as the coefficients [m, k] of t^(k + mα) / Γ(k + mα + 1), on which I^α is a
    shift of m. For t ≤ 1, powers k < 30 give e^−t and sin t to rounding.
    """
    m, k = np.ogrid[: terms + 1, :30]
    sine = (m == 0) * np.array([0.0, 1.0, 0.0, -1.0])[k % 4]
    decay = (m == 0) * (-1.0) ** k
    scale, whole, fractional = rgamma(k + m * alpha + 1), t**k.T, t ** (m * alpha)
    x, y = 1.0 * ((m == 0) & (k == 0)), np.zeros_like(sine)
    values = []
    for term in range(terms + 1):
        used = slice(max(term // 2 - 1, 0), term + 1)  # the other m do not occur
        rows = np.array([x[used], y[used]]) * scale[used]
        values.append((rows @ whole * fractional[used]).sum(axis=1))
        first = term == 0
        x, y = np.roll(y - x - first * sine, 1, axis=0), first * (decay + sine) - x
    return np.cumsum(values, axis=0)


def _table1() -> Comparison:
    printed = printed_table("jacobi_table1")
    problem, t = jacobi2(), norm_times()
    assert problem.exact
    galerkin = errors(problem, "jacobi", printed.index)
    variational = norm(variational_iterates(t, 0.5, 24)[printed.index] - problem.exact(t))
    computed = like(printed, np.stack([galerkin, variational], axis=2).reshape(printed.shape))
    judged = printed[["err_x", "err_y", "err_z"]].copy()
    judged.loc[16, "err_z"] *= 10
    last = "overtakes" if (variational[-1] < galerkin[-1]).all() else "stays behind"
    remark = (
        "That is for the Galerkin columns, reading err_z at N = 16 as 1.14e-09. The VIM columns "
        f"agree to {abs(variational[0] / printed.iloc[0, 1::2] - 1).max():.1%} at N = 4. The "
        f"printed ones then stall; ours keep falling, and by N = 24 VIM {last} the Galerkin method."
    )
    title = "Jacobi-Galerkin, Table 1: L² errors on Example 6.2, and those of N sweeps of VIM"
    return compare(title, printed, computed, remark, judged=judged)


def _table2() -> Comparison:
    printed = printed_table("jacobi_table2")
    computed = like(printed, errors(jacobi3(), "jacobi", printed.index))
    return compare("Jacobi-Galerkin, Table 2: L² errors on Example 6.3", printed, computed, "")


def _table3() -> Comparison:
    printed = printed_table("jacobi_table3")
    t = printed.index.to_numpy()
    both = [solve_at(jacobi4(), "jacobi", 15)(t), adomian_sums(t, 0.5, 100)[-1]]
    computed = like(printed, np.transpose(both, (2, 1, 0)).reshape(printed.shape))
    gap = abs(computed - printed).to_numpy().max()
    return Comparison(
        "Jacobi-Galerkin, Table 3: Example 6.4 with N = 15, and by 100 terms of Adomian's series",
        printed,
        computed,
        "reproduced" if gap < 1e-6 else "not reproduced",
        f"The largest difference is {gap:.0e}, and the table has six decimals.",
        ".6f",
    )


def _table4() -> Comparison:
    printed = printed_table("jacobi_table4")
    computed = like(printed, errors(jacobi5(), "jacobi", printed.index)[:, :4])
    judged = printed.copy()
    judged.loc[2, "err_iL"] /= 10
    remark = (
        "That reads err_iL at N = 2 as 5.3189e-04. Each column is off by a steady factor, for "
        "which we have found no cause. The last row is rounding noise in both."
    )
    title = "Jacobi-Galerkin, Table 4: L² errors on the circuit of Example 6.5, at α = 1"
    return compare(title, printed, computed, remark, judged=judged, format=".1e", floor=1e-13)


TABLES = {"1": _table1, "2": _table2, "3": _table3, "4": _table4}
