"""Whether a result is plainly unresolved, judged by marches on other grids.

Their numbers of steps share no factor with the result's, so that an input cannot alias alike on
both. A coarser march is cheap and can clear a result. If it does not, a finer one decides, unless
that would be costly.
"""

import math
from collections.abc import Callable
from itertools import count

import numpy as np
from scipy.linalg import eig

from ..._base import Array
from ...errors import SolverError, is_heard, warn, worded
from ...solution import Solution
from ...system import System
from .marching import march
from .nodes import chunks
from .rules import GRUNWALD, TRAPEZOID, Rule

_PLAIN = 0.2  # an error above this share of an unknown's range gets a warning
_CLEAR = 0.05  # a march that differs by less clears a result
_SEARCH = 500  # a pulse is looked for in at least this many steps
_FEW_STEPS, _FEW_UNKNOWNS = 2000, 16  # up to both, a finer march takes only milliseconds
_MOST_STEPS, _MOST_VALUES = 50_000, 2**19  # in a finer march, which costs more than the solve
_MOST_MODES = 128  # unknowns, for an eigenvalue problem
_CURE = worded("Raise {m}, or use the adaptive method.")


def checked(
    system: System, progress: Callable[[float], None], sol: Solution, rule: Rule
) -> Solution:
    """`sol`, made on a uniform grid with `rule`, after a warning if it is plainly unresolved."""
    if not is_heard():
        return sol
    y = sol.y.T
    if doubt := _lost_oscillation(system, y, rule) or _disagreement(system, progress, y, rule):
        warn(f"m={len(y) - 1} is too small: {doubt}, so the result may be far off. " + _CURE)
    sol.stats.update(nfev=system.nfev, njev=system.njev)
    return sol


def overlooked(
    system: System, progress: Callable[[float], None], dense: Callable[[Array], Array]
) -> str | None:
    """A warning if marches show the solution `dense` to be wrong.

    For a method with few points, which an input can pass between. The marches are the cruder
    solutions, so they count only if they agree far better with each other than with `dense`.
    """
    if not is_heard():
        return None
    # The first rule rings on a stiff problem, and the second damps an oscillation.
    for rule in (TRAPEZOID, GRUNWALD):
        if (first := _marched(system, progress, _SEARCH + 3, rule)) is None or not first.whole:
            continue
        y = system.to_user(dense(np.linspace(0, system.T, first.m + 1)))
        if _lasting(first.gaps(y)).max() <= _CLEAR:
            return None
        if (finer := _marched(system, progress, 8 * first.m + 1, rule)) is None or not finer.whole:
            continue
        gaps, doubt = _lasting(finer.gaps(y)), _lasting(finer.gaps(first.y, y)).max(axis=0)
        if gaps.max() <= _CLEAR:
            return None
        if (wrong := gaps > np.maximum(_CLEAR, 2 * doubt)).any():
            node, unknown = np.argwhere(wrong)[0]
            return (
                f"The {system.method} method misses a pulse or a fast change between its points: "
                f"{finer.m} equal steps give a different `{system.problem.names[unknown]}` from "
                f"about t={system.t0 + system.T * node / first.m:.4g} on. Use the adaptive method."
            )
    return None


class _Reference:
    """The user's unknowns `y` (k, n) at the first k nodes of a grid of `m` steps."""

    def __init__(self, y: Array, m: int) -> None:
        self.y, self.m, self.whole = y, m, len(y) == m + 1

    def gaps(self, y: Array, scaled_by: Array | None = None) -> Array:
        """How far `y`, on a coarser grid, is from this at its nodes, as shares of the ranges."""
        position = np.linspace(0, self.m, len(y))
        position = position[position <= len(self.y) - 1]
        nodes = np.arange(len(self.y))
        own = np.column_stack([np.interp(position, nodes, column) for column in self.y.T])
        return abs(y[: len(own)] - own) / _ranges(self.y, y if scaled_by is None else scaled_by)

    def encloses(self, y: Array) -> bool:
        """Whether `y`, on a finer grid, does nothing between these nodes that they do not show."""
        slack = _CLEAR * _ranges(self.y, y)
        low = np.minimum(self.y[:-1], self.y[1:]) - slack
        high = np.maximum(self.y[:-1], self.y[1:]) + slack
        for part in chunks(0, len(y) - 1):
            step = np.arange(part.start, part.stop) * self.m // (len(y) - 1)
            if ((y[part] < low[step]) | (y[part] > high[step])).any():
                return False
        return True


def _marched(
    system: System, progress: Callable[[float], None], m: int, rule: Rule
) -> _Reference | None:
    """As far as a march of `m` steps gets."""
    typical = system.typical
    try:
        sol = march(system, lambda _: progress(1.0), m, rule)
    except SolverError as failure:
        sol = failure.partial
    except Exception:  # `fun` may refuse times that the solve never asked for
        return None
    finally:
        system.rescale(typical)
    return None if sol is None else _Reference(sol.y.T, m)


def _ranges(*runs: Array) -> Array:
    """How far each unknown moves, with floors for one that is constant or is rounding noise."""
    high = np.max([y.max(axis=0) for y in runs], axis=0)
    low = np.min([y.min(axis=0) for y in runs], axis=0)
    sizes = np.maximum(high, -low)
    return np.maximum(high - low, np.maximum(1e-2 * sizes, 1e-10 * sizes.max() or 1.0))


def _lasting(gaps: Array) -> Array:
    """The gaps that recur within two nodes. A lone one is a jump, or a layer within one step."""
    if len(gaps) < 4:
        return gaps
    later = gaps.copy()  # the last gap counts by itself
    later[:-1] = gaps[1:]
    np.maximum(later[:-2], gaps[2:], out=later[:-2])
    return np.minimum(gaps, later)


def _disagreement(
    system: System, progress: Callable[[float], None], y: Array, rule: Rule
) -> str | None:
    """What another grid makes differently of the values `y` (m + 1, n), if that is much."""
    m, small = len(y) - 1, system.n <= _FEW_UNKNOWNS
    finer = m * max(2, math.ceil(_SEARCH / m) if small else 0) + 1
    affordable = finer <= _MOST_STEPS and finer * system.n <= _MOST_VALUES
    result, other, gaps = _Reference(y, m), None, np.zeros((1, 1))
    for divisor in () if small and m <= _FEW_STEPS else (8, 2):
        steps = next(k for k in count(max(m // divisor, 3)) if math.gcd(k, m) == 1)
        if (other := _marched(system, progress, steps, rule)) and other.whole:
            gaps = _lasting(result.gaps(other.y))
            if gaps.max() <= _CLEAR and other.encloses(y):
                return None
    if affordable and (other := _marched(system, progress, finer, rule)):
        gaps = _lasting(other.gaps(y))
    elif not (other and other.whole):
        return None
    # Two grids differ by this part of the error, but not by more once either is unresolved.
    allowed = _PLAIN * min(abs(1 - (m / other.m) ** rule.order), 1)
    if not gaps.max() > allowed:
        return None
    unknown = int(gaps.max(axis=0).argmax())
    share = int((gaps[:, unknown] > allowed).argmax()) / min(m, other.m)
    return (
        f"m={other.m} changes `{system.problem.names[unknown]}` by {gaps.max():.0%} of its range, "
        f"first near t={system.t0 + share * system.T:.4g}. "
        + _cause(y[round(share * m) :, unknown], rule)
    )


def _cause(values: Array, rule: Rule) -> str:
    """The likely reason why an unknown goes wrong with these `values`."""
    changes = np.sign(np.diff(values[:6]))
    if rule is TRAPEZOID and len(changes) > 2 and (changes[1:] * changes[:-1] < 0).all():
        return "It swings from step to step, as a stiff component does on too long a step"
    return "The steps do not follow an input, an oscillation or a fast change"


def _lost_oscillation(system: System, y: Array, rule: Rule) -> str | None:
    """An oscillation too fast for the steps, which a finer grid may lose in just the same way.

    It is sought in the modes of the equations, at the step in which the values change most.
    """
    if not 1 < system.n <= _MOST_MODES:
        return None
    m, ranges = len(y) - 1, _ranges(y)
    moves = [(abs(np.diff(y[p.start : p.stop + 1], axis=0)) / ranges).max(1) for p in chunks(0, m)]
    node = int(np.concatenate(moves).argmax())
    if not (moved := abs(y[node + 1] - y[node]) > _PLAIN * ranges).any():
        return None
    h, state = system.T / m, system.from_user(y[node + 1])[None]
    t = np.array([h * (node + 1)])
    lag = system.lagged(t, lambda s: system.from_user(y[np.rint(s / h).astype(int)]))
    slopes = h ** system.alpha[:, None] * system.jacobian(t, state, lag)[0]
    if not np.isfinite(slopes).all():
        return None
    rates, left, right = eig(slopes, np.diag(system.alpha > 0), left=True)
    for rate, weights in zip(rates, abs(left * right).T * (system.alpha > 0), strict=True):
        weights /= weights.sum()  # how much each unknown takes part in the mode
        order = weights @ system.alpha
        # The mode is like exp(s t / h), with s^order = rate, if that has a root.
        if not (np.isfinite(rate) and abs(np.angle(rate)) < order * np.pi):
            continue
        s = rate ** (1 / order)
        shown = moved & (abs(system.to_user(weights)) > 0.1)
        fast = s.imag > (0.5 if rule.order == 1 else 2)  # radians a step
        if fast and -s.real < min(s.imag / 5, 1) and shown.any():
            return (
                f"`{system.problem.names[int(shown.argmax())]}` oscillates with a period of about "
                f"{2 * np.pi * h / s.imag:.2g} near t={system.t0 + h * node:.4g}, and steps of "
                f"{h:.2g} damp or distort that"
            )
    return None
