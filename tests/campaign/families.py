"""Generated problems, each with a solution found without the solver.

A family is a function of a random generator. It returns the problem, as text or as a Python
function with nothing declared, and the true solution.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.integrate import quad_vec, solve_ivp
from scipy.linalg import eigh
from scipy.optimize import brentq
from scipy.special import gamma, rgamma, wrightomega

import fdae_nb as fd
from tests.known import ml


class Case(NamedTuple):
    problem: fd.Problem
    truth: Callable  # times (k,), to the values (m, k) of the first m unknowns
    unit: float = 1.0  # the size of the unknowns, by which `atol` is scaled
    marks: tuple = ()  # times near which something happens, and the error is sampled closely


def _order(rng):
    return 1.0 if rng.random() < 0.3 else round(rng.uniform(0.2, 0.99), 3)


def _decades(rng, low, high):
    return float(f"{10 ** rng.uniform(low, high):.3g}")


def _scales(rng):
    """A span and a unit: ordinary, or as SI units make them."""
    if rng.random() < 0.6:
        return _decades(rng, 0, 2), 1.0
    return _decades(rng, -7, 6), _decades(rng, -9, 6)


def _width(rng, as_text):
    """Of a pulse, as a fraction of the span: from just what is promised to be found."""
    return 1.02 * _decades(rng, np.log10(1e-4 if as_text else 2e-3), -1)


def _step(t, alpha, rate):
    """The response of D^α y = rate (u − y) to a unit step at 0."""
    return 1 - ml(np.maximum(t, 0), alpha, rate)


def _ramp(t, alpha, rate):
    t = np.maximum(t, 0)
    return t * (1 - ml(t, alpha, rate, beta=2))


def _driven(rng, as_text, alpha, T, unit, text, function, response, marks):
    """D^α y = rate (unit · u − y), from rest or not. `response(t, rate)` is that to u from rest."""
    rate, y0 = _decades(rng, -0.5, 2) / T**alpha, unit * int(rng.integers(3))
    if as_text:
        problem = fd.parse(
            f"D^{alpha} y = {rate}*({unit}*({text}) - y); y(0) = {y0}; t in [0, {T}]"
        )
    else:
        problem = fd.Problem(lambda t, y: rate * (unit * function(t) - y), T, y0, alpha)
    return Case(problem, lambda t: y0 * ml(t, alpha, rate) + unit * response(t, rate), unit, marks)


def switch_in_time(rng):
    as_text, alpha, (T, unit) = rng.random() < 0.3, _order(rng), _scales(rng)
    on = T * rng.uniform(0.01, 0.99)
    if rng.random() < 0.5:
        forms = f"t > {on}", lambda t: t > on, lambda t, rate: _step(t - on, alpha, rate)
    else:
        forms = (
            f"max(t - {on}, 0)/{T}",
            lambda t: max(t - on, 0) / T,
            lambda t, rate: _ramp(t - on, alpha, rate) / T,
        )
    return _driven(rng, as_text, alpha, T, unit, *forms, (on,))


def square_pulse(rng):
    as_text, alpha, (T, unit) = rng.random() < 0.3, _order(rng), _scales(rng)
    on = T * rng.uniform(0.01, 0.88)
    off = on + T * _width(rng, as_text)

    def response(t, rate):
        return _step(t - on, alpha, rate) - _step(t - off, alpha, rate)

    forms = f"(t > {on})*(t < {off})", lambda t: on < t < off, response
    return _driven(rng, as_text, alpha, T, unit, *forms, (on, off))


def interpolated_pulse(rng):
    alpha, (T, unit) = _order(rng), _scales(rng)
    edge = rng.uniform(0.02, 0.5)
    corners = T * (rng.uniform(0.01, 0.88) + _width(rng, False) * np.array([0, edge, 1 - edge, 1]))

    def response(t, rate):
        ramps = np.array([_ramp(t - corner, alpha, rate) for corner in corners])
        return [1, -1, -1, 1] @ ramps / (corners[1] - corners[0])

    forms = "", lambda t: np.interp(t, corners, [0, 1, 1, 0]), response
    return _driven(rng, False, alpha, T, unit, *forms, tuple(corners))


def smooth_pulse(rng):
    as_text, alpha, (T, unit) = rng.random() < 0.6, _order(rng), _scales(rng)
    centre, sigma = T * rng.uniform(0.2, 0.9), T * _width(rng, as_text) / 4

    def bell(t):
        return np.exp(-(((t - centre) / sigma) ** 2))

    def response(t, rate):
        # Duhamel's integral of the bell's slope, in a variable that smooths the step's t^α.
        low = centre - 7 * sigma
        high = np.clip(t, low, centre + 7 * sigma)

        def integrand(u):
            s = high - (high - low) * u**3
            slope = -2 * (s - centre) / sigma**2 * bell(s)
            return slope * _step(t - s, alpha, rate) * 3 * u**2 * (high - low)

        return quad_vec(integrand, 0, 1, epsabs=1e-13, epsrel=1e-11, norm="max")[0]

    forms = f"exp(-((t - {centre})/{sigma})^2)", bell, response
    return _driven(rng, as_text, alpha, T, unit, *forms, (centre,))


def switch_on_itself(rng):
    """A rate that rises for good once the unknown passes a level."""
    alpha, T, boost = _order(rng), _decades(rng, 0, 2), _decades(rng, -2, 0.5)
    when = T * rng.uniform(0.05, 0.95)
    level = when**alpha / gamma(1 + alpha)
    if rng.random() < 0.5:
        problem = fd.parse(f"D^{alpha} x = 1 + {boost}*(x > {level}); x(0) = 0; t in [0, {T}]")
    else:
        problem = fd.Problem(lambda t, x: 1 + boost * (x > level), T, 0, alpha)

    def truth(t):
        return (t**alpha + boost * np.maximum(t - when, 0) ** alpha) / gamma(1 + alpha)

    return Case(problem, truth)


def switch_on_another(rng):
    """A decaying unknown switches on another's input, directly or through a constraint."""
    alpha, beta, T = _order(rng), _order(rng), _decades(rng, 0, 2)
    fall, rate = _decades(rng, -0.3, 0.5) / T**alpha, _decades(rng, 0, 1) / T**beta
    level = float(ml(T * rng.uniform(0.05, 0.9), alpha, fall))
    when = brentq(lambda t: ml(t, alpha, fall) - level, 0, T, xtol=1e-15)
    if rng.random() < 0.6:
        problem = fd.parse(
            f"D^{alpha} x = -{fall}*x; D^{beta} y = {rate}*(u - y); x(0) = 1; y(0) = 1\n"
            f"u = 1 + (x < {level}); t in [0, {T}]"
        )
    else:
        problem = fd.Problem(
            lambda t, y: [-fall * y[0], rate * (1 + (y[0] < level) - y[1])],
            T,
            [1, 1],
            [alpha, beta],
        )
    return Case(problem, lambda t: [ml(t, alpha, fall), 1 + _step(t - when, beta, rate)])


def saturation(rng):
    level, T = round(rng.uniform(0.05, 0.98), 3), _decades(rng, 0.5, 1.5)
    when = (1 - level) / level
    if rng.random() < 0.5:
        problem = fd.parse(f"x' = -min(x, {level}); x(0) = 1; t in [0, {T}]")
    else:
        problem = fd.Problem(lambda t, x: -min(x[0], level), T, 1, 1)

    def truth(t):
        return np.where(t < when, 1 - level * t, level * np.exp(np.minimum(when - t, 0)))

    return Case(problem, truth, marks=(when,))


def rectifier(rng):
    """A capacitor and its load behind an ideal diode, or Shockley's as a constraint."""
    f, peak, periods = _decades(rng, 0, 5), round(rng.uniform(2, 12), 2), int(rng.integers(3, 13))
    R, load, T = 10.0, _decades(rng, 2, 3.5), periods / f
    C = _decades(rng, -2.7, -1.5) / f
    source, ideal = f"{peak}*sin(2*pi*{f}*t)", rng.random() < 0.5

    def current(t, v):
        drop = peak * np.sin(2 * np.pi * f * t) - v
        if ideal:
            return np.maximum(drop - 0.7, 0) / R
        return 0.026 / R * wrightomega(np.log(1e-9 * R / 0.026) + (drop + 1e-9 * R) / 0.026) - 1e-9

    law = f"max({source} - 0.7 - v, 0)/{R}" if ideal else "i"
    text = f"{C}*v' = {law} - v/{load}; v(0) = 0; t in [0, {T}]"
    if not ideal:
        text += f"; i = 1e-9*(exp(({source} - v - {R}*i)/0.026) - 1)"

    def truth(t):
        options = {"rtol": 1e-12, "atol": 1e-14, "max_step": 0.01 / f, "dense_output": True}
        rates = lambda t, v: (current(t, v) - v / load) / C  # noqa: E731
        return solve_ivp(rates, (0, T), [0.0], "LSODA", **options).sol(t)

    return Case(fd.parse(text), truth)


def delayed_pulse(rng):
    """D^α y = pulse − rate · y(t − delay), by the method of steps."""
    as_text, alpha, T = rng.random() < 0.5, _order(rng), _decades(rng, 0, 2)
    delay, rate = T * rng.uniform(0.08, 0.6), rng.uniform(0.3, 2) / T**alpha
    on = T * rng.uniform(0.01, 0.5)
    off = on + T * _width(rng, as_text)
    if as_text:
        problem = fd.parse(
            f"D^{alpha} y = (t > {on})*(t < {off}) - {rate}*y(t - {delay})\ny(0) = 0; t in [0, {T}]"
        )
    else:
        problem = fd.Problem(
            lambda t, y, lag: (on < t < off) - rate * lag[0], T, 0, alpha, delays=delay
        )

    def step(t):
        k = np.arange(14)[:, None]
        power = (k + 1) * alpha
        return ((-rate) ** k * np.maximum(t - k * delay, 0) ** power * rgamma(power + 1)).sum(0)

    return Case(problem, lambda t: step(t - on) - step(t - off), marks=(off, off + delay))


def network_solution(M, K, b, y0, alpha):
    """Of M D^α y = b − K y from consistent values, by the modes of the symmetric pencil."""
    rest = np.linalg.solve(K, b)
    times, modes = eigh(M, K)
    slow = times > 1e-10 * times.max()
    weights = modes[:, slow].T @ K @ (y0 - rest)

    def truth(t):
        decays = np.array([ml(t, alpha, 1 / time) for time in times[slow]])
        return rest[:, None] + modes[:, slow] * weights @ decays

    return truth


def network(rng):
    """Resistors, and uncharged capacitors between nodes, whose voltages thus start equal."""
    n, alpha, unit = int(rng.integers(3, 7)), _order(rng), _decades(rng, -9, 0)

    def between(pairs, low, high):
        branches = np.eye(n)[pairs[:, 0]] - np.eye(n)[pairs[:, 1]]
        return branches.T * rng.uniform(low, high, len(pairs)) @ branches

    capacitors = rng.permutation(n)[: rng.integers(2, n + 1)]
    M = between(np.column_stack([capacitors[:-1], capacitors[1:]]), 0.1, 1)
    K = between(rng.integers(n, size=(n, 2)), 0.5, 3) + np.diag(rng.uniform(0.3, 2, n))
    b = rng.normal(size=n)
    times, modes = eigh(M, K)
    free = modes[:, times < 1e-10 * times.max()]
    y0 = free @ free.T @ b
    problem = fd.Problem(
        lambda t, y: unit * (b - K @ y), _decades(rng, 0, 1), y0, alpha, mass=unit * M
    )
    return Case(problem, network_solution(M, K, b, y0, alpha))


def logged_input(rng):
    """Uneven samples, some far closer than any search would resolve, held or joined by lines."""
    alpha, (T, unit), hold = _order(rng), _scales(rng), rng.random() < 0.5
    gaps = 10 ** rng.uniform(-5, 0, 12)
    times, levels = (
        T * np.append(0, gaps.cumsum() / gaps.cumsum()[-1]),
        rng.integers(0, 4, 13) * unit,
    )
    rate = _decades(rng, -0.5, 2) / T**alpha
    signal = fd.Signal(times, levels, hold)
    problem = fd.Problem(lambda t, y, u: rate * (u - y), T, 0, alpha, params={"u": signal})

    def truth(t):
        if hold:
            return np.diff(levels, prepend=0) @ _step(t - times[:, None], alpha, rate)
        # A steep line is summed as a mean of steps, since its two ramps would cancel.
        nodes, weights = np.polynomial.legendre.leggauss(20)
        total = levels[0] * _step(t, alpha, rate)
        for start, end, rise in zip(times, times[1:], np.diff(levels), strict=False):
            ramps = (_ramp(t - start, alpha, rate) - _ramp(t - end, alpha, rate)) / (end - start)
            steps = _step(t - (start + (end - start) * (nodes[:, None] + 1) / 2), alpha, rate)
            total = total + rise * np.where(t > 2 * end - start, weights / 2 @ steps, ramps)
        return total

    return Case(problem, truth, unit)


def spikes(rng):
    """A neuron that is reset at a threshold and keeps its memory, with doses at given times."""
    alpha, (T, unit) = max(_order(rng), 0.4), _scales(rng)
    rate, top = rng.uniform(1, 3) / T**alpha, rng.uniform(0.4, 0.7)
    dose, size = T * rng.uniform(0.1, 0.9), -rng.uniform(0, 0.3)
    events = [
        fd.Event(lambda t, y: y[0] - top * unit, lambda t, y: [0], direction=1),
        fd.Event([dose], lambda t, y: y + size * unit),
    ]
    problem = fd.Problem(lambda t, y: rate * (2 * unit - y), T, 0, alpha, events=events)
    jumps = [(dose, size)]

    def level(t):
        decays = (rise * (t > at) * ml(np.maximum(t - at, 0), alpha, rate) for at, rise in jumps)
        return 2 * _step(t, alpha, rate) + sum(decays)

    now = 0.0
    while (
        above := level(grid := np.union1d(np.linspace(now, T, 50), dose)) * (grid > now) > top
    ).any():
        i = above.argmax()
        now = brentq(
            lambda t: level(t) - top, np.nextafter(grid[i - 1], T), grid[i], xtol=1e-16 * T
        )
        jumps.append((now, -top))
    return Case(problem, lambda t: unit * level(t), unit)


FAMILIES = [
    switch_in_time,
    square_pulse,
    interpolated_pulse,
    smooth_pulse,
    switch_on_itself,
    switch_on_another,
    saturation,
    rectifier,
    delayed_pulse,
    network,
    logged_input,
    spikes,
]
