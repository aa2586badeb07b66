"""Telling a solve that cannot go on from one that is merely passing a jump."""

from ..._base import Array
from ...errors import worded
from ...system import System
from . import tuning
from .inspection import Inspector
from .step import Breakdown, Step
from .tolerance import Tolerance


class Watch:
    """Follows the accepted steps, and raises `Breakdown`."""

    def __init__(
        self, system: System, tolerance: Tolerance, max_steps: int, inspector: Inspector
    ) -> None:
        self._system, self._tolerance, self._atol = system, tolerance, tolerance.atol
        self._max_steps, self._inspector = max_steps, inspector
        self._failures = 0  # diverged attempts and forced steps, since y last moved
        self._stalled_at, self._stalled_steps = 0.0, 0  # the time of the first, and steps since
        self._crawling = 0
        ending = ", or the constraints may have no solution from there on"
        self._or_constraints = ending if system.algebraic.size else ""
        self._last_calm: Array | None = None  # y after the last step far above rounding

    def restart(self) -> None:
        """Tiny steps are expected next, as after a breakpoint."""
        self._last_calm = None

    def accepted(self, step: Step) -> None:
        """Note a step, and raise if the steps have come to a standstill.

        Steps shrink to the rounding of t both at a jump of `fun` and at a pole of y. The two
        differ in that y stays bounded at a jump, and the steps then grow again.
        """
        t, h, before, after = step.end, step.h, step.values[0], step.values[-1]
        if step.forced:
            self._note_failure(step)
        if self._failures:
            self._check_chatter(step)
        self._crawling = self._crawling + 1 if h < tuning.CRAWLING_STEP * t else 0
        if h > tuning.CALM_STEP * t:
            self._last_calm = after
        elif self._crawling > tuning.LONGEST_CRAWL:
            raise Breakdown(
                f"{tuning.LONGEST_CRAWL} steps in a row have been shorter than "
                f"{tuning.CRAWLING_STEP:.0e} of the time",
                self._crawl_cure(),
            )
        elif h < tuning.VANISHING_STEP * t:
            if self._is_at_pole(before):
                raise self._blow_up(before)
            self._last_calm = None

    def _note_failure(self, step: Step) -> None:
        if not self._failures:
            self._stalled_at, self._stalled_steps = step.start, 0
        self._failures += 1

    def _check_chatter(self, step: Step) -> None:
        """Where a switch drives y back from both sides, only the tiniest steps converge."""
        self._stalled_steps += 1
        move = abs(step.values[-1] - step.values[0]) / self._tolerance.scale(step.values)
        if move.max() > tuning.CHATTER_MOVE:
            self._failures = 0
        elif self._failures >= tuning.CHATTER_FAILURES:
            self._failures = 0
            pace = (step.end - self._stalled_at) / self._stalled_steps
            if pace * tuning.CHATTER_PACE * self._max_steps < self._system.T - step.end:
                raise self._chatter()

    def _chatter(self) -> Breakdown:
        time, label = self._inspector.latest_switch
        if time < self._stalled_at * (1 - tuning.CALM_STEP):
            return Breakdown("the steps have come to a standstill", self._crawl_cure())
        return Breakdown(
            f"the switch `{label}` chatters, as each of its sides drives the "
            "solution back to the other",
            "Smooth it, with tanh(x/0.001) for sign(x) or (1 + tanh(x/0.001))/2 for (x > 0), or "
            "end the span before that time.",
        )

    def _crawl_cure(self) -> str:
        return (
            "A term may switch back and forth there, as sign(y) does at y = 0, or be noisier "
            f"than the tolerance{self._or_constraints}. "
        ) + worded("Smooth any switch, loosen {rtol} and {atol}, or end the span before that time.")

    def diverged(self, step: Step) -> None:
        """Newton's iteration failed. Raise unless a shorter step may help."""
        y, shortest = step.values[0], step.forced
        self._note_failure(step)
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
