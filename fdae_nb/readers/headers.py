"""What a header says: which name it stands for, its unit, and whether it is the time."""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

_TIME = "(?:times?|zeit|temps|tiempo|tempo|tijd)"
_UNIT_WORD = "(?:ms|secs?|seconds?|mins?|minutes?|hrs?|hours?|days?|weeks?|years?)"
# From the surest header of a time to the least sure. T ranks with the last.
_TIMES = [
    re.compile(pattern)
    for pattern in (
        rf"(elapsed)?{_TIME}",
        rf"(elapsed ?)?{_TIME}( (elapsed|[shd]|[uμn]s|{_UNIT_WORD}))?|t [sh]",
        rf"(t )?{_UNIT_WORD}|(elapsed ?)?{_TIME} \w{{1,7}}"
        rf"|(test|step|run|total|sampl(e|ing)|rel\.?|relative) ?time( ([sh]|{_UNIT_WORD}))?",
        "date ?time|timestamp|date|datum",
    )
]
_TEMPERATURE = re.compile(r"(°|º|deg\w*\.?)? ?[CFK]|kelvin|celsius")
_SCATTER = re.compile(  # but Ci is a curie, and Se is selenium
    r"(?<![^\W_])(S\.?EM?|s\.?em?|CI|ci|(?i:s\.?d|std?dev|std(err)?|err(or)?s?|cv|rsd|sigma|σ"
    r"|variance|deviation|uncertainty))(?![^\W_]|\.? (?i:units?|curve))|^±"
)
_TOLERANCE = re.compile(r"(?<=[^\s,]),? ?(±|\+/?-).*")  # as in "mg/l ± SD", which holds the values
# "c (mg/l)", "c [mg/l]", "c in mg/l", "c, mg/l" and "c / mg"; not the ratio "c/c0".
_WITH_UNIT = re.compile(r"(.+?)(?: ?[(\[](.*)[)\]]| in (.+)|, (.+)| ?/ ?(\D+))")


def tidy(label: object) -> str:
    """A header with single spaces and no invisible marks."""
    return " ".join("".join(c for c in str(label) if unicodedata.category(c) != "Cf").split())


def spellings(label: str, names: Sequence[str] = ()) -> list[str]:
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


def distance(label: str, wanted: str, names: Sequence[str] = ()) -> int | None:
    """How loosely `label` must be read to be `wanted`; None if it cannot be."""
    wanted = tidy(wanted)
    plain = unicodedata.normalize("NFKC", wanted)
    folded = plain.casefold()
    targets = (wanted, plain, folded, folded, *[re.sub("[ _]", "", folded)] * 2)
    pairs = zip(spellings(label, names), targets, strict=True)
    rank = next((rank for rank, (a, b) in enumerate(pairs) if a == b), None)
    # The odd ranks drop what looks like a unit, but "c (SD)" is not c.
    return None if rank in (1, 3, 5) and unit_of(label) and is_scatter(label) else rank


def words_of(label: str) -> str:
    """A header without its unit, in lower case and with spaces for underscores."""
    return spellings(label)[3].replace("_", " ")


def time_distance(label: str, unit: str = "") -> int | None:
    """How loosely `label` must be read to be the time, from 0 to 3; None if it cannot be."""
    if _TEMPERATURE.fullmatch(unit or unit_of(label)):
        return None
    if (bare := spellings(label)[1]) in ("t", "T"):
        return 0 if bare == "t" else 3  # T is more often a temperature
    words = words_of(label)
    return next((rank for rank, form in enumerate(_TIMES) if form.fullmatch(words)), None)


def is_time(label: str) -> bool:
    """Whether a header may be that of the time."""
    return time_distance(label) is not None


def is_scatter(label: str) -> bool:
    """Whether a header such as "c (SD)" holds the scatter of what it names."""
    words = unit_of(label) or label.replace("_", " ").partition(" ")[2]
    is_mean = re.search("mean|avg|average", words.casefold())
    return not is_mean and bool(_SCATTER.search(_TOLERANCE.sub("", words)))


def is_time_unit(text: str) -> bool:
    """Whether `text` is the symbol of a unit of time, bare or in brackets."""
    return text.strip("[]()") in ("µs", "μs", "us", "ms", "s", "sec", "min", "h", "hr", "d")


def callable_names(labels: Sequence[str]) -> list[str]:
    """For each column that has a header, what singles it out: that header, or else its number."""
    counts = Counter(labels)
    return [label if counts[label] == 1 else str(i) for i, label in enumerate(labels) if label]


def nearest(distances: Mapping[Any, int | None]) -> list[Any]:
    """The keys with the least distance."""
    least = min((rank for rank in distances.values() if rank is not None), default=None)
    return [key for key, rank in distances.items() if rank is not None and rank == least]


def labelled(labels: Sequence[str], wanted: Any) -> list[int]:
    """The columns that the user may mean by `wanted`."""
    return nearest({i: distance(label, wanted) for i, label in enumerate(labels) if label})


class Names:
    """Finds a problem's unknowns among headers."""

    def __init__(self, names: Sequence[str]) -> None:
        self._names = names
        # A problem may have thousands of unknowns, and each header is tried against them.
        self._similar: dict[str, list[str]] = {}
        for name in names:
            self._similar.setdefault(spellings(tidy(name))[4], []).append(name)

    def claims(self, labels: Mapping[int, str]) -> dict[str, dict[int, int | None]]:
        """For each unknown, the labels that could stand for it, with their distances."""
        claims: dict[str, dict[int, int | None]] = {}
        for i, label in labels.items():
            forms = spellings(label, self._names)
            keys = () if forms[1] == "t" else dict.fromkeys(forms[4:])  # t is never T
            similar = (name for key in keys for name in self._similar.get(key, ()))
            distances = {name: distance(label, name, self._names) for name in similar}
            for name in nearest(distances):
                claims.setdefault(name, {})[i] = distances[name]
        return claims
