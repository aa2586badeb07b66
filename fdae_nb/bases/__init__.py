"""The bases of the papers' methods, with their operational matrices."""

from .piecewise import BlockPulse, Hybrid, Triangular
from .spectral import Jacobi, Legendre

__all__ = ["BlockPulse", "Hybrid", "Jacobi", "Legendre", "Triangular"]
