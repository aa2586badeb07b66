import numpy as np
import pytest

import fdae_nb as fd
from fdae_nb.examples.waveform_paper import EXAMPLES


def test_table_1_is_reproduced():
    table = fd.reproduce("waveform", 1)
    np.testing.assert_allclose(table.computed, table.printed, rtol=2e-4)
    assert table.verdict == "reproduced"


def test_table_3_is_reproduced_but_for_one_misprint():
    table = fd.reproduce("waveform", 3)
    corrected = table.printed.copy()
    corrected.loc["x2", "T=2"] = 1.2099e-3
    np.testing.assert_allclose(table.computed, corrected, rtol=1e-4)
    assert table.verdict == "reproduced"
    assert "x2 at T=2 differs by 0.74%" in table.reason
    assert "up to 98% off" in table.reason


@pytest.mark.parametrize("number", [2, 4])
def test_the_sweep_counts_are_reproduced_exactly(number):
    table = fd.reproduce("waveform", number)
    np.testing.assert_array_equal(table.computed, table.printed)
    assert table.verdict == "reproduced"


@pytest.mark.parametrize("number", [1, 2])
def test_the_verdict_follows_the_numbers(number, monkeypatch):
    other = fd.examples.get("waveform1", f=lambda t: [9 * np.sin(t), t, 0 * t])
    monkeypatch.setitem(EXAMPLES, "waveform1", lambda: other)
    assert fd.reproduce("waveform", number).verdict == "not reproduced"
