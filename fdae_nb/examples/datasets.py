"""Measurements that ship with the package. Each file opens with its units and its source."""

from importlib.resources import files
from typing import TYPE_CHECKING

from ..errors import unknown_name

if TYPE_CHECKING:
    import pandas as pd

_NAMES = ("indomethacin",)


def data(name: str) -> "pd.DataFrame":
    """The measurements for the example called `name`; `.attrs["source"]` gives units and credit.

    "indomethacin" has the plasma concentration `c` (µg/ml) at `t` hours after an intravenous
    dose: subject 6 of Kwan, Breault, Umbenhauer, McMahon and Duggan (1976), as given in R's
    Indometh data set.
    """
    import pandas as pd

    if not isinstance(name, str) or name not in _NAMES:
        raise unknown_name("data set", name, _NAMES)
    file = files("fdae_nb.examples") / "data" / f"{name}.csv"
    with file.open("rb") as stream:
        frame = pd.read_csv(stream, comment="#")
    lines = file.read_text(encoding="utf-8").splitlines()
    frame.attrs["source"] = " ".join(line[2:] for line in lines if line.startswith("# "))
    return frame
