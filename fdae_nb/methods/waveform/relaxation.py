"""The stopping test of the sweeps, and the errors for an iteration that does not converge."""

from dataclasses import dataclass

import numpy as np

from ..._base import Array, limits
from ..._base.progress import Progress
from ...errors import Advice, Option, SolverError, worded
from ...solution import Solution
from ..grid.branches import objection
from ..grid.nodes import Grid, chunks
from .splitting import Matrices, radii
from .sweeps import Sweeper

_DIVERGING_SWEEPS = 100  # how many are made of a diverging iteration, if `iterates` is asked for
_ROUNDING = 2e-14  # relative to the largest unknown; smaller updates are noise


@dataclass(eq=False)
class Relaxation:
    """One solve. `whole` are the problem's matrices, and `part` what a sweep solves for."""

    grid: Grid
    whole: Matrices
    part: Matrices
    window: int
    tol: float
    max_sweeps: int
    keep_iterates: bool

    def __post_init__(self) -> None:
        system = self.grid.system
        self.radii = radii(self.grid, self.whole, self.part)
        self._y = system.to_user(system.y0)[None]  # the accepted values
        self._peak = abs(self._y[0])
        self._edges, self._counts = [0], list[int]()
        self._kept: dict[str, list[Array]] = {"iterates": [], "updates": []}
        self._kept_size = 0

    def run(self, progress: Progress) -> Solution:
        self._require_resolved_growth()
        diverges = not self.radii.exact < 1
        if diverges and not (self.keep_iterates and np.isfinite(self.radii.exact)):
            raise self._divergence()
        sweeper = Sweeper(self.grid, self.whole, self.part, self.window)
        if diverges:
            self._relax(sweeper, min(self.max_sweeps, _DIVERGING_SWEEPS), progress)
            raise self._divergence()
        while self._edges[-1] < self.grid.m:
            converged, updates = self._relax(sweeper, self.max_sweeps, progress)
            if not converged:
                raise self._stagnation(sweeper.nodes, updates)
            self._y = sweeper.y[: sweeper.nodes.stop]
            self._peak = np.maximum(self._peak, abs(sweeper.y[sweeper.nodes]).max(axis=0))
            self._edges.append(len(self._y) - 1)
            sweeper.accept()
        del sweeper  # its sums are several times the size of the result
        return self._solution()

    def _relax(self, sweeper: Sweeper, most: int, progress: Progress) -> tuple[bool, list[float]]:
        """Sweep the current window. Returns whether it converged, and the size of each update."""
        # The error left is about ρ/(1 − ρ) times the last update, which matters as ρ nears 1.
        tol = self.tol * min(1, 10 * abs(1 - self.radii.exact))
        sweeps, converged = sweeper.sweeps(), False
        old, updates = next(sweeps).copy(), list[float]()
        kept = [old.copy()] if self.keep_iterates else []
        while not converged and len(updates) < most:
            new = next(sweeps)
            change = np.abs(np.subtract(new, old, out=old), out=old)
            updates.append(float(change.max()))
            if self.keep_iterates:
                self._count_kept(new.size)
                kept.append(new.copy())
            if not np.isfinite(updates[-1]):
                break
            converged = self._is_small(change, new, tol)
            old[:] = new
            gained = np.log(updates[-1] / max(updates)) / np.log(tol) if updates[-1] else 1
            progress((self._edges[-1] + min(max(gained, 0), 1) * len(new)) / self.grid.m)
        self._counts.append(len(updates))
        if self.keep_iterates:
            self._kept["iterates"].append(np.array(kept).transpose(0, 2, 1))
            self._kept["updates"].append(np.array(updates))
        return converged, updates

    def _is_small(self, change: Array, y: Array, tol: float) -> bool:
        largest = max(abs(y).max(), self._peak.max())
        if change.max() > max(tol * max(largest, 1), _ROUNDING * largest):
            return False
        # However small an unknown is, its update has to be small beside it as well.
        own = np.maximum(abs(y).max(axis=0), self._peak)
        if (change.max(axis=0) > np.maximum(tol**0.5 * own, _ROUNDING * largest)).any():
            return False
        # A growing solution is measured against its size so far, not against its size at the end.
        sizes = self._peak[None]
        for part in chunks(0, len(y)):
            sizes = np.maximum(np.maximum.accumulate(abs(y[part])), sizes[-1])
            noise = _ROUNDING * sizes.max(axis=1, keepdims=True)
            if (change[part] > np.maximum(tol * np.maximum(sizes, 1), noise)).any():
                return False
        return True

    def _count_kept(self, size: int) -> None:
        self._kept_size += size
        limits.require_within(
            "The number of values in the iterates",
            self._kept_size,
            limits.GRID_VALUES,
            worded("Lower {m}, or leave out ")
            + Advice("`iterates=True`", shell=Option("iterates"))
            + ".",
        )

    def _solution(self) -> Solution:
        solution = self.grid.solution(
            self.grid.system.from_user(self._y), {"sweeps": sum(self._counts)}
        )
        details = self._kept if self.keep_iterates else {}
        solution.details.update(
            details, radii=self.radii, windows=np.array(self._edges), sweeps=np.array(self._counts)
        )
        return solution

    def _require_resolved_growth(self) -> None:
        """Refuse a step on which the scheme itself, and so the limit of the sweeps, is nonsense."""
        system, start = self.grid.system, self.grid.t[:1]
        lag = system.history(-system.delays)[None] if system.delays.size else None
        weights = self.grid.h ** system.alpha[:, None]
        matrix = np.diag(system.alpha > 0) - weights * system.jacobian(start, system.y0[None], lag)
        if reason := objection(system, matrix, np.ones(1), 0.0):
            raise SolverError(
                f"The waveform method stopped at its first step of m={self.grid.m}: "
                + reason
                + worded(". Raise {m}."),
                self._solution(),
            )

    def _divergence(self) -> SolverError:
        exact, limit = self.radii
        if np.isinf(exact):
            return SolverError(
                "The part of the matrices that this splitting solves for is singular, so the "
                "spectral radius of a sweep is infinite. "
                + worded(
                    "Order the equations so that the diagonal of P + Q has no zeros, give your own "
                    "{splitting}, or use the grunwald method."
                ),
                self._solution(),
            )
        cure = (
            f"It falls to {limit:.4g}" + worded(" as the step shrinks, so raise {m}, or")
            if limit < 1
            else f"It is {limit:.4g}" + worded(" for small steps, so raising {m} will not help;")
        )
        return SolverError(
            f"Waveform relaxation diverges: the spectral radius of a sweep is {exact:.4g} at "
            f"m={self.grid.m}, and must be below 1. "
            + cure
            + worded(
                " choose another {splitting}, or the grunwald method, which gives the same "
                "solution without sweeps."
            ),
            self._solution(),
        )

    def _stagnation(self, nodes: slice, updates: list[float]) -> SolverError:
        first, last = self.grid.t[[nodes.start - 1, nodes.stop - 1]] + self.grid.system.t0
        where = f"on [{first:.6g}, {last:.6g}]"
        if not np.isfinite(updates[-1]):
            message = f"Sweep {len(updates)} gave NaN or infinity {where}. " + worded(
                "Check that f(t) is finite there and that the solution does not overflow, or "
                "try a shorter {window}."
            )
        else:
            message = (
                f"Waveform relaxation did not converge {where} in {len(updates)} sweeps: the "
                f"spectral radius is {self.radii.exact:.4g}, but the update peaked at "
                f"{max(updates):.1e} and is still {updates[-1]:.1e}. "
                + worded("Use a shorter {window} (it is ")
                + f"{self.window}"
                + worded(" steps) or another {splitting}, or raise {max_sweeps}.")
            )
        return SolverError(message, self._solution())
