import numpy as np
import pytest
from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config

import fdae_nb as fd
from fdae_nb.jupyter import magic

MODEL = "D^alpha x = -k*x\nx(0) = 1\nalpha = 1; k = 1\nt in [0, 1]"


@pytest.fixture
def shown(monkeypatch):
    items = []
    monkeypatch.setattr(magic, "display", items.append)
    return items


@pytest.fixture
def shell(tmp_path):
    config = Config({"HistoryManager": {"enabled": False}})
    shell = InteractiveShell(config=config, ipython_dir=str(tmp_path))
    shell.run_line_magic("load_ext", "fdae_nb")
    yield shell
    shell.restore_sys_module_state()


def test_cell_shows_the_equations_and_their_explorer_and_keeps_the_problem(shell, shown):
    shell.run_cell(f"%%fdae decay\n{MODEL}").raise_error()
    problem, explorer = shown
    assert shell.user_ns["decay"] is problem
    assert r"D^{\alpha} x" in problem._repr_latex_()
    explorer.controls["k"].value = 2
    assert explorer.solution(1)[0] == pytest.approx(np.exp(-2))


def test_cell_without_a_name_sets_no_variable(shell, shown):
    shell.run_cell(f"%%fdae\n{MODEL}").raise_error()
    assert len(shown) == 2
    assert not any(isinstance(value, fd.Problem) for value in shell.user_ns.values())


def test_mistake_fails_the_cell_with_its_line_and_no_traceback(shell, shown, capsys):
    result = shell.run_cell(f"%%fdae\n{MODEL.replace('-k', '-q')}")
    assert isinstance(result.error_in_exec, fd.ProblemError)
    assert capsys.readouterr().out.startswith("Line 2: `q` is not defined")
    assert shown == []


def test_first_line_is_not_evaluated(shell, shown, capsys):
    assert not shell.run_cell(f"%%fdae {{'na' + 'me'}}\n{MODEL}").success
    assert "cannot be the name of a variable" in capsys.readouterr().err
