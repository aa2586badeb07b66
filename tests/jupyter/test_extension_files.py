import json
import re

import numpy as np
import pytest

import fdae_nb as fd
from fdae_nb.equations.operators import FUNCTIONS
from fdae_nb.jupyter import tutorials
from fdae_nb.jupyter.extension_files import extension_files
from tests.browser.lab import ROOT

FILES = {place.split("/", 2)[2]: file for file, place in extension_files(ROOT).items()}
EXAMPLES = {file.stem: file for place, file in FILES.items() if place.startswith("examples/")}
# Problems that two or three papers share have one file.
SHARED = {
    "hybrid1": "triangular1",
    "hybrid2": "jacobi3",
    "hybrid3": "triangular2",
    "hybrid5": "akzo",
    "legendre3": "jacobi4",
    "triangular5": "jacobi4",
}
# Their forcing terms are series or integrals, which a text cannot hold.
NO_TEXT = {"jacobi2", "legendre1", "legendre2", "legendre4"}


def text(name):
    return FILES[name].read_text("utf-8")


def offered(part):
    return re.findall(r"(?m)^ +'?(\w+)'?: '", text("catalog.js").split("EXAMPLES")[part])


def test_extension_offers_exactly_the_tutorials():
    assert offered(0) == [path.stem for path in tutorials.originals()]


def test_extension_offers_every_example_that_a_text_can_hold():
    expected = set(fd.examples.names()) - NO_TEXT - SHARED.keys()
    assert sorted(offered(1)) == sorted(EXAMPLES) == sorted(expected)


@pytest.mark.parametrize("name", sorted(set(fd.examples.names()) - NO_TEXT))
def test_example_file_has_the_solution_of_the_example(name):
    problem, written = fd.examples.get(name), fd.load(EXAMPLES[SHARED.get(name, name)])
    assert (written.title, written.t_span) == (problem.title, problem.t_span)
    expected, found = fd.solve(problem), fd.solve(written)
    assert sorted(found.names) == sorted(expected.names)
    t = np.linspace(*problem.t_span, 8)
    rows = [found.names.index(unknown) for unknown in expected.names]
    np.testing.assert_allclose(found(t)[rows], expected(t), rtol=1e-5, atol=1e-6)


@pytest.mark.parametrize("name", ["language.js", "syntax.md"])
def test_highlighting_and_the_card_know_the_functions_of_the_grammar(name):
    assert set(re.search(r"sqrt exp[\w\s]+", text(name))[0].split()) == FUNCTIONS.keys()


def test_extension_has_the_version_of_the_package():
    assert json.loads(text("package.json"))["version"] == fd.__version__
