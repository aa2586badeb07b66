"""What a problem's explorer keeps of its solves and its fit."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..problem import Problem
from ..solution import Solution


@dataclass(frozen=True, eq=False)
class Run:
    """One solve, kept so that a change of view needs no other."""

    opened: Problem
    values: dict[str, float]
    method: str
    options: dict[str, Any]
    problem: Problem
    solution: Solution | None = None
    error: Exception | None = None
    doubts: tuple[str, ...] = ()

    @property
    def settings(self) -> tuple[object, ...]:
        return id(self.opened), self.values, self.method, self.options

    def is_same_model(self, other: "Run") -> bool:
        """Whether no edit between them has moved a curve, as a comment does not."""
        if self.opened is other.opened:
            return True
        if not (self.solution and other.solution):
            return False
        mine, theirs = self.solution.y, other.solution.y
        return mine.shape == theirs.shape and np.allclose(mine, theirs, rtol=1e-9, atol=0)


@dataclass(frozen=True)
class Fitted:
    """What is said of a fit, for as long as the model stays, at these `values`."""

    values: dict[str, float]
    summary: str = ""
    doubts: tuple[str, ...] = ()
    error: Exception | None = None
