"""Telling a solve that cannot go on from one that is merely passing a jump."""

from ..._base import Array
from ...errors import worded
from ...system import System
from . import tuning


class Breakdown(Exception):
    """The solve cannot go on. The driver adds the time and the part computed."""

    def __init__(self, cause: str, cure: str) -> None:
        super().__init__(f"{cause}. " + cure)


class Watch:
    """Follows the accepted steps, and raises `Breakdown`."""

    def __init__(self, system: System, atol: Array) -> None:
        self._system, self._atol = system, atol
        self._crawling = 0
        ending = ", or the constraints may have no solution from there on"
        self._or_constraints = ending if system.algebraic.size else ""
        self._last_calm: Array | None = None  # y after the last step far above rounding

    def restart(self) -> None:
        """Tiny steps are expected next, as after a breakpoint."""
        self._last_calm = None

    def accepted(self, t: float, h: float, before: Array, after: Array) -> None:
        """Note a step of length `h` that ended at `t`, with the values at its two ends.

        Steps shrink to the rounding of t both at a jump of `fun` and at a pole of y. The two
        differ in that y stays bounded at a jump, and the steps then grow again.
        """
        self._crawling = self._crawling + 1 if h < tuning.CRAWLING_STEP * t else 0
        if h > tuning.CALM_STEP * t:
            self._last_calm = after
        elif self._crawling > tuning.LONGEST_CRAWL:
            raise Breakdown(
                f"{tuning.LONGEST_CRAWL} steps in a row have been shorter than "
                f"{tuning.CRAWLING_STEP:.0e} of the time",
                "A term may switch back and forth there, as sign(y) does at y = 0, or be "
                f"noisier than the tolerance{self._or_constraints}. "
                + worded(
                    "Smooth any switch, loosen {rtol} and {atol}, or end the span before that time."
                ),
            )
        elif h < tuning.VANISHING_STEP * t:
            if self._is_at_pole(before):
                raise self._blow_up(before)
            self._last_calm = None

    def diverged(self, y: Array, shortest: bool) -> None:
        """Newton's iteration failed on a step from `y`. Raise unless a shorter step may help."""
        if abs(y).max() > tuning.OVERFLOW or (shortest and self._is_at_pole(y)):
            raise self._blow_up(y)
        if shortest:
            raise self._no_solution()

    def _no_solution(self) -> Breakdown:
        return Breakdown(
            "the equations have no solution on even the shortest step",
            "The solution may blow up there, or leave the range in which the equations are finite"
            f"{self._or_constraints}. Check the equations at that time, or end the span before it.",
        )

    def _is_at_pole(self, y: Array) -> bool:
        if self._last_calm is None:
            return False
        before = (abs(self._last_calm) + tuning.POLE_LEAST_SIZE * self._atol).max()
        return bool(abs(y).max() > tuning.POLE_GROWTH * before)

    def _blow_up(self, y: Array) -> Breakdown:
        y = self._system.to_user(y)
        largest = abs(y).argmax()
        name = self._system.problem.names[largest]
        return Breakdown(
            f"the solution blows up ({name} has reached {y[largest]:.3g})",
            "End the span before that time, or check the signs in the equations.",
        )
