"""The panel that shows a problem's signals."""

from dataclasses import replace

import numpy as np

from .._base import Array
from ..problem import Problem, Signal
from ..problem.signal import signals_in
from ..solution import Solution
from .scene import GREY, Curve, Panel, color_of, merged
from .solution_plot import plot_times, time_axis


def input_panels(problem: Problem, solution: Solution, logx: bool) -> list[Panel]:
    """A panel of the signals that drive `problem`, if any do."""
    label, shift = time_axis(solution.t[0], logx)
    t = np.append(plot_times(solution, logx), problem.t_span[1])
    signals = signals_in(problem.params)
    curves = [
        replace(_signal_curve(signal, t, shift), label=name, color=color_of(i) if i else GREY)
        for i, (name, signal) in enumerate(signals.items())
    ]
    panel = Panel("Input", label, ", ".join(signals), curves, logx, key="input", minor=True)
    return [panel] if curves else []


def _signal_curve(signal: Signal, times: Array, shift: float) -> Curve:
    t, y = signal.t, signal.values
    if signal.hold:
        t, y = np.repeat(t, 2)[1:], np.repeat(y, 2)[:-1]
    inside = (times[0] <= t) & (t <= times[-1])
    t, y = merged(t[inside], y[inside], times, signal)
    return Curve(t - shift, y, width=1.5, at=lambda x: signal(x + shift))
