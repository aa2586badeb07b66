"""The problem: equations, orders, initial values and a span of time.

`records` holds the fields as given and the model bound from them, `binding` leads from the one to
the other, and `problem` is what users see.
"""

from typing import TYPE_CHECKING

from .._pickles import former_names
from .binding import FIRST_GUESSES
from .event import Event
from .problem import Problem, from_given
from .records import Given, bound, given
from .signal import Signal

__all__ = ["FIRST_GUESSES", "Event", "Given", "Problem", "Signal", "bound", "from_given", "given"]

if not TYPE_CHECKING:
    __getattr__ = former_names(__name__)
