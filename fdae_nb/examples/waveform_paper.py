"""The examples of Liu, Fu and Li (2017), and two on which waveform relaxation goes wrong."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base import Array
from .._pickles import stored_as
from ..problem.linear import LinearProblem

_SOURCE = "Liu, Fu and Li (2017), Example {}"


def _latex(P: ArrayLike, Q: ArrayLike, R: ArrayLike | None, unknowns: str, forcing: str) -> str:
    def matrix(rows: ArrayLike) -> str:
        lines = (" & ".join(f"{entry:g}" for entry in row) for row in np.asarray(rows))
        return r"\begin{bmatrix}" + r" \\ ".join(lines) + r"\end{bmatrix}"

    delayed = "" if R is None else rf" + {matrix(R)} z(t - \tau)"
    return (
        rf"\begin{{gathered}} {matrix(P)} D^\alpha z + {matrix(Q)} z{delayed} = f(t) \\ "
        rf"z = ({unknowns}), \quad f(t) = ({forcing}) \end{{gathered}}"
    )


@stored_as("waveform1 f")
def _forcing1(t: Array) -> list[Array]:
    return [np.sin(t), np.sin(t), 0 * t]


@stored_as("waveform2 f")
def _forcing2(t: Array) -> list[Array]:
    return [t, np.sin(t), 1 - np.cos(t), 0 * t]


@stored_as("waveform_diverging f")
def _sine_of_three(t: Array) -> list[Array]:
    return [np.sin(t), 0 * t, 0 * t]


@stored_as("waveform_transient f")
def _sine_of_two(t: Array) -> list[Array]:
    return [np.sin(t), 0 * t]


def _from_rest(
    matrices: tuple[ArrayLike, ArrayLike, ArrayLike | None],
    f: Callable[[Array], list[Array]],
    forcing: str,
    names: str,
    T: float,
    **fields: Any,
) -> LinearProblem:
    """A problem of order 1/2 with zero history, and the delay 1/2 if it has one."""
    P, Q, R = matrices
    unknowns = ", ".join(f"{name[0]}_{name[1]}" for name in names.split())
    return LinearProblem(
        P,
        Q,
        R,
        f,
        t_span=T,
        y0=np.zeros(len(names.split())),
        alpha=0.5,
        delay=None if R is None else 0.5,
        names=names.split(),
        equations=_latex(P, Q, R, unknowns, forcing),
        **fields,
    )


def waveform1() -> LinearProblem:
    P = [[-5, 1, 0], [1, 5, 0], [0, 0, 0]]
    Q = [[-0.1, 0, 0], [0, 0.3, 0.5], [0.001, 0, -0.5]]
    R = [[0.12, 0.2, 0], [0, 0.1, -0.5], [0, 0, 0.8]]
    return _from_rest(
        (P, Q, R),
        _forcing1,
        r"\sin t, \sin t, 0",
        "x1 x2 y1",
        4,
        title="Delay system with an unstable constraint",
        source=_SOURCE.format(1),
    )


def waveform2() -> LinearProblem:
    P = [[5, 1, 0, 0], [2, 6, 0, 0], [0, 0, 0, 0], [0, 0, 0, 0]]
    Q = [[4, 2, 1, 0.5], [1, 5, 0.8, 1.2], [0.1, 0.3, 6, 2], [0.2, 0.2, 2, 7]]
    R: list[list[float]] = [[3, 1.2, 4, 1], [1.4, 5, 2, 6], [1, 0, 3, 2], [0, 1, 1, 4]]
    return _from_rest(
        (P, Q, R),
        _forcing2,
        r"t, \sin t, 1 - \cos t, 0",
        "x1 x2 y1 y2",
        4,
        title="Delay system with two constraints",
        source=_SOURCE.format(2),
    )


def waveform_diverging() -> LinearProblem:
    P = [[1, 0.6, 0.6], [0.6, 1, 0.6], [0.6, 0.6, 1]]
    return _from_rest(
        (P, np.eye(3), np.eye(3) / 2),
        _sine_of_three,
        r"\sin t, 0, 0",
        "x1 x2 x3",
        1,
        title="Strong coupling, on which Jacobi sweeps diverge",
        source="A counterexample for the method of Liu, Fu and Li (2017); not in their paper",
    )


def waveform_transient() -> LinearProblem:
    return _from_rest(
        (np.eye(2), [[1, -3], [3, 1]], None),
        _sine_of_two,
        r"\sin t, 0",
        "x1 x2",
        4,
        title="A rotation, on which sweeps grow before they shrink",
        source="A counterexample for the method of Liu, Fu and Li (2017); not in their paper",
    )


EXAMPLES = {
    make.__name__: make for make in (waveform1, waveform2, waveform_diverging, waveform_transient)
}

# The parts P1, Q1 and R1 that the paper solves for in each sweep, as the option `splitting`.
SPLITTINGS = {
    "waveform1": {
        "P": [[-5, 0, 0], [0, 5, 0], [0, 0, 0]],
        "Q": [[-0.1, 0, 0], [0, 0.3, 0.5], [0.001, 0, -0.5 / 1.1]],
        "R": [[0.12, 0, 0], [0, 0.1, -0.5], [0, 0, 0.8]],
    },
    "waveform2": {
        "P": [[5, 0, 0, 0], [2, 6, 0, 0], [0, 0, 0, 0], [0, 0, 0, 0]],
        "Q": [[4, 0, 1, 0], [1, 5, 0.8, 1.2], [0.1, 0.3, 6, 0], [0.2, 0.2, 2, 7]],
        "R": [[3, 0, 4, 0], [1.4, 5, 2, 6], [1, 0, 3, 0], [0, 1, 1, 4]],
    },
}
