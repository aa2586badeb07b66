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


@pytest.mark.parametrize(
    ("call", "start"),
    [
        ("fd.solve(fd.examples.get('akzo'), 'hybrid', m=0)", "ProblemError: `m` is 0."),
        ("fd.solve(fd.Problem(lambda t, y: y**2, 2, 1, 1))", "SolverError: "),
    ],
)
def test_error_shows_its_sentence_and_only_the_users_lines(shell, capsys, call, start):
    assert not shell.run_cell(f"import fdae_nb as fd\ndef run():\n    {call}\nrun()").success
    message, *lines = capsys.readouterr().out.strip().split("\n")
    assert message.startswith(start)
    assert lines == ["  From line 4: run()", f"  From line 3, in run: {call}"]


@pytest.mark.parametrize(
    ("rate", "name"), [("-k * y", "NameError"), ("math.sqrt(0.5 - t)", "ValueError")]
)
def test_exception_in_the_users_function_keeps_its_traceback(shell, capsys, rate, name):
    cell = f"import math, fdae_nb as fd\ndef my_rates(t, y):\n    return {rate}\n"
    assert not shell.run_cell(f"{cell}fd.solve(fd.Problem(my_rates, 1, 1, 0.5))").success
    shown = capsys.readouterr().out
    assert all(word in shown for word in ("Traceback", "my_rates", name))
