"""What can go wrong, and helpers for saying so.

A message is a string in Python's wording. What another front end must put differently is a field,
joined to the rest with `+` (an f-string would flatten it): `f"At {t}. " + worded("Raise {m}.")`.
"""

import sys
import traceback
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from difflib import get_close_matches
from string import Formatter
from typing import Any, Self


def _short_report(error: Exception) -> list[str]:
    """What IPython shows in place of a traceback: the message, and the user's lines that led to it.

    Our own frames would bury the message. A cause is from the user's code, and is shown whole.
    """
    lines = [f"{type(error).__name__}: {error}"]
    walked = zip(
        traceback.walk_tb(error.__traceback__),
        traceback.extract_tb(error.__traceback__),
        strict=False,
    )
    for (frame, _), call in walked:
        package = frame.f_globals.get("__name__", "").partition(".")[0]
        if package not in {"fdae_nb", "IPython", "scipy", *sys.stdlib_module_names}:
            inside = "" if call.name == "<module>" else f", in {call.name}"
            file = "" if package == "__main__" else f" of {call.filename}"
            lines.append(f"  From line {call.lineno}{file}{inside}: {call.line}")
    if error.__cause__:
        lines += ["", "It was caused by:", "".join(traceback.format_exception(error.__cause__))]
    return lines


class ProblemError(ValueError):
    """The input is wrong. The message names the cause and the cure.

    Examples
    --------
    >>> try:
    ...     fd.solve(fd.examples.get("akzo"), "hybrid", m=0)
    ... except fd.ProblemError as error:
    ...     print(error)
    `m` is 0. It must be a whole number, at least 1.
    """

    _render_traceback_ = _short_report


class SolverError(RuntimeError):
    """A solve failed.

    Parameters
    ----------
    message : str
        Where and why it failed, and what to try.
    partial : Solution, optional
        What was computed before that. It is kept as the attribute `partial`.

    Examples
    --------
    The solution of y' = y² from y(0) = 1 blows up at t = 1.

    >>> try:
    ...     fd.solve(fd.Problem(lambda t, y: y**2, 2, 1, 1))
    ... except fd.SolverError as error:
    ...     print(f"{error.partial.t[-1]:.3f}")
    1.000
    """

    _render_traceback_ = _short_report

    def __init__(self, message: str, partial: object = None) -> None:
        super().__init__(message)
        self.partial: Any = partial  # `Solution` is defined in a later layer


class AccuracyWarning(UserWarning):
    """There is a result, but it may not be the one that was asked for.

    Examples
    --------
    Make it an error:

    >>> import warnings
    >>> with warnings.catch_warnings(action="error", category=fd.AccuracyWarning):
    ...     fd.solve(fd.parse("x' = y; y = x; x(0) = 1; y(0) = 5; t in [0, 1]"))
    Traceback (most recent call last):
    fdae_nb.errors.AccuracyWarning: The initial values did not satisfy the constraints...
    """


class _Wording(str):
    def __add__(self, other: str) -> "Message":
        return Message(self, other)

    def __radd__(self, other: str) -> "Message":
        return Message(other, self)

    def __reduce__(self) -> tuple[type[str], tuple[str]]:
        return str, (str(self),)  # only Python opens a pickle, and it then names no class of ours


class Message(_Wording):
    """Plain text and fields in a row."""

    parts: tuple[str, ...]

    def __new__(cls, *texts: str) -> Self:
        self = super().__new__(cls, "".join(texts))
        self.parts = tuple(
            part for text in texts for part in (text.parts if isinstance(text, Message) else [text])
        )
        return self


class Option(_Wording):
    """An option of a method or an argument of `fit`: `name` in backticks, or name=value."""

    name: str
    value: object

    def __new__(cls, name: str, value: object = None) -> Self:
        self = super().__new__(cls, f"`{name}`" if value is None else f"{name}={value}")
        self.name, self.value = name, value
        return self


class Advice(_Wording):
    """Words for Python, with those for the command line or the explorer where they differ."""

    shell: str
    explorer: str

    def __new__(cls, python: str, shell: str | None = None, explorer: str | None = None) -> Self:
        self = super().__new__(cls, python)
        self.shell = python if shell is None else shell
        self.explorer = python if explorer is None else explorer
        return self


class Partial(_Wording):
    """The sentence that points to an error's `partial`, of use only to whoever holds the error."""


_ARGUMENTS = {"t_span": Advice("`t_span`", "the span"), "fun": Advice("`fun`", "the equations")}


def worded(template: str) -> Message:
    """A literal with a field for each {name}, which is an option, `t_span` or `fun`."""
    parts = []
    for text, name, _, _ in Formatter().parse(template):
        parts += [text, _ARGUMENTS.get(name) or Option(name)] if name else [text]
    return Message(*parts)


_SCIPY_HABITS = {
    "args": "Give the problem its parameters by name, as params={'k': 2.0}.",
    "t_eval": "Call the solution, sol(t), for its values at any times.",
    "dense_output": "Every solution can be called at any time, as sol(t).",
    "events": "Events belong to the problem: solve problem.replace(events=[...]).",
}


def message_of(error: BaseException) -> str:
    """`str(error)`, with its fields."""
    return error.args[0] if error.args and isinstance(error.args[0], _Wording) else str(error)


def brief(error: Exception) -> str:
    """An error's message for a reader who does not hold the error, and so has no `.partial`."""
    if not isinstance(error, ProblemError | SolverError):
        return f"{type(error).__name__}: {error}"
    return Message(*(p for p in Message(message_of(error)).parts if not isinstance(p, Partial)))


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
    return ProblemError("Unknown " + kind + f" {name!r}.{hint}{options}")


_collector: ContextVar[list[str] | None] = ContextVar("collector", default=None)
_heard = ContextVar("heard", default=True)


@contextmanager
def collected_warnings(heard: bool = True) -> Iterator[list[str]]:
    """Gather what `warn` would say. Unlike `warnings.catch_warnings`, this is safe in threads.

    A caller that discards the list passes `heard=False`, which spares the costly checks.
    """
    messages: list[str] = []
    collecting, hearing = _collector.set(messages), _heard.set(heard)
    try:
        yield messages
    finally:
        _collector.reset(collecting)
        _heard.reset(hearing)


def is_heard() -> bool:
    """Whether a warning would reach anyone."""
    return _heard.get()


def warn(message: str) -> None:
    """Issue an `AccuracyWarning` that points at the first caller outside this package."""
    if (collector := _collector.get()) is not None:
        collector.append(message)
        return
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("fdae_nb."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, AccuracyWarning, stacklevel=level)
