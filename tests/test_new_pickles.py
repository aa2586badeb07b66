"""What is pickled today will open after any move of the classes."""

import pickle
import pickletools
from pkgutil import resolve_name

import cloudpickle
import numpy as np
import pytest

import fdae_nb as fd
from fdae_nb import _pickles
from tests.released import facts

# These paths are kept for good: tracebacks show the second, and the manual imports the third.
LASTING = {"fdae_nb._pickles", "fdae_nb.errors", "fdae_nb.views.scene"}
# "names" holds functions and classes, which are no results and pickle by their paths.
RESULTS = [name for name in facts.recorded("pickles.json") if name != "names"]


def modules_named(value):
    # Protocol 3 writes a module's name within the opcode that uses it.
    opcodes = pickletools.genops(pickle.dumps(value, protocol=3))
    modules = {argument.split()[0] for opcode, argument, _ in opcodes if opcode.name == "GLOBAL"}
    return {module for module in modules if module.partition(".")[0] == "fdae_nb"}


def test_the_scan_finds_a_path_however_deep():
    assert modules_named({"a": [(fd.solve,)]}) == {fd.solve.__module__}


@pytest.mark.parametrize("name", RESULTS)
def test_an_old_pickle_written_again_names_only_lasting_modules(name):
    assert modules_named(facts.stored(name)) <= LASTING


@pytest.mark.parametrize("name", fd.examples.names())
def test_an_example_names_only_lasting_modules(name):
    problem = fd.examples.get(name)
    assert modules_named([problem, problem.fun]) <= LASTING


@pytest.mark.parametrize("method", fd.methods.NAMES)
def test_a_solution_names_only_lasting_modules(method):
    problem = fd.LinearProblem([[1, 1], [0, 1]], np.eye(2), t_span=0.1, y0=[1, 1], alpha=1)
    assert modules_named(fd.solve(problem, method)) <= LASTING


def test_a_study_names_only_lasting_modules():
    problem, data = fd.examples.get("indomethacin"), fd.examples.data("indomethacin")
    studies = [
        fd.fit(problem, data, ["c0"]),
        fd.sweep(problem, {"k": [1, 2]}),
        fd.convergence(problem, "hybrid", m=[10, 20]),
        fd.reproduce("triangular", 1),
    ]
    assert modules_named(studies) <= LASTING


@pytest.mark.parametrize("options", [{"max_steps": 3}, {"rtol": -1}, {"m": 10}])
def test_an_error_names_only_lasting_modules(options):
    with pytest.raises((fd.SolverError, fd.ProblemError)) as caught:
        fd.solve(fd.examples.get("akzo"), **options)
    assert modules_named(caught.value) <= LASTING
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


@pytest.mark.parametrize("kind", _pickles.KINDS)
def test_a_kind_leads_to_the_class_that_writes_it(kind):
    place = f"fdae_nb.{_pickles.KINDS[kind]}"
    cls = resolve_name(place)
    assert f"{cls.__module__}:{cls.__qualname__}" == place


@pytest.mark.parametrize("protocol", range(pickle.HIGHEST_PROTOCOL + 1))
def test_every_protocol_keeps_an_example_and_its_solution(protocol):
    problem = fd.examples.get("jacobi1")
    solution = fd.solve(problem)
    found = pickle.loads(pickle.dumps((problem, solution), protocol))
    assert found[0].fun is problem.fun
    assert np.array_equal(found[1](0.3), solution(0.3))


def test_dask_sends_an_examples_function_by_its_name():
    fun = fd.examples.get("akzo").fun
    assert pickle.loads(cloudpickle.dumps(fun)) is fun


def test_a_newer_format_asks_for_an_upgrade(monkeypatch):
    with monkeypatch.context() as later:
        later.setattr(_pickles, "FORMAT", _pickles.FORMAT + 1)
        written = pickle.dumps(fd.solve(fd.examples.get("jacobi1")))
    with pytest.raises(fd.ProblemError, match=r"later release.*Upgrade"):
        pickle.loads(written)


@pytest.mark.parametrize(
    ("value", "name"),
    [(fd.bases.Hybrid(2), b"hybrid basis"), (fd.examples.get("akzo"), b"akzo fun")],
)
def test_a_newer_kind_or_example_asks_for_an_upgrade(value, name):
    with pytest.raises(fd.ProblemError, match=r"later release.*Upgrade"):
        pickle.loads(pickle.dumps(value).replace(name, name.upper()))
