"""What the user has said about the columns, and advice on how to say more."""

import re
import shlex
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

from .._base.greek import spelling
from ..errors import Advice, ProblemError, message_of, unknown_name, worded
from .cells import is_number
from .clocks import SECONDS
from .headers import labelled, tidy

ANY_HEADER = "HEADER"  # in advice, where no header suggests itself
# What may follow a header, in any order. Those that end in free text are tried last.
_CLAUSES = [
    re.compile(f"(?P<header>.+) {clause}")
    for clause in (
        "(?P<held>held)",
        "with decimal (?P<decimal>comma|point)",
        r"in (?P<part>all rows|visible rows|table \d+)",
        f"in (?P<unit>{'|'.join(SECONDS)})",
        "as (?P<form>h:m|m:s|d/m/y|m/d/y|y/m/d)",
        "where (?P<key>.+?) ?= ?(?P<entry>.+)",
        "since (?P<since>.+)",
    )
]


class Request(NamedTuple):
    """A header, and the clauses after it, as in "value where variable = c" or "Time in h"."""

    header: Any
    decimal: str = ""
    part: str = ""
    unit: str = ""
    form: str = ""
    key: str = ""
    entry: str = ""
    since: str = ""
    held: str = ""


def parse(wanted: object, labels: Sequence[str]) -> Request:
    """`wanted`, with as few of its words taken for clauses as leaves one of the `labels`."""
    request = Request(wanted)
    while not labelled(labels, request.header):
        found = next(filter(None, (c.fullmatch(tidy(request.header)) for c in _CLAUSES)), None)
        if not found:
            break
        request = request._replace(**found.groupdict())
    return request


def positions(labels: Sequence[str], wanted: object) -> list[int]:
    """The columns with the header `wanted`; or with that number, where no header is a number."""
    found = labelled(labels, wanted)
    if found or not re.fullmatch("[0-9]{1,9}", str(wanted)) or any(map(is_number, labels)):
        return found
    return [number] if (number := int(str(wanted))) < len(labels) else []


def position(labels: Sequence[str], wanted: object, origin: str) -> int:
    """The one column that the user calls `wanted`."""
    found = positions(labels, wanted)
    if not found:
        raise unknown_name(f"column of {origin},", wanted, filter(None, labels))
    if len(found) > 1:
        raise ProblemError(
            f"{listed(labels, found)} of {origin} could each be {wanted!r}. Give the header in "
            f"full, or in its place the column's number from 0, such as {found[0]}."
        )
    return found[0]


def listed(labels: Sequence[str], found: Sequence[int]) -> str:
    """Words for some columns, to open a message with."""
    return "Columns " + " and ".join(f"{i + 1} ({labels[i]!r})" for i in found[:5])


class Choices:
    """`columns`, as a list of headers for "t", for unknowns, and for their own times, "t_y".

    Those of the `parameters` that it names are the `inputs`. They come last in `names`.
    """

    def __init__(
        self, names: Sequence[str], columns: object, parameters: Collection[str] = ()
    ) -> None:
        self.given: dict[str, list[Any]] = {}
        example = _columns({"t": ["Hours"], names[0]: ["Reading"]}) + "."
        if not (columns is None or isinstance(columns, Mapping)):
            raise ProblemError(f"`columns` is {columns!r}. Give a mapping, such as {example}")
        keys = ["t", *names, *(f"t_{name}" for name in names)]
        named = (spelling(str(key), [*keys, *parameters]) for key in columns or {})
        self.inputs = [key for key in named if key in parameters and key not in (*keys, "time")]
        self.names = (*names, *self.inputs)
        keys += [*self.inputs, *(f"t_{name}" for name in self.inputs)]
        for key, value in (columns or {}).items():
            name = "t" if key == "time" and key not in names else spelling(str(key), keys)
            if name not in keys:
                error = unknown_name(worded("key of {columns},"), key, ["t", *names, *parameters])
                raise ProblemError(
                    message_of(error) + " The headers are the values, as in " + example
                )
            self.given[name] = list(value) if isinstance(value, list | tuple) else [value]
            if name not in names and len(self.given[name]) != 1:
                raise ProblemError(
                    worded("{columns} must name one column for ") + f"{name!r}, as in " + example
                )

    def may_hold(self, name: str) -> bool:
        """Whether `held` may follow the header for `name`."""
        return name in self.inputs

    def advice(self, changes: Mapping[str, Any]) -> str:
        """The whole argument that keeps what was given, but for `changes`."""
        lists = {key: new if isinstance(new, list) else [new] for key, new in changes.items()}
        return _columns(self.given | lists, explorer=_boxes(lists))


class SeriesChoices(Choices):
    """The arguments of a call that reads one column: its header, and `t`."""

    NAME = "the values"

    def __init__(self, header: object, t: object) -> None:
        super().__init__([self.NAME], {self.NAME: [header]} | ({} if t is None else {"t": [t]}))

    def advice(self, changes: Mapping[str, Any]) -> str:
        """The arguments that change."""
        single = {key: new[0] if isinstance(new, list) else new for key, new in changes.items()}
        return " and ".join(
            f"t={_literal(header)}" if key == "t" else f"the header {_literal(header)}"
            for key, header in single.items()
        )


def _literal(header: object) -> str:
    return ANY_HEADER if header is ANY_HEADER else repr(header)


def _boxes(headers: Mapping[str, list[Any]]) -> str | None:
    """The same choices in the explorer, whose boxes hold one header each and no own times."""
    if any(len(many) != 1 or name.startswith("t_") for name, many in headers.items()):
        return None
    return " and ".join(
        f"the box “{name} is”" if header is ANY_HEADER else f"“{name} is” {header}"
        for name, (header,) in headers.items()
    )


def _columns(headers: Mapping[str, list[Any]], explorer: str | None = None) -> Advice:
    entries = ", ".join(
        f"{name!r}: {_literal(many[0]) if len(many) == 1 else many}"
        for name, many in headers.items()
    )
    words = (f"{name}={quoted(str(one))}" for name, many in headers.items() for one in many)
    return Advice(f"columns={{{entries}}}", f"--column {' '.join(words)}", explorer)


def quoted(text: str) -> str:
    """`text` as one word of a command."""
    # Double quotes serve in the shells of Windows too.
    if re.fullmatch(r"[\w.-]+", text):
        return text
    return shlex.quote(text) if re.search(r'["$`\\!]', text) else f'"{text}"'
