"""What a method says about itself. Refusals, the explorer's menu and the docs follow from it."""

import inspect
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from .._base import checks
from ..errors import Option, ProblemError, unknown_name
from ..problem import Problem, bound
from ..problem.linear import is_linear
from ..problem.signal import warn_of_short_signals
from ..solution import Solution
from ..system import PlainForm, System
from ..system.constraints import high_index_message
from ..system.start import has_high_index, start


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
# A method refuses these two unless it lists them in `takes`.
EVENTS = Feature("events", lambda p: bool(bound(p).events))
# It shows only when the constraints are solved, so `Method.start` checks it, and not `obstacle`.
HIGH_INDEX = Feature("index 2 or more", has_high_index)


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
    takes: tuple[Feature, ...] = ()  # features that are refused by default

    @cached_property
    def defaults(self) -> dict[str, Any]:
        """The options, with their default values."""
        slots = inspect.signature(self.run).parameters.values()
        return {slot.name: slot.default for slot in slots if slot.kind is slot.KEYWORD_ONLY}

    def obstacle(self, problem: Problem) -> str | None:
        """What keeps this method from taking `problem`, if anything does."""
        refused = self.refuses if EVENTS in self.takes else (EVENTS, *self.refuses)
        return next((feature.phrase for feature in refused if feature.present(problem)), None)

    def check_options(
        self, options: Mapping[str, object], problem: Problem, others: Iterable["Method"] = ()
    ) -> None:
        """Raise for an option that this method lacks, naming those of `others` that have it."""
        for name in options:
            if name in self.defaults:
                continue
            if name == "alpha" or name in problem.params:
                raise ProblemError(
                    f"{name!r} belongs to the problem, not to the method. "
                    f"Solve problem.replace({name}=...) instead."
                )
            if owners := [repr(other.name) for other in others if name in other.defaults]:
                raise ProblemError(
                    f"Unknown {self.name} option {name!r}: it belongs to {', '.join(owners)}. "
                    f"Choose such a method, or one of the options {', '.join(self.defaults)}."
                )
            raise unknown_name(f"{self.name} option", name, [*self.defaults, "progress"])

    def start(self, problem: Problem, options: Mapping[str, object]) -> System:
        """The system for `run`, with consistent initial values."""
        rtol = checks.positive(options.get("rtol", 1e-6), Option("rtol"))
        atol = checks.vector(options.get("atol", 1e-9), Option("atol"))
        if atol.size not in (1, problem.n) or (least := min(atol.tolist())) < 0:
            raise ProblemError(
                Option("atol")
                + f" is {atol.tolist()}. Give one number ≥ 0, or {problem.n}, one per unknown."
            )
        warn_of_short_signals(problem.params, problem.t_span)
        system = System(PlainForm.of(problem), self.name, smallest=least / rtol or math.inf)
        start(system, rtol, atol)
        if system.high_index and HIGH_INDEX not in self.takes:
            raise ProblemError(high_index_message(system, 0.0))
        return system


def require_problem(problem: object) -> None:
    """Raise unless `problem` is a `Problem`."""
    if not isinstance(problem, Problem):
        raise ProblemError(
            f"Expected a Problem, not {type(problem).__name__}. Make one with "
            "fd.Problem(fun, t_span, y0, alpha), fd.parse(text) or fd.examples.get(name)."
        )
