import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np

import fdae_nb as fd
from fdae_nb.views.lessons.choosing import advice
from tests import known
from tests.sweeping import drawn, every_position


def test_every_position_of_the_race_plots_the_errors_of_direct_solves():
    explorer = fd.lessons.method_race()
    assert [curve.label for curve in explorer.scene.panels[0].curves] == list(fd.methods.NAMES)
    t = 2 * (np.arange(24) + 0.618) / 24
    for name, _ in every_position(explorer):
        assert explorer.error is None
        assert drawn(explorer, "adaptive")[1].min() < 1e-4
        if name != "problem":
            problem = fd.examples.get("supercapacitor", alpha=explorer.controls["alpha"].value)
            error = abs(fd.solve(problem, "hybrid", m=100)(t) - problem.exact(t)).max()
            assert np.isclose(drawn(explorer, "hybrid")[1], error, rtol=1e-9).sum() == 1


def test_a_users_problem_races_among_the_methods_that_take_it():
    explorer = fd.lessons.method_race(known.delayed())
    assert (
        "Cannot take this problem: jacobi, legendre, waveform, series, picard." in explorer.status
    )


def test_the_advice_names_the_fastest_method_that_is_accurate_enough():
    text = advice(
        {"adaptive": [(5, 1e-4), (9, 1e-7)], "hybrid": [(1, 1e-2), (2, 1e-3)], "series": []}
    )
    assert "1e-03, use hybrid: 2 ms" in text
    assert "1e-06, use adaptive: 9 ms" in text
    assert "None reached 1e-09" in text
    assert "far off at these sizes: series" in text


NEW_METHOD = """
from .declaration import Method
from .hybrid import METHOD as HYBRID

def run(system, progress, *, cells=20):
    return HYBRID.run(system, progress, m=cells)

METHOD = Method("novel", "a method of the test's own", run, {"cells": (10, 20, 40, 80)})
"""
USES = """
import fdae_nb as fd

race = fd.lessons.method_race()
assert race.error is None, race.error
errors = {curve.label: curve.y[0] for curve in race.scene.panels[0].curves}
assert errors["hybrid"] < errors["novel"] < 0.1, errors
explorer = fd.explore(fd.examples.get("supercapacitor"))
explorer.set(method="novel")
explorer.set(cells=40)
assert explorer.solution.t.size == 41
"""


def test_a_method_added_as_the_manual_says_races_and_gets_its_controls(tmp_path):
    methods = shutil.copytree(Path(fd.__file__).parent, tmp_path / "fdae_nb") / "methods"
    (methods / "novel.py").write_text(NEW_METHOD)
    table = methods / "__init__.py"
    table.write_text(
        table.read_text("utf-8").replace('"picard",\n', '"picard", "novel",\n', 1), "utf-8"
    )
    done = subprocess.run(
        [sys.executable, "-c", USES], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
