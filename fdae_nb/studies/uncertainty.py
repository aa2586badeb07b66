"""How well the data determine fitted values, from the model linearized at the optimum."""

from dataclasses import dataclass

import numpy as np

from .._base import Array

# With columns of length 1, a smaller singular value is within the error of the differences.
_SINGULAR = 1e-5
_WEAK = 0.05  # for two values, a correlation of 0.9975


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """Standard errors (infinite where undetermined), correlations, and doubts in words."""

    stderr: Array
    correlations: Array
    doubts: list[str]


def uncertainty(names: list[str], values: Array, jacobian: Array, noise: float) -> Uncertainty:
    """From the covariance noise² (JᵀJ)⁻¹, where `noise` is the scatter of the residuals."""
    lengths = np.linalg.norm(jacobian, axis=0)
    felt = np.flatnonzero(lengths)
    stderr, correlations = np.full(values.size, np.inf), np.full((values.size,) * 2, np.nan)
    doubts = [
        f"The data say nothing about {names[i]}: near {values[i]:.6g} it has no effect on what "
        "was measured. Fix it, or start from another value."
        for i in np.flatnonzero(lengths == 0)
    ]
    if not felt.size:
        return Uncertainty(stderr, correlations, doubts)

    _, singular, directions = np.linalg.svd(jacobian[:, felt] / lengths[felt], full_matrices=False)
    flat = singular < _SINGULAR
    lost = np.linalg.norm(directions[flat], axis=0) > 1e-2
    spread = directions / np.maximum(singular, _SINGULAR)[:, None]
    spread[np.ix_(flat, ~lost)] = 0  # k1 and k2 may be lost in k1·k2 while the rest are known
    covariance = spread.T @ spread
    deviation = np.sqrt(np.diag(covariance))
    correlations[np.ix_(felt, felt)] = np.clip(covariance / np.outer(deviation, deviation), -1, 1)
    stderr[felt] = np.where(lost, np.inf, noise * deviation / lengths[felt])

    if lost.any():
        doubts.append(
            f"The data cannot tell {_and([names[i] for i in felt[lost]])} apart: a change in one "
            "is undone by the rest. Fix one of them, measure another unknown, or start elsewhere."
        )
    # A strong correlation alone does no harm: precise data still pin the values down.
    vague = stderr[felt] > 0.5 * abs(values[felt])
    weak = directions[~flat & (singular < _WEAK)]
    blurred = (np.linalg.norm(weak, axis=0) > 0.1) & ~lost
    if blurred.sum() > 1 and (blurred & vague).any():
        doubts.append(
            f"The data can hardly tell {_and([names[i] for i in felt[blurred]])} apart: very "
            "different values fit almost as well. Fix one of them, or add measurements."
        )
    return Uncertainty(stderr, correlations, doubts)


def _and(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
