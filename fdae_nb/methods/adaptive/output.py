"""The points that a solution lists, and the residual of the constraints at each."""

import math

import numpy as np

from ..._base import Array
from ...numerics.radau import STAGES
from ...solution import Solution
from ...system import System
from .step import Step
from .stepper import Stepper


class Output:
    """The nodes of every step, and a point just after each event's jump, so that plots show it."""

    def __init__(self, system: System, stepper: Stepper) -> None:
        self._system, self._stepper = system, stepper
        self._rates: list[Array] = []  # now, since an event may switch the right-hand side
        self._jumps: dict[int, tuple[float, Array, Array]] = {}  # by the number of steps before

    def add_step(self, step: Step) -> None:
        if self._system.algebraic.size:
            if not self._rates:
                self._rates.append(self._rates_at(np.zeros(1), step.values[:1]))
            self._rates.append(self._rates_at(step.times, step.values[1:]))

    def add_jump(self) -> None:
        stepper = self._stepper
        if stepper.past.steps:
            after = stepper.t + math.ulp(abs(self._system.t0) + stepper.t)
            rates = self._rates_at(np.array([stepper.segment_start()]), stepper.y[None])
            self._jumps[stepper.past.steps] = after, stepper.y, rates[0]

    def solution(self, stats: dict[str, float]) -> Solution:
        past = self._stepper.past
        times, values = past.close()
        rates = np.concatenate(self._rates) if self._rates else None
        if jumps := {steps: jump for steps, jump in self._jumps.items() if steps < past.steps}:
            places = [1 + STAGES * steps for steps in jumps]
            t, y, f = zip(*jumps.values(), strict=True)
            times, values = np.insert(times, places, t), np.insert(values, places, y, axis=0)
            rates = None if rates is None else np.insert(rates, places, f, axis=0)
        return self._system.solution(times, values, past, stats, rates=rates)

    def _rates_at(self, t: Array, y: Array) -> Array:
        return self._system.rhs(t, y, self._system.lagged(t, self._stepper.past))
