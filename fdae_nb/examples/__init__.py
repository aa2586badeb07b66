"""Named problems: applied models, and every example of the five papers."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

from ..errors import unknown_name
from ..problem import Problem
from .datasets import data

__all__ = ["data", "get", "names"]

# Each has `EXAMPLES`, from a name to a function that makes the problem.
_MODULES = (
    "applied",
    "from_text",
    "damarla_kundu",
    "jacobi_paper",
    "legendre_paper",
    "waveform_paper",
)


def _makers() -> dict[str, Callable[[], Problem]]:
    modules = (import_module(f"{__name__}.{module}") for module in _MODULES)
    return {name: make for module in modules for name, make in module.EXAMPLES.items()}


def names() -> list[str]:
    """The names of all examples."""
    return list(_makers())


def get(name: str, /, **changes: Any) -> Problem:
    """The example called `name`, with any `changes` as for `Problem.replace`."""
    makers = _makers()
    if not isinstance(name, str) or name not in makers:
        raise unknown_name("example", name, makers)
    problem = makers[name]()
    return problem.replace(**changes) if changes else problem
