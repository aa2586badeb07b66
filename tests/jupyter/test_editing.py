import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fdae_nb as fd
from fdae_nb.equations.editing import edited, edits_for

DECAY = "D^alpha x = -k*x  # k = 1\nx(0) = 1\nalpha = 1/2; k = 1 in [0, 5]\nt in [0, 10]\n"


def written(text, values):
    edits, unwritten = edits_for(text, values)
    assert unwritten == []
    return edited(text, edits)


@pytest.mark.parametrize(
    ("values", "old", "new"),
    [
        ({}, "", ""),
        ({"k": 2.0}, "k = 1 in", "k = 2 in"),
        ({"k": 7.5}, "1 in [0, 5]", "7.5 in [0, 7.5]"),
        ({"k": -1e-7}, "1 in [0, 5]", "-1e-7 in [-1e-7, 5]"),
        ({"alpha": 0.993}, "1/2", "0.993"),
        ({"alpha": 1 / 3}, "1/2", "1/3"),
        ({"x(0)": -2}, "x(0) = 1", "x(0) = -2"),
        ({"t_span": 25}, "10]", "25]"),
        ({"t_span": (0, 25)}, "10]", "25]"),
    ],
)
def test_only_the_value_changes(values, old, new):
    assert written(DECAY, values) == DECAY.replace(old, new)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("D^0.5 x = -x; D^(1/2) y = x - y; x(0) = 1; y(0) = 0", {"alpha": 0.8}),
        ("D^0.5 x = -x; y' = x(t - 1); x(0) = 1; y(0) = 0", {"alpha_x": 2 / 3, "delay": 1 / 3}),
        ("x' = -x; x(0) = 1", {"alpha": 2 / 3}),
        ("D^0.5 x = -x; 2y' = x - y; x(0) = 1; y(0) = 0", {"alpha_y": 0.8}),
        ("x'' = -x; x(0) = 1; x'(0) = 0", {"alpha": 1.5}),
        ("x'' = -1; when x < 0: x' = -x'/2; x(0) = 1; x'(0) = 0", {"alpha": 1.95}),
        ("x' = -alpha*x; x(0) = 1; alpha = 2", {"order": 0.5, "alpha": 3}),
        ("x' = -x(t - 1) + x(t - 1)^2/9; x(0) = 1", {"delay": 0.5}),
        ("x' = -x(t - 1) - x(t - 2); x(0) = 1", {"delay_2": 0.5}),
        ("D^α x = -β x; x(0) = 1; α = 0.5; β = 1", {"alpha": 0.7, "β": 2}),
    ],
)
def test_written_text_solves_as_the_replaced_problem(text, values):
    text += "; t in [0, 3]"
    expected = fd.solve(fd.parse(text).replace(**values))(3)
    assert not np.allclose(expected, fd.solve(fd.parse(text))(3))
    np.testing.assert_allclose(fd.solve(fd.parse(written(text, values)))(3), expected, rtol=1e-5)


def test_slope_is_told_from_the_value():
    text = "x'' = -x; x(0) = 1; x'(0) = 0; t in [0, 1]"
    assert written(text, {"x'(0)": 3}) == text.replace("'(0) = 0", "'(0) = 3")


def test_initial_value_that_a_history_gave_gets_a_line():
    text = "x' = -x(t - 1)\nx(t < 2) = 1\nt in [2, 5]  # days\n"
    assert written(text, {"x(2)": 3}) == text + "x(2) = 3\n"


def test_value_that_would_break_the_model_is_left_out_and_named():
    text = "x' = -k*x; x(0) = c; c = 1; k = 1; t in [0, 1]"
    edits, unwritten = edits_for(text, {"x(0)": 2, "k": 3, "rtol": 1e-3})
    assert edited(text, edits) == text.replace("k = 1", "k = 3")
    assert unwritten == ["x(0)", "rtol"]


@given(st.floats(-1e100, 1e100))
def test_written_number_reads_back_exactly(k):
    assert fd.parse(written(DECAY, {"k": k})).params["k"] == k


@given(st.integers(-999, 999), st.integers(1, 999))
def test_written_fraction_reads_back_exactly(above, below):
    assert fd.parse(written(DECAY, {"k": above / below})).params["k"] == above / below
