"""What the lessons on triangular and hybrid functions share."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from ipywidgets import Widget

from ... import examples
from ..._base import Array
from ...methods import solve
from ...problem import Problem
from .. import controls


def example_menu(paper: str, count: int, opening: int) -> Widget:
    """A menu of a paper's first `count` examples."""
    names = {f"Example {i}": f"{paper}{i}" for i in range(1, count + 1)}
    return controls.menu("example", names, f"{paper}{opening}")


@lru_cache(maxsize=32)
def with_truth(
    name: str, alpha: float, T: float = 1, rtol: float = 1e-9
) -> tuple[Problem, Callable[[Any], Array]]:
    """An example on [0, T], with its exact solution or else a tight adaptive one."""
    problem = examples.get(name, alpha=alpha, t_span=T)
    return problem, problem.exact or solve(problem, rtol=rtol, atol=1e-3 * rtol, progress=False)


def by_cell(basis: Any, coefficients: Array) -> tuple[Array, Array]:
    """The points that draw an expansion: both ends of each cell, and a gap before the next."""
    starts, ends = basis.t[:-1], basis.t[1:]
    left, middle = (basis.evaluate(coefficients, t) for t in (starts, (starts + ends) / 2))
    gaps = np.full(basis.m, np.nan)
    t, y = np.array([[starts, ends, gaps], [left, 2 * middle - left, gaps]])
    return t.T.ravel(), y.T.ravel()
