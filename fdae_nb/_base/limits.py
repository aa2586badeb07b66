"""Sizes past which input is refused before anything is allocated."""

from ..errors import ProblemError

GRID_VALUES = 50_000_000  # m × unknowns
DEGREE = 512  # N
SPECTRAL_VALUES = 8_000  # N × unknowns
SPECTRAL_UNKNOWNS = 1_000  # even at N = 1, the Newton matrix grows with their square
TEXT_BYTES = 100_000
TEXT_NESTING = 100
DATA_BYTES = 100_000_000
SAMPLES = 2_000_000  # of a signal
FIRINGS = 1_000_000  # of the events in a solve
SWEEP_POINTS = 100_000


def require_within(what: str, size: int, limit: int, cure: str) -> None:
    """Raise `ProblemError` if `size` is past `limit`."""
    if size > limit:
        shown = f"{size:,}" if size < 1e15 else "enormous"
        raise ProblemError(what + f" is {shown}, past the limit of {limit:,}. " + cure)
