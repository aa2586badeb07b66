"""How well the data determine fitted values, from the model linearized at the optimum."""

from dataclasses import dataclass

import numpy as np

from .._base import Array

# With columns of length 1, a smaller singular value is within the error of the differences.
_SINGULAR = 1e-5
_NEAR_SINGULAR = 0.05  # for two values, a correlation of 0.9975


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """Standard errors (infinite where undetermined), correlations, and warnings."""

    stderr: Array
    correlations: Array
    warnings: list[str]


def uncertainty(names: list[str], values: Array, jacobian: Array, noise: float) -> Uncertainty:
    """From the covariance noise² (JᵀJ)⁻¹, where `noise` is the scatter of the residuals."""
    norms = np.linalg.norm(jacobian, axis=0)
    sensitive = np.flatnonzero(norms)
    stderr, correlations = np.full(values.size, np.inf), np.full((values.size,) * 2, np.nan)
    warnings = [
        f"The data say nothing about {names[i]}: near {values[i]:.6g} it has no effect on what "
        "was measured. Fix it, or start from another value."
        for i in np.flatnonzero(norms == 0)
    ]
    if not sensitive.size:
        return Uncertainty(stderr, correlations, warnings)

    _, singular, directions = np.linalg.svd(
        jacobian[:, sensitive] / norms[sensitive], full_matrices=False
    )
    null = singular < _SINGULAR
    unidentifiable = np.linalg.norm(directions[null], axis=0) > 1e-2
    factor = directions / np.maximum(singular, _SINGULAR)[:, None]
    # k1 and k2 may be unidentifiable, as in k1·k2, while the rest have finite errors.
    factor[np.ix_(null, ~unidentifiable)] = 0
    covariance = factor.T @ factor
    deviation = np.sqrt(np.diag(covariance))
    correlations[np.ix_(sensitive, sensitive)] = np.clip(
        covariance / np.outer(deviation, deviation), -1, 1
    )
    stderr[sensitive] = np.where(unidentifiable, np.inf, noise * deviation / norms[sensitive])

    if unidentifiable.any():
        which = _and([names[i] for i in sensitive[unidentifiable]])
        warnings.append(
            f"The data cannot tell {which} apart: a change in one is undone by the rest. Fix one "
            "of them, measure another unknown, or start elsewhere."
        )
    # A strong correlation alone does no harm: precise data still pin the values down.
    imprecise = stderr[sensitive] > 0.5 * abs(values[sensitive])
    near_null = directions[~null & (singular < _NEAR_SINGULAR)]
    collinear = (np.linalg.norm(near_null, axis=0) > 0.1) & ~unidentifiable
    if collinear.sum() > 1 and (collinear & imprecise).any():
        which = _and([names[i] for i in sensitive[collinear]])
        warnings.append(
            f"The data can hardly tell {which} apart: very different values fit almost as well. "
            "Fix one of them, or add measurements."
        )
    return Uncertainty(stderr, correlations, warnings)


def _and(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
