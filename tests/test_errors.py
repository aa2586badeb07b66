"""One message, in the words of each front end."""

import pickle

import pytest

import fdae_nb as fd
from fdae_nb.cli import main
from fdae_nb.cli.wording import for_shell
from fdae_nb.errors import Advice, Option, Partial, brief, warn, worded

BLOW_UP = "x' = x^2; x(0) = 1; t in [0, 2]"


@pytest.fixture
def shell(tmp_path, capsys):
    """What the command line says of a model, on standard error."""

    def run(text, *words):
        (tmp_path / "model.fdae").write_text(text, "utf-8")
        main(["solve", str(tmp_path / "model.fdae"), *words])
        return capsys.readouterr().err

    return run


def test_only_fields_are_reworded():
    text = "`m` {m} `t_span`. The `partial` sum. "
    fields = worded("Raise {m} or {starts}, or cut {t_span}; try ") + Option("q", 2)
    error = fd.SolverError(text + fields + Advice(" in Python.", ".") + Partial(" It is kept."))
    python = text + "Raise `m` or `starts`, or cut `t_span`; try q=2 in Python."
    assert str(error) == error.args[0] == python + " It is kept."
    assert brief(error) == python
    flags = "Raise `--option m` or --starts, or cut the span; try --option q=2."
    assert for_shell(brief(error)) == text + flags


@pytest.mark.parametrize("name", ["q", "m", "N", "window", "weights"])
def test_an_unknown_named_like_an_option_keeps_its_name(shell, name):
    text = f"{name}' = cos(40 t); {name}(0) = 0; t in [0, 1]"
    assert f"of `{name}` have not decayed" in shell(text, "--method", "legendre", "--option", "N=8")


@pytest.mark.parametrize(
    ("method", "option", "words"),
    [
        ("adaptive", "max_steps=2", "Raise `--option max_steps`, or loosen `--option rtol`"),
        ("adaptive", "atol=-1", "`--option atol` is [-1.0]"),
        ("hybrid", "m=1e9", "Lower `--option m`"),
        ("legendre", "q=0", "`--option q` is 0"),
        ("picard", "iterations=1", "Raise `--option iterations`, shorten the span"),
        ("series", "terms=2", "More `--option terms`"),
        ("waveform", "max_sweeps=1", "raise `--option max_sweeps`"),
    ],
)
def test_the_command_line_names_options_by_their_flag(shell, method, option, words):
    text = "x' = y; y' = -x; x(0) = 1; y(0) = 0; t in [0, 5]"
    assert words in shell(text, "--method", method, "--option", option)


@pytest.mark.parametrize("method", ["adaptive", "hybrid", "legendre"])
def test_only_who_holds_the_error_is_told_of_its_partial(shell, method):
    explorer = fd.explore(fd.parse(BLOW_UP), method)
    assert "`partial`" in str(explorer.error)
    for said in (explorer.status, shell(BLOW_UP, "--method", method)):
        assert str(explorer.error)[:30] in said
        assert "partial" not in said


def test_errors_and_warnings_pickle_with_their_words_and_their_partial():
    with pytest.raises(fd.SolverError) as failure:
        fd.solve(fd.parse(BLOW_UP), "hybrid")
    with pytest.warns(fd.AccuracyWarning) as issued:
        warn(worded("Raise {m}."))
    for original in (issued[0].message, failure.value):
        copy = pickle.loads(pickle.dumps(original))
        assert (type(copy), copy.args) == (type(original), original.args)
    assert copy.partial.t[-1] == failure.value.partial.t[-1]
