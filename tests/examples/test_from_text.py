import subprocess
import sys

import numpy as np
import pytest

import fdae_nb as fd
from fdae_nb.examples.from_text import EXAMPLES, MODELS
from fdae_nb.problem.knobs import knobs


def precise(name, **changes):
    return fd.solve(fd.examples.get(name, **changes), rtol=1e-10, atol=1e-11)


def test_every_model_file_is_an_example_with_a_title():
    assert {path.stem for path in MODELS.glob("*.fdae")} == set(EXAMPLES)
    assert all(fd.examples.get(name).title for name in EXAMPLES)


def test_listing_the_examples_does_not_import_the_parser():
    script = "import sys, fdae_nb as fd; fd.examples.names()\n"
    script += "sys.exit('fdae_nb.equations' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def test_bagley_torvik_has_its_known_values():
    assert precise("bagley_torvik")([5, 30])[0] == pytest.approx([-0.455641340538, 0.035879382883])


def test_brusselator_has_its_known_values():
    assert precise("brusselator")(100) == pytest.approx([1.706502172199, 1.940414058005], rel=1e-7)


def test_ordinary_epidemic_ends_at_the_final_size_relation():
    S = precise("epidemic", alpha=1, t_span=500)(500)[0]
    assert np.log(9990 / S) == pytest.approx(3 * (1 - S / 10000))


def test_mackey_glass_relaxes_in_closed_form_during_its_first_delay():
    level = 1 / (1 + 0.5**10)
    truth = level + (0.5 - level) * fd.mittag_leffler(-(2**0.95), 0.95)
    assert precise("mackey_glass", t_span=2)(2)[0] == pytest.approx(truth, rel=1e-8)


def test_indomethacin_follows_its_exact_solution_when_changed():
    changes = {"alpha": 0.8, "k": 2.2, "c0": 4.6}
    exact = fd.examples.get("indomethacin", **changes).exact
    assert precise("indomethacin", **changes)(8) == pytest.approx(exact(8), rel=1e-8)


@pytest.mark.parametrize("name", EXAMPLES)
def test_both_ends_of_every_slider_can_be_solved(name):
    problem = fd.examples.get(name)
    for knob in knobs(problem).values():
        for end in (knob.low, knob.high):
            assert fd.solve(problem.replace(**{knob.name: end})).t[-1] == problem.t_span[1]
