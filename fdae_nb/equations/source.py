"""The text of a model, and errors that point into it."""

from dataclasses import dataclass
from typing import Protocol

from ..errors import ProblemError

_WINDOW = 90  # characters of a long line that an error shows


class Span(Protocol):
    """A part of the text: a token, or a node of the syntax tree."""

    @property
    def start(self) -> int: ...

    @property
    def end(self) -> int: ...


@dataclass(frozen=True)
class Source:
    """A model's text, with "\\n" for line ends, and the name of its file if it has one."""

    text: str
    file: str = ""

    def excerpt(self, span: Span) -> str:
        """What was typed there, on one line and shortened to fit into a sentence."""
        words = " ".join(self.text[span.start : span.end].split())
        return words if len(words) <= 40 else words[:39] + "…"

    def line_number(self, span: Span) -> int:
        return self.text.count("\n", 0, span.start) + 1

    def error(self, span: Span | None, message: str) -> ProblemError:
        """The error with `message`, followed by the line with carets under `span`."""
        if span is None:
            return ProblemError(f"{self.file}: {message}" if self.file else message)
        first = self.text.rfind("\n", 0, span.start) + 1
        line = self.text[first:].partition("\n")[0]
        column = span.start - first
        if len(line) > _WINDOW and column > _WINDOW // 2:
            line, column = "…" + line[column - _WINDOW // 2 :], _WINDOW // 2 + 1
        if len(line) > _WINDOW:
            line = line[:_WINDOW] + "…"
        line = "".join(char if char.isprintable() else " " for char in line)
        carets = "^" * max(1, min(span.end - span.start, len(line) - column))
        place = f"{self.file}, line" if self.file else "Line"
        error = ProblemError(
            f"{place} {self.line_number(span)}: {message}\n    {line}\n    {' ' * column}{carets}"
        )
        vars(error)["_place"] = (span.start, span.end, str(message))
        return error


def place_of(error: BaseException) -> tuple[int, int, str] | None:
    """The start and end of what an error points to in a text, and its message without the line."""
    return vars(error).get("_place")
