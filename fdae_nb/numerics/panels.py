"""Piecewise polynomials on [0, 1], on panels that halve towards 0 so as to follow any power of t.

Unlike one polynomial on the whole span, they keep trouble at late times from spoiling early ones.
"""

from functools import lru_cache

import numpy as np
from scipy.special import gamma

from .._base import Array
from .._pickles import Stored
from . import polynomials
from .quadrature import gauss_jacobi
from .spectral import integration_matrix

POINTS = 12  # per panel; t^α on [a, 2a] is then interpolated to about 1e-11
_SHORTEST = 2.0**-36


class Panels(Stored):
    """`count` equal panels, a power of 2, with the first one halved again and again.

    A function is given by its values (len(nodes), n) at the Gauss-Legendre points of each panel.
    """

    def __init__(self, count: int) -> None:
        halves = _SHORTEST * 2.0 ** np.arange(round(-np.log2(_SHORTEST * count)))
        self.count = count
        self.edges = np.concatenate([[0], halves, np.arange(1, count + 1) / count])
        self.widths = np.diff(self.edges)
        local = polynomials.nodes(POINTS - 1)
        self.nodes = (self.edges[:-1, None] + self.widths[:, None] * local).ravel()

    def integrate(self, values: Array, alpha: float) -> Array:
        """The fractional integral at the nodes. The values must be finite."""
        return _integration_matrix(self.count, alpha) @ values

    def interpolate(self, values: Array, s: Array) -> Array:
        """The function at the points s (k,), of shape (k, n)."""
        panel = np.searchsorted(self.edges[1:-1], s)
        weights = _lagrange((s - self.edges[panel]) / self.widths[panel])
        terms = (weights[:, [j]] * values[POINTS * panel + j] for j in range(POINTS))
        return sum(terms, np.zeros(values.shape[1]))

    def jumps(self, values: Array) -> Array:
        """At each node, the gap between its panel and the one before: the error of the pieces."""
        ends = _lagrange(np.array([0.0, 1.0])) @ values.reshape(len(self.widths), POINTS, -1)
        gaps = np.zeros_like(ends[:, 0])
        gaps[1:] = abs(ends[1:, 0] - ends[:-1, 1])
        return gaps.repeat(POINTS, axis=0)


def _lagrange(x: Array) -> Array:
    """The weights (len(x), POINTS) that interpolate a panel's values at x in [0, 1]."""
    return polynomials.basis(POINTS - 1, x) @ polynomials.to_coefficients(POINTS - 1)


@lru_cache(maxsize=4)
def _integration_matrix(count: int, alpha: float) -> Array:
    panels = Panels(count)
    local, weights = gauss_jacobi(POINTS)
    # Row i's time, in the coordinate in which panel j is [0, 1].
    x = (panels.nodes[:, None] - panels.edges[:-1]) / panels.widths
    blocks = np.zeros((*x.shape, POINTS))
    far, near = x >= 2, (x > 1) & (x < 2)
    blocks[far] = weights * (x[far][:, None] - local) ** (alpha - 1)

    # Just after a panel the kernel is nearly singular. In v = log(x − s) it is smooth.
    places, which = np.unique(x[near].round(13), return_inverse=True)
    fine, fine_weights = gauss_jacobi(3 * POINTS)
    length = np.log(places / (places - 1))[:, None]
    distance = (places - 1)[:, None] * np.exp(length * fine)
    shapes = _lagrange((places[:, None] - distance).ravel()).reshape(*distance.shape, POINTS)
    blocks[near] = np.einsum("xf,xfp->xp", length * fine_weights * distance**alpha, shapes)[which]

    blocks /= gamma(alpha)
    own = integration_matrix(POINTS - 1, alpha)
    blocks[(x > 0) & (x < 1)] = np.tile(own, (len(panels.widths), 1))
    blocks *= panels.widths[:, None] ** alpha
    return blocks.reshape(len(x), -1)
