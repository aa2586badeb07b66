import json

import numpy as np
import pytest

from fdae_nb.jupyter.workbench import Workbench

DECAY = "D^alpha x = -k*x\nx(0) = 1\nalpha = 1; k = 1 in [0, 5]\nt in [0, 1]"


@pytest.fixture
def bench():
    bench = Workbench()
    bench.show(DECAY)
    return bench


def in_javascript(text, start, end):
    return text.encode("utf-16-le")[2 * start : 2 * end].decode("utf-16-le")


def written(bench, text):
    for edit in reversed(bench.show(text)["edits"]):
        text = text[: edit["from"]] + edit["insert"] + text[edit["to"] :]
    return text


def test_equations_come_as_separate_rows():
    account = Workbench().show(DECAY)
    assert account["equations"] == [r"D^{\alpha} x = -k\,x", "x(0) = 1"]
    assert (account["stale"], account["error"], account["edits"]) == (False, None, [])


def test_edited_text_keeps_the_explorer_and_its_moved_sliders(bench):
    first = bench.show(DECAY)["explorer"]
    bench.explorer.set(k=2)
    account = bench.show(DECAY.replace("x(0) = 1", "x(0) = 3"))
    assert account["explorer"] == first
    assert bench.explorer.solution(1)[0] == pytest.approx(3 * np.exp(-2), rel=1e-5)


def test_every_slider_of_the_model_is_written_into_the_text(bench):
    bench.explorer.set(alpha=0.5, k=7, t_end=3, **{"x(0)": 2})
    moved, text = bench.explorer.solution(3), written(bench, DECAY)
    assert text == "D^alpha x = -k*x\nx(0) = 2\nalpha = 0.5; k = 7 in [0, 7]\nt in [0, 3]"
    assert bench.show(text)["edits"] == []
    assert bench.explorer.solution(3) == pytest.approx(moved)


@pytest.mark.parametrize("before", ["", "\ufeff", "# 𝛼 and 𝑥\n"])
def test_mistake_has_its_place_and_leaves_the_last_picture(bench, before):
    solution, text = bench.explorer.solution, before + DECAY.replace("k*x", "k*x + rate")
    account = bench.show(text)
    error = account["error"]
    assert in_javascript(text, error["start"], error["end"]) == "rate"
    assert error["line"] == 1 + before.count("\n")
    assert error["message"].startswith("`rate` is not defined")
    assert "^" not in error["message"]
    assert account["stale"]
    assert bench.explorer.solution is solution
    assert not bench.show(DECAY)["stale"]


def test_slider_that_breaks_the_model_points_into_the_text():
    bench, text = Workbench(), "c*x' = -x; x(0) = 1; c = 1 in [0, 2]; t in [0, 1]"
    bench.show(text)
    bench.explorer.set(c=0)
    account = bench.show(text)
    assert not account["stale"]
    assert text[account["error"]["start"] : account["error"]["end"]] == "x'"


def test_every_stage_of_typing_a_model_gets_an_account():
    bench = Workbench()
    for end in range(len(DECAY)):
        account = json.loads(json.dumps(bench.show(DECAY[:end])))
        assert account["stale"]
        assert account["explorer"] is None
        error = account["error"]
        assert "Error" not in error["message"]  # it is worded for the user, and no bug of ours
        assert 0 <= error.get("start", 0) <= error.get("end", 0) <= end
    assert bench.show(DECAY)["explorer"]


def test_the_panel_is_told_of_a_sliders_move_but_not_of_a_hover_or_its_own_text():
    bench, moves = Workbench(), []
    bench.moved = lambda: moves.append(bench.explorer.changes())
    for end in (1, 2):
        bench.show(f"x' = -k*x; x(0) = 1; k = 1; t in [0, {end}]")
    bench.explorer.panels[0].pointer.value = "0.5 0.5"
    bench.explorer.set(k=2)
    assert moves == [{"k": 2}]


@pytest.mark.parametrize("text", [DECAY, "D^0.9 x = -k*x; x(0) = 1; k = 1; t in [0, 1]"])
def test_standard_errors_outlast_written_values_and_a_comment_but_no_new_term(text, tmp_path):
    rows = (f"{t},{1 / (1 + t)}" for t in np.linspace(0.2, 2, 10))
    (tmp_path / "x.csv").write_text("\n".join(["t,x", *rows]))
    bench = Workbench()
    bench.show(text)
    bench.explorer._data.file.value = str(tmp_path / "x.csv")
    bench.explorer.controls["fit"].click()
    fitted = bench.explorer.status.split("\n")[-1]
    assert fitted.count("±") == 2
    for edited in (text + " # a", text := written(bench, text), "# Decay\n" + text):
        assert not bench.show(edited)["stale"]
        assert fitted in bench.explorer.status
    bench.show(text.replace("-k*x", "-k*x + 0.001"))
    assert "±" not in bench.explorer.status


def test_account_has_the_method_and_the_moved_sliders_even_of_a_mistaken_text(bench):
    assert bench.show(DECAY)["solve"] == "fd.solve(problem)"
    bench.explorer.set(method="hybrid", k=2)
    bench.explorer.set(m=20)
    account = bench.show(DECAY + " +")
    assert (account["solve"], account["changed"]) == ("fd.solve(problem, 'hybrid', m=20)", ["k"])
