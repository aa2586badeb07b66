"""Which column holds the time, and which cells hold each unknown. A doubt is a question."""

import re
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..errors import Advice, ProblemError, worded
from .cells import is_missing, is_number, is_value
from .choices import ANY_HEADER, Choices, Request, listed, parse, position, positions
from .clocks import holds_moments
from .headers import Names, is_scatter, labelled, nearest, spellings, tidy, time_distance, words_of
from .sheet import Sheet

# The usual headers of a long table, in which one column says what each row measures.
_KEY = re.compile(r"(variable|analyte|species|quantity|channel|signal|sensor|parameter)( ?name)?")
_LOOSE_KEY = re.compile(r"species|signal")  # as often an animal, or the quality of a reading
_VALUE = re.compile(r"values?|val|dv|measurement|observation|reading|result")
_MOST_ENTRIES = 10_000  # more different words are remarks, not the names of variables
_COUNTER = re.compile(r"\w+ (points?|steps?|index|idx|id|no|nr|number|bin|slot|zone)")


class Source(NamedTuple):
    """A column that is read for "t" or an unknown, and the words of `columns` that choose it."""

    name: str
    column: int
    request: Request
    words: Any


def time_column(choices: Choices, names: Names, labels: Sequence[str]) -> int | None:
    """The position of the time, if this row has the makings of the header."""
    given = {
        name: [i for header in many for i in labelled(labels, parse(header, labels).header)]
        for name, many in choices.given.items()
    }
    taken = {i for found in given.values() for i in found}
    if taken and all(labels[i].isdecimal() and int(labels[i]) < len(labels) for i in taken):
        return None  # the numbers of columns, met by chance among the data
    claims, times = _claims(names, labels, taken)
    found = {name: list(distances) for name, distances in claims.items()} | given
    time = found.pop("t", None) if "t" in given else nearest(times)
    return time[0] if time and any(found.values()) else None


def _claims(
    names: Names, labels: Sequence[str], taken: set[int]
) -> tuple[dict[str, dict[int, int | None]], dict[int, int | None]]:
    """The distances of the other columns: to each unknown, and to the time."""
    free = {i: label for i, label in enumerate(labels) if label and i not in taken}
    claims = names.claims(free)
    claimed = {i for distances in claims.values() for i in distances}
    return claims, {i: time_distance(label) for i, label in free.items() if i not in claimed}


class Matching:
    """The `values` of the unknowns in a sheet, in the problem's order, and the `times` of each."""

    def __init__(self, sheet: Sheet, choices: Choices, names: Names) -> None:
        self._sheet, self._choices, self._names = sheet, choices, names
        self._labels, self._origin = sheet.labels, sheet.origin
        given = [self._given(key, one) for key, many in choices.given.items() for one in many]
        claims, times = _claims(names, self._labels, {source.column for source in given})
        clocks = {source.name: source for source in given if source.name not in choices.names}
        values = [source for source in given if source.name not in clocks]
        if not sheet.named and all(source.name in choices.inputs for source in values):
            raise self._ask_for_numbers()
        taken = {source.column for source in values}.union(*claims.values())
        self.time = clocks.get("t") or self._source("t", self._time(times, taken))
        for name, distances in claims.items():
            if name not in choices.given:
                values.append(self._source(name, self._only(name, nearest(distances))))
        values = [self._within_long_table(source) for source in values]
        if all(source.name in choices.inputs for source in values):
            values += self._long_table({s.column for s in values if not s.request.key})
        order = {name: i for i, name in enumerate(choices.names)}
        self.values = sorted(values, key=lambda source: order[source.name])
        self._require_distinct()
        self.times = {
            source.name: clocks.get(f"t_{source.name}") or self._shared_time(source)
            for source in self.values
        }

    def _word(self, column: int) -> str | int:
        label = self._labels[column]
        unique = self._sheet.named and positions(self._labels, label) == [column]
        return label if unique else column

    def _source(self, name: str, column: int, key: int | None = None, entry: str = "") -> Source:
        word = self._word(column)
        words = word if key is None else f"{word} where {self._word(key)} = {entry}"
        request = Request(word, key="" if key is None else str(self._word(key)), entry=entry)
        return Source(name, column, request, words)

    def _given(self, name: str, words: Any) -> Source:
        request = parse(words, self._labels)
        if request.held and not self._choices.may_hold(name):
            raise ProblemError(
                f"{words!r} asks for a held input, which cannot be given here. "
                "Leave out `held`" + Advice("; fd.Signal.read takes hold=True", "") + "."
            )
        if name in self._choices.names and not positions(self._labels, request.header):
            for key, entries in self._entries.items():
                if len(found := labelled(entries, request.header)) == 1 and self._value_columns:
                    column = self._value_columns[0]
                    request = request._replace(key=str(self._word(key)), entry=entries[found[0]])
                    return Source(name, column, request, words)
        return Source(name, position(self._labels, request.header, self._origin), request, words)

    def _ask(self, doubt: str, key: str, options: Sequence[Any], end: str = ".") -> ProblemError:
        advice = self._choices.advice({key: options[0]})
        for option in options[1:3]:
            advice = advice + " or " + self._choices.advice({key: option})
        return ProblemError(doubt + advice + end)

    def _shown(self) -> str:
        return ", ".join([repr(label) for label in self._labels if label][:20]) or "none"

    def _ask_for_numbers(self) -> ProblemError:
        name = self._choices.names[0]
        return ProblemError(
            f"Found no header above the rows of numbers in {self._origin}. Add one, such as "
            f"t,{name}, or number the columns from 0, as in "
            + self._choices.advice({"t": 0, name: 1} | self._choices.given)
            + "."
        )

    def _only(self, name: str, found: Sequence[int]) -> int:
        if len(found) > 1:
            doubt = f"{listed(self._labels, found)} of {self._origin} could each be {name}."
            raise self._ask(doubt + " Choose with ", name, [self._word(i) for i in found])
        return found[0]

    def _numbers(self, column: int) -> pd.Series:
        """A glance at a column's first cells, with NaN for what is not a plain number."""
        texts = self._sheet.cells.iloc[:100_000, column].astype(str).str.replace(",", ".")
        return pd.to_numeric(texts, errors="coerce").dropna()

    def _varies(self, column: int) -> bool:
        cells = self._sheet.cells.iloc[:, column].dropna()
        return is_value(self._first(column)) and bool(cells.ne(cells.iloc[0]).any())

    def _rising(self, taken: set[int]) -> list[int]:
        found = ((i, self._numbers(i)) for i in range(len(self._labels))[:50] if i not in taken)
        return [i for i, v in found if v.is_monotonic_increasing and 2 * v.nunique() > len(v) > 0]

    def _time(self, distances: dict[int, int | None], taken: set[int]) -> int:
        sheet, words = self._sheet, [words_of(label) for label in self._labels]
        ranks = {
            i: rank
            for i, known in distances.items()
            if known is not None
            and (rank := time_distance(self._labels[i], sheet.unit(i))) is not None
            and not (words[i] == "min" and "max" in words)
        }
        if not ranks:
            rising = self._rising(taken)
            if not sheet.named and rising == [0]:
                return 0
            doubt = (
                f"Found no time among the headers of {self._origin}: {self._shown()}. Call its "
                "column t or time, or choose it, as in "
            )
            raise self._ask(doubt, "t", [self._word(i) for i in rising] or [ANY_HEADER])
        if len(ranks) > 1:  # a "Date" in words, or one "Year" throughout, is not the time
            ranks = {i: rank for i, rank in ranks.items() if rank < 2 or self._varies(i)} or ranks
        clocks = {i for i in ranks if holds_moments(sheet, i)}
        counts = {i: rank for i, rank in ranks.items() if i not in clocks and rank < 3}
        found = nearest(ranks)
        if counts and min(counts.values()) <= max(1, ranks[found[0]]):
            found = nearest(counts)  # the elapsed time goes before the time of day
        elif counts:
            found += nearest(counts)
        time = self._only("t", found)
        counter = _COUNTER.fullmatch(words[time]) and self._rising({time, *taken})
        if counter and self._numbers(time).diff().dropna().eq(1).all():
            doubt = "may number the rows, and not hold their times"
        elif words[time].startswith("step") and not self._numbers(time).is_monotonic_increasing:
            doubt = "starts again at each step"
        else:
            return time
        raise self._ask(
            f"Column {self._labels[time]!r} of {self._origin} {doubt}. Choose the time, as in ",
            "t",
            [self._word(i) for i in [time, *self._rising({time, *taken})]],
        )

    def _first(self, column: int) -> object:
        cells = self._sheet.cells.iloc[:1000, column]
        return next((cell for cell in cells if not is_missing(cell)), "")

    @cached_property
    def _entries(self) -> dict[int, list[str]]:
        """The different words in each column of words."""
        found = {}
        for i, label in enumerate(self._labels):
            if label and isinstance(first := self._first(i), str) and first and not is_value(first):
                entries = pd.unique(self._sheet.cells.iloc[:, i].astype(str).dropna())
                if len(entries) <= _MOST_ENTRIES:
                    tidied = (tidy(entry) for entry in entries if not is_missing(entry))
                    found[i] = list(dict.fromkeys(tidied))
        return found

    @cached_property
    def _value_columns(self) -> list[int]:
        return [i for i, label in enumerate(self._labels) if _VALUE.fullmatch(words_of(label))]

    def _variables(self, key: int) -> dict[str, list[str]]:
        """The words of a column that name unknowns."""
        entries = self._entries[key]
        claims = self._names.claims(dict(enumerate(entries)))
        return {name: [entries[i] for i in nearest(found)] for name, found in claims.items()}

    def _long_table(self, inputs: set[int]) -> list[Source]:
        """The unknowns, where no header names one. The columns `inputs` are taken."""
        names = [name for name in self._choices.names if name not in self._choices.inputs]
        numeric = [
            i
            for i, label in enumerate(self._labels)
            if label and i not in (self.time.column, *inputs) and is_number(self._first(i))
        ]
        for key in self._entries:
            variables = {n: e for n, e in self._variables(key).items() if n in names}
            if not (variables and numeric):
                continue
            columns = self._value_columns or numeric
            name, entries = next(iter(variables.items()))
            if len(columns) == 1 and all(len(many) == 1 for many in variables.values()):
                return [self._source(n, columns[0], key, e) for n, (e,) in variables.items()]
            doubt = (
                f"Column {self._labels[key]!r} of {self._origin} names the unknowns, but it is "
                "not clear which cells hold their values. Choose them for each, as in "
            )
            options = [self._source(name, i, key, entry) for i in columns for entry in entries]
            raise self._ask(doubt, name, [option.words for option in options])
        likely = [i for i in numeric if not is_scatter(self._labels[i])]
        similar = [
            (name, i)
            for i in likely[:100]
            for name in names
            if name.casefold() in words_of(self._labels[i]).split()
        ]
        name, column = next(iter(similar), (names[0], likely[-1] if likely else None))
        example = "" if column is None else self._choices.advice({name: self._word(column)})
        doubt = (
            f"No header of {self._origin} names an unknown ({', '.join(names[:20])}); the "
            f"headers are {self._shown()}. Rename one, or "
        ) + Advice("pass ", explorer="fill in ")
        raise self._ask(doubt, name, [ANY_HEADER], (example and ", as in " + example) + ".")

    def _within_long_table(self, source: Source) -> Source:
        """`source`, less the rows that hold other variables."""
        request, label = source.request, self._labels[source.column]
        if request.key or request.part == "all rows" or labelled([label], source.name):
            return source
        generic = source.column in self._value_columns
        for key, entries in self._entries.items():
            named = _KEY.fullmatch(words_of(self._labels[key]))
            own = self._variables(key).get(source.name, [])
            if not (named or generic):  # subject C is not the unknown c
                own = [entry for entry in own if spellings(entry)[1] == source.name]
            if _LOOSE_KEY.fullmatch(words_of(self._labels[key])) and not self._variables(key):
                named = named if generic and self._shares_times(key) else None
            if len(entries) < 2 or not (own or named):
                continue
            options = [
                (entry, f"{source.words} where {self._word(key)} = {entry}")
                for entry in own or entries
            ]
            if len(own) == 1 and (named or generic):
                request = request._replace(key=str(self._word(key)), entry=own[0])
                return source._replace(request=request, words=options[0][1])
            doubt = (
                f"Column {label!r} of {self._origin} may hold several variables, which column "
                f"{self._labels[key]!r} tells apart: {', '.join(entries[:8])}. Choose, as in "
            )
            raise self._ask(doubt, source.name, [options[0][1], f"{source.words} in all rows"])
        return source

    def _shares_times(self, key: int) -> bool:
        """Whether rows with different words in the column `key` have the same time."""
        pairs = self._sheet.cells.iloc[:, [self.time.column, key]].astype(str).drop_duplicates()
        return bool(pairs.iloc[:, 0].duplicated().any())

    def _require_distinct(self) -> None:
        owners: dict[tuple[int, str, str], str] = {}
        for name, column, request, _ in [self.time, *self.values]:
            if (cells := (column, request.entry, request.part)) in owners:
                raise ProblemError(
                    f"Column {self._labels[column]!r} of {self._origin} is taken both for "
                    f"{owners[cells]} and for {name}. Spell it as one of them, or "
                    + worded("say which with {columns}.")
                )
            owners[cells] = name

    @cached_property
    def _time_columns(self) -> list[int]:
        """The time, and the columns that repeat its header, as t2 does t1."""
        stems = [re.sub(r"[ _.]?\d+$", "", spellings(label)[1]) for label in self._labels]
        stem = stems[self.time.column]
        return [i for i, other in enumerate(stems) if other == stem and stem]

    @cached_property
    def _own_times(self) -> dict[str, int]:
        """The columns such as t_y and "y time", by the name in them."""
        form = re.compile(r"(?:t|(?i:time))[ _](?!(?:s|h|d|min)$)(.+)|(.+)[ _](?i:time)")
        found = {i: form.fullmatch(spellings(label)[1]) for i, label in enumerate(self._labels)}
        return {parts[1] or parts[2]: i for i, parts in found.items() if parts}

    def _shared_time(self, source: Source) -> Source:
        """The time, unless the values seem to have another of their own."""
        time, label, cells = self.time.column, self._labels[source.column], self._sheet.cells
        alone = self.values[0].name == self.values[-1].name
        key = "t" if alone else f"t_{source.name}"
        before = max((i for i in self._time_columns if i < source.column), default=time)
        own = self._own_times.get(spellings(label)[1], before if abs(before - time) > 1 else time)
        if key in self._choices.given or key in self._choices.names or own == time:
            return self.time
        if own in [value.column for value in self.values] or np.array_equal(
            cells.iloc[:, own], cells.iloc[:, time]
        ):
            return self.time
        doubt = (
            f"{listed(self._labels, [time, own])} of {self._origin} could each be the time of "
            f"{label!r}. Choose with "
        )
        raise self._ask(doubt, key, [self._word(own), self.time.words])
