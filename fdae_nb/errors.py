"""What can go wrong, and helpers for saying so."""

import re
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from difflib import get_close_matches
from typing import Any


class ProblemError(ValueError):
    """The input is wrong. The message names the cause and the cure."""


class SolverError(RuntimeError):
    """A solve failed. `partial` is the `Solution` computed before that, or None."""

    def __init__(self, message: str, partial: Any = None) -> None:
        super().__init__(message)
        self.partial = partial


class AccuracyWarning(UserWarning):
    """There is a result, but it may not be the one that was asked for."""


_SCIPY_HABITS = {
    "args": "Give the problem its parameters by name, as params={'k': 2.0}.",
    "t_eval": "Call the solution, sol(t), for its values at any times.",
    "dense_output": "Every solution can be called at any time, as sol(t).",
    "events": "Declare known switching times as the problem's `breakpoints`.",
}


def brief(error: Exception) -> str:
    """An error's message for a reader who does not hold the error, and so has no `.partial`."""
    if not isinstance(error, ProblemError | SolverError):
        return f"{type(error).__name__}: {error}"
    return re.sub(r" The (?:(?!\. ).)*`partial`[^.]*\.", "", str(error))


def unknown_name(kind: str, name: object, known: Iterable[str]) -> ProblemError:
    """The error for a name that is not among `known`, with the nearest one suggested."""
    choices = list(known)
    by_lower = {choice.lower(): choice for choice in choices}
    near = get_close_matches(str(name).lower(), by_lower, n=1, cutoff=0.5)
    hint = f" Did you mean {by_lower[near[0]]!r}?" if near else ""
    if kind.endswith(("field", "option")) and name in _SCIPY_HABITS:
        hint = f" {_SCIPY_HABITS[str(name)]}"
    listed = ", ".join(choices[:40]) + (", …" if len(choices) > 40 else "")
    options = f" Choose from: {listed}." if choices else " There are none to choose from."
    return ProblemError(f"Unknown {kind} {name!r}.{hint}{options}")


_collector: ContextVar[list[str] | None] = ContextVar("collector", default=None)


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """Gather what `warn` would say. Unlike `warnings.catch_warnings`, this is safe in threads."""
    messages: list[str] = []
    token = _collector.set(messages)
    try:
        yield messages
    finally:
        _collector.reset(token)


def warn(message: str) -> None:
    """Issue an `AccuracyWarning` that points at the first caller outside this package."""
    if (collector := _collector.get()) is not None:
        collector.append(message)
        return
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("fdae_nb."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, AccuracyWarning, stacklevel=level)
