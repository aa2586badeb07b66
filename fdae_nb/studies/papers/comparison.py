"""A published table beside the same table recomputed."""

from dataclasses import dataclass
from importlib.resources import files
from typing import Any, Literal

import numpy as np
import pandas as pd

from ..._pickles import Stored
from ..table import Tabular

Verdict = Literal["reproduced", "same decay", "not reproduced"]


def printed_table(name: str) -> pd.DataFrame:
    """A table as printed, misprints included, indexed by its first column."""
    with (files("fdae_nb.examples") / "tables" / f"{name}.csv").open(encoding="utf-8") as file:
        return pd.read_csv(file, index_col=0)


def like(printed: pd.DataFrame, values: Any) -> pd.DataFrame:
    """`values` under the labels of `printed`."""
    return pd.DataFrame(np.asarray(values), index=printed.index, columns=printed.columns)


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Tabular, Stored):
    """One table of a paper, as printed and as computed here.

    Attributes
    ----------
    title : str
        What the table holds.
    printed, computed : pandas.DataFrame
        The two tables, with the same rows and columns.
    verdict : {"reproduced", "same decay", "not reproduced"}
        It is worked out from the two.
    reason : str
        What explains the verdict.
    format : str
        The format of the numbers on display.
    floor : float
        A computed error below this is shown as "< floor": it is rounding noise, and differs
        between machines.

    Examples
    --------
    >>> table = fd.reproduce("hybrid", 1)
    >>> table.computed.index.equals(table.printed.index)
    True
    """

    title: str
    printed: pd.DataFrame
    computed: pd.DataFrame
    verdict: Verdict
    reason: str
    format: str = ".2e"
    floor: float = 0.0

    def _heading(self) -> str:
        return self.title

    def _footer(self) -> str:
        return f"Verdict: {self.verdict}. {self.reason}"

    def _cells(self) -> pd.DataFrame:
        labels = [row if isinstance(row, str) else f"{row:g}" for row in self.computed.index]
        cells: dict[tuple[str, str], Any] = {("", str(self.computed.index.name)): labels}
        for name in self.computed:
            cells[name, "printed"] = [self._text(value, 0.0) for value in self.printed[name]]
            cells[name, "ours"] = [self._text(value, self.floor) for value in self.computed[name]]
        return pd.DataFrame(cells)

    def _text(self, value: float, floor: float) -> str:
        if np.isnan(value):
            return "–"
        return f"< {floor:.0e}" if abs(value) < floor else format(value, self.format)
