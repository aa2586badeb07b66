"""Time to a given error: against pycaputo, and against SciPy at α = 1."""

import math
from functools import partial

import numpy as np
from scipy.integrate import solve_ivp

import fdae_nb as fd

from . import peer
from .problems import CASES, P1, P2, P3, P4
from .timing import best_time, best_times, show

TOLERANCES = 10 ** -np.arange(1, 13.6, 0.25)


def loosest(solve, error, goal):
    """The loosest tolerance that reaches `goal`; so must the next two, lest it be a fluke."""
    streak = []
    for tol in TOLERANCES:
        streak = [*streak, tol] if error(solve(tol)) <= goal else []
        if len(streak) == 3:
            return streak[0]
    raise RuntimeError(f"No tolerance reaches {goal:g}.")


def adaptive(case):
    problem = case.problem()
    return lambda tol: fd.solve(problem, rtol=tol, atol=tol, progress=False).y[:, -1]


def against_pycaputo(report):
    """Returns, for each case, the (seconds, error) points of both solvers."""
    ratios, curves = [], {}
    for case in CASES:
        theirs, lines = peer.best(case)
        solve = adaptive(case)
        tol = loosest(solve, case.error, case.goal)
        setting = (theirs.method, theirs.grading, theirs.steps)
        seconds, their_seconds = best_times(
            partial(solve, tol), partial(peer.solve, case, *setting)
        )
        ratios.append(their_seconds / seconds)
        report(
            f"{case.name} to {case.goal:.0e}",
            f"{show(seconds)} (tolerance {tol:.0e})",
            f"{show(their_seconds)} ({theirs.method}, grading {theirs.grading}, "
            f"{theirs.steps:,} steps)",
            f"{ratios[-1]:,.0f} × faster",
        )
        timed = [best_time(partial(solve, tol), 0.1) for tol in TOLERANCES[4:38:4]]
        curves[case.name] = [(seconds, case.error(y)) for seconds, y in timed], lines
    report("Geometric mean", "", "", f"{math.prod(ratios) ** (1 / len(ratios)):,.0f} × faster")
    return curves


def near_rounding(report):
    for case in (P1, P2, P4):
        solve = adaptive(case)
        tol = loosest(solve, case.error, 1e-13)
        seconds, _ = best_time(partial(solve, tol))
        report(f"{case.name} to 1e-13", f"{show(seconds)} (tolerance {tol:.0e})", "", "")


def against_scipy(report):
    """Ordinary equations, to a relative error of 1e-8 in every unknown at the end."""
    akzo = fd.examples.get("akzo")

    def akzo_ode(t, y):
        return akzo.fun(t, (*y, 115.83 * y[0] * y[3]))[:5]

    plain_akzo = fd.Problem(akzo.fun, 180, [*akzo.y0[:5], None], 1, algebraic=[5])
    for method in ("Radau", "LSODA"):
        _race_scipy(report, "Akzo Nobel", plain_akzo, akzo_ode, method)
    _race_scipy(report, "P3", P3.problem().replace(alpha=1), P3.fun, "LSODA")


def _race_scipy(report, name, problem, ode, method):
    n = np.count_nonzero(problem.orders)

    def ours(tol):
        return fd.solve(problem, rtol=tol, atol=1e-3 * tol).y[:n, -1]

    def theirs(tol, method=method):
        with np.errstate(invalid="ignore"):
            run = solve_ivp(ode, problem.t_span, problem.y0[:n], method, rtol=tol, atol=1e-3 * tol)
        return run.y[:, -1]

    true = theirs(1e-13, "Radau")
    calls = [
        partial(f, loosest(f, lambda y: abs(y / true - 1).max(), 1e-8)) for f in (ours, theirs)
    ]
    mine, other = best_times(*calls)
    ratio = f"{other / mine:.1f} × faster" if mine < other else f"{mine / other:.1f} × slower"
    report(f"{name} at α = 1, to 1e-08", show(mine), f"{show(other)} (SciPy's {method})", ratio)


def on_a_fine_grid(report, m=30_000):
    theirs, _ = best_time(lambda: peer.solve(P1, "Trapezoidal", 1, m))
    for label, vectorized in (("plain", False), ("vectorized", True)):
        problem = P1.problem(vectorized=vectorized)
        seconds, _ = best_time(lambda p=problem: fd.solve(p, "triangular", m=m, progress=False))
        report(
            f"`triangular` on P1, m = {m:,}, {label} `fun`",
            show(seconds),
            f"{show(theirs)} (Trapezoidal)",
            f"{theirs / seconds:,.0f} × faster",
        )
