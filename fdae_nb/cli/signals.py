"""The signals of `--input`."""

from collections.abc import Mapping
from typing import Any

from ..errors import warn
from ..problem import Signal
from ..readers.choices import SeriesChoices, quoted
from ..readers.series import Table
from ..readers.sheet import Data


class _InputChoices(SeriesChoices):
    """One column of a file, which may be held, with advice in the words of `--input`."""

    def __init__(self, name: str, file: str, header: str, time: str | None) -> None:
        super().__init__(header, time)
        self._name, self._file = name, file

    def may_hold(self, name: str) -> bool:
        return name == self.NAME

    def advice(self, changes: Mapping[str, Any]) -> str:
        words = []
        for key, new in (self.given | dict(changes)).items():
            header = new[0] if isinstance(new, list) else new
            own = key == self.NAME
            value = f"{self._file}:{header}" if own else str(header)
            words.append(f"{self._name if own else f't_{self._name}'}={quoted(value)}")
        return f"--input {' '.join(words)}"


def read_signal(name: str, file: str, data: Data, header: str, time: str | None) -> Signal:
    """The input `name`, from the column `header` of `data`, which the user calls `file`."""
    table = Table(data, _InputChoices(name, file, header, time))
    (series,), _ = table.read()
    told = len(table.notes)
    signal = Signal(*table.input_samples(series))
    for gap in table.notes[told:]:
        warn(f"{gap} The input {name!r} is taken from the rows around.")
    return signal
