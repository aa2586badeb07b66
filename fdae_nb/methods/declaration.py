"""What a method says about itself. Refusals, the explorer's menu and the docs follow from it."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from .._base import checks
from ..errors import ProblemError, unknown_name
from ..problem import Problem
from ..problem.linear import is_linear
from ..solution import Solution


@dataclass(frozen=True)
class Feature:
    """Something that a problem may have, and a method may be unable to take."""

    phrase: str  # completes "The method cannot take ..."
    present: Callable[[Problem], bool]


DELAYS = Feature("delays", lambda p: any(p.delays))
BREAKPOINTS = Feature(
    "breakpoints", lambda p: any(p.t_span[0] < t < p.t_span[1] for t in p.breakpoints)
)
NONLINEAR = Feature(
    "a problem not declared linear (a LinearProblem, or linear equations as text)",
    lambda p: not is_linear(p),
)


@dataclass(frozen=True)
class Method:
    """One method.

    `run(system, progress, *, option=default, ...)` checks its options, calls `progress` with the
    fraction done, and returns `system.solution(...)`. Its keywords are the method's options.
    """

    name: str
    summary: str  # a few words for menus and tables
    run: Callable[..., Solution]
    choices: Mapping[str, tuple[Any, ...]]  # what an explorer offers; the first option sets size
    refuses: tuple[Feature, ...] = ()
    # Options that apply only while another option has a certain value.
    only_with: Mapping[str, tuple[str, Any]] = field(default_factory=dict)

    @cached_property
    def defaults(self) -> dict[str, Any]:
        """The options, with their default values."""
        slots = inspect.signature(self.run).parameters.values()
        return {slot.name: slot.default for slot in slots if slot.kind is slot.KEYWORD_ONLY}

    def obstacle(self, problem: Problem) -> str | None:
        """What keeps this method from taking `problem`, if anything does."""
        return next((feature.phrase for feature in self.refuses if feature.present(problem)), None)

    def check_options(self, options: Mapping[str, Any], problem: Problem) -> None:
        """Raise for an option that this method does not have."""
        for name in options:
            if name in self.defaults:
                continue
            if name == "alpha" or name in problem.params:
                raise ProblemError(
                    f"{name!r} belongs to the problem, not to the method. "
                    f"Solve problem.replace({name}=...) instead."
                )
            from . import NAMES, get_method  # the table imports this module

            if owners := [repr(other) for other in NAMES if name in get_method(other).defaults]:
                raise ProblemError(
                    f"Unknown {self.name} option {name!r}: it belongs to {', '.join(owners)}. "
                    f"Choose such a method, or one of the options {', '.join(self.defaults)}."
                )
            raise unknown_name(f"{self.name} option", name, [*self.defaults, "progress"])

    def tolerances(self, options: Mapping[str, Any]) -> tuple[float, Any]:
        """(rtol, atol): how far initial values may be moved without a warning."""
        rtol = checks.positive(options.get("rtol", 1e-6), "`rtol`")
        return rtol, checks.vector(options.get("atol", 1e-9), "`atol`")
