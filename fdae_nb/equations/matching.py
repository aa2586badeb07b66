"""Which equation determines which unknown, and what to say if they do not pair up."""

from typing import Any

from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching

from ..errors import ProblemError
from . import advice
from .roles import Roles


def match(holds: list[set[int]], n: int) -> list[int]:
    """For each of n unknowns an equation, or −1. Equation i can determine those in `holds[i]`."""
    rows = [i for i, unknowns in enumerate(holds) for _ in unknowns]
    columns = [unknown for unknowns in holds for unknown in sorted(unknowns)]
    graph: Any = csr_array(([1] * len(rows), (rows, columns)), shape=(len(holds), n))
    graph.indices, graph.indptr = graph.indices.astype("int32"), graph.indptr.astype("int32")
    return maximum_bipartite_matching(graph, perm_type="row").tolist()


def mismatch(roles: Roles, holds: list[set[int]], rows: list[int]) -> ProblemError:
    """The error for a matching `rows` that leaves out an unknown or an equation."""
    source, names, equations = roles.source, roles.unknowns, roles.equations
    counts = f"{_several(len(equations), 'equation')} for {_several(len(names), 'unknown')}"
    counts += f" ({_listed(names)})"
    loose = [names[i] for i in _undetermined(holds, rows)]
    if len(equations) < len(names):
        suspects = [name for name in loose if name in roles.algebraic]
        suspects = [name for name in suspects if name not in roles.assigned] or suspects
        for name in suspects:
            node = roles.algebraic[name]
            if name not in roles.assigned and advice.foreign(name, roles.is_called(node)):
                return roles.undefined(node)
        # A name that stands only beside derivatives is more likely a forgotten parameter.
        differential = len(roles.differential)
        constrained = {
            names[i] for row in holds if min(row, default=0) >= differential for i in row
        }
        suspects = [name for name in suspects if name not in constrained] or suspects
        if suspects and suspects[0] not in roles.assigned:
            if len(suspects) <= len(names) - len(equations):
                detail = f", which leaves too few equations:\n{counts}"
                return roles.undefined(roles.algebraic[suspects[0]], detail)
            return source.error(
                roles.algebraic[suspects[0]],
                f"There are too few equations: {counts}. One of {_listed(suspects)} is not "
                f"defined. Give it a value, as in `{suspects[-1]} = 1`, or add an equation."
                "\nA measured input needs a value too; then drive it with a signal.",
            )
        name = (suspects or loose)[-1]
        return source.error(
            (roles.differential | roles.algebraic)[name],
            f"There are too few equations: {counts}. Add one for `{name}`.",
        )
    row = max(set(range(len(equations))) - set(rows))
    spare = equations[row]
    if len(equations) > len(names):
        return source.error(
            spare,
            f"There are too many equations: {counts}. Remove one, or remove the value of a "
            f"parameter that is meant to be an unknown.{''.join(map(roles.as_action, equations))}",
        )
    given = {n.text for side in (spare.left, spare.right) for n in side.mentions()}
    given -= {"t", *roles.constant, *roles.definitions}
    if len(given) == 1 and (name := given.pop()) in roles.differential and not holds[row]:
        return source.error(
            spare,
            f"This fixes `{name}`, and `{source.excerpt(roles.differential[name])}` takes its "
            f"derivative, which makes a system of index 2 or more.\n{advice.known_input(name)}",
        )
    return source.error(
        spare,
        f"This equation has no algebraic unknown or highest derivative left to determine, and "
        f"no equation is left for {_listed([n for n in loose if n in roles.algebraic] or loose)}. "
        "Unless a name is misspelled, the system has index 2 or more, and only index 1 is "
        "supported. Differentiate this equation, or use it to remove an unknown.",
    )


def _undetermined(holds: list[set[int]], rows: list[int]) -> list[int]:
    """The unknowns that some largest matching leaves out: those on alternating paths."""
    found = {unknown for unknown, row in enumerate(rows) if row < 0}
    while more := {u for u, row in enumerate(rows) if u not in found and holds[row] & found}:
        found |= more
    return sorted(found)


def _several(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def _listed(names: list[str]) -> str:
    return ", ".join(names[:12]) + (", …" if len(names) > 12 else "")
