import json
import os
import subprocess
import sys
import time
from pathlib import Path
from urllib.error import HTTPError, URLError
from urllib.request import ProxyHandler, build_opener

import numpy as np
import pandas as pd
import pytest

import fdae_nb as fd
from fdae_nb.cli import main
from fdae_nb.jupyter import tutorials

MODEL = "D^α θ = -λ*θ; θ(0) = 1; α = 0.5; λ = 1; t in [0, 1]"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run a command line beside model.fdae; gives the status, the output and the errors."""
    monkeypatch.chdir(tmp_path)
    Path("model.fdae").write_text(MODEL, "utf-8")
    return lambda line: (main(line.split()), *capsys.readouterr())


def last_row(output):
    return [float(cell) for cell in output.splitlines()[-3].split()]


def test_example_is_solved_into_a_short_table(run):
    status, output, errors = run("solve akzo")
    assert (status, errors, len(output.splitlines())) == (0, "", 17)
    assert last_row(output)[:2] == pytest.approx([180, 0.115079])


def test_settings_method_and_options_take_effect(run):
    _, output, _ = run("solve model.fdae --set α=1 lambda=2 --method grunwald --option m=10")
    assert last_row(output) == pytest.approx([1, 1.2**-10], rel=1e-5)  # backward Euler


def test_table_and_figure_are_saved(run):
    assert run("solve model.fdae --set alpha=1 --csv out.csv --points 5 --plot out.PNG")[0] == 0
    table = pd.read_csv("out.csv")
    assert table["t"].tolist() == [0, 0.25, 0.5, 0.75, 1]
    assert table["θ"].to_numpy() == pytest.approx(np.exp(-table["t"]), rel=1e-6)
    assert Path("out.PNG").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("target", ["--csv mine.csv", "--plot mine.svg"])
def test_existing_file_is_overwritten_only_by_force(run, target):
    mine = Path(target.split()[1])
    mine.write_text("mine")
    status, _, errors = run(f"solve model.fdae {target}")
    assert (status, mine.read_bytes()) == (1, b"mine")
    assert "--force" in errors
    assert run(f"solve model.fdae {target} --force --set alpha=3")[0] == 1
    assert mine.read_bytes() == b"mine"
    assert run(f"solve model.fdae {target} --force")[0] == 0
    assert mine.stat().st_size > 1000


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("solve akso", "Did you mean 'akzo'?"),
        ("solve missing.fdae", "does not exist"),
        ("solve model.fdae --method hybird", "Did you mean 'hybrid'?"),
        ("solve model.fdae --set alpah=1", "Did you mean 'alpha'?"),
        ("solve model.fdae --set alpha=0,5", "decimal point"),
        ("solve model.fdae --set alpha", "alpha=0.5"),
        ("solve model.fdae --set rtol=1e-3", "--option rtol=1e-3"),
        ("solve model.fdae --option alpha=1", "--set alpha=1"),
        ("solve model.fdae --option method=1", "Unknown adaptive option"),
        ("solve model.fdae --set alpha=1.5", "θ'(0)"),
        ("solve model.fdae --csv model.fdae --force", "is an input"),
        ("solve model.fdae --csv a.png --plot ./a.png", "the same file"),
        ("solve model.fdae --csv no/a.csv", "does not exist"),
        ("solve model.fdae --csv a.csv --points 1000000000", "past the limit"),
        ("solve model.fdae --csv out.xlsx", "Call it 'out.csv'"),
        ("solve model.fdae --method hybrid --option m=0", "`--option m`"),
        ("fit model.fdae indomethacin --vary alpha", "--column θ=HEADER"),
        ("fit indomethacin indomethacin --vary k --column x=c", "--column t=Hours c=Reading"),
        ("fit indomethacin model.fdae --vary k --sheet A", "has no sheets"),
        ("solve model.fdae --plot a.doc", ".png"),
        ("fit model.fdae missing.csv --vary alpha", "does not exist"),
        ("fit indomethacin indomethacin --vary alpha=0.5", "LOW:HIGH"),
        ("lab model.fdae", "is a file"),
    ],
)
def test_mistake_gets_a_brief_message_and_changes_nothing(run, line, words):
    status, output, errors = run(line)
    assert (status, output) == (1, "")
    assert words in errors
    assert len(errors.splitlines()) <= 4
    assert {path.name: path.read_text("utf-8") for path in Path().iterdir()} == {
        "model.fdae": MODEL
    }


def test_failed_solve_says_where_it_stopped(run):
    Path("blow.fdae").write_text("x' = x^2; x(0) = 1; t in [0, 2]")
    status, _, errors = run("solve blow.fdae")
    assert status == 1
    assert "t=1" in errors or "t=0.9999" in errors


@pytest.mark.parametrize("method", ["adaptive", "hybrid", "legendre"])
def test_failed_solve_offers_no_python(run, method):
    Path("blow.fdae").write_text("x' = x^2; x(0) = 1; t in [0, 2]")
    status, _, errors = run(f"solve blow.fdae --method {method}")
    assert status == 1
    assert [word for word in ("partial", "`fun`", "t_span") if word in errors] == []


@pytest.mark.parametrize(
    ("words", "cure"),
    [
        ("--rtol 1e-9", "--option rtol=1e-9"),
        ("--max-step=0.1", "--option max_step=0.1"),
        ("--alpha 0.3", "--set alpha=0.3"),
    ],
)
def test_unknown_flag_points_to_the_right_one(run, capsys, words, cure):
    with pytest.raises(SystemExit, match="2"):
        run(f"solve model.fdae {words}")
    assert cure in capsys.readouterr().err


def test_oscillation_between_even_times_shows_in_the_table_and_the_file(run):
    Path("hum.fdae").write_text("x' = 2*pi*50*cos(2*pi*50*t); x(0) = 0; t in [0, 4]")
    _, output, errors = run("solve hum.fdae --csv hum.csv")
    extremes = {name: float(value) for name, value in map(str.split, output.splitlines()[-2:])}
    assert (extremes, errors) == (pytest.approx({"min": -1, "max": 1}, abs=1e-3), "")
    table, t = pd.read_csv("hum.csv"), np.linspace(0, 4, 30_011)
    assert abs(np.interp(t, table.t, table.x) - np.sin(100 * np.pi * t)).max() < 5e-3
    assert "rows miss" in run("solve hum.fdae --csv even.csv --points 201")[2]


def test_smooth_solution_is_saved_at_even_times(run):
    run("solve model.fdae --set alpha=1 --csv out.csv")
    assert pd.read_csv("out.csv").t.to_numpy() == pytest.approx(np.linspace(0, 1, 201))


def test_sheet_of_a_workbook_is_chosen_by_name(run):
    frame = fd.examples.data("indomethacin")
    with pd.ExcelWriter("data.xlsx") as book:
        frame.to_excel(book, sheet_name="A", index=False)
        frame[:7].to_excel(book, sheet_name="B", index=False)
    line = "fit indomethacin data.xlsx --vary c0"
    assert run(line)[2].endswith("Choose one, as in --sheet 'A'.\n")
    assert "Fit to 7 measurements" in run(f"{line} --sheet B")[1]
    assert "Choose from: A, B" in run(f"{line} --sheet C")[2]


def test_doubt_is_a_warning_beside_the_result(run):
    Path("guess.fdae").write_text("x' = y; y = x; x(0) = 1; y(0) = 5; t in [0, 1]")
    status, output, errors = run("solve guess.fdae")
    assert (status, last_row(output)[1]) == (0, pytest.approx(np.e, rel=1e-5))
    assert errors.startswith("fdae-nb: warning: ")


def test_examples_are_listed(run):
    _, output, _ = run("examples")
    assert [line.split()[0] for line in output.splitlines()] == fd.examples.names()


def test_fit_prints_the_best_values(run):
    frame = fd.examples.data("indomethacin").set_axis(["When", "Level"], axis=1)
    frame.to_csv("data.csv", index=False)
    status, output, errors = run(
        "fit indomethacin data.csv --vary alpha=0.1:1 k=0: c0 --column t=When c=Level "
        "--plot fit.pdf"
    )
    assert (status, errors) == (0, "")
    assert all(value in output for value in ("0.8004", "2.179", "4.657", "0.006967"))
    assert Path("fit.pdf").read_bytes().startswith(b"%PDF")


def test_lab_options_pass_through_and_replace_ours(run, monkeypatch):
    passed = []
    monkeypatch.setattr(
        "jupyterlab.labapp.LabApp.launch_instance", lambda argv: passed.extend(argv)
    )
    assert run("lab --port 9000 --ip localhost")[0] == 0
    assert passed[-4:] == ["--port", "9000", "--ip", "localhost"]
    assert "--ip=127.0.0.1" not in passed
    assert len(list(Path("tutorials").glob("*.ipynb"))) == len(tutorials.originals())


def test_lab_serves_the_first_tutorial_on_loopback_behind_a_token(tmp_path):
    folders = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR")
    environment = os.environ | dict.fromkeys(folders, str(tmp_path))
    command = [
        *(sys.executable, "-m", "fdae_nb.cli", "lab", tmp_path / "my tutorials"),
        *("--no-browser", "--allow-root", "--port=0", "--LabApp.news_url="),
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    log, first = tmp_path / "log", tutorials.originals()[0].name
    with (
        log.open("w") as stream,
        subprocess.Popen(command, env=environment, stderr=stream) as server,
    ):
        try:
            deadline = time.monotonic() + 120

            def wait():
                assert server.poll() is None, log.read_text()
                assert time.monotonic() < deadline, log.read_text()
                time.sleep(0.1)

            while f"/lab/tree/{first}?token=" not in log.read_text():
                wait()
            info = json.loads(next(tmp_path.glob("jpserver-*.json")).read_bytes())
            assert info["hostname"] == "127.0.0.1"
            address = f"{info['url']}api/contents/{first}"
            opener, response = build_opener(ProxyHandler({})), None
            while response is None:  # the address is logged before the server listens
                try:
                    response = opener.open(f"{address}?token={info['token']}", timeout=60)
                except URLError as error:
                    if not isinstance(error.reason, ConnectionRefusedError):
                        raise
                    wait()
            with response:
                assert json.load(response)["type"] == "notebook"
            assert f"/lab/tree/{first}?token={info['token']}" in log.read_text()
            with pytest.raises(HTTPError, match="403"):
                opener.open(address)
        finally:
            server.terminate()
