"""A text that release 0.1 accepts keeps its meaning."""

import pytest

import fdae_nb as fd
from tests.released import facts
from tests.released.texts import CHANGES, TEXTS

RECORDED = facts.recorded("texts.json")


def check(problem, recorded):
    recorded = dict(recorded)
    sliders = recorded.pop("sliders")
    facts.assert_same(facts.of(problem), recorded)
    # Each slider's name still sets the value that it had.
    again = problem.replace(**sliders)
    for name in ("orders", "delays", "params"):
        facts.assert_same(facts.of(getattr(again, name)), recorded[name], name)


@pytest.mark.parametrize("name", TEXTS)
def test_a_text_keeps_its_meaning(name):
    check(fd.parse(TEXTS[name]), RECORDED[name])


@pytest.mark.parametrize("name", CHANGES)
def test_a_text_follows_replace_as_it_did(name):
    check(fd.parse(TEXTS[name]).replace(**CHANGES[name]), RECORDED[f"{name}, replaced"])


@pytest.mark.parametrize("name", ["mass matrix", "several delays", "Joule heat", "Bagley-Torvik"])
def test_a_linear_text_is_still_known_as_linear(name):
    problem = fd.parse(TEXTS[name])
    relaxed = fd.solve(problem, "waveform", m=20, splitting={})
    assert relaxed.y == pytest.approx(fd.solve(problem, "grunwald", m=20).y, abs=1e-7)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le"])
def test_a_file_keeps_its_meaning(encoding, tmp_path):
    path = tmp_path / "model.fdae"
    path.write_bytes(TEXTS["pasted"].replace("\n", "\r\n").encode(encoding))
    check(fd.load(path), RECORDED["pasted"])
