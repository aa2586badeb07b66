"""The memory of a fractional integral, held in a few hundred decaying exponentials.

t^(α−1)/Γ(α) = sin(πα)/π ∫ γ^(1−α) exp(−γt) d(log γ), and the trapezoidal rule in log γ turns that
into Σ w_i exp(−γ_i t), good to rounding. Time is in units of the whole span.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre
from scipy.special import comb, poch

from .._base import Array
from .radau import NODES, STAGES, TO_LEGENDRE

SHORTEST_STEP = 1e-26

_SPACING = 0.28  # in log γ; the rule's error is about exp(−π²/spacing)
_SLOWEST = -107  # γ = 1e-13
_DEAD = 36.0  # exp(−36) is below rounding
_SPARE = 12  # fast modes kept beyond need, so that a slightly shorter step finds them
# Mode 0 never decays. It carries the initial value, and the whole integral if α = 1.
_RATES = np.append(0.0, np.exp(_SPACING * np.arange(_SLOWEST, 260)))


def _moment_rules() -> tuple[Array, Array, Array]:
    x, weights = legendre.leggauss(40)
    by_quadrature = (weights / 2)[:, None] * legendre.legvander(x, STAGES - 1) @ TO_LEGENDRE
    j, k = np.ogrid[:STAGES, :STAGES]
    by_parts = (-1.0) ** j * comb(k, j) * poch(k + 1, j) @ TO_LEGENDRE
    return (1 - x) / 2, by_quadrature, by_parts


_AGES, _BY_QUADRATURE, _BY_PARTS = _moment_rules()


def moments(x: Array) -> Array:
    """∫₀¹ exp(−x(1−r)) ℓ_j(r) dr for increasing x, ℓ_j being the nodes' Lagrange polynomials."""
    split = np.searchsorted(x, 40.0)
    slow = np.exp(-x[:split, None] * _AGES) @ _BY_QUADRATURE
    # Integration by parts ends after STAGES terms, and the terms at r = 0 carry exp(−x).
    fast = np.vander(1 / x[split:], STAGES + 1, increasing=True)[:, 1:] @ _BY_PARTS
    return np.concatenate([slow, fast])


def on_ladder(h: float) -> float:
    """`h` rounded down by at most 13 %, to one of the few step sizes whose tables are kept."""
    return math.exp(math.floor(math.log(h) / (_SPACING / 2) + 1e-9) * (_SPACING / 2))


def _alive(age: float) -> int:
    """How many modes have not died out after this time."""
    return math.floor(math.log(_DEAD / age) / _SPACING) - _SLOWEST + 2


@lru_cache(maxsize=1024)
def _decay_to_nodes(h: float) -> Array:
    return np.exp(np.outer(NODES * -h, _RATES[: _alive(NODES[0] * h)]))


class _Update(NamedTuple):
    decay: Array  # (modes that outlive the step, 1)
    moments: Array  # (modes, STAGES)


@lru_cache(maxsize=1024)
def _update(h: float) -> _Update:
    x = _RATES[: _alive(NODES[0] * h) + _SPARE] * h
    return _Update(np.exp(-x[: _alive(h), None]), moments(x))


@lru_cache(maxsize=64)
def _kernel_weights(alpha: float) -> Array:
    """The weights (modes, 1) of t^(α−1)/Γ(α), for an order in (0, 1]."""
    sine = math.sin(math.pi * min(alpha, 1 - alpha))
    weights = _SPACING / np.pi * sine * _RATES[:, None] ** (1 - alpha)
    weights[0] = alpha == 1
    # All slower modes, a geometric series, are folded into the slowest.
    weights[1] /= -math.expm1((alpha - 1) * _SPACING) or 1.0
    return weights


class ExponentialMemory:
    """y0 + J^α F over the steps taken so far, at a cost per step that does not grow."""

    def __init__(self, alpha: Array, y0: Array) -> None:
        orders = set(alpha.tolist()) - {0.0}  # F is zero for a constraint, so any weight serves
        if len(orders) > 1:
            self._weights = np.hstack([_kernel_weights(order or 1.0) for order in alpha.tolist()])
        else:
            self._weights = _kernel_weights(max(orders, default=1.0))
        self._power = 1 - alpha
        self._state = y0[None].copy()  # (modes, n)
        self._last: tuple[float, Array] | None = None  # the last step, and its source term
        self._memoryless = orders <= {1.0}

    def at_nodes(self, h: float) -> Array:
        """What the past contributes at the nodes of the next step, shape (STAGES, n)."""
        if self._last is None:
            return self._state.repeat(STAGES, axis=0)
        decay = _decay_to_nodes(h)
        have, need = len(self._state), decay.shape[1]
        if need > have:
            # Modes this fast remember nothing but the last step, so they can be made now.
            width, source = self._last
            fast = self._weights[have:need] * (moments(_RATES[have:need] * width) @ source)
            self._state = np.concatenate([self._state, fast])
        return decay.dot(self._state[:need])

    def jump(self, change: Array) -> None:
        """Add `change` (n,) to y from now on, and keep the memory: it joins the initial value."""
        self._state[0] += change

    def add_step(self, h: float, scaled_rates: Array) -> None:
        """Take in a step of length `h`, on which (h · span)^α F at the nodes is `scaled_rates`."""
        if self._memoryless:
            self._state = self._state + TO_LEGENDRE[0].dot(scaled_rates)
            return
        decay, moment = _update(h)
        source = scaled_rates * h**self._power
        state = moment.dot(source)
        state *= self._weights[: len(state)]
        old = self._state[: len(decay)]
        state[: len(old)] += decay[: len(old)] * old
        self._state, self._last = state, (h, source)
