"""The result of a solve."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ._base import Array, checks
from ._pickles import Stored
from .errors import ProblemError, unknown_name

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


class Plottable:
    """A result that `fdae_nb.plot` can draw."""

    def plot(self, *args: Any, **options: Any) -> "Figure":
        """The Matplotlib figure that `fdae_nb.plot(result, ...)` gives."""
        import fdae_nb

        return fdae_nb.plot(self, *args, **options)


@dataclass(frozen=True, eq=False, repr=False)
class Solution(Plottable, Stored):
    """The unknowns over time. Call it, `sol(t)`, for their values at any time in the span.

    Attributes
    ----------
    t : The method's own times, increasing, from the start to the end of the span.
    y : The unknowns at those times, of shape (n, len(t)). `sol["x"]` is the row of `x`.
    names : The names of the unknowns.
    residual : The largest absolute residual of the constraints at each time; 0 without any.
    method : The name of the method.
    stats : The work done: `nfev` (points at which `fun` was evaluated), `njev`, `seconds`, and
        the method's own counts, such as `steps`.
    details : What only this method has, such as coefficients or iterates.
    """

    t: Array
    y: Array
    names: tuple[str, ...]
    residual: Array
    method: str
    stats: dict[str, Any]
    _dense: Callable[[Array], Array]  # times since the start (k,), to values (k, n)
    details: dict[str, Any] = field(default_factory=dict)

    def __call__(self, t: ArrayLike) -> Array:
        """The unknowns at a time, shape (n,), or at k times, shape (n, k)."""
        times = checks.real_array(t, "The time")
        t0, t1 = self.t[0], self.t[-1]
        slack = 4 * np.spacing(max(abs(t0), abs(t1)))  # a grid's last point may round past t1
        outside = (times < t0 - slack) | (times > t1 + slack)
        if outside.any():
            raise ProblemError(
                f"t={times[outside].flat[0]:.15g} is outside the solved span [{t0:.15g}, "
                f"{t1:.15g}]. Ask for a time inside it, or solve again over a longer `t_span`."
            )
        if not times.size:
            return np.empty((len(self.names), *times.shape))
        values = self._dense(np.clip(times.ravel(), t0, t1) - t0)
        return values.T.reshape(len(self.names), *times.shape)

    def __getitem__(self, name: str | int) -> Array:
        """One unknown at the times `t`, by name or by index."""
        if isinstance(name, int | np.integer):
            return self.y[name]
        if name not in self.names:
            raise unknown_name("name", name, self.names)
        return self.y[self.names.index(name)]

    def to_frame(self, t: ArrayLike | None = None) -> "pd.DataFrame":
        """A table with the column `t` and one per unknown, at the given times or its own."""
        import pandas as pd

        times, y = (self.t, self.y) if t is None else (np.ravel(t), self(np.ravel(t)))
        return pd.DataFrame(np.column_stack([times, y.T]), columns=["t", *self.names])

    def __repr__(self) -> str:
        shown = zip(self.names[:8], self.y[:, -1], strict=False)
        ends = ", ".join(f"{name} = {value:.5g}" for name, value in shown)
        more = f", … ({len(self.names)} unknowns)" if len(self.names) > 8 else ""
        return (
            f"Solution on [{self.t[0]:g}, {self.t[-1]:g}] by the {self.method} method\n"
            f"at t = {self.t[-1]:g}: {ends}{more}"
        )
