"""The march along a uniform grid, shared by the triangular, hybrid and Grünwald methods.

All three write D^α y = f as y = y(0) + I^α f, replace the integral by a `Rule`, and impose the
constraints at every node. Steps are solved a block at a time. A block on which Newton's method
does not contract at once is cut down, as far as a single step, which is solved with damping.
"""

from collections import defaultdict
from collections.abc import Callable

import numpy as np

from ..._base import Array
from ...errors import Partial, ProblemError, SolverError, worded
from ...numerics.convolution import RunningConvolution
from ...solution import Solution
from ...system import System
from ...system.constraints import satisfy_constraints
from .block import BlockSolver
from .nodes import Grid, Polygon
from .rules import Rule, by_order

_SHORTEST_LEAF = 32  # steps; below this a direct sum is quicker than an FFT
_RESIZINGS = (1e-6, 1e6, 1e-12, 1e12, 1.0)  # factors tried on a typical size that was a guess


def march(system: System, progress: Callable[[float], None], m: object, rule: Rule) -> Solution:
    """Solve with `m` equal steps of `rule`."""
    return _March(Grid(system, m, rule.order), rule).run(progress)


class _March:
    def __init__(self, grid: Grid, rule: Rule) -> None:
        self.grid, self.rule, self.system = grid, rule, grid.system
        self.rows = self.system.differential
        self.orders = self.system.alpha[self.rows]
        self.kernel = by_order(lambda alpha: rule.kernel(alpha, grid.h, grid.m), self.orders)
        self.block = BlockSolver(grid, self.kernel)
        self.y = self.block.y
        start = np.repeat(self.system.y0[self.rows, None], grid.m, axis=1).T
        self.memory = RunningConvolution(
            self.kernel, start, max(self.block.longest, _SHORTEST_LEAF)
        )
        self.rates = self.system.rhs(
            grid.t[:1], self.y[:1], self.block.lags.at(self.y, slice(0, 1))
        )
        self._integrate_jump(self.rates[0], 0.0)

    def run(self, progress: Callable[[float], None]) -> Solution:
        grid, memory = self.grid, self.memory
        jumps = defaultdict(list)  # by the last node that is not after them
        for jump in grid.jumps:
            jumps[grid.locate(jump)[0]].append(jump)
        length = self.block.longest
        for stop in sorted({*jumps, grid.m}):
            while memory.done < stop:
                count = min(length, memory.room, stop - memory.done)
                rates = self._solve_block(count) if count > 1 else self._solve_step()
                if rates is None:
                    length = max(count // 4, 1)
                    continue
                self.rates = rates
                memory.append(rates[:, self.rows])
                length = min(2 * length, self.block.longest)
                progress(memory.done / grid.m)
            for jump in jumps[stop] if stop < grid.m else ():
                self._cross(jump)
        return self._solution()

    def _solution(self) -> Solution:
        stats = {"iterations": self.block.iterations, "nlu": self.block.factorizations}
        return self.grid.solution(self.y[: self.memory.done + 1], stats)

    def _known(self, count: int) -> Array:
        known = np.zeros((count, self.system.n))
        known[:, self.rows] = self.memory.ahead(count)
        return known

    def _solve_block(self, count: int) -> Array | None:
        last = self.memory.done
        # A slope taken over a whole block averages out the oscillation of a stiff component.
        slope = (self.y[last] - self.y[last - count]) / count if last > count else 0.0 * self.y[0]
        guess = self.y[last] + np.arange(1.0, count + 1)[:, None] * slope
        try:
            return self.block.solve(last + 1, self._known(count), guess, damped=False)
        except Exception:  # `fun` may refuse a far-off guess; a real bug shows again in one step
            return None

    def _solve_step(self) -> Array:
        last, system = self.memory.done, self.system
        known, previous = self._known(1), self.y[last : last + 1].copy()
        explicit = previous.copy()
        explicit[:, self.rows] = known[:, self.rows] + self.kernel[0] * self.rates[-1, self.rows]
        system.domain_error, typical, failures = None, system.typical, list[str]()
        # The previous value may be a singular point, such as 0 under a root, so an explicit step
        # is the second guess. Then try other typical sizes for the unknowns that start at 0, since
        # a wrong one spoils the difference quotients; the size that works is kept. The last
        # attempt treats values far below the typical size as rounding noise.
        attempts = [(previous, 1.0), (explicit, 1.0), *((previous, f) for f in _RESIZINGS)]
        for guess, factor in attempts:
            system.rescale(typical * np.where(system.y0 == 0, factor, 1))
            if len(failures) == len(attempts) - 1:
                self.block.negligible = 1e-3 * typical
            if (rates := self.block.solve(last + 1, known, guess, damped=True)) is not None:
                return rates
            failures.append(self.block.failure)
        raise self._failure(failures[0]) from system.domain_error

    def _failure(self, reason: str) -> SolverError:
        grid, last = self.grid, self.memory.done
        before, after = grid.t[last : last + 2] + self.system.t0
        return SolverError(
            f"The {self.system.method} method stopped at t={after:.6g} (step {last + 1} of "
            f"m={grid.m}): "
            + reason
            + worded(
                ". Raise {m}. If it then stops at about the same time, the solution blows up or "
                "leaves the domain of {fun} there."
            )
            + Partial(
                f" The solution up to t={before:.6g} is in this error's `partial` attribute."
            ),
            self._solution(),
        )

    def _cross(self, jump: float) -> None:
        """Integrate a jump of the right-hand side exactly; the nodes alone would smear it."""
        self.block.forget()
        if self.rule.jump is None:
            return
        system, instant = self.system, self.grid.instant
        past, sides = Polygon(self.grid.h, self.y[: self.memory.done + 1]), []
        for time in (max(jump - instant, 0.0), jump + instant):
            t, y = np.array([time]), past.y[-1]
            lag = system.lagged(t, past)
            if system.algebraic.size:
                try:
                    y = satisfy_constraints(system, time, y, lag)
                except ProblemError:
                    return  # the next step either copes, to first order, or reports it
            sides.append(system.rhs(t, y[None], lag)[0])
        self._integrate_jump(sides[1] - sides[0], self.grid.locate(jump)[1])

    def _integrate_jump(self, height: Array, theta: float) -> None:
        if (weights := self.rule.jump) is not None:
            h, count = self.grid.h, self.grid.m - self.memory.done
            missed = by_order(lambda alpha: weights(alpha, h, count, theta), self.orders)
            self.memory.add(missed * height[self.rows])
