"""Telling a solve that cannot go on from one that is merely passing a jump."""

from ..._base import Array
from ...system import System

_LONGEST_CRAWL = 3000  # steps near rounding; passing a jump takes a few hundred at most


class Breakdown(Exception):
    """The solve cannot go on. The stepper adds the time and the part computed."""

    def __init__(self, cause: str, cure: str) -> None:
        super().__init__(f"{cause}. {cure}")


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
        """Steps shrink to rounding at a jump too, but only at a pole has y soared on the way."""
        self._crawling = self._crawling + 1 if h < 1e-8 * t else 0
        if h > 1e-6 * t:
            self._last_calm = after
        elif self._crawling > _LONGEST_CRAWL:
            raise Breakdown(
                f"{_LONGEST_CRAWL} steps in a row have been shorter than 1e-8 of the time",
                "A term may switch back and forth there, as sign(y) does at y = 0, or be noisier "
                f"than the tolerance{self._or_constraints}. Smooth any switch, loosen `rtol` and "
                "`atol`, or end the span before that time.",
            )
        elif h < 1e-12 * t:
            if self._has_soared(before):
                raise self._blow_up(before)
            self._last_calm = None

    def diverged(self, y: Array) -> None:
        """Newton's iteration failed on a step from `y`; a shorter step is no cure for overflow."""
        if abs(y).max() > 1e290:
            raise self._blow_up(y)

    def stuck(self, y: Array) -> Breakdown:
        """The error for a step that fails although it cannot be made shorter."""
        if self._has_soared(y):
            return self._blow_up(y)
        return Breakdown(
            "the equations have no solution on even the shortest step",
            "The solution may blow up there, or leave the range in which the equations are finite"
            f"{self._or_constraints}. Check the equations at that time, or end the span before it.",
        )

    def _has_soared(self, y: Array) -> bool:
        if self._last_calm is None:
            return False
        return bool(abs(y).max() > 100 * (abs(self._last_calm) + 1e3 * self._atol).max())

    def _blow_up(self, y: Array) -> Breakdown:
        y = self._system.to_user(y)
        largest = abs(y).argmax()
        name = self._system.problem.names[largest]
        return Breakdown(
            f"the solution blows up ({name} has reached {y[largest]:.3g})",
            "End the span before that time, or check the signs in the equations.",
        )
