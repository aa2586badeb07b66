"""Signals that are finer than a grid, averaged so that no sample falls between its nodes."""

import dataclasses

import numpy as np

from ..._base import Array
from ...problem import Problem, Signal, from_given, given
from ...problem.signal import corners, signals_in


def on_grid(problem: Problem, nodes: Array, order: int) -> tuple[Problem, Array]:
    """The problem for a rule of this order on these nodes, and the breakpoints that remain."""
    averaged, breakpoints = {}, np.array(problem.breakpoints)
    for name, signal in signals_in(problem.params).items():
        times = corners(signal)
        steps = nodes.searchsorted(times[(nodes[0] < times) & (times < nodes[-1])])
        if (np.diff(steps) == 0).any():
            averaged[name] = Signal(nodes, _node_values(signal, nodes, order))
            breakpoints = np.setdiff1d(breakpoints, times)
    if averaged:
        new = dataclasses.replace(given(problem), params={**problem.params, **averaged})
        problem = from_given(type(problem), new)
    return problem, breakpoints


def _node_values(signal: Signal, nodes: Array, order: int) -> Array:
    """Values at the nodes from which the rule gets the signal's own integral."""
    cuts = np.union1d(nodes, np.clip(signal.t, nodes[0], nodes[-1]))
    areas = np.diff(cuts) * signal((cuts[:-1] + cuts[1:]) / 2)
    means = np.add.reduceat(areas, cuts.searchsorted(nodes[:-1])) / np.diff(nodes)
    before, after = np.append(means[0], means), np.append(means, means[-1])
    return before if order == 1 else (before + after) / 2
