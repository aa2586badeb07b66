"""What fits and sweeps share: the names that they can vary, and checks made before any solve."""

from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

from .._base.greek import spelling
from ..errors import ProblemError, unknown_name
from ..methods import checked_method
from ..problem import Problem
from ..problem.knobs import Knob, knobs
from ..problem.signal import signals_in


def chosen_knobs(problem: Problem, names: Iterable[str]) -> list[Knob]:
    """The orders, parameters and delays called `names`, of which none may be a signal."""
    available, chosen = knobs(problem), chosen_names(problem, names)
    for name in chosen:
        if name not in available:
            raise ProblemError(
                f"{name!r} is a signal, so it has no one value to fit. To fit its scale, multiply "
                "it by a parameter of its own."
            )
    return [available[name] for name in chosen]


def chosen_names(problem: Problem, names: Iterable[str]) -> list[str]:
    """The problem's own names for knobs and signals, with Greek letters spelled either way."""
    available, chosen = [*knobs(problem), *signals_in(problem.params)], list[str]()
    for given in names:
        name = spelling(given, available) if isinstance(given, str) else given
        if name in chosen:
            raise ProblemError(f"{name!r} is named twice, in two spellings. Remove one of them.")
        if name in available:
            chosen.append(name)
        elif name in ("y0", "dy0", *problem.names):
            raise ProblemError(
                f"{name!r} cannot be varied directly. An initial value is varied through a "
                "parameter: `x(0) = x0; x0 = 1` in text, or y0='x0', params={'x0': 1.0}."
            )
        else:
            raise unknown_name("order, parameter or delay", name, available)
    return chosen


def require_solvable(problem: Problem, method: str, options: Mapping[str, Any]) -> None:
    """Raise for what would make every solve fail, whatever the values."""
    checked_method(problem, method, options)


def settings_text(values: Mapping[str, object], digits: int = 6) -> str:
    """Words for a point, such as "alpha = 0.5, k = 2"."""
    return ", ".join(
        f"{name} = {format(value, f'.{digits}g' if isinstance(value, Real) else '')}"
        for name, value in values.items()
    )


def counted(number: int, noun: str) -> str:
    """Words such as "1 point" and "2,000 points"."""
    return f"{number:,} {noun}{'s' * (number != 1)}"
