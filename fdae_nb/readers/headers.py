"""Which column holds the time, and which hold unknowns."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import Any

from .._base.greek import spelling
from ..errors import Advice, ProblemError, message_of, unknown_name, worded

_TIME = re.compile(r"(elapsed[ _]?)?(times?|zeit|temps|tiempo|tempo|tijd)([ _]\w{1,7})?")
_TIME_UNIT = re.compile(r"(t_)?(ms|secs?|seconds?|mins?|minutes?|hrs?|hours?|days?|weeks?|years?)")
# "c (mg/l)", "c [mg/l]", "c in mg/l", "c, mg/l" and "c / mg"; not the ratio "c/c0".
_WITH_UNIT = re.compile(r"(.+?)(?: ?[(\[](.*)[)\]]| in (.+)|, (.+)| ?/ ?(\D+))")


def tidy(label: object) -> str:
    """A header with single spaces and no invisible marks."""
    return " ".join("".join(c for c in str(label) if unicodedata.category(c) != "Cf").split())


def _spellings(label: str, names: Sequence[str] = ()) -> list[str]:
    """What a header may be taken for, from the most literal reading to the loosest."""
    # y₁ is y1, and numpy.savetxt and MATLAB put a comment sign before the header.
    whole = bare = unicodedata.normalize("NFKC", label).lstrip("#% ")
    if (parts := _WITH_UNIT.fullmatch(whole)) and (
        parts[5] not in names or parts[5] == parts[1]  # "x/y" is a ratio, "V/V" is in volts
    ):
        bare = parts[1]
    folded = [text.casefold() for text in (whole, bare)]
    return [label, bare, *folded, *(re.sub("[ _]", "", text) for text in folded)]


def unit_of(label: str) -> str:
    """The unit in a header, or ""."""
    parts = _WITH_UNIT.fullmatch(label)
    unit = next((text for text in parts.groups()[1:] if text), "") if parts else ""
    return "" if unit == "t" else unit


def _distance(label: str, wanted: str, names: Sequence[str] = ()) -> int | None:
    """How loosely `label` must be read to be `wanted`; None if it cannot be."""
    wanted = tidy(wanted)
    plain = unicodedata.normalize("NFKC", wanted)
    folded = plain.casefold()
    targets = (wanted, plain, folded, folded, *[re.sub("[ _]", "", folded)] * 2)
    pairs = zip(_spellings(label, names), targets, strict=True)
    return next((rank for rank, (a, b) in enumerate(pairs) if a == b), None)


def _time_distance(label: str) -> int | None:
    _, bare, _, folded, *_ = _spellings(label)
    if bare == "t" or (_TIME.fullmatch(folded) and not re.search("[ _]", folded)):
        return 0
    if _TIME.fullmatch(folded) or folded in ("t_s", "t_h"):
        return 1
    if _TIME_UNIT.fullmatch(folded):
        return 2
    return 3 if bare == "T" else None  # more often a temperature, so any other name goes first


def _nearest(distances: Mapping[Any, int | None]) -> list[Any]:
    least = min((rank for rank in distances.values() if rank is not None), default=None)
    return [key for key, rank in distances.items() if rank is not None and rank == least]


def _labelled(labels: Sequence[str], wanted: Any) -> list[int]:
    return _nearest({i: _distance(label, wanted) for i, label in enumerate(labels) if label})


def position(labels: Sequence[str], wanted: object, origin: str) -> int:
    """The one column that the user calls `wanted`."""
    found = _labelled(labels, wanted)
    if not found:
        raise unknown_name(f"column of {origin},", wanted, filter(None, labels))
    if len(found) > 1:
        raise ProblemError(
            f"{_listed(labels, found)} of {origin} could each be {wanted!r}. Give the header in "
            "full, or make the headers different."
        )
    return found[0]


def _listed(labels: Sequence[str], found: Sequence[int]) -> str:
    return "Columns " + " and ".join(f"{i + 1} ({labels[i]!r})" for i in found[:5])


def _advice(headers: Mapping[str, str]) -> Advice:
    """The end of a sentence on how to say which header each name has."""
    entries = ", ".join(f"{name!r}: {header}" for name, header in headers.items())
    words = " ".join(name + "=" + header.strip("'") for name, header in headers.items())
    return Advice(f"columns={{{entries}}}.", shell=f"--column {words}.")


class Headers:
    """Finds the time, called "t", and the unknowns among a table's headers."""

    def __init__(self, names: Sequence[str], columns: object) -> None:
        self.names = tuple(names)
        self._given: dict[str, list[Any]] = {}
        example = _advice({"t": "'Hours'", names[0]: "'Reading'"})
        if not (columns is None or isinstance(columns, Mapping)):
            raise ProblemError(f"`columns` is {columns!r}. Give a mapping, such as {example}")
        for key, value in (columns or {}).items():
            name = "t" if key == "time" and key not in names else spelling(str(key), names)
            if name != "t" and name not in names:
                error = unknown_name(worded("key of {columns},"), key, ["t", *names])
                raise ProblemError(
                    message_of(error) + " The headers are the values, as in " + example
                )
            self._given[name] = list(value) if isinstance(value, list | tuple) else [value]
        if len(self._given.get("t", [None])) != 1:
            raise ProblemError(worded("{columns} must name one column for 't', as in ") + example)
        # A problem may have thousands of unknowns, and each header is tried against them.
        self._similar: dict[str, list[str]] = {}
        for name in names:
            self._similar.setdefault(_spellings(tidy(name))[4], []).append(name)

    def time_column(self, labels: Sequence[str]) -> int | None:
        """The position of the time, if this row has the makings of the header."""
        found = self._candidates(labels)
        times = found.pop("t")
        return times[0] if times and any(found.values()) else None

    def match(self, labels: Sequence[str], origin: str) -> dict[str, list[int]]:
        """The positions of "t" and of each measured unknown, in the problem's order."""
        given = {
            name: [position(labels, header, origin) for header in headers]
            for name, headers in self._given.items()
        }
        found = self._candidates(labels) | given
        shown = ", ".join([repr(label) for label in labels if label][:20]) or "none"
        if not found["t"]:
            raise ProblemError(
                f"Found no time among the headers of {origin}: {shown}. Call its column t or "
                "time, or pass " + _advice({"t": "HEADER"})
            )
        owners: dict[int, str] = {}
        for name, positions in found.items():
            if len(positions) > 1 and name not in given:
                raise ProblemError(
                    f"{_listed(labels, positions)} of {origin} could each be {name}. Rename one, "
                    "or choose with " + _advice({name: "HEADER"})
                )
            for i in positions:
                if i in owners:
                    raise ProblemError(
                        f"Column {labels[i]!r} of {origin} is taken both for {owners[i]} and for "
                        f"{name}. Spell it as one of them, or "
                        + worded("say which with {columns}.")
                    )
                owners[i] = name
        if len(owners) == 1:
            raise ProblemError(
                f"No header of {origin} names an unknown ({', '.join(self.names[:20])}); the "
                f"headers are {shown}. Rename one, or pass " + _advice({self.names[0]: "HEADER"})
            )
        return {name: found[name] for name in ("t", *self.names) if found.get(name)}

    def _candidates(self, labels: Sequence[str]) -> dict[str, list[int]]:
        found = {
            name: [i for header in headers for i in _labelled(labels, header)]
            for name, headers in self._given.items()
        }
        taken = {i for positions in found.values() for i in positions}
        claims: dict[str, dict[int, int | None]] = {"t": {}}
        for i, label in enumerate(labels):
            if i in taken or not label:
                continue
            spellings = _spellings(label, self.names)
            keys = () if spellings[1] == "t" else dict.fromkeys(spellings[4:])  # t is never T
            similar = (name for key in keys for name in self._similar.get(key, ()))
            distances = {name: _distance(label, name, self.names) for name in similar}
            for name in (nearest := _nearest(distances)):
                claims.setdefault(name, {})[i] = distances[name]
            if not nearest:
                claims["t"][i] = _time_distance(label)
        return {name: _nearest(distances) for name, distances in claims.items()} | found
