"""The line search of every damped Newton iteration."""

from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

# Enough for an exponential, such as a diode's current, on which a full step can be 1e18 too long.
MAX_HALVINGS = 60

State = TypeVar("State")


class Trial(NamedTuple, Generic[State]):
    """The last point tried: `size` and `state` are what `attempt` returned there."""

    accepted: bool
    halvings: int
    size: float
    state: State


def line_search(
    attempt: Callable[[float], tuple[float, State]], size: float, shortest: float = 0.0
) -> Trial[State]:
    """Halve a Newton step of norm `size` until the correction that follows it is smaller.

    `attempt(damping)` takes that fraction of the step. It returns the norm of the next correction,
    from the same Jacobian, and whatever the caller wants to keep. NaN counts as too large. A step
    whose norm is `shortest` or less is not halved again.

    This is the natural monotonicity test of Deuflhard (2004). It compares corrections and not
    residuals, so the units of the equations cannot sway it.
    """
    for halvings in range(MAX_HALVINGS + 1):
        damping = 0.5**halvings
        following, state = attempt(damping)
        accepted = following < size
        if accepted or damping * size <= shortest:
            break
    return Trial(accepted, halvings, following, state)
