"""Limits and ticks of an axis, the same for the live and the still picture."""

import math
from collections.abc import Sequence

import numpy as np

from .._base import Array

Limits = tuple[float, float]
_WIDEST_DECADES = 40  # a log axis leaves out what is smaller than its top by more than this


def limits(values: Sequence[Array], log: bool, margin: float, before: Limits | None) -> Limits:
    """Limits around the finite `values`. Those from `before` stay while they still fit well."""
    finite = np.concatenate(values)
    finite = finite[np.isfinite(finite)]
    scaled = np.log10(finite) if log else np.clip(finite, -1e300, 1e300)
    low, high = float(scaled.min()), float(scaled.max())
    if log:
        low = max(low, high - _WIDEST_DECADES)
    if before:
        old_low, old_high = np.log10(before) if log else before
        if old_low <= low and high <= old_high and high - low > 0.55 * (old_high - old_low):
            return before
    if high - low <= 1e-9 * max(abs(low), abs(high), 1e-290):
        pad = 1.0 if log else 0.1 * abs(high) or 1.0
    else:
        pad = margin * (high - low)
    low, high = low - pad, high + pad
    return (10 ** max(low, -307), 10 ** min(high, 307)) if log else (low, high)


def ticks(ends: Limits, log: bool, most: int = 6) -> list[float]:
    """Round values between the ends."""
    low, high = ends
    if log and high > 3 * low:
        first, last = math.floor(math.log10(low)), math.ceil(math.log10(high))
        decades = math.log10(high) - math.log10(low)
        stride = max(1, math.ceil(decades / most))
        factors = (1, 2, 5) if decades < 2.2 else (1,)
        powers = [power for power in range(first, last + 1) if power % stride == 0]
        found = [float(f"{factor}e{power}") for power in powers for factor in factors]
    else:
        unit = 10.0 ** math.floor(math.log10((high - low) / most))
        step = next(unit * f for f in (1, 2, 5, 10) if (high - low) / (unit * f) <= most)
        counts = range(math.floor(low / step), math.ceil(high / step) + 1)
        found = [float(f"{count * step:.14g}") for count in counts]
    return [tick for tick in found if low <= tick <= high]
