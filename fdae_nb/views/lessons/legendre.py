"""The explorers of the notebook on Legendre collocation."""

import numpy as np

from ...bases.spectral import Legendre
from ...methods import solve
from ...methods.legendre import checked_power, regularizing_power
from .. import controls
from ..explorer import Explorer
from ..scene import Curve, Panel, Scene, styled
from . import spectral

_EXAMPLES = {
    "5.1 singular start": "legendre1",
    "5.2 growing mode": "legendre2",
    "5.3 forced relaxation": "legendre3",
    "5.4 oscillation": "legendre4",
}
_POWERS = (1, 2, 3, 4, 5, 7, 10, 20)
_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


def legendre_collocation(example: str = "legendre3", N: int = 8, q: int | None = None) -> Explorer:
    """One of the paper's examples in t and in u, with its error before and after regularization.

    Parameters
    ----------
    example : str, default "legendre3"
        The opening example: "legendre1" to "legendre4".
    N : int, default 8
        The opening degree.
    q : int, optional
        The opening power in t = T u^q; by default the one that suits the order.

    Returns
    -------
    Explorer
        Its controls are `alpha`, `N`, `example` and `q`.

    Examples
    --------
    >>> fd.lessons.legendre_collocation().scene.panels[0].title
    'Solution in t'
    """
    knobs = spectral.example_controls(_EXAMPLES, example, N)
    offered = ["auto", *sorted({*_POWERS, 1 if q is None else checked_power(q)})]
    return Explorer({**knobs, "q": controls.steps("q", offered, q or "auto")}, _collocation)


def _collocation(alpha: float, N: int, example: str, q: int | str) -> Scene:
    case, suited = spectral.case(example, alpha), regularizing_power([alpha])
    q = suited if isinstance(q, str) else q
    solution = solve(case.problem, "legendre", N=N, q=q, progress=False)
    error, degrees = case.error(solution), spectral.ladder(case, N)
    curves = [spectral.error_curve(3, "before: q = 1", case, "legendre", degrees, q=1)]
    if (after := q if q > 1 else suited) > 1:
        label = f"after: q = {after}"
        curves.append(spectral.error_curve(2, label, case, "legendre", degrees, q=after))
    raised = str(q).translate(_SUPERSCRIPTS)
    panels = [
        spectral.solution_panel("Solution in t", case, solution),
        spectral.solution_panel(f"Solution in u, where t = T u{raised}", case, solution, in_u=True),
        Panel(
            "Convergence", "N", "L² error", [*curves, spectral.chosen_point(N, error)], ylog=True
        ),
        spectral.coefficient_panel(solution),
    ]
    whole = "a whole number" if q % suited == 0 else "not a whole number"
    status = f"L² error {error:.1e}. qα = {q * alpha:g} is {whole}."
    return Scene(panels, status, solution, code=case.code("legendre", N=N, q=q))


def legendre_power(example: str = "legendre3", N: int = 16) -> Explorer:
    """The error against q at a fixed degree, and where each q puts the nodes.

    Parameters
    ----------
    example : str, default "legendre3"
        The opening example: "legendre1" to "legendre4".
    N : int, default 16
        The opening degree.

    Returns
    -------
    Explorer
        Its controls are `alpha`, `N` and `example`.

    Examples
    --------
    >>> fd.lessons.legendre_power().scene.panels[0].title
    'Error for each q'
    """
    return Explorer(spectral.example_controls(_EXAMPLES, example, N), _power)


def _power(alpha: float, N: int, example: str) -> Scene:
    case = spectral.case(example, alpha)
    errors = [spectral.error_at(case, "legendre", N, q=q) for q in _POWERS]
    best, suited = _POWERS[int(np.nanargmin(errors))], regularizing_power([alpha])
    default = spectral.chosen_point(suited, errors[_POWERS.index(suited)], "the default")
    curves = [styled(0, _POWERS, errors, f"N = {N}", markers=True), default]
    nodes = np.array([Legendre(N, q, case.T).t for q in _POWERS])
    dots = Curve(nodes.ravel(), np.repeat(_POWERS, N + 1), "nodes", line="none", marker="circle")
    panels = [
        Panel("Error for each q", "q", "L² error", curves, xlog=True, ylog=True),
        Panel("Where each q puts the nodes", "t", "q", [dots], ylog=True, xlim=(0, case.T)),
    ]
    status = f"The default is q = {suited}; the best here is q = {best}."
    return Scene(panels, status, code=case.code("legendre", N=N, q=best))
