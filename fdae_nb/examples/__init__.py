"""Named problems: applied models, and every example of the five papers."""

from collections.abc import Callable

from ..errors import unknown_name
from ..problem import Problem
from . import applied, damarla_kundu, from_text, jacobi_paper, legendre_paper, waveform_paper
from .datasets import data

__all__ = ["data", "get", "names"]

_MAKERS: dict[str, Callable[[], Problem]] = {
    **applied.EXAMPLES,
    **from_text.EXAMPLES,
    **damarla_kundu.EXAMPLES,
    **jacobi_paper.EXAMPLES,
    **legendre_paper.EXAMPLES,
    **waveform_paper.EXAMPLES,
}


def names() -> list[str]:
    """List the examples.

    Returns
    -------
    list of str
        The names that `get` takes.

    Examples
    --------
    >>> fd.examples.names()[:2]
    ['akzo', 'supercapacitor']
    """
    return list(_MAKERS)


def get(name: str, /, **changes: object) -> Problem:
    """Make an example.

    Parameters
    ----------
    name : str
        One of `names()`.
    **changes : object
        Fields or parameters to change, as for `Problem.replace`.

    Returns
    -------
    Problem
        It has a `title` and its `equations`, and `exact` where the solution is known.

    Examples
    --------
    >>> fd.examples.get("akzo", alpha=0.9).alpha
    0.9
    """
    if not isinstance(name, str) or name not in _MAKERS:
        raise unknown_name("example", name, _MAKERS)
    problem = _MAKERS[name]()
    return problem.replace(**changes) if changes else problem
