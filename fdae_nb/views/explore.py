"""`fd.explore`: sliders and live plots for any problem."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from ..methods import checked_method
from ..problem import Problem
from .data_controls import DataControls
from .method_controls import MethodControls
from .problem_explorer import ProblemExplorer
from .solution_plot import chosen_names
from .view_controls import ViewControls

if TYPE_CHECKING:  # an explorer without data needs no fitting
    from ..studies.fit import Vary
    from ..studies.measurements import Columns, Data


def explore(
    problem: Problem,
    method: str = "adaptive",
    *,
    names: str | Iterable[str] | None = None,
    logx: bool = False,
    logy: bool = False,
    phase: tuple[str, str] | None = None,
    data: "Data | None" = None,
    columns: "Columns | None" = None,
    vary: "Vary | None" = None,
    **options: Any,
) -> ProblemExplorer:
    """Show a slider for each order, parameter and delay, and plots that follow them.

    Parameters
    ----------
    problem : Problem
        What to explore.
    method : str, default "adaptive"
        The opening method.
    names : str or sequence of str, optional
        The unknowns that are drawn at first.
    logx, logy : bool, default False
        Whether to open with log axes.
    phase : (str, str), optional
        Open with a phase plot of these two.
    data : DataFrame, mapping of arrays, or path, optional
        Measurements to draw under the curves and to fit, as for `fit`.
    columns : mapping, optional
        Their headers, as for `fit`. A parameter that it names follows its column, with no slider.
    vary : sequence of str or mapping, optional
        The sliders that the Fit button may move, by default all; or a dict with their bounds.
    **options
        The opening method's options, as for `solve`.

    Returns
    -------
    Explorer
        A widget with `controls` (by name), `solution`, and `error` (None, or what failed).
        Its `changes()` are the model's values that have been moved, and `show(problem)` swaps
        in an edited problem.

    Examples
    --------
    >>> decay = fd.Problem(lambda t, y, k: -k * y, 1, 1, 0.5, params={"k": 1.0})
    >>> explorer = fd.explore(decay)
    >>> explorer.controls["alpha"].value = 1
    >>> explorer.solution(1).round(4)
    array([0.3679])
    """
    checked_method(problem, method, options)
    measured = DataControls(problem, data, columns)
    if names is None and measured.overlay:
        names = measured.overlay.names
    view = ViewControls(problem, chosen_names(problem.names, names), logx, logy, phase)
    return ProblemExplorer(MethodControls(method, options), view, measured, vary)
