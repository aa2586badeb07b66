"""The plain form, the state of a solve, and the start, each by itself."""

import dataclasses
import pickle

import numpy as np
import pytest
from scipy import sparse

import fdae_nb as fd
from fdae_nb.methods import NAMES, get_method, methods_for
from fdae_nb.methods.declaration import HIGH_INDEX, Method
from fdae_nb.system import PlainForm, System
from fdae_nb.system.start import start

ZERO = np.zeros(1)


def index_two():
    return fd.Problem(lambda t, y: [y[1], y[0] - np.sin(t)], 1, [0, 1], 0.5, algebraic=[1])


def root_at_zero(matrix=np.array, **fields):
    def jac(t, y):
        with np.errstate(divide="ignore"):
            return matrix([[-0.5 / np.sqrt(y[0]), 0], [1, -1]])

    return fd.Problem(
        lambda t, y: [1 - np.sqrt(y[0]), y[0] - y[1]], 1, [0, 0], 0.7, jac=jac, **fields
    )


def test_making_a_form_calls_nothing_and_cannot_be_changed():
    calls = []

    def fun(t, y):
        calls.append(t)
        return [-y[0], y[1] - 2 * y[0]]

    problem = fd.Problem(fun, 1, [1, 5], 0.5, algebraic=[1])
    calls.clear()
    form = PlainForm.of(problem)
    assert (calls, form.y0.tolist()) == ([], [1, 5])
    with pytest.raises(dataclasses.FrozenInstanceError):
        form.T = 2
    with pytest.raises(ValueError, match="read-only"):
        form.y0[0] = 2


def test_the_start_changes_the_state_and_leaves_the_form():
    problem = fd.Problem(lambda t, y: [-y[0], y[1] - 2 * y[0]], 1, [1, 5], 0.5, algebraic=[1])
    system = System(PlainForm.of(problem), "any")
    with pytest.warns(fd.AccuracyWarning, match="from 5 to 2"):
        start(system, 1e-6, ZERO)
    np.testing.assert_allclose([system.y0, system.form.y0], [[1, 2], [1, 5]])


def test_a_form_of_index_two_can_be_linearized():
    form = PlainForm.of(index_two())
    slopes = form.jacobian(ZERO, form.y0[None], None, np.ones(2))
    np.testing.assert_allclose(slopes[0], [[0, 1], [1, 0]], atol=1e-7)


@pytest.mark.parametrize("matrix", [np.array, sparse.csr_array])
def test_an_infinite_slope_is_kept_by_the_form_and_dropped_for_newton(matrix):
    form = PlainForm.of(root_at_zero(matrix))
    system, point = System(form, "any"), (ZERO, form.y0[None], None)
    assert form.jacobian(*point, np.ones(2))[0].tolist() == [[-np.inf, 0], [1, -1]]
    assert system.jacobian(*point)[0].tolist() == [[0, 0], [1, -1]]
    assert system.sparse_jacobian(*point).toarray().tolist() == [[0, 0], [1, -1]]


def test_an_infinite_slope_does_not_spread_through_a_mass_matrix():
    system = System(PlainForm.of(root_at_zero(mass=np.diag([1, 2]))), "any")
    assert system.jacobian(ZERO, system.y0[None])[0].tolist() == [[0, 0], [0.5, -0.5]]


@pytest.mark.parametrize("method", ["adaptive", "hybrid", "legendre"])
def test_a_jac_that_is_infinite_at_the_start_gives_the_result_without_one(method):
    problem = root_at_zero()
    expected = fd.solve(problem.replace(jac=None), method)(1)
    np.testing.assert_allclose(fd.solve(problem, method)(1), expected, rtol=1e-5)


@pytest.mark.parametrize("method", ["adaptive", "hybrid"])
def test_nfev_counts_every_call_of_fun(method):
    calls = []

    def fun(t, y, lag):
        calls.append(t)
        return [-y[1] * lag[0][0], y[1] ** 3 + y[1] - 2 * y[0]]

    problem = fd.Problem(fun, 0.2, [1, 1], 0.8, algebraic=[1], delays=0.003)
    calls.clear()
    assert fd.solve(problem, method).stats["nfev"] == len(calls)


def test_listing_the_methods_does_not_solve_the_constraints():
    calls = []

    def fun(t, y, lag):
        calls.append(t)
        return [-lag[0][0], y[1] ** 3 - y[0]]

    problem = fd.Problem(fun, 1, [1, 2], 0.8, algebraic=[1], delays=0.5)
    calls.clear()
    assert get_method("adaptive") in methods_for(problem)
    assert not calls


def test_no_method_takes_index_two():
    with pytest.raises(fd.ProblemError, match=r"declared linear.*No method can take index 2"):
        fd.solve(index_two(), "waveform")
    for name in NAMES:
        with pytest.raises(fd.ProblemError, match=r"do not determine y1 at t=0.*index 2 or more"):
            get_method(name).start(index_two(), {})


def test_a_method_that_declares_a_high_index_gets_the_values_as_given():
    method = Method("new", "", lambda system, progress: None, {}, takes=(HIGH_INDEX,))
    system = method.start(index_two(), {})
    assert system.high_index
    assert system.y0.tolist() == [0, 1]


@pytest.mark.parametrize("name", NAMES)
def test_a_pickled_solution_names_no_module_that_may_move(name):
    problem = fd.LinearProblem([[1, 0], [0, 0]], [[2, -1], [1, 4]], t_span=0.1, y0=[4, -1], alpha=1)
    solution = fd.solve(problem, name)
    stored = pickle.dumps(solution)
    assert stored.count(b"fdae_nb") == stored.count(b"fdae_nb._pickles") > 0
    details = pickle.loads(stored).details
    np.testing.assert_equal(details, solution.details)
    assert list(map(type, details.values())) == list(map(type, solution.details.values()))
