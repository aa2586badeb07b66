"""Signals and events on the command line."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from fdae_nb.cli import main

MODEL = "D^1 q = I; V = R I + q; q(0) = 0; I = 0; R = 3; t in [0, 3]"
LOG = "t,Current,Voltage\n0,0,0\n1,2,6\n2,0,2\n3,0,2\n"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("m.fdae").write_text(MODEL)
    Path("log.csv").write_text(LOG)
    return lambda line, *more: (main([*line.split(), *more]), *capsys.readouterr())


def jumps(name):
    """The time and the size of each jump in out.csv."""
    table = pd.read_csv("out.csv")
    found = (table["t"].diff() < 1e-6) & (table[name].diff().abs() > 0.1)
    return np.column_stack([table["t"][found], table[name].diff()[found]])


def test_a_held_input_shows_as_jumps_in_the_table(run):
    status, output, errors = run("solve m.fdae --csv out.csv --input", "I=log.csv:Current held")
    assert (status, errors) == (0, "")
    assert "I = <Signal: 4 samples on [0, 3], held>" in output
    np.testing.assert_allclose(jumps("V"), [[1, 6], [2, -6]], rtol=1e-5)


def test_a_path_and_a_header_may_hold_colons(run):
    assert "'C:\\\\no.csv'" in run("solve m.fdae --input I=C:\\no.csv:Current")[2]
    Path("log.csv").write_text(LOG.replace("Current", "ch:1"))
    assert "4 samples" in run(f"solve m.fdae --input I={Path('log.csv').absolute()}:ch:1")[1]


def test_the_advice_on_an_inputs_time_works(run):
    Path("log.csv").write_text(LOG.replace("t,", "when,", 1))
    advice = run("solve m.fdae --input I=log.csv:Current")[2].split("as in ")[1]
    assert advice == '--input I="log.csv:Current" t_I=when.\n'
    assert run("solve m.fdae " + advice[:-2].replace('"', ""))[0] == 0


def test_an_input_comes_from_a_chosen_sheet(run):
    with pd.ExcelWriter("log.xlsx") as book:
        for rows in (3, 4):
            pd.read_csv("log.csv").tail(rows).to_excel(book, sheet_name=f"s{rows}", index=False)
    assert "--sheet 's3'" in run("solve m.fdae --input I=log.xlsx:Current")[2]
    assert (
        "4 samples"
        in run(
            "fit m.fdae log.csv --vary R --column V=Voltage --sheet s4 --input I=log.xlsx:Current"
        )[1]
    )


@pytest.mark.parametrize("words", [("--input", "I=log.csv:Current held"), ("I=Current held",)])
def test_a_fit_is_driven_and_trimmed(run, words):
    Path("log.csv").write_text(LOG + "4,0,9\n")
    line = "fit m.fdae log.csv --set R=1 --vary R=0:9 --column V=Voltage"
    assert "pass --trim" in run(line, *words)[2]
    output = run(line, *words, "--trim")[1]
    assert "R 3.0000" in output
    assert "Left out 1 row outside" in output


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("I=log.csv", "Write NAME=FILE:HEADER"),
        ("I=log.csv:", "Write NAME=FILE:HEADER"),
        ("J=log.csv:Current", "parameter for --input"),
        ("I=log.csv:Current --set I=1", "both --set and --input"),
        ("I=log.csv:Current --csv log.csv --force", "is an input of this command"),
    ],
)
def test_a_bad_input_is_refused_and_nothing_is_lost(run, words, message):
    status, _, errors = run(f"solve m.fdae --input {words}")
    assert (status, Path("log.csv").read_text()) == (1, LOG)
    assert message in errors


def test_events_and_a_stop_are_printed_and_saved(run):
    events = "at 0.333: y = y - 1; when y < -9; stop when y > 1"
    Path("m.fdae").write_text(f"D^1 y = 1; y(0) = 0; t in [0, 5]; {events}")
    status, output, _ = run("solve m.fdae --csv out.csv")
    assert status == 0
    assert output.splitlines()[-4:] == [
        "`at 0.333` happened at t = 0.333.",
        "`when y < -9` did not happen.",
        "`stop when y > 1` happened at t = 2.",
        "Stopped early by `stop when y > 1` at t = 2.",
    ]
    np.testing.assert_allclose(jumps("y"), [[0.333, -1]], rtol=1e-5)
