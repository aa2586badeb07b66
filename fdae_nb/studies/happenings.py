"""Words for the events of a solve."""

from ..problem import Problem
from ..problem.records import bound
from ..solution import Solution

_TIMES_SHOWN = 6


def event_lines(problem: Problem, solution: Solution) -> list[str]:
    """When each event happened, and whether one stopped the solve."""
    lines = []
    for event, times in zip(bound(problem).events, solution.t_events, strict=True):
        shown = [f"{t:.7g}" for t in times[:_TIMES_SHOWN]]
        if len(times) > _TIMES_SHOWN:
            shown[-1] = f"…, {times[-1]:.7g} ({len(times):,} times)"
        when = f"happened at t = {', '.join(shown)}" if shown else "did not happen"
        lines.append(f"`{event.label}` {when}.")
    return lines + [stop_text(solution)] * bool(solution.stopped)


def stop_text(solution: Solution) -> str:
    """A sentence for a solution that stopped early; "" for any other."""
    return (
        solution.stopped and f"Stopped early by `{solution.stopped}` at t = {solution.t[-1]:.7g}."
    )
