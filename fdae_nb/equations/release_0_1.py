"""Opens the text problems that release 0.1 pickled, as a `Problem` with a function in each field.

Those pickles also name `model.compiled` and `source.Source`. If these move, list them in
`_pickles.py` as the classes here are.
"""

from typing import Any

from ..problem import Given, Problem, from_given
from .fields import TYPESET, TextField
from .latex import Changes, typeset
from .problem import TextProblem


class _Field(TextField):
    """It turns into a plain `TextField` as it is opened."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        field = state.get("field") or self.field
        object.__setattr__(self, "__class__", TextField)
        TextField.__init__(self, state["model"], field, state.get("index"))


_Rates, _Jacobian, _History, _Breakpoints = (
    type(field, (_Field,), {"field": field}) for field in ("fun", "jac", "history", "breakpoints")
)


def restore_problem(cls: type[Problem], given: dict[str, Any]) -> Problem:
    """A `TextProblem` if `parse` made it, and not a user who borrowed its `fun`."""
    fun, others = given["fun"], (given[name] for name in ("t_span", "y0", "breakpoints"))
    if isinstance(fun, TextField):
        if given["equations"] == typeset(fun.model.roles, Changes()):
            cls, given = TextProblem, given | {"equations": TYPESET}
        elif any(getattr(field, "model", None) is fun.model for field in others):
            cls = TextProblem
    return from_given(cls, Given(**given))
