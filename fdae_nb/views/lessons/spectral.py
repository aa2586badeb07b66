"""Panels and controls that the Jacobi and Legendre lessons share."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from ... import examples
from ..._base import Array
from ...errors import SolverError, unknown_name
from ...methods.collocation import checked_degree
from ...problem import Problem
from ...solution import Solution
from ...studies.papers.l2 import Function, norm, norm_times, solve_at
from .. import controls
from ..scene import COLORS, Curve, Panel, reference, styled
from ..solution_plot import FLOOR
from .shared import code, order_slider

DEGREES = (1, 2, 3, 4, 6, 8, 10, 12, 16, 20, 24, 32, 40, 48, 64, 96, 128)
EVEN = np.linspace(0, 1, 241)


@dataclass(frozen=True, eq=False)
class Case:
    """An example at one order, with what to measure errors against."""

    name: str
    problem: Problem
    truth: Function
    label: str  # what `truth` is
    sampled: Array  # `truth` at the times of the norm

    @property
    def T(self) -> float:
        return self.problem.t_span[1]

    def error(self, solution: Solution) -> float:
        """The largest of the unknowns' L² errors."""
        return max(norm(solution(norm_times(self.T)) - self.sampled, self.T).max(), FLOOR)

    def code(self, method: str, **options: Any) -> str:
        return code(self.name, {"alpha": self.problem.alpha}, method, **options)


@lru_cache(maxsize=64)
def case(name: str, alpha: float) -> Case:
    """The example `name` at an order."""
    problem = examples.get(name, alpha=alpha)
    truth = problem.exact or solve_at(problem, "legendre", 64)
    label = "exact" if problem.exact else "reference"
    return Case(name, problem, truth, label, truth(norm_times(problem.t_span[1])))


@lru_cache(maxsize=4096)
def error_at(example: Case, method: str, N: int, **options: Any) -> float:
    """The L² error of a solve, or NaN if it fails."""
    try:
        return example.error(solve_at(example.problem, method, N, **options))
    except SolverError:
        return np.nan


def example_controls(menu: Mapping[str, str], example: str, N: int) -> dict[str, Any]:
    """α, N and the example, opening at the order that the example has in its paper."""
    if example not in menu.values():
        raise unknown_name("example", example, menu.values())
    return {
        "alpha": order_slider(float(examples.get(example).alpha)),
        "N": controls.steps("N", sorted({*DEGREES, checked_degree(N)}), N),
        "example": controls.menu("example", menu, example),
    }


def solution_panel(title: str, example: Case, solution: Solution, in_u: bool = False) -> Panel:
    """The truth, the unknowns and their nodes, against t or against u."""
    q, nodes = solution.details["q"], solution.details["nodes"]
    t = example.T * np.union1d(EVEN, EVEN[::3] ** max(q, 6))  # fine at the start as well
    x, at = ((each / example.T) ** (1 / q) if in_u else each for each in (t, nodes))
    values, marks, true = solution(t), solution(nodes), example.truth(t)
    curves = [
        reference(*_joined(x, true), example.label),
        *(styled(i, x, values[i], name) for i, name in enumerate(solution.names)),
        Curve(np.tile(at, len(marks)), marks.ravel(), "nodes", COLORS[5], "none", "circle"),
    ]
    # A solution that is far off must not squash the picture of the right one.
    margin = 0.15 * np.ptp(true)
    ylim = (true.min() - margin, true.max() + margin)
    return Panel(title, "u" if in_u else "t", "value", curves, ylim=ylim)


def _joined(x: Array, rows: Array) -> tuple[Array, Array]:
    """Several curves as one with gaps, so that they take one place in the legend."""
    gap = np.full((len(rows), 1), np.nan)
    return np.tile(np.append(x, x[-1]), len(rows)), np.hstack([rows, gap]).ravel()


def coefficient_panel(solution: Solution) -> Panel:
    sizes = np.maximum(abs(solution.details["coefficients"]), FLOOR)
    k = np.arange(sizes.shape[1])
    curves = [styled(i, k, sizes[i], name, markers=True) for i, name in enumerate(solution.names)]
    return Panel("Coefficients", "k", "size of coefficient k", curves, ylog=True)


def ladder(example: Case, N: int) -> list[int]:
    """The degrees of a convergence curve: a few, for speed, and always the chosen one."""
    usual = (32, 48, 70) if example.name == "legendre4" else (4, 8, 16, 32)
    return sorted({*usual, N})


def error_curve(
    index: int, label: str, example: Case, method: str, degrees: Iterable[int], **options: Any
) -> Curve:
    degrees = list(degrees)
    errors = [error_at(example, method, N, **options) for N in degrees]
    return styled(index, degrees, errors, label, markers=True)


def chosen_point(x: float, error: float, label: str = "your choice") -> Curve:
    """A mark for the controls' place on a curve of errors."""
    return Curve([x], [error], label, COLORS[4], "none", "square")
