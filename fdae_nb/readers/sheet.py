"""A table of cells under their headers, which remembers where each row came from."""

import os
import reprlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from ..errors import ProblemError
from .headers import tidy, unit_of

Data: TypeAlias = pd.DataFrame | Mapping[str, ArrayLike] | str | os.PathLike[str]


@dataclass(frozen=True, eq=False)
class Sheet:
    """The cells as they were found. Their index is what the user would call each row."""

    origin: str  # for messages: a quoted file name, or "the data"
    labels: Sequence[str]
    cells: pd.DataFrame
    separator: str = ""
    notes: tuple[str, ...] = ()  # what was passed over
    index: Any = None  # the labels that the rows had in pandas, if they came from there
    named: bool = True  # False if the labels only number the columns
    unit_row: Sequence[str] = ()
    # Sets of rows that may be meant instead of all: "table 1", "table 2" or "visible rows".
    parts: Mapping[str, NDArray[np.bool_]] = field(default_factory=dict)

    def unit(self, column: int) -> str:
        """The unit in a column's header or below it, or ""."""
        return unit_of(self.labels[column]) or "".join(self.unit_row[column : column + 1])

    def place(self, row: Any) -> str:
        """Words for the row at a position, to open a message with."""
        return f"Row {self.cells.index[row]} of {self.origin}"


def row_list(rows: Sequence[Any]) -> str:
    """Words for some rows, such as "rows 3, 7"."""
    more = f" and {len(rows) - 5:,} more" if len(rows) > 5 else ""
    return f"row{'s' * (len(rows) > 1)} {', '.join(map(str, rows[:5]))}{more}"


def from_memory(data: Any) -> Sheet:
    """A DataFrame, a Series or a mapping of arrays. A named index counts as a column."""
    if isinstance(data, np.ndarray) and data.dtype.names:
        data = {name: data[name] for name in data.dtype.names}
    labelled = True
    if isinstance(data, Mapping):
        labelled = any(isinstance(values, pd.Series) for values in data.values())
        data = _from_mapping(data)
    elif isinstance(data, pd.Series):
        data = data.to_frame()
    if not isinstance(data, pd.DataFrame):
        raise ProblemError(
            f"The data are {reprlib.repr(data)}. Give a DataFrame, a mapping such as "
            "{'t': times, 'x': values}, or the path of a CSV, TSV or xlsx file."
        )
    index = data.index if labelled else None
    if any(name is not None and name not in data.columns for name in data.index.names):
        data = data.reset_index(allow_duplicates=True)
    return Sheet("the data", [tidy(label) for label in data.columns], data, index=index)


def aligned(series: pd.Series, index: Any, what: str) -> Any:
    """The values of `series` for the rows labelled `index`, or for rows with no labels (None)."""
    own = series.index
    if own.is_monotonic_increasing if index is None else own.equals(index):
        return series.to_numpy()
    if index is not None and own.is_unique and own.nlevels == index.nlevels:
        places = own.get_indexer(index)
        if (places >= 0).all():
            return series.to_numpy()[places]
    raise ProblemError(
        f"The index of {what} does not match the rows of the data. Take both from one table, or "
        "add .to_numpy() to pair them by position."
    )


def _from_mapping(data: Mapping[Any, Any]) -> pd.DataFrame:
    columns = {}
    indexes = [values.index for values in data.values() if isinstance(values, pd.Series)]
    index = indexes[0] if indexes else None
    for name, values in data.items():
        if isinstance(values, pd.Series) and len(values) == len(indexes[0]):
            values = aligned(values.astype(object), index, f"the data's {name!r}")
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
    # Unnamed, since a named index would count as a column.
    return pd.DataFrame(columns, None if index is None else index.set_names([None] * index.nlevels))
