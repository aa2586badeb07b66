import io
import sys

import pytest

import fdae_nb as fd
from fdae_nb._base.console import printable
from fdae_nb.cli import main


@pytest.fixture
def console(monkeypatch):
    """Put both standard streams in an encoding; gives a function that reads them."""

    def use(encoding):
        stream = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
        monkeypatch.setattr(sys, "stdout", stream)
        monkeypatch.setattr(sys, "stderr", stream)
        return lambda: stream.buffer.getvalue().decode(encoding)

    return use


@pytest.mark.parametrize(
    ("encoding", "shown"),
    [
        ("utf-8", "β ≤ 2×10⁻¹², x₁² − Grünwald… 水"),
        ("cp1252", "beta <= 2×10^-12, x1² - Grünwald… \\u6c34"),
        ("ascii", "beta <= 2*10^-12, x1^2 - Grunwald... \\u6c34"),
    ],
)
def test_only_what_the_console_lacks_is_spelled_out(console, encoding, shown):
    console(encoding)
    assert printable("β ≤ 2×10⁻¹², x₁² − Grünwald… 水") == shown


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_commands_print_readably(console, encoding, tmp_path):
    model = tmp_path / "model.fdae"
    model.write_text("D^α θ = −β·θ; θ(0) = 1; α = 0.5; β = 2; t ∈ [0, 1]", "utf-8")
    read = console(encoding)
    assert main(["solve", str(model)]) == 0
    assert "beta=2" in read().replace(" = ", "=")
    table = read().splitlines()[-14:]
    assert table[0].split() == ["t", "theta"]
    assert len(set(map(len, table))) == 1
    assert main(["solve", str(model), "--set", "γ=1"]) == 1
    assert "'gamma'" in read()
    assert main(["examples"]) == 0
    assert "\\" not in read().replace(str(tmp_path), "")


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_a_published_table_prints_readably(console, encoding):
    table = fd.reproduce("hybrid", 2)
    assert "α" in repr(table)
    read = console(encoding)
    print(table)
    assert "alpha" in read()
    assert "\\" not in read()


def test_a_study_keeps_its_columns_in_line(console):
    problem = fd.parse("θ' = -β*θ; θ(0) = 1; β = 2; t in [0, 1]")
    sweep = fd.sweep(problem, {"β": [1, 2]})
    console("ascii")
    header, *rows = repr(sweep).splitlines()[1:4]
    assert header.split()[0] == "beta"
    assert {len(row) for row in rows} == {len(header)}
