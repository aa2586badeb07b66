"""What the lessons on all five papers share."""

from collections.abc import Mapping

from ipywidgets import Widget

from .. import controls
from ..call import call


def order_slider(alpha: float, lowest: float = 0.05) -> Widget:
    """A slider for α, in twentieths up to 1."""
    return controls.slider("α", alpha, lowest, 1.0, 0.05)


def code(example: str, changes: Mapping[str, object], method: str, **options: object) -> str:
    """The call that solves an example in this way."""
    problem = call("fd.examples.get", repr(example), **changes)
    return call("fd.solve", problem, repr(method), **options)
