"""How time and memory grow with the length of a run and the size of a system."""

import math
import tracemalloc
from functools import partial

import numpy as np
from scipy import sparse
from scipy.special import erfcx

import fdae_nb as fd

from .problems import P1
from .solvers import loosest
from .timing import best_time, best_times, show


def megabytes(solve):
    """The peak of allocated memory."""
    tracemalloc.start()
    solve()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def tenfold(report):
    def grid(problem, method):
        return lambda k: fd.solve(problem, method, m=10**5 * k, progress=False)

    def forced(k):
        problem = fd.Problem(lambda t, y: math.sin(t) - y, 1000 * k, 1, 0.5)
        return fd.solve(problem, progress=False)

    linear = fd.LinearProblem(1, 1, t_span=P1.T, y0=1, alpha=0.5)
    runs = {
        "`triangular` on P1, m = 10⁵ → 10⁶": grid(P1.problem(), "triangular"),
        "`grunwald` on P1, m = 10⁵ → 10⁶": grid(P1.problem(), "grunwald"),
        "`waveform` on P1, m = 10⁵ → 10⁶": grid(linear, "waveform"),
        "`waveform` on `waveform2`, m = 10⁵ → 10⁶": grid(fd.examples.get("waveform2"), "waveform"),
        "`adaptive` on D^0.5 y = −y + sin t, T = 10³ → 10⁴": forced,
    }
    for label, solve in runs.items():
        calls = [partial(solve, k) for k in (1, 10)]
        (t1, t2), (m1, m2) = best_times(*calls), map(megabytes, calls)
        report(
            label,
            f"{show(t1)}, {m1:.3g} MB",
            f"{show(t2)}, {m2:.3g} MB",
            f"{t2 / t1:.1f} × time, {m2 / m1:.1f} × memory",
        )


def heat(report):
    """D^0.5 u = u_xx from the sum of two sine modes, to an error of 1e-6 at all times."""
    seconds = []
    for n in (1000, 10_000):
        solve, error = _heat_problem(n)
        tol = loosest(solve, error, 1e-6)
        seconds.append(best_time(partial(solve, tol))[0])
    label = "D^0.5 u = u_xx to 1e-6, 1,000 → 10,000 points"
    report(label, *map(show, seconds), f"{seconds[1] / seconds[0]:.1f} × time")


def _heat_problem(n):
    numbers = np.array([1, 5])
    modes = np.sin(np.pi * np.outer(np.arange(1, n + 1) / (n + 1), numbers))
    rates = (2 * (n + 1) * np.sin(np.pi * numbers / (2 * n + 2))) ** 2
    laplace = sparse.diags_array([1.0, -2.0, 1.0], offsets=[-1, 0, 1], shape=(n, n)).tocsr()
    laplace *= (n + 1) ** 2
    problem = fd.Problem(lambda t, u: laplace @ u, 1, modes.sum(axis=1), 0.5, jac=laplace)
    t = np.geomspace(1e-12, 1, 60)
    exact = modes @ erfcx(np.outer(rates, np.sqrt(t)))
    return (
        lambda tol: fd.solve(problem, rtol=tol, atol=tol, progress=False),
        lambda solution: abs(solution(t) - exact).max(),
    )
