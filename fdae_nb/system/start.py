"""Initial values that satisfy the constraints, and what the user should know about them."""

from contextlib import suppress

import numpy as np

from .._base import Array
from ..errors import Advice, ProblemError, collected_warnings, warn
from ..problem import FIRST_GUESSES, Problem, bound
from .constraints import HighIndexError, satisfy_constraints
from .form import PlainForm
from .state import System

_FEW = 30  # algebraic unknowns among which a second root is looked for


def start(system: System, rtol: float, atol: Array) -> None:
    """Solve the constraints for the algebraic unknowns in `system.y0`, or set `high_index`.

    Warns if that moves a given value by more than the tolerance, or picks one of several roots.
    """
    if not system.algebraic.size:
        return
    lag = system.history(-system.delays)[None] if system.delays.size else None
    free = list(bound(system.problem).unguessed)
    try:
        y0 = _first_root(system, lag, free)
    except HighIndexError:
        system.high_index = True
        return
    _warn_of_changes(system, lag, free, y0, rtol, atol)
    system.y0 = y0
    # The default history takes the corrected values, unless they were derived from it.
    if lag is not None:
        rates = system.rhs(np.zeros(1), y0[None], lag)
        moved = system.rhs(np.zeros(1), y0[None], np.broadcast_to(y0, lag.shape))
        if (rates == moved)[0, system.algebraic].all():
            system.resting = y0


def has_high_index(problem: Problem) -> bool:
    """Whether `start` would find the index to be 2 or more."""
    if not problem.algebraic and problem.mass is None:
        return False
    system = System(PlainForm.of(problem), "")
    # Any other failure says nothing of the index, and is for a solve to report.
    with suppress(Exception), collected_warnings(), np.errstate(all="ignore"):
        start(system, 0.0, np.zeros(1))
    return system.high_index


def _warn_of_changes(
    system: System, lag: Array | None, free: list[int], y0: Array, rtol: float, atol: Array
) -> None:
    old, new = system.to_user(system.y0), system.to_user(y0)
    far = abs(new - old) > atol + rtol * abs(new)
    far[free] = False
    names = system.problem.names
    if far.any():
        moves = [f"{names[i]} from {old[i]:g} to {new[i]:.12g}" for i in np.flatnonzero(far)]
        warn(
            f"The initial values did not satisfy the constraints; moved {', '.join(moves[:5])}. "
            "To silence this, start from those values, or give none"
            + Advice(" (None in `y0`)", shell="")
            + "."
        )
    if 0 < len(free) <= _FEW and (other := _other_root(system, lag, free, y0)) is not None:
        i = max(free, key=lambda i: abs(other[i] - y0[i]))
        warn(
            f"The constraints have several solutions at the start: took {names[i]} = {y0[i]:.6g}, "
            f"but {other[i]:.6g} fits too. Give {names[i]} an initial value to choose."
        )


def _guessed(y: Array, free: list[int], guess: float) -> Array:
    trial = y.copy()
    trial[free] = guess
    return trial


def _first_root(system: System, lag: Array | None, free: list[int]) -> Array:
    try:
        return satisfy_constraints(system, 0.0, system.y0, lag)
    except ProblemError:
        for guess in FIRST_GUESSES[1:] if free else ():
            with suppress(ProblemError):
                return satisfy_constraints(system, 0.0, _guessed(system.y0, free, guess), lag)
        raise


def _other_root(system: System, lag: Array | None, free: list[int], y0: Array) -> Array | None:
    """A root other than `y0` that a stock guess leads to quickly."""
    size = np.maximum(abs(y0), 1) * np.isin(np.arange(system.n), free)
    lags = None if lag is None else lag.repeat(2, axis=0)
    near, far = system.rhs(np.zeros(2), y0 + np.outer([0.7, -2.1], size), lags)[:, system.algebraic]
    if (abs(far + 3 * near) <= 1e-9 * abs(near).max()).all():  # linear, so there is one root
        return None
    for guess in (1.0, -1.0):
        with suppress(ProblemError):
            other = satisfy_constraints(system, 0.0, _guessed(y0, free, guess), lag, iterations=25)
            if (abs(other - y0) > 1e-4 * (abs(y0) + abs(other)) + 1e-12)[free].any():
                return other
    return None
