"""The result of a solve."""

from __future__ import annotations  # so that help() shows the names of types, unexpanded

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ._base import Array, checks
from ._base.console import printable
from ._pickles import Stored
from .errors import ProblemError, unknown_name

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


class Plottable:
    """A result that `fdae_nb.plot` can draw."""

    def plot(self, names: str | Sequence[str] | None = None, **options: Any) -> Figure:
        """Draw this result, as `fd.plot(result, ...)` does.

        Parameters
        ----------
        names : str or sequence of str, optional
            The unknowns to draw.
        **options
            The keywords of `fd.plot`, such as `logy` and `ax`.

        Returns
        -------
        matplotlib.figure.Figure
            The figure.

        Examples
        --------
        >>> fd.solve(fd.examples.get("akzo")).plot("y2", logy=True).axes[0].get_yscale()
        'log'
        """
        # The views build on the results, so `plot` is bound late, as a public name of the package.
        return import_module(__package__).plot(self, names, **options)


@dataclass(frozen=True, eq=False, repr=False)
class Solution(Plottable, Stored):
    """The unknowns over time. Call it, `sol(t)`, for their values at any time in the span.

    Attributes
    ----------
    t : ndarray of shape (k,)
        The method's own times, increasing, from the start to the end of the span.
    y : ndarray of shape (n, k)
        The unknowns at those times. `sol["x"]` is the row of `x`, if `"x" in sol`.
    names : tuple of str
        The names of the unknowns.
    residual : ndarray of shape (k,)
        The largest absolute residual of the constraints at each time; 0 without any.
    method : str
        The name of the method.
    stats : dict
        The work done: `nfev` (points at which `fun` was evaluated), `njev`, `seconds`, and the
        method's own counts, such as `steps`.
    details : dict
        What only this method has, such as coefficients or iterates.
    t_events, y_events : list of ndarray
        For each of the problem's events, the times (k,) at which it happened, and the unknowns
        (k, n) just before.
    stopped : str
        The event that ended the solve before the end of the span, or "".

    Examples
    --------
    >>> sol = fd.solve(fd.Problem(lambda t, y: -y, 2, 1, 0.5, names=["x"]))
    >>> print(f"{sol['x'][-1]:.4f}", "x" in sol)
    0.3362 True
    """

    t: Array
    y: Array
    names: tuple[str, ...]
    residual: Array
    method: str
    stats: dict[str, Any]
    _dense: Callable[[Array], Array]  # times since the start (k,), to values (k, n)
    details: dict[str, Any] = field(default_factory=dict)
    t_events: Sequence[Array] = ()
    y_events: Sequence[Array] = ()
    stopped: str = ""

    def __call__(self, t: ArrayLike) -> Array:
        """The unknowns at any times in the span.

        Parameters
        ----------
        t : float or array_like of shape (k,)
            The times.

        Returns
        -------
        ndarray of shape (n,) or (n, k)
            A row for each unknown.

        Examples
        --------
        >>> sol = fd.solve(fd.Problem(lambda t, y: -y, 2, 1, 0.5))
        >>> sol([0, 1]).round(4)
        array([[1.    , 0.4276]])
        """
        times = checks.real_array(t, "The time")
        t0, t1 = self.t[0], self.t[-1]
        slack = 4 * np.spacing(max(abs(t0), abs(t1)))  # a grid's last point may round past t1
        outside = (times < t0 - slack) | (times > t1 + slack)
        if outside.any():
            why = ", or solve again over a longer `t_span`"
            why = f": `{self.stopped}` stopped the solve" if self.stopped else why
            raise ProblemError(
                f"t={times[outside].flat[0]:.15g} is outside the solved span [{t0:.15g}, "
                f"{t1:.15g}]. Ask for a time inside it{why}."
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

    def __contains__(self, name: object) -> bool:
        """Whether an unknown is called `name`."""
        return isinstance(name, str) and name in self.names

    def to_frame(self, t: ArrayLike | None = None) -> pd.DataFrame:
        """The solution as a table.

        Parameters
        ----------
        t : array_like, optional
            The times of the rows; by default the method's own.

        Returns
        -------
        pandas.DataFrame
            The column `t`, and one for each unknown.

        Examples
        --------
        >>> fd.solve(fd.Problem(lambda t, y: -y, 2, 1, 0.5)).to_frame([0, 1]).round(4)
             t       y
        0  0.0  1.0000
        1  1.0  0.4276
        """
        import pandas as pd

        times, y = (self.t, self.y) if t is None else (np.ravel(t), self(np.ravel(t)))
        return pd.DataFrame(np.column_stack([times, y.T]), columns=["t", *self.names])

    def __str__(self) -> str:
        return printable(repr(self))

    def __repr__(self) -> str:
        shown = zip(self.names[:8], self.y[:, -1], strict=False)
        ends = ", ".join(f"{name} = {value:.5g}" for name, value in shown)
        more = f", … ({len(self.names)} unknowns)" if len(self.names) > 8 else ""
        events = sum(map(len, self.t_events))
        happened = f", with {events:,} event{'s' * (events != 1)}" if self.t_events else ""
        happened += f", stopped early by `{self.stopped}`" if self.stopped else ""
        return (
            f"Solution on [{self.t[0]:g}, {self.t[-1]:g}] by the {self.method} method{happened}\n"
            f"at t = {self.t[-1]:g}: {ends}{more}"
        )
