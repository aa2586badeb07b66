import io
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import fdae_nb as fd
from fdae_nb.methods import NAMES
from tests.known import ml


@pytest.fixture(scope="module", params=NAMES)
def solution(request):
    problem = fd.LinearProblem(
        [[1, 0], [0, 0]],
        [[1, 0], [-2, 1]],
        f=lambda t: [0, 0],
        t_span=(0.1, 0.7),
        y0=[1, 2],
        alpha=0.8,
        names=["x", "z"],
    )
    return fd.solve(problem, request.param)


def test_every_method_gives_the_same_kind_of_result(solution):
    assert (solution.t[0], solution.t[-1]) == (0.1, 0.7)
    assert (np.diff(solution.t) > 0).all()
    assert solution.y.shape == (2, len(solution.t)) == solution(solution.t).shape
    assert solution.residual.shape == solution.t.shape
    assert solution(0.3).shape == (2,)
    assert solution([]).shape == (2, 0)
    assert_allclose(solution(solution.t), solution.y, atol=1e-9)
    assert_allclose(solution["z"], 2 * ml(solution.t - 0.1, 0.8), atol=2e-2)
    assert solution.stats["seconds"] > 0


def test_a_solution_pickles_although_fun_does_not(solution):
    assert_array_equal(pickle.loads(pickle.dumps(solution))([0.2, 0.5]), solution([0.2, 0.5]))


def test_a_table_has_the_time_and_every_unknown(solution):
    assert solution.to_frame().shape == (len(solution.t), 3)
    assert solution.to_frame([0.5]).iloc[0].to_dict() == dict(
        zip("txz", [0.5, *solution(0.5)], strict=True)
    )


def test_times_outside_the_span_and_unknown_names_are_refused(solution):
    for t in (0.0999, [0.5, 0.71]):
        with pytest.raises(fd.ProblemError, match=r"outside the solved span \[0.1, 0.7\]"):
            solution(t)
    with pytest.raises(fd.ProblemError, match="NaN"):
        solution(np.nan)
    with pytest.raises(fd.ProblemError, match="Did you mean 'x'"):
        solution["X"]


def test_a_solution_starts_exactly_at_y0_and_prints_briefly():
    solution = fd.solve(fd.Problem(lambda t, y: [-y[0], y[0]], 1, [1, 0], 1))
    assert_array_equal(solution(0), [1, 0])
    assert str(solution).splitlines() == [
        "Solution on [0, 1] by the adaptive method",
        "at t = 1: y0 = 0.36788, y1 = 0.63212",
    ]


def test_in_asks_for_the_name_of_an_unknown():
    solution = fd.solve(fd.Problem(lambda t, y: -y, 1, [1, 2], 0.5, names=["u", "v"]))
    assert [name in solution for name in ("v", "w", "t", 0, solution.t)] == [True] + [False] * 4


def test_a_problem_and_its_solution_print_on_a_console_without_greek(monkeypatch):
    console = io.TextIOWrapper(io.BytesIO(), "cp1252")
    monkeypatch.setattr("sys.stdout", console)
    problem = fd.Problem(lambda t, y: -y, 1, 1, 1, names=["θ"])
    print(problem, fd.solve(problem), flush=True)
    assert console.buffer.getvalue().count(b"theta") == 2
