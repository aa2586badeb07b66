"""What release 0.1 pickled opens whole. record.py wrote the files, and what was in them."""

import copy
import pickle
import subprocess
import sys

import numpy as np
import pytest

import fdae_nb as fd
from tests.released import facts, functions
from tests.released.facts import FOLDER, stored

RECORDED = facts.recorded("pickles.json")
PROBLEMS = [name for name, found in RECORDED.items() if "solved" in found]
SOLUTIONS = [name for name in RECORDED if name.startswith("solution_")]


def test_every_file_has_its_record():
    assert {path.stem for path in FOLDER.iterdir()} == RECORDED.keys()


@pytest.mark.parametrize("name", RECORDED)
def test_a_pickle_opens_whole_and_can_be_pickled_again(name):
    value = stored(name)
    facts.assert_same(facts.of(value), RECORDED[name])
    again = copy.deepcopy(pickle.loads(pickle.dumps(value)))
    assert type(again) is type(value)
    facts.assert_same(facts.of(again), RECORDED[name])


@pytest.mark.parametrize("name", SOLUTIONS)
def test_a_solution_prints_and_plots(name):
    solution = stored(name)
    assert solution.method in repr(solution)
    assert list(solution.to_frame()) == ["t", *solution.names]
    first = solution.names[0]
    t, y = solution.plot(first).axes[0].lines[0].get_data()
    assert y == pytest.approx(solution(t)[0])
    assert solution[first][-1] == pytest.approx(y[-1])


@pytest.mark.parametrize("name", PROBLEMS)
def test_a_problem_prints_and_can_be_replaced(name):
    problem = stored(name)
    assert problem.names[0] in repr(problem)
    changed = problem.replace(title="Mine", **problem.params)
    assert (changed.title, changed.names, type(changed)) == ("Mine", problem.names, type(problem))
    assert changed.orders.tolist() == problem.orders.tolist()


@pytest.mark.parametrize(
    ("name", "text", "changes"),
    [
        ("text_chained", "chain of parameters", {"a": 0.9}),
        ("text_delayed", "history", {"w": 1}),
        ("text_mass", "mass matrix", {"a": 1}),
        ("text_switched", "pulses", {"t_span": 3, "d": 0.3}),
        ("text_keyword", "parameter lambda", {"lambda": 3}),
        ("text_field_names", "parameters named like fields", {"t_span": 1, "y0": 3}),
    ],
)
def test_a_text_problem_follows_its_parameters(name, text, changes):
    expected = facts.recorded("texts.json")[f"{text}, replaced"]
    del expected["sliders"]
    facts.assert_same(facts.of(stored(f"problem_{name}").replace(**changes)), expected)


def test_a_replaced_text_problem_can_be_put_back():
    problem = stored("problem_text_replaced").replace(k=1, alpha=0.5, t_span=1, title="")
    facts.assert_same(facts.of(problem), RECORDED["problem_text"])


def test_a_text_problem_is_still_known_as_linear():
    problem = stored("problem_text_mass")
    relaxed = fd.solve(problem, "waveform", m=20)
    assert relaxed.y == pytest.approx(fd.solve(problem, "grunwald", m=20).y, abs=1e-6)


def test_a_problem_of_functions_follows_its_parameters():
    problem = stored("problem_python").replace(k=0.5, c0=3)
    assert fd.solve(problem)(2) == pytest.approx(3 / np.e, rel=1e-5)
    assert problem.exact(2) == pytest.approx(3 / np.e)


def test_a_linear_problem_takes_new_matrices():
    problem = stored("problem_linear").replace(Q=[[2, -1], [1, 2]], w=1, alpha=0.9)
    facts.assert_same(facts.of(problem), RECORDED["problem_linear_replaced"])


@pytest.mark.parametrize("name", ["jacobi2", "legendre1", "triangular1", "supercapacitor"])
def test_an_example_keeps_its_known_solution_at_another_order(name):
    problem = stored(f"problem_example_{name}").replace(alpha=0.8)
    end = problem.t_span[1]
    assert fd.solve(problem)(end) == pytest.approx(problem.exact(end), rel=1e-4)


@pytest.mark.parametrize(
    ("name", "words"),
    [("fit", "11 measurements"), ("sweep", "2 solved, 2 failed"), ("convergence", "hybrid")],
)
def test_a_study_prints_and_plots(name, words):
    study = stored(name)
    assert words in repr(study)
    assert words in study._repr_html_()
    assert study.plot().axes[0].lines


def test_a_comparison_prints():
    assert "reproduced" in repr(stored("comparison"))


def test_a_sweep_tabulates_between_its_nodes():
    sweep = stored("sweep")
    table = sweep.to_frame(t=0.3, least=lambda sol: sol["y"].min())
    assert table["y"][0] == sweep.solutions[0](0.3)[0]
    assert table["least"][0] == sweep.solutions[0]["y"].min()


def test_a_fitted_problem_can_be_fitted_again():
    fit, data = stored("fit"), fd.examples.data("indomethacin")
    again = fd.fit(fit.problem, data, {"c0": (0, 20)}, weights=1 / data.c)
    assert again.params["c0"] == pytest.approx(fit.params["c0"], rel=0.01)


def test_a_basis_equals_a_new_one():
    assert stored("basis_triangular") == fd.bases.Triangular(4, T=2)
    assert stored("basis_jacobi") == fd.bases.Jacobi(4, 0.5, T=2)


def test_a_users_subclass_stays_one():
    assert type(stored("problem_python_subclass").replace(k=1)) is functions.Decay


@pytest.mark.parametrize("name", ["function_exact", "function_history", "problem_text", "sweep"])
def test_a_pickle_opens_before_the_package_is_imported(name):
    program = "import pickle, sys; sys.exit(pickle.load(open(sys.argv[1], 'rb')) is None)"
    command = [sys.executable, "-c", program, FOLDER / f"{name}.pickle"]
    assert subprocess.run(command, cwd=FOLDER.parents[2], check=False).returncode == 0
