"""Equations as text. docs/equations.md describes the format.

The text goes through tokens, grammar (a syntax tree), roles (what each line is for), translate
(a tape), events and model (its structure), once. For each set of parameter values, setting and
chain give the numbers. For each layout of states, lowering gives one flat program for the rates
and their Jacobian. fields and problem wrap all this as a `Problem`, and doubts warns of likely
misreadings.
"""

import os

from .._base import limits
from ..errors import ProblemError
from ..problem import Problem
from ..readers.decoding import read_text
from .problem import read
from .source import Source

__all__ = ["load", "parse"]


def parse(text: str) -> Problem:
    """Read a problem from equations written as text. The text is never run as Python.

    Parameters
    ----------
    text : str
        Equations, initial values, parameters and the span, in any order, one to a line or
        separated by ``;``. The manual's page "Equations as text" has the grammar.

    Returns
    -------
    Problem
        The problem, with an exact Jacobian and a breakpoint wherever an input switches.

    Raises
    ------
    ProblemError
        If the text is no complete model. The message shows the line at fault.

    Warns
    -----
    AccuracyWarning
        If a part probably does not mean what was intended, such as ``1.5×10−3``.

    See Also
    --------
    load : Read the text from a file.

    Examples
    --------
    >>> problem = fd.parse('''
    ...     D^alpha x = -k*x + (t <= 1)
    ...     x(0) = 1
    ...     alpha = 0.5 in [0.05, 1]  # a parameter, with the range of its slider
    ...     k = 2
    ...     t in [0, 10]
    ... ''')
    >>> problem
    <Problem: x on [0, 10], alpha=0.5, k=2>
    >>> problem.breakpoints
    (1.0,)
    """
    if not isinstance(text, str):
        raise ProblemError(
            f"Expected equations as text, not {type(text).__name__}. For a file, use load(path)."
        )
    size = len(text) if len(text) > limits.TEXT_BYTES else len(text.encode(errors="replace"))
    cure = "Write a model of this size as a Python function, for `Problem`."
    limits.require_within("The size of the text in bytes", size, limits.TEXT_BYTES, cure)
    if text.endswith(".fdae") and "=" not in text:
        raise ProblemError(f"{text!r} looks like the name of a file. For a file, use load(path).")
    text = text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    return read(Source(text))


def load(path: str | os.PathLike[str]) -> Problem:
    """Read a problem from a file of equations.

    Parameters
    ----------
    path : str or os.PathLike
        A text file, written as for `parse`, in any common encoding.

    Returns
    -------
    Problem
        The problem, as `parse` gives it.

    Raises
    ------
    ProblemError
        If the file cannot be read or is no complete model. The message names the file.

    See Also
    --------
    parse : Read the equations from a string.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "decay.fdae")
    ...     _ = path.write_text("D^0.5 x = -k*x; x(0) = 1; k = 2; t in [0, 10]")
    ...     fd.load(path)
    <Problem: x on [0, 10], alpha=0.5, k=2>
    """
    text = read_text(path, limits.TEXT_BYTES, "model file")
    return read(Source(text, os.path.basename(path)))
