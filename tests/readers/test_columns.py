import numpy as np
import pandas as pd
import pytest

import fdae_nb as fd
from fdae_nb.studies.measurements import read_measurements


def read(data, names=("v1", "v", "V"), **options):
    problem = fd.Problem(lambda t, y: -y, 10, [1] * len(names), 0.5, names=names)
    return read_measurements(problem, data, **options)


def found(headers, names=("v1", "v", "V"), **options):
    """The number of the column that each name was read from."""
    measured = read(pd.DataFrame([range(len(headers))], columns=headers), names, **options)
    values = {name: measured.values[measured.of(name)].item() for name in measured.names}
    return {"t": measured.t[0], **values}


@pytest.mark.parametrize(
    ("headers", "expected"),
    [
        (["t", "V", "v"], {"t": 0, "V": 1, "v": 2}),
        (["V (mV)", "Time"], {"t": 1, "V": 0}),
        (["t", "V1", "V/V"], {"t": 0, "v1": 1, "V": 2}),
        (["t", "V₁"], {"t": 0, "v1": 1}),
        (["t", "v_1"], {"t": 0, "v1": 1}),
        (["t", "V1", "v1"], {"t": 0, "v1": 2}),
        (["T", "hours", "V"], {"t": 1, "V": 2}),
        (["T (K)", "time_s", "V"], {"t": 1, "V": 2}),
        (["V", "T"], {"t": 1, "V": 0}),
        (["t", "v1/v", "v1/v0", "v1_sd", "log(v1)", "V"], {"t": 0, "V": 5}),
    ],
)
def test_the_most_literal_header_wins(headers, expected):
    assert found(headers) == expected


def test_an_unknown_called_T_is_not_the_time():
    assert found(["T", "t"], names=["T"]) == {"t": 1, "T": 0}
    with pytest.raises(fd.ProblemError, match="Found no time"):
        found(["T", "x"], names=["T", "x"])


def test_a_header_between_two_unknowns_is_refused():
    with pytest.raises(fd.ProblemError, match="both for Ab and for aB"):
        found(["t", "ab"], names=["Ab", "aB"])


def test_mapped_columns_go_before_their_own_names():
    assert found(["t", "v", "V"], columns={"v": "V", "V": "v"}) == {"t": 0, "v": 2, "V": 1}
    assert found([0, 1], columns={"time": 1, "V": 0}) == {"t": 1, "V": 0}


def test_several_columns_are_repeats_of_one_unknown():
    measured = read({"t": [1, 2], "a": [3, 4], "b": [5, None]}, columns={"V": ["a", "b"]})
    assert (measured.t.tolist(), measured.values.tolist()) == ([1, 1, 2], [3, 5, 4])


FRAME = pd.DataFrame({"t": [2.0, 1.0, 3.0], "V": [5.0, 4.0, np.nan]})


@pytest.mark.parametrize(
    "data",
    [
        FRAME,
        FRAME.set_index("t"),
        FRAME.set_index("t")["V"],
        FRAME.convert_dtypes(),
        FRAME.astype(str),
        FRAME.to_records(index=False),
        {"t": range(1, 4), "V": [4, 5, None]},
        {"t": np.array([[1], [2], [3]]), "V": np.ma.masked_equal([4, 5, -999], -999)},
    ],
)
def test_containers_in_memory_read_alike(data):
    measured = read(data)
    assert (measured.t.tolist(), measured.values.tolist()) == ([1, 2], [4, 5])


@pytest.mark.parametrize(
    ("weights", "expected"),
    [
        (None, [1, 1, 1, 1]),
        ("W", [3, 2, 3, 2]),
        ([2, 3], [3, 2, 3, 2]),
        ({"V": 9}, [1, 1, 9, 9]),
        ({"v": "w", "V": [0, 7]}, [3, 2, 7]),
    ],
)
def test_weights_follow_their_rows(weights, expected):
    data = {"t": [2, 1], "v": [1, 1], "V": [1, 1], "w": [2, 3]}
    assert read(data, weights=weights).weights.tolist() == expected


def test_a_column_called_weight_is_not_used_unasked():
    measured = read({"t": [1], "V": [2], "weight": [70]})
    assert measured.weights.tolist() == [1]
    assert measured.notes == ("Columns not used: 'weight'.",)


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (np.ones((3, 2)), {}, "Give a DataFrame, a mapping"),
        ({"t": [1, 2], "V": [1]}, {}, "'t' has 2, 'V' has 1"),
        ({"t": [1, 2], "V": np.ones((2, 2))}, {}, r"shape \(2, 2\)"),
        ({"t": [1], "V": [1j]}, {}, "Row 0 .*not a number"),
        ({"t": [1], "V": np.array([np.inf])}, {}, "Row 0 .*infinite"),
        (FRAME.assign(t=pd.to_timedelta([1, 2, 3], "h")), {}, "a date or a clock time"),
        ({"t": [-1], "V": [1]}, {}, "before the start"),
        (FRAME, {"columns": {"volts": "V"}}, "The headers are the values"),
        (FRAME, {"columns": ["t", "V"]}, "Give a mapping"),
        (FRAME, {"columns": {"v": "V", "v1": "V"}}, "both for"),
        (FRAME, {"weights": [1, -1, 1]}, "Row 1 .*weight is -1"),
        (FRAME, {"weights": [np.nan, 1, 1]}, "Row 0 .*weight is missing"),
        (FRAME, {"weights": [1, 1]}, "each of the 3 rows"),
        (FRAME, {"weights": {"v": 1}}, "key of `weights`"),
        (FRAME, {"weights": 0}, "no measurements"),
    ],
)
def test_bad_data_are_refused_with_the_cause(data, options, message):
    with pytest.raises(fd.ProblemError, match=message):
        read(data, **options)
