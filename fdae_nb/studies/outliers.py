"""Measurements so large that least squares heeds no others, such as a meter's overrange code."""

import numpy as np

from ..solution import Solution
from .measurements import Measurements

_GAP = 1000  # beyond this ratio, the rest hold about a millionth of the sum of squares


def dwarfing(measured: Measurements, solution: Solution, varied: int) -> list[str]:
    """A warning for each unknown whose largest measurements stand far above all the others.

    Real signals have such gaps too, as after a dead time. So it takes a fit that misses the large
    values, or one that misses the rest and meets no more large ones than it has `varied` values.
    """
    sizes = np.sqrt(measured.weights) * abs(measured.values)
    residuals, warnings = measured.residuals(solution), []
    for name in measured.names:
        rows = np.flatnonzero(measured.of(name) & (sizes > 0))
        rows = rows[np.argsort(-sizes[rows], kind="stable")]
        gaps = np.flatnonzero(sizes[rows[:-1]] > _GAP * sizes[rows[1:]])
        if not gaps.size or (count := gaps[0] + 1) > 0.75 * rows.size:
            continue
        large, rest = rows[:count], rows[count:]
        misses_large, misses_rest = (
            np.linalg.norm(residuals[part]) > 0.3 * np.linalg.norm(sizes[part])
            for part in (large, rest)
        )
        if misses_large or (misses_rest and count <= varied):
            others = f", like {count - 1:,} more," if count > 1 else ""
            warnings.append(
                f"The measurement {name} = {measured.values[large[0]]:g} at "
                f"t={measured.t[large[0]]:.15g}{others} is over {_GAP:,} times as large as the "
                "rest, which therefore hardly count in the fit. If it is an instrument's code for "
                "no reading, leave its cell empty; if it is real, give weights."
            )
    return warnings
