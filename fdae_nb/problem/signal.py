"""A measured input: samples in time, which stand for a parameter."""

from __future__ import annotations  # so that help() shows the names of types, unexpanded

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from .._base import Array, checks, limits
from .._pickles import Stored
from ..errors import ProblemError, warn
from ..readers import read_series

if TYPE_CHECKING:
    from ..readers.sheet import Data

_MOST_OUTSIDE = 0.05  # of the span


class Signal(Stored):
    """An input that varies in time, given by samples. It stands for a parameter of a problem.

    `fun` then receives its value at t. Outside its samples a signal keeps its end values.

    Parameters
    ----------
    t : array_like of shape (k,)
        The times, in order. They may be uneven, and a repeated time is a jump.
    values : array_like of shape (k,)
        The value at each time.
    hold : bool, default False
        Whether each value is held until the next time. Otherwise straight lines join them.

    Examples
    --------
    >>> current = fd.Signal([0, 1, 3], [2, 0, 0], hold=True)
    >>> problem = fd.Problem(lambda t, q, I: I, 3, 0, alpha=1, params={"I": current})
    >>> fd.solve(problem)(3).round(6)
    array([2.])
    """

    t: Array
    values: Array
    hold: bool
    _slopes: Array  # after each sample

    def __init__(self, t: ArrayLike, values: ArrayLike, hold: bool = False) -> None:
        times, levels = _column(t, "times"), _column(values, "values")
        if times.size != levels.size or not times.size:
            raise ProblemError(
                f"The signal has {times.size} times and {levels.size} values. Give one value for "
                "each time, and at least one."
            )
        gaps = np.diff(times)
        if (gaps < 0).any():
            i = int((gaps < 0).argmax())
            raise ProblemError(
                f"The signal's time runs backward, from {times[i]:.15g} to {times[i + 1]:.15g} at "
                f"index {i + 1}. Sort the samples, or cut the log where its clock starts again."
            )
        slopes = np.zeros(times.size)
        if not hold:
            np.divide(np.diff(levels), gaps, out=slopes[:-1], where=gaps > 0)
        vars(self).update(t=times, values=levels, hold=bool(hold), _slopes=slopes)

    @classmethod
    def read(
        cls, data: Data, header: str | int, *, hold: bool = False, t: str | int | None = None
    ) -> Self:
        """Read a signal from a column of measurements.

        Parameters
        ----------
        data : str, path, DataFrame, dict or array
            A file or a table, as `fd.fit` takes them.
        header : str or int
            The column of the values, by its header or its number from 0.
        hold : bool, default False
            Whether each value is held until the next time.
        t : str or int, optional
            The column of the times, if its header does not show it.

        Returns
        -------
        Signal
            The samples, in the order of the rows.

        Examples
        --------
        >>> fd.Signal.read({"Time": [0, 2, 4], "Current": [1, 3, 0]}, "Current")
        <Signal: 3 samples on [0, 4], joined by lines>
        """
        return cls(*read_series(data, header, t), hold)

    def __call__(self, t: ArrayLike) -> Array:
        """Evaluate the signal. At a jump it gives the value after.

        Parameters
        ----------
        t : float or array_like
            Any times.

        Returns
        -------
        float or ndarray
            The values, in the shape of `t`.

        Examples
        --------
        >>> fd.Signal([0, 2], [1, 5])([1, 9])
        array([3., 5.])
        """
        inside = np.maximum(t, self.t[0])
        i = self.t.searchsorted(inside, "right") - 1
        return self.values[i] + self._slopes[i] * (inside - self.t[i])

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("A Signal cannot be changed. Make a new one.")

    def __getstate__(self) -> dict[str, Any]:
        return {"t": self.t, "values": self.values, "hold": self.hold}

    def __setstate__(self, state: dict[str, Any]) -> None:
        Signal.__init__(self, **state)

    def __repr__(self) -> str:
        span = f"[{self.t[0]:g}, {self.t[-1]:g}]"
        between = "held" if self.hold else "joined by lines"
        return f"<Signal: {self.t.size:,} sample{'s' * (self.t.size > 1)} on {span}, {between}>"


def corners(signal: Signal) -> Array:
    """The times at which `signal` jumps or kinks. A run of equal values has none."""
    t, slopes = signal.t, signal._slopes
    jumps = (np.diff(signal.values) != 0) & (signal.hold | (np.diff(t) == 0))
    return np.unique(np.concatenate([t[1:][jumps], t[np.diff(slopes, prepend=0) != 0]]))


def signals_in(params: Mapping[str, object]) -> dict[str, Signal]:
    return {name: value for name, value in params.items() if isinstance(value, Signal)}


def at_time(params: Mapping[str, Any], t: ArrayLike) -> dict[str, Any]:
    """The parameters, with each signal's value at `t`."""
    return {name: v(t) if isinstance(v, Signal) else v for name, v in params.items()}


def warn_of_short_signals(params: Mapping[str, object], t_span: tuple[float, float]) -> None:
    t0, t1 = t_span
    for name, signal in signals_in(params).items():
        first, last = np.clip(signal.t[[0, -1]], t0, t1)
        if (outside := 1 - (last - first) / (t1 - t0)) > _MOST_OUTSIDE:
            warn(
                f"The signal {name!r} has samples on [{signal.t[0]:g}, {signal.t[-1]:g}], which "
                f"leaves {outside:.0%} of the span [{t0:g}, {t1:g}] to its end values. Check the "
                "unit of time, or add a sample at the end of the span if that is meant."
            )


def not_a_number(name: str, reader: str) -> ProblemError:
    """The error for a signal where `reader` needs a constant."""
    return ProblemError(
        f"The parameter {name!r} is a signal, but {reader} needs it to be a number. Only the "
        "right-hand side can follow a signal: give this use a parameter of its own."
    )


def _column(numbers: ArrayLike, what: str) -> Array:
    cure = "Average the samples over longer intervals, or cut the log into parts."
    size = len(numbers) if isinstance(numbers, Sequence) else np.size(numbers)
    limits.require_within("The number of samples in a signal", size, limits.SAMPLES, cure)
    if np.ma.isMaskedArray(numbers):
        numbers = np.ma.filled(np.ma.array(numbers, dtype=float), np.nan)
    column = np.atleast_1d(checks.real_array(numbers, f"The signal's {what}", False).squeeze())
    if column.ndim > 1:
        raise ProblemError(f"The signal's {what} have shape {column.shape}. Give one column.")
    if not (finite := np.isfinite(column)).all():
        i = int(finite.argmin())
        fault = "NaN" if np.isnan(column[i]) else "infinity"
        raise ProblemError(
            f"The signal's {what} hold {fault} at index {i}. Leave that sample out, or fill it in."
        )
    return checks.frozen(column)
