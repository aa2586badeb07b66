"""A table of cells under their headers, which remembers where each row came from."""

import reprlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...errors import ProblemError
from .headers import tidy


@dataclass(frozen=True, eq=False)
class Sheet:
    """The cells as they were found. Their index is what the user would call each row."""

    origin: str  # for messages: a quoted file name, or "the data"
    labels: Sequence[str]
    cells: pd.DataFrame
    separator: str = ""
    notes: tuple[str, ...] = ()  # what was passed over

    def place(self, row: Any) -> str:
        """Words for the row at a position, to open a message with."""
        return f"Row {self.cells.index[row]} of {self.origin}"


def from_memory(data: Any) -> Sheet:
    """A DataFrame, a Series or a mapping of arrays. A named index counts as a column."""
    if isinstance(data, np.ndarray) and data.dtype.names:
        data = {name: data[name] for name in data.dtype.names}
    if isinstance(data, Mapping):
        data = _from_mapping(data)
    elif isinstance(data, pd.Series):
        data = data.to_frame()
    if not isinstance(data, pd.DataFrame):
        raise ProblemError(
            f"The data are {reprlib.repr(data)}. Give a DataFrame, a mapping such as "
            "{'t': times, 'x': values}, or the path of a CSV, TSV or xlsx file."
        )
    if any(name is not None and name not in data.columns for name in data.index.names):
        data = data.reset_index(allow_duplicates=True)
    return Sheet("the data", [tidy(label) for label in data.columns], data)


def _from_mapping(data: Mapping[Any, Any]) -> pd.DataFrame:
    columns = {}
    for name, values in data.items():
        if np.ma.isMaskedArray(values):
            values = values.tolist()  # None where masked
        array = values if isinstance(values, np.ndarray) else np.array(values, dtype=object)
        if array.size and array.size != max(array.shape, default=1):
            raise ProblemError(
                f"The data's {name!r} has shape {array.shape}. Give one value for each time."
            )
        columns[name] = array.ravel()
    if len({len(values) for values in columns.values()}) > 1:
        sizes = ", ".join(f"{name!r} has {len(values)}" for name, values in columns.items())
        raise ProblemError(
            f"The data's arrays differ in length: {sizes}. Put NaN where nothing was measured."
        )
    return pd.DataFrame(columns)
