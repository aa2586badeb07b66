"""Models from applications that are written as text, in the folder `models`."""

from functools import partial
from pathlib import Path
from typing import Any

from .._base import Array
from .._pickles import stored_as
from ..numerics.special import mittag_leffler
from ..problem import Problem

MODELS = Path(__file__).with_name("models")


@stored_as("indomethacin exact")
def _decay(t: Array, alpha: float, k: float, c0: float) -> Array:
    return c0 * mittag_leffler(-k * t**alpha, alpha)


# The fields that a text cannot give.
_FIELDS: dict[str, dict[str, Any]] = {
    "bagley_torvik": {"source": "Torvik and Bagley (1984)"},
    "battery": {},
    "brusselator": {"source": "Prigogine and Lefever (1968), with fractional orders"},
    "discharge": {},
    "doses": {},
    "epidemic": {},
    "indomethacin": {"exact": _decay},
    "mackey_glass": {"source": "Mackey and Glass (1977), with a fractional order"},
    "neuron": {"source": "Izhikevich (2003), with a fractional order"},
}


def _load(name: str) -> Problem:
    from ..equations import load  # slow to import, and the other examples do without it

    return load(MODELS / f"{name}.fdae").replace(**_FIELDS[name])


EXAMPLES = {name: partial(_load, name) for name in _FIELDS}
