"""The times at which a model's inputs jump or kink."""

import numpy as np

from .model import Model

_SAMPLES = 4001


def breakpoints(model: Model, values: tuple[float, ...], t0: float, t1: float) -> list[float]:
    """Roots of the switches: exact for those linear in t, by bisection for the others."""
    roots = [float(root) for root in model.switch_roots(values) if np.isfinite(root)]
    if not model.curved_switches:
        return roots
    # Inner switches come first, and their roots join the samples. That is how a narrow pulse
    # such as abs(t - 5) < 1e-6 or mod(t, 24) < 0.01 is found.
    times = np.union1d(np.linspace(t0, t1, _SAMPLES), np.clip(roots, t0, t1))
    for switch in model.curved_switches:
        side = switch(values, times)[0] < 0
        changes = np.flatnonzero(side[1:] != side[:-1])
        low, high = times[changes], times[changes + 1]
        for _ in range(60 if changes.size else 0):
            middle = low + (high - low) / 2
            before = (switch(values, middle)[0] < 0) == side[changes]
            low, high = np.where(before, middle, low), np.where(before, high, middle)
        times = np.union1d(times, [low, high])
        roots += high.tolist()
    found = np.unique(roots)
    apart = 1e-13 * max(abs(t0), abs(t1))
    found = found[np.diff(found, prepend=-np.inf) > apart]
    return found[abs(found - t0) > apart].tolist()
