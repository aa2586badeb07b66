"""The files in `samples` are a promise: add to them, but never change one or its values."""

from pathlib import Path

import numpy as np
import pytest
from scipy.special import erfcx

import fdae_nb as fd

SAMPLES = Path(__file__).with_name("samples")
# For each file: its names, and (unknown, time, value) from a closed form or a Laplace inversion.
PROMISED = {
    "constraint": (("x", "z", "y"), [("z", 1, erfcx(1))]),
    "battery": (
        ("v1", "v2", "i1", "i2", "V"),
        [("V", 0.5, 0.615033663437), ("V", 2, 0.205466697764), ("V", 10, 0.018816910738)],
    ),
    "bagley_torvik": (
        ("y", "y'", "D^1.5 y"),
        [("y", 5, -0.455641340538), ("y", 30, 0.035879382883)],
    ),
    "pasted": (("x", "y1"), [("x", 3.5, np.cos(1.75 * np.pi)), ("y1", 4, 0.25)]),
}


@pytest.mark.parametrize("path", sorted(SAMPLES.glob("*.fdae")), ids=lambda path: path.stem)
def test_stored_file_keeps_its_meaning(path):
    names, values = PROMISED[path.stem]
    sol = fd.solve(fd.load(path), rtol=1e-11, atol=1e-12)
    assert sol.names == names
    for name, t, value in values:
        assert sol(t)[names.index(name)] == pytest.approx(value, abs=1e-10)


@pytest.mark.parametrize("end", ["\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_file_saved_another_way_gives_the_same_problem(tmp_path, encoding, end):
    clean = SAMPLES / "battery.fdae"
    other = tmp_path / "battery.fdae"
    other.write_bytes(clean.read_text("utf-8").replace("\n", end).encode(encoding))
    assert fd.load(other).title == "Battery at 25 °C"
    assert fd.load(other).equations == fd.load(clean).equations


def test_greek_code_page_keeps_alpha(tmp_path):
    path = tmp_path / "greek.fdae"
    path.write_bytes("D^α x = -λ·x; x(0) = 1; α = 0.5; λ = 2; t in [0, 1]".encode("cp1253"))
    assert dict(fd.load(path).params) == {"alpha": 0.5, "λ": 2}


def test_code_page_that_cannot_be_guessed_is_named_as_the_cause(tmp_path):
    path = tmp_path / "chinese.fdae"
    path.write_bytes("x' = -2·x; x(0) = 1; t in [0, 1]".encode("gbk"))
    with pytest.raises(fd.ProblemError, match="save the file as UTF-8"):
        fd.load(path)


def test_error_in_a_file_names_the_file_and_line(tmp_path):
    path = tmp_path / "bad.fdae"
    path.write_bytes(b"x' = -x\r\nx(0) = 0,5\r\nt in [0, 1]")
    with pytest.raises(fd.ProblemError, match=r"^bad\.fdae, line 2: .*decimal comma"):
        fd.load(path)


def test_path_given_to_parse_points_to_load():
    for path in (SAMPLES / "battery.fdae", "battery.fdae"):
        with pytest.raises(fd.ProblemError, match=r"use load\(path\)"):
            fd.parse(path)
