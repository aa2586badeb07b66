"""Equations as text. docs/equations.md describes the format.

The text goes through tokens, grammar (a syntax tree), roles (what each line is for), translate
(SymPy expressions) and model (compiled code), once. For each set of parameter values, setting and
chain give the numbers, and build wraps them as the fields of a `Problem`.
"""

import os

from .._base import limits
from ..errors import ProblemError
from ..problem import Problem
from ..readers.decoding import read_text
from .build import build
from .model import compiled
from .source import Source

__all__ = ["load", "parse"]


def parse(text: str) -> Problem:
    """The problem that `text` describes. The text is never run as Python.

        D^alpha x = -k*x + (t <= 1)     # equations, in any order
        x(0) = 1                        # initial values
        alpha = 0.5 in [0.05, 1]        # parameters, each with an optional range
        k = 2
        t in [0, 10]

    Raises `ProblemError`, which shows the line at fault.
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
    return build(compiled(Source(text)))


def load(path: str | os.PathLike[str]) -> Problem:
    """The problem in a text file, written as for `parse`, in any common encoding."""
    text = read_text(path, limits.TEXT_BYTES, "model file")
    return build(compiled(Source(text, os.path.basename(path))))
