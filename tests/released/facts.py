"""What a user can see of an object, as JSON, by the public interface of release 0.1 alone."""

import json
import pickle
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

import fdae_nb as fd

FOLDER = Path(__file__).with_name("pickles")
PICKLED_BY_NAME = (
    *("AccuracyWarning", "LinearProblem", "Problem", "ProblemError", "Solution", "SolverError"),
    *("convergence", "explore", "fit", "load", "mittag_leffler", "parse", "plot", "reproduce"),
    *("solve", "sweep"),
)
# Shares of a span that miss every node and breakpoint.
BETWEEN = np.array([0.0137, 0.3711, 0.8293])
# What the keys "solved" hold is computed anew at rtol = 1e-9, so it may move within tolerance.
SOLVED, ROUNDING = 1e-6, 1e-10


def recorded(name):
    return json.loads(Path(__file__).with_name(name).read_text(encoding="utf-8"))


def stored(name):
    return pickle.loads((FOLDER / f"{name}.pickle").read_bytes())


def members(value, names):
    return {name: of(getattr(value, name)) for name in names.split()}


def of(value):
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Mapping):
        return {key: of(item) for key, item in value.items()}
    if hasattr(value, "limit"):
        return members(value, "exact limit")
    if isinstance(value, list | tuple):
        return [of(item) for item in value]
    if isinstance(value, pd.DataFrame):
        return {"index": value.index.tolist(), "columns": value.to_dict("list")}
    if isinstance(value, fd.Problem):
        return of_problem(value)
    if isinstance(value, fd.Solution):
        return of_solution(value)
    if isinstance(value, Exception):
        kind = {"kind": type(value).__name__, "message": str(value)}
        return kind | (members(value, "partial") if isinstance(value, fd.SolverError) else {})
    if hasattr(value, "__name__"):
        return value is getattr(fd, value.__name__)
    if hasattr(value, "expand"):
        return of_basis(value)
    for names in (
        "rss aic params stderr correlations problem solution notes stats",
        "grid points solutions",
        "table",
        "verdict reason printed computed",
        "panels status",
        "curves title xlabel ylabel",
        "x y label",
    ):
        if hasattr(value, names.split()[0]):
            frame = {"frame": of(value.to_frame())} if hasattr(value, "to_frame") else {}
            return members(value, names) | frame
    return of(value(BETWEEN))


def of_problem(problem):
    t0, t1 = problem.t_span
    times = t0 + min(t1 - t0, 4) * BETWEEN  # no further, since some examples are unstable
    shorter = problem if t1 - t0 <= 4 else problem.replace(t_span=(t0, t0 + 4))
    found = members(problem, "names t_span orders algebraic mass dy0 delays params ranges title")
    found |= {
        "kind": "linear" if isinstance(problem, fd.LinearProblem) else "general",
        "parameter order": list(problem.params),
        "y0": of(problem.y0[problem.orders > 0]),
        "breakpoints": [t for t in problem.breakpoints if t0 < t < t1],
        "history": problem.history and of(problem.history(t0 - BETWEEN)),
        "exact": problem.exact and of(problem.exact(times)),
        "typeset": bool(problem.equations),
        "source": problem.source,
        "solved": of(fd.solve(shorter, rtol=1e-9, atol=1e-10)(times)),
    }
    if isinstance(problem, fd.LinearProblem):
        found |= members(problem, "P Q R")
    return found


def of_solution(solution):
    t0, t1 = solution.t[[0, -1]]
    ends = [0, len(solution.t) // 2, -1]
    return members(solution, "names method stats details") | {
        "nodes": len(solution.t),
        "t": of(solution.t[ends]),
        "y": of(solution.y[:, ends]),
        "residual": of(solution.residual[ends]),
        "between": of(solution(t0 + (t1 - t0) * BETWEEN)),
    }


def of_basis(basis):
    coefficients = basis.expand(np.cos)
    return {
        "repr": repr(basis),
        "t": of(basis.t),
        "functions": of(basis(BETWEEN)),
        "cosine": of(basis.evaluate(coefficients, BETWEEN)),
    }


def assert_same(found, stored, where="", tolerance=ROUNDING):
    """`found` holds all that `stored` does. A later release may add keys."""
    if isinstance(stored, dict):
        assert stored.keys() <= found.keys(), where
        for key, item in stored.items():
            assert_same(
                found[key], item, f"{where}/{key}", SOLVED if key == "solved" else tolerance
            )
    elif isinstance(stored, list):
        assert isinstance(found, list), f"{where}: {found} for {stored}"
        assert len(found) == len(stored), f"{where}: {found} for {stored}"
        for i, pair in enumerate(zip(found, stored, strict=True)):
            assert_same(*pair, f"{where}/{i}", tolerance)
    elif isinstance(stored, float):
        close = np.isclose(found, stored, rtol=tolerance, atol=tolerance / 10, equal_nan=True)
        assert close, f"{where}: {found} for {stored}"
    else:
        assert found == stored, f"{where}: {found!r} for {stored!r}"
