"""Seeded problems with known solutions, on which the papers' methods range from right to far off.

`python -m tests.methods.unresolved 400` prints how often each method warns, by size of error.
"""

import sys
from collections import Counter

import numpy as np
from scipy.integrate import solve_ivp
from scipy.special import erf

import fdae_nb as fd
from fdae_nb.errors import collected_warnings
from tests.known import delayed, ml

GRID = ("triangular", "grunwald")  # hybrid and waveform give the values of these
GLOBAL = ("jacobi", "legendre", "series", "picard")
BOUNDS = (0.01, 0.05, 0.1, 0.25, np.inf)


def spread(rng, low, high):
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def decay(rng):
    alpha, rate = rng.choice([0.1, 0.3, 0.5, 0.73, 0.9, 1]), spread(rng, 0.1, 1e6)
    return fd.Problem(lambda t, y: -rate * y, 10, 1, alpha, exact=lambda t: ml(t, alpha, rate))


def oscillation(rng):
    alpha, T = rng.choice([1.2, 1.37, 1.6, 1.9, 2, 2]), spread(rng, 3, 3e4)
    return fd.Problem(lambda t, y: -y, T, 1, alpha, dy0=0, exact=lambda t: ml(t, alpha))


def sine(rng):
    w = 2 * np.pi * rng.choice([spread(rng, 0.1, 300), rng.choice([10, 50, 60, 100, 200, 400])])

    def exact(t):
        return (np.cos(w * t) + w * np.sin(w * t) - np.exp(-t)) / (1 + w**2) + 1 - np.exp(-t)

    return fd.Problem(lambda t, y: 1 + np.cos(w * t) - y, 10, 0, 1, exact=exact)


def pulse_train(rng):
    period, duty = rng.choice([0.005, 0.01, 0.02, 0.1, 0.37, 1, 2.5]), rng.uniform(0.1, 0.9)

    def exact(t):
        cycles, s = np.divmod(t, period)
        gain = np.expm1(duty * period) / np.expm1(period)
        start = gain * -np.expm1(-cycles * period)
        return (start + np.expm1(np.minimum(s, duty * period))) * np.exp(-s)

    return fd.Problem(lambda t, y: (t % period < duty * period) - y, 10, 0, 1, exact=exact)


def pulse(rng):
    alpha, on, width = rng.choice([0.5, 0.8, 1]), rng.uniform(1, 8), spread(rng, 0.02, 1)

    def exact(t):
        return ml(np.maximum(t - on - width, 0), alpha) - ml(np.maximum(t - on, 0), alpha)

    return fd.Problem(lambda t, y: (on < t < on + width) - y, 10, 0, alpha, exact=exact)


def bump_in_a_constraint(rng):
    at, width, unit = rng.uniform(1, 9), spread(rng, 0.01, 1), spread(rng, 1e-9, 1e6)

    def bump(t):
        return np.exp(-(((t - at) / width) ** 2))

    def exact(t):
        area = np.sqrt(np.pi) / 2 * (erf((t - at) / width) + erf(at / width))
        return [unit * (area + 0.1 * t), bump(t)]

    def fun(t, y):
        return [unit * (y[1] / width + 0.1), y[1] - bump(t)]

    return fd.Problem(fun, 10, [0, bump(0)], 1, algebraic=[1], exact=exact)


def van_der_pol(rng):
    mu, T = spread(rng, 0.1, 10), spread(rng, 1, 60)

    def fun(t, y):
        return [y[1], mu * (1 - y[0] ** 2) * y[1] - y[0]]

    truth = solve_ivp(fun, (0, T), [2, 0], "LSODA", dense_output=True, rtol=1e-8, atol=1e-8)
    return fd.Problem(fun, T, [2, 0], 1, exact=truth.sol)


def delay(rng):
    return delayed(rng.uniform(0.3, 1), rng.uniform(0.3, 2), rng.uniform(2, 10))


KINDS = (decay, oscillation, sine, pulse_train, pulse, bump_in_a_constraint, van_der_pol, delay)


def outcome(seed, method):
    """The error as a share of the range, and the warnings; None if the solve is refused or fails.

    The error is the second largest, at the grid's nodes or else at 2,001 equally spaced times.
    """
    rng = np.random.default_rng(seed)
    problem = KINDS[seed % len(KINDS)](rng)
    options = {"m": rng.choice([20, 100, 300, 1000, 1000, 4000])} if method in GRID else {}
    try:
        with collected_warnings() as doubts:
            sol = fd.solve(problem, method, progress=False, **options)
    except (fd.SolverError, fd.ProblemError):
        return None
    fine = np.linspace(*problem.t_span, 2001)
    t = sol.t if method in GRID else fine
    exact = problem.exact(t)
    ranges = np.ptp(np.hstack([exact, problem.exact(fine)]), axis=1, keepdims=True)
    return np.sort((abs(sol(t) - exact) / ranges).max(axis=0))[-2], doubts


if __name__ == "__main__":
    print("Warnings/solves, for errors up to", *BOUNDS)
    for method in sys.argv[2:] or GRID + GLOBAL:
        solves, warned = Counter(), Counter()
        for error, doubts in filter(None, (outcome(s, method) for s in range(int(sys.argv[1])))):
            bound = next(bound for bound in BOUNDS if error <= bound)
            solves[bound] += 1
            warned[bound] += bool(doubts)
        print(method, *(f"{warned[bound]}/{solves[bound]}" for bound in BOUNDS))
