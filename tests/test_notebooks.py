"""What the stored notebooks must be like. nbval runs them; the browser tests draw them."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest

ROOT = Path(__file__).parents[1]
NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_stored_notebook_is_small_compared_and_readable_without_a_kernel(path):
    assert path.stat().st_size < 1_000_000
    notebook = nbformat.read(path, 4)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert all(cell.execution_count and "NBVAL_" not in cell.source for cell in code)
    data = [output.get("data", {}) for cell in code for output in cell.outputs]
    explorers = [item for item in data if item.get("text/plain") == "Explorer"]
    assert explorers
    assert all(item.keys() == {"text/plain", "image/png"} for item in explorers)
    prose = "".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    assert "<details>" in prose
    assert "## Sources" in prose
    assert all((path.parent / link).exists() for link in re.findall(r"\]\((\w+\.ipynb)\)", prose))


WRONG_WEIGHT = """
_right = trapezoid_weights

def trapezoid_weights(alpha, count):
    A, B = _right(alpha, count)
    return A * np.where(np.arange(count) == 1, 1.001, 1), B
"""


def test_nbval_fails_when_one_weight_of_a_solver_is_wrong(tmp_path):
    shutil.copytree(ROOT / "fdae_nb", tmp_path / "fdae_nb")
    with (tmp_path / "fdae_nb" / "numerics" / "weights.py").open("a") as file:
        file.write(WRONG_WEIGHT)
    notebook = shutil.copy(ROOT / "notebooks" / "01_triangular_functions.ipynb", tmp_path)
    run = subprocess.run(
        [sys.executable, "-m", "pytest", "-x", "--nbval", "--nbval-current-env", notebook],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert run.returncode == 1
    assert "Cell outputs differ" in run.stdout
