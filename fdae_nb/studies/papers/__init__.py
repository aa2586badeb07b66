"""The five papers' tables, recomputed."""

from collections.abc import Callable
from importlib import import_module

from ...errors import unknown_name
from .comparison import Comparison

# Each is a module here with `TABLES`, from a table's number to a function that recomputes it.
PAPERS = ("triangular", "hybrid", "jacobi", "legendre", "waveform")


def tables_of(paper: str) -> dict[str, Callable[[], Comparison]]:
    """The functions that recompute a paper's tables, by table number."""
    if paper not in PAPERS:
        raise unknown_name("paper", paper, PAPERS)
    return import_module(f"{__name__}.{paper}").TABLES


def reproduce(paper: str, table: int | float | str) -> Comparison:
    """Recompute a published table, and show it beside the printed values with a verdict.

    Parameters
    ----------
    paper : {"triangular", "hybrid", "jacobi", "legendre", "waveform"}
        The paper, by the name of its method.
    table : int, float or str
        The table's number in the paper, such as 2 or "5.5".

    Returns
    -------
    Comparison
        It has `printed` and `computed` (DataFrames), `verdict` and `reason`.

    Examples
    --------
    >>> fd.reproduce("hybrid", 1).verdict
    'reproduced'
    """
    tables = tables_of(paper)
    if str(table) not in tables:
        raise unknown_name(f"table of the {paper} paper,", str(table), tables)
    return tables[str(table)]()
