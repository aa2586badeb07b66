"""The explorers of the notebook on the generalized Jacobi-Galerkin method."""

from dataclasses import replace
from functools import lru_cache

import numpy as np
from scipy.special import poch

from ..._base import Array, limits
from ...bases.spectral import Jacobi
from ...methods import solve
from ...numerics.polynomials import each_jacobi
from ...solution import Solution
from ...studies.papers.jacobi import adomian_sums, variational_iterates
from ...studies.papers.l2 import norm, norm_times, solve_at
from .. import controls
from ..explorer import Explorer
from ..scene import Curve, Panel, Scene, reference, styled
from ..solution_plot import FLOOR
from . import spectral
from .shared import order_slider

_EXAMPLES = {
    "6.1 in the trial space": "jacobi1",
    "6.2 singular start": "jacobi2",
    "6.3 smooth solution": "jacobi3",
    "6.4 forced relaxation": "jacobi4",
    "6.5 circuit": "jacobi5",
}
_RIVALS = {
    "jacobi2": ("VIM", "sweeps", variational_iterates),
    "jacobi4": ("ADM", "terms", adomian_sums),
}
_STEPS = 100
_T = np.union1d(spectral.EVEN, spectral.EVEN**12)  # fine where t^α is steep


def jacobi_basis() -> Explorer:
    """The generalized Jacobi functions, and their derivatives of order α.

    Returns
    -------
    Explorer
        Its controls are `alpha` and `N`.

    Examples
    --------
    >>> fd.lessons.jacobi_basis().scene.panels[0].title
    'Each function starts like t to the α'
    """
    knobs = {"alpha": order_slider(0.5), "N": controls.slider("N", 3, 1, 5)}
    return Explorer(knobs, _basis)


def _basis(alpha: float, N: int) -> Scene:
    limits.require_within("N", N, 40, "Type a smaller one; more curves cannot be told apart.")
    # D^α swaps the parameters of the Jacobi polynomial.
    swapped = enumerate(each_jacobi(N, _T, alpha, 0.0))
    derivatives = [styled(k, _T, 2**alpha * poch(k + 1, alpha) * P, f"k = {k}") for k, P in swapped]
    functions = [styled(k, _T, row, f"k = {k}") for k, row in enumerate(Jacobi(N, alpha)(_T))]
    panels = [
        Panel("Each function starts like t to the α", "t", "φₖ(t)", functions),
        Panel("Its derivative of order α is a polynomial", "t", "derivative of φₖ(t)", derivatives),
    ]
    status = f"By t = 0.001, φ₀ has risen {0.001**alpha:.1%} of the way."
    return Scene(panels, status, code=f"fd.bases.Jacobi({N}, {alpha:g})(t)")


def jacobi_galerkin(example: str = "jacobi4", N: int = 16) -> Explorer:
    """A solve of one of the paper's examples: its error, coefficients and convergence.

    Parameters
    ----------
    example : str, default "jacobi4"
        The opening example: "jacobi1" to "jacobi5".
    N : int, default 16
        The opening degree.

    Returns
    -------
    Explorer
        Its controls are `alpha`, `N` and `example`.

    Examples
    --------
    >>> fd.lessons.jacobi_galerkin().scene.panels[0].title
    'Solution'
    """
    return Explorer(spectral.example_controls(_EXAMPLES, example, N), _galerkin)


def _galerkin(alpha: float, N: int, example: str) -> Scene:
    case = spectral.case(example, alpha)
    solution = solve(case.problem, "jacobi", N=N, progress=False)
    error = case.error(solution)
    curve = spectral.error_curve(2, "worst unknown", case, "jacobi", spectral.ladder(case, N))
    curves = [*_slope(curve), curve, spectral.chosen_point(N, error)]
    panels = [
        spectral.solution_panel("Solution", case, solution),
        _error_panel(case, solution),
        spectral.coefficient_panel(solution),
        Panel("Convergence", "N", "L² error", curves, xlog=True, ylog=True),
    ]
    return Scene(panels, f"L² error {error:.1e}.", solution, code=case.code("jacobi", N=N))


def _error_panel(case: spectral.Case, solution: Solution) -> Panel:
    t = np.sin(np.pi / 2 * spectral.EVEN[1:]) ** 2  # spread like the nodes, without t = 0
    errors = np.maximum(abs(solution(t) - case.truth(t)), FLOOR)
    named = enumerate(solution.names)
    curves = [replace(styled(i, t, errors[i], name), width=1.2) for i, name in named]
    return Panel("Error", "t", "|error|", curves, ylog=True)


def _slope(curve: Curve) -> list[Curve]:
    """The straight line through the last two errors, unless they are rounding noise."""
    N, errors = np.asarray(curve.x, dtype=float), np.asarray(curve.y)
    if not errors[-2:].min() > 1e-13:
        return []
    order = np.log(errors[-2] / errors[-1]) / np.log(N[-1] / N[-2])
    ends = N[[0, -1]]
    return [
        reference(
            ends, errors[-1] * (N[-1] / ends) ** order, f"slope {-order:.1f}".replace("-", "−")
        )
    ]


def jacobi_rivals(example: str = "jacobi4", N: int = 8) -> Explorer:
    """The Galerkin method against Adomian's series, or against the variational iteration.

    Parameters
    ----------
    example : str, default "jacobi4"
        The opening example: "jacobi2" or "jacobi4".
    N : int, default 8
        The opening degree.

    Returns
    -------
    Explorer
        Its controls are `alpha`, `N` and `example`.

    Examples
    --------
    >>> fd.lessons.jacobi_rivals().scene.panels[0].title
    'The unknown x'
    """
    menu = {"6.2, against VIM": "jacobi2", "6.4, against ADM": "jacobi4"}
    knobs = spectral.example_controls(menu, example, N)
    return Explorer(knobs | {"N": controls.slider("N", N, 1, _STEPS)}, _rivals)


@lru_cache(maxsize=16)
def _approximations(case: spectral.Case) -> tuple[Array, Array]:
    """The rival's x after each step, at the times of the norm, and its errors."""
    values = _RIVALS[case.name][2](norm_times(), float(case.problem.alpha), _STEPS)
    return values[:, 0].copy(), np.maximum(norm(values - case.sampled).max(axis=1), FLOOR)


def _rivals(alpha: float, N: int, example: str) -> Scene:
    case, t = spectral.case(example, alpha), norm_times()
    (label, steps, _), (x, errors) = _RIVALS[example], _approximations(case)
    solution = solve_at(case.problem, "jacobi", N)
    shapes = [
        reference(t, case.sampled[0], "exact"),
        styled(0, t, solution(t)[0], f"Galerkin, N = {N}"),
        styled(1, t, x[N], f"{label}, {N} {steps}"),
    ]
    curves = [
        spectral.error_curve(0, "Galerkin", case, "jacobi", sorted({2, 8, 24, 64, N})),
        styled(1, np.arange(1, _STEPS + 1), errors[1:], label),
    ]
    panels = [
        Panel("The unknown x", "t", "x", shapes),
        Panel("Convergence", f"N, or {steps}", "L² error", curves, ylog=True),
    ]
    status = f"L² errors: Galerkin {case.error(solution):.1e}, {label} {errors[N]:.1e}."
    return Scene(panels, status, solution, code=case.code("jacobi", N=N))


def jacobi_circuit() -> Explorer:
    """The circuit of Example 6.5 as its order rises to 1.

    Returns
    -------
    Explorer
        Its controls are `alpha` and `N`.

    Examples
    --------
    >>> fd.lessons.jacobi_circuit().scene.panels[0].title
    'Capacitor voltage'
    """
    knobs = {
        "alpha": controls.slider("α", 0.75, 0.05, 1.0, 0.01),
        "N": controls.steps("N", spectral.DEGREES, 16),
    }
    return Explorer(knobs, _circuit)


def _circuit(alpha: float, N: int) -> Scene:
    classical = spectral.case("jacobi5", 1.0)
    case = replace(classical, problem=classical.problem.replace(alpha=alpha))
    solution = solve(case.problem, "jacobi", N=N, progress=False)
    values, limit = solution(_T), classical.truth(_T)
    panels = [
        Panel(
            title,
            "t",
            solution.names[i],
            [reference(_T, limit[i], "α = 1, exact"), styled(0, _T, values[i], f"α = {alpha:.2f}")],
        )
        for i, title in ((0, "Capacitor voltage"), (3, "Current"))
    ]
    status = f"L² distance from the classical solution: {classical.error(solution):.1e}."
    return Scene(panels, status, solution, code=case.code("jacobi", N=N))
