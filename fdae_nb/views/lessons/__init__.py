"""The explorers of the tutorial notebooks, as `fd.lessons.NAME()`.

Users keep copies of the notebooks, so these names and their arguments are public.
"""

from .choosing import method_race
from .hybrid import akzo_steps, hybrid_parts, series_reach
from .jacobi import jacobi_basis, jacobi_circuit, jacobi_galerkin, jacobi_rivals
from .legendre import legendre_collocation, legendre_power
from .triangular import operational_matrices, triangular_integral, triangular_solution
from .waveform import closing_in, splitting_radius, window_cure

__all__ = [
    "akzo_steps",
    "closing_in",
    "hybrid_parts",
    "jacobi_basis",
    "jacobi_circuit",
    "jacobi_galerkin",
    "jacobi_rivals",
    "legendre_collocation",
    "legendre_power",
    "method_race",
    "operational_matrices",
    "series_reach",
    "splitting_radius",
    "triangular_integral",
    "triangular_solution",
    "window_cure",
]


def __dir__() -> list[str]:
    return __all__
