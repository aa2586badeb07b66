"""Measurements that ship with the package. Each file opens with its units and its source."""

from importlib.resources import files
from typing import TYPE_CHECKING

from ..errors import unknown_name

if TYPE_CHECKING:
    import pandas as pd

DATA_SETS = ("battery_pulses", "indomethacin")


def data(name: str) -> "pd.DataFrame":
    """Read the measurements that belong to an example.

    Parameters
    ----------
    name : {"battery_pulses", "indomethacin"}
        The example. "indomethacin" has the plasma concentration `c` (µg/ml) at `t` hours after an
        intravenous dose: subject 6 of Kwan, Breault, Umbenhauer, McMahon and Duggan (1976), as
        given in R's Indometh data set. "battery_pulses" has the `Time` (s), `Current` (A) and
        `Voltage` (V) of a pulse test of a lithium-ion cell, by Kollmeyer and Skells (2020).

    Returns
    -------
    pandas.DataFrame
        A row for each time. Its `attrs["source"]` gives units and credit.

    Examples
    --------
    >>> fd.examples.data("indomethacin").head(2)
          t     c
    0  0.25  2.31
    1  0.50  1.44
    """
    import pandas as pd

    if not isinstance(name, str) or name not in DATA_SETS:
        raise unknown_name("data set", name, DATA_SETS)
    # A folder called `data` could be imported, and would then replace this function.
    file = files("fdae_nb.examples") / "measurements" / f"{name}.csv"
    with file.open("rb") as stream:
        frame = pd.read_csv(stream, comment="#")
    lines = file.read_text(encoding="utf-8").splitlines()
    frame.attrs["source"] = " ".join(line[2:] for line in lines if line.startswith("# "))
    return frame
