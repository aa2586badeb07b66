"""Rows that sum up the others, and say so in a column that is not read."""

from collections.abc import Collection, Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .sheet import Sheet

_SURE = {"mean", "median", "geomean", "geometric mean", "stdev", "std dev", "standard deviation"}
_CLOSING = {"average", "avg", "total", "sum"}  # among the data, these may be a grade or an analyte
_BESIDE = {"sd", "s.d", "std", "se", "sem", "cv", "cv%", "%cv", "variance", "n", "count", "min"}
_BESIDE |= {"max", "minimum", "maximum", "25%", "50%", "75%"}  # alone, these may name a subject
_SPELLINGS = {
    case(word) + end: word
    for word in _SURE | _CLOSING | _BESIDE
    for case in (str.lower, str.upper, str.title, str.capitalize)
    for end in ("", ".", ":")
} | {"StDev": "stdev", "GeoMean": "geomean"}


def summaries(sheet: Sheet, used: Collection[int]) -> Iterator[NDArray[np.bool_]]:
    """For each unused column that labels some rows as summaries of others, which rows those are."""
    unused = (sheet.cells.iloc[:, i] for i in range(len(sheet.labels)) if i not in used)
    for cells in (sheet.cells.index.to_flat_index().to_series(), *unused):
        if cells.dtype.kind != "O":
            continue
        codes, entries = pd.factorize(cells.astype(str))
        spelled = [_SPELLINGS.get(entry.strip(), "") for entry in entries]
        if not any(spelled):
            continue
        words = np.array([*spelled, ""])[codes]  # the code of an empty cell is -1
        rows = words != ""
        found = words[rows].tolist()
        closing = rows[rows.argmax() :].all() and len(set(found)) == len(found)
        if rows.all() and "mean" in found:  # nothing but summaries, of which the means are the data
            yield words != "mean"
        elif (_SURE | _CLOSING if closing else _SURE).intersection(found):
            yield rows
