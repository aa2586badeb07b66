"""A table is read rightly, or raises a question whose own advice then reads it."""

import ast
import datetime
import re
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import fdae_nb as fd
from fdae_nb.cli import inputs
from fdae_nb.cli.wording import for_shell
from fdae_nb.errors import message_of
from fdae_nb.readers import delimited, headers_of, read_series
from fdae_nb.studies.measurements import read_measurements

MISREAD = Path(__file__).with_name("misread")  # made up, after the exports of instruments
REFERENCE = {"c": ([0.25, 0.5, 1, 2, 4, 8], [1.5595, 1.0294, 0.5694, 0.2778, 0.1355, 0.0702])}
SHORT = {"c": ([1, 2], [2.3, 1.4])}


@pytest.fixture
def saved(tmp_path):
    def save(content):
        if isinstance(content, list):
            book = openpyxl.Workbook()
            for row in content:
                book.active.append(row)
            book.save(path := tmp_path / "data.xlsx")
        elif isinstance(content, str) and "\n" in content:
            (path := tmp_path / "data.csv").write_text(content, encoding="utf-8")
        else:
            path = MISREAD / content if isinstance(content, str) else content
        return path

    return save


def read(data, names=("c",), columns=None):
    problem = fd.Problem(lambda t, y: -y, 1e4, [1] * len(names), 0.5, names=list(names))
    measured = read_measurements(problem, data, columns)
    entries = (measured.t.round(9), measured.values)
    return {name: tuple(a[measured.of(name)].tolist() for a in entries) for name in measured.names}


def in_python(message):
    found = re.findall(r"columns=(\{.*?\})", message)
    return [ast.literal_eval(text) for text in found if "HEADER" not in text]


def in_shell(message):
    found = re.findall(r"""--column((?: \w+=(?:"[^"]*"|'[^']*'|\w+))+)""", for_shell(message))
    return [inputs.columns(shlex.split(text)) for text in found if "HEADER" not in text]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("reference.csv", REFERENCE),
        ("temperature_as_time.csv", REFERENCE),
        ("min_as_time.csv", REFERENCE),
        ("long_format.csv", REFERENCE),
        ("r_write_table.txt", REFERENCE),
        ("tabs_split_on_blanks.txt", REFERENCE),
        ("step_time.txt", REFERENCE),
        ("units_row_with_1.txt", REFERENCE),
        ("clock_and_elapsed.csv", REFERENCE),
        ("origin.txt", SHORT),
        ("footer.xlsx", SHORT),
        ("t,c\ns,1\n1,2.3\n2,1.4\n", SHORT),
        ("t,c\n1,2.3\n2,1.4\n\nMean,1.85\nSource: Kwan, 1976\n", SHORT),
        ("```csv\nt,c\n1,2.3\n2,1.4\n```\n", SHORT),
        ('"t","c"\n"a",1,2.3\n"b",2,1.4\n', SHORT),
        ("Date,Day,c\nlast week,1,2.3\ntoday,2,1.4\n", SHORT),
        ("Date,Day,c\n2024-03-01,1,2.3\n2024-03-02,2,1.4\n", SHORT),
        ("t,c (SD),c (mg/l)\n1,9,2.3\n2,9,1.4\n", SHORT),
        ("t,c (µg Se/l)\n1,2.3\n2,1.4\n", SHORT),
        ("note,t,c\nfirst,1,2.3\n\nlast,2,1.4\n", SHORT),
        ("t;name;y\n-;-;-\n1;c;2,3\n1;pH;<7\n2;c;1,4\n", SHORT),
        ("t,name,y\n1,c,2.3\n1,a time of c at 5,0\n2,c,1.4\n", SHORT),
        ('t,name,y\n1,c,2.3\n1,"at 5 C, 15 h 6 min",0\n2,c,1.4\n2,"at 5 C, 15 h 6 min",0\n', SHORT),
        ("timestamp,Hours,c\n1700003600,1,2.3\n1700007200,2,1.4\n", SHORT),
        ("Year,T,c\n2024,1,2.3\n2024,2,1.4\n", SHORT),
        ("t,c\n0,100\n1,60.653\n2,1.111\n", {"c": ([0, 1, 2], [100, 60.653, 1.111])}),
        ("t,c (std units)\n1,2.3\n2,1.4\n", SHORT),
        ("t,c (ng/ml ± SD)\n1,2.3\n2,1.4\n", SHORT),
        ("t,c (± SD),c (mg/l ± 5% error)\n1,9,2.3\n2,9,1.4\n", SHORT),
        ("Time point,c\n1,2.3\n2,1.4\n", SHORT),
        ("Time step,c\n0,1\n1,2\n2,4\n", {"c": ([0, 1, 2], [1, 2, 4])}),
        ("id,t,c\na,1,2.3\nb,2,1.4\nMean,1.5,1.85\nSD,0.71,0.64\n", SHORT),
        ("t,c,id\n1,2.3,1\n1,2.3,Mean\n2,1.4,1\n2,1.4,Mean\n", SHORT),
        ("id,t,c\na,1,2.3\nb,2,1.4\nTotal:,,3.7\n", SHORT),
        (pd.DataFrame({"t": [1, 2, 1.5], "c": [2.3, 1.4, 1.85]}, [0, 1, "mean"]), SHORT),
        ("state,t,c\nND,1,2.3\nSD,2,1.4\n", SHORT),
        ("grade,t,c\naverage,1,2.3\ngood,2,1.4\n", SHORT),
        ("stat,t,c\nmean,1,2.3\nsd,1,0.2\nmean,2,1.4\n", SHORT),
        ('"t"\t"c"\t"note"\n"1"\t1\t2.3\t""\n"2"\t2\t1.4\t""\n', SHORT),
        ("t\tc\tpH\n1\t2.3\t7\t\n2\t1.4\t7\t\n3\t1\t7\t\n", {"c": ([1, 2, 3], [2.3, 1.4, 1])}),
        ("t,x,t2,c\n1,0,1,2.3\n2,0,2,1.4\n", SHORT),
    ],
)
def test_an_ordinary_export_is_read_with_no_question(saved, content, expected):
    assert read(saved(content)) == expected


def hours(*times):
    return {"c": (list(times), [4, 2.3, 0.8][: len(times)])}


def clocked(*times, header="time"):
    return f"{header},c\n" + "".join(f"{t},{c}\n" for t, c in zip(times, [4, 2.3], strict=True))


NOON = datetime.datetime(2024, 3, 1, 12)
TWO_CLOCKS = {"x": ([1, 2], [2, 1]), "y": ([1.5, 2.5], [3, 2])}
# The content, the first doubt, which advice to take at each question, and what is then read.
QUESTIONS = [
    ("timepoint_as_time.csv", "could each be t", [1], REFERENCE),
    ("sd_as_value.csv", "No header .* names an unknown", [0], REFERENCE),
    ("no_header.csv", "no header", [0], {"c": ([0, 0.5, 1], [1, 0.62, 0.43])}),
    ("hidden_rows.xlsx", "hidden: rows 3, 5", [0], SHORT),
    ("hidden_rows.xlsx", "hidden", [1], {"c": ([1, 1, 2, 2], [2.3, 9.9, 1.4, 8.8])}),
    ("thousands.tsv", "may mean 1.200 or 1200", [1], {"I": ([1, 2, 3], [980, 1200, 2450])}),
    ("thousands.tsv", "may mean", [0], {"I": ([1, 2, 3], [980, 1.2, 2.45])}),
    ("two_clocks.csv", "the time of 'y'", [0], TWO_CLOCKS),
    ("t,x,t,y\n1,2,1.5,3\n2,1,2.5,2\n", "could each be t", [0, 0], TWO_CLOCKS),
    ("t1,x,t2,y\n1,2,1.5,3\n2,1,2.5,2\n", "Found no time", [0, 0], TWO_CLOCKS),
    ("two_tables.csv", "unknown", [0, 0], {"c": ([0.1, 0.2], [1.5, 1.9])}),
    ("two_tables.csv", "unknown", [0, 1], {"c": ([0.1, 0.2, 0.3, 0.4], [1.5, 1.9, 1.2, 1])}),
    ("t,analyte,DV\n1,A,2.3\n1,B,7\n2,A,1.4\n", "unknown", [0, 0], SHORT),
    ("t,species,DV\n1,A,2.3\n1,B,7\n2,A,1.4\n", "unknown", [0, 0], SHORT),
    ("t,name,mean,sd\n1,c,2.3,1\n1,x,7,1\n2,c,1.4,1\n", "which cells", [0], SHORT),
    ("Time point,Age,c\n0,1,2.3\n1,2,1.4\n", "may number the rows", [1], SHORT),
    ("Step time,Age,c\n5,1,2.3\n0,2,1.4\n", "starts again", [1], SHORT),
    ("When,T,c\ns,°C,\n1,25,2.3\n2,25,1.4\n", "Found no time", [0], SHORT),
    ("Date,T,c\n2024-03-01,1,2.3\n2024-03-02,2,1.4\n", "could each be t", [1], SHORT),
    ("t,c,c\n1,9,2.3\n2,9,1.4\n", "could each be c", [1], SHORT),
    ("t,Level ($)\n1,2.3\n2,1.4\n", "unknown", [0], SHORT),
    ([[1, 2.3], [2, 1.4]], "no header", [0], SHORT),
    ("0,1\n0.0,4\n1.0,2.3\n", "Found no time", [0, 0], hours(0, 1)),
    ("hms.csv", "unit of time", [0], hours(0, 0.25, 1)),
    ("iso.csv", "when t is 0", [0], hours(0, 0.25)),
    (clocked("0:15:00", "30:00:00"), "when t is 0", [0], hours(0.25, 30)),
    (clocked("11:30 AM", "12:15 PM"), "clock", [0], hours(0, 0.75)),
    (clocked("0:00", "1:30"), "hours and minutes", [0, 0], hours(0, 1.5)),
    (clocked("0:00", "45:00", header="time (mm:ss)"), "unit", [0], hours(0, 0.75)),
    (clocked("01/02/2024", "02/02/2024"), "d/m/y or m/d/y", [0, 0], hours(0, 24)),
    (clocked("3/12/24 11:00 PM", "3/13/24 1:00 AM"), "date", [0], hours(0, 2)),
    (clocked("1.3.2024 10:00", "2.3.2024 11:00"), "date", [0], hours(0, 25)),
    (clocked("29-Feb-2024 23:00:00", "01-Mar-2024 01:00:00"), "date", [0], hours(0, 2)),
    (clocked("2024-03-31T01:00+01:00", "2024-03-31T04:00+02:00"), "date", [0], hours(0, 2)),
    (
        clocked("2024-03-01,23:00:00", "2024-03-02,1:00:00", header="Date,Time"),
        "date",
        [0],
        hours(0, 2),
    ),
    ([["t", "c"], [NOON, 4], [NOON.replace(day=2), 2.3]], "date", [0], hours(0, 24)),
    ([["t", "c"], [datetime.time(9), 4], [datetime.time(11), 2.3]], "clock", [0], hours(0, 2)),
    (pd.DataFrame({"t": pd.to_timedelta([2, 50], "h"), "c": [4, 2.3]}), "unit", [0], hours(2, 50)),
    (
        pd.Series([4, 2.3], pd.date_range(NOON, periods=2, name="time", tz="CET"), name="c"),
        "date",
        [0],
        hours(0, 24),
    ),
]


@pytest.mark.parametrize("answers_in", [in_python, in_shell])
@pytest.mark.parametrize(("content", "doubt", "picks", "expected"), QUESTIONS)
def test_a_doubt_is_a_question_whose_advice_works(
    saved, answers_in, content, doubt, picks, expected
):
    data, columns = saved(content), None
    for pick in picks:
        with pytest.raises(fd.ProblemError, match=None if columns else doubt) as question:
            read(data, expected, columns)
        columns = answers_in(message_of(question.value))[pick]
    assert read(data, expected, columns) == expected


@pytest.mark.parametrize(
    ("content", "columns", "expected"),
    [
        ("long_format.csv", {"c": "value"}, REFERENCE),
        ("long_format.csv", {"c": "c"}, REFERENCE),
        ("reference.csv", {"t": 0, "c": 1}, REFERENCE),
        ("subject,t,Level\nB,1,2.3\nC,2,1.4\n", {"c": "Level"}, SHORT),
        ("t,Signal,value\n1,good,2.3\n2,weak,1.4\n", {"c": "value"}, SHORT),
        ("t,Species,Level\n1,rat,2\n1,mouse,3\n", {"c": "Level"}, {"c": ([1, 1], [2, 3])}),
        ("id,t,c\na,1,2.3\nMean,2,1.4\n", {"c": "c in all rows"}, SHORT),
        ("id,t,c\na,1,9\nMean,1,2.3\nMean,2,1.4\n", {"c": "c where id = Mean"}, SHORT),
        ("id,t,c\n6,1,2.3\n7,1,9\n6,2,1.4\n", {"c": "c where id = 6"}, SHORT),
        ("t,c\n1,9\nt,c\n1,2.3\n2,1.4\n", {"c": "c in table 2"}, SHORT),
        ("time,1,2\n1,2.3,9\n2,1.4,9\n", {"c": 1}, SHORT),
        ("0,10\n1,2.3\n2,1.4\n", {"t": 0, "c": 10}, SHORT),
        ("time in h,c\n1,2.3\n2,1.4\n", {"t": "time in h"}, SHORT),
        ("hms.csv", {"t": "time in min"}, hours(0, 15, 60)),
        (clocked("0:30", "2:00"), {"t": "time as m:s in s since 0"}, hours(30, 120)),
        (clocked("14/3/2024", "15/3/2024"), {"t": "time since 2024-03-10 in d"}, hours(4, 5)),
    ],
)
def test_columns_say_which_cells_are_read(saved, content, columns, expected):
    assert read(saved(content), columns=columns) == expected


@pytest.mark.parametrize(
    ("content", "columns", "message"),
    [
        ("reference.csv", {"t": "time in h"}, "never converted"),
        ("sd_as_value.csv", {"c": "c"}, "Unknown column"),
        ("long_format.csv", {"c": "value where variable = metabolit"}, "mean 'metabolite'"),
        ("two_tables.csv", {"c": "Shear Strain in table 3"}, "table 1, table 2"),
        (clocked("23:00:00", "1:00:00"), {"t": "time in h since 23:00:00"}, "Row 3 .*next day"),
        (clocked("0:00:00", "soon"), {"t": "time in h"}, "Row 3 .*'soon' is not a time"),
        (clocked("13/1/2024", "1/14/2024"), {"t": "time in d"}, "is not a time in the form"),
        ("iso.csv", {"t": "timestamp in h since 10:00:00"}, "is not a time in the form"),
        ("iso.csv", {"t": "timestamp in h since 2024-03-01T10:00Z"}, "time zone"),
        ("t\tc\tid\n1\t0.5\t2.3\tA\n2\t1\t1.4\tA\n3\t2\t1\tA\n", None, "may be row numbers"),
        ("t\tc\tnote\n1\t0.5\t4\t\n2\t1\t3\t\n", None, "may be row numbers"),
        ("t\tc\tid\n1\t0.5\t4\t\n2\t1\t3\tA\n3\t2\t2\t\n", None, "may be row numbers"),
    ],
)
def test_a_choice_that_cannot_hold_is_refused(saved, content, columns, message):
    with pytest.raises(fd.ProblemError, match=message):
        read(saved(content), columns=columns)


def test_skipped_summaries_are_noted(saved):
    data = saved("id,t,c\na,0,5\nb,1,3.35\nc,2,2.25\nd,3,1.51\nMean,1.5,3.03\nSD,1.29,1.52\n")
    result = fd.fit(fd.parse("c' = -k*c; c(0) = 5; k = 1; t in [0, 3]"), data, ["k"])
    assert result.params["k"] == pytest.approx(0.4, abs=1e-3)
    assert "Skipped as summaries: rows 6, 7." in result.notes


def test_a_fit_says_which_cells_it_used():
    result = fd.fit(fd.load(MISREAD / "decay.fdae"), MISREAD / "long_format.csv", {"k": (0, 100)})
    assert result.params["k"] == pytest.approx(2, abs=1e-3)
    assert "Columns used: t from 'time', c from 'value' where variable = c." in str(result)


@pytest.mark.parametrize(
    ("content", "headers"),
    [
        ("step_time.txt", ["Step time", "c", "Temperature"]),
        ("r_write_table.txt", ["time", "c", "group"]),
        ("footer.xlsx", ["time", "c"]),
        ("no_header.csv", ["0", "1"]),
        ("Run 7, Lab 2\nStunde;Spiegel\nh;mg\n0,5;2,3\n", ["Stunde", "Spiegel"]),
        ("time,1,2\n1,2.3,9\n2,1.4,9\n", ["time", "1", "2"]),
        ("a,b,b\n1,2,3\n", ["a", "1", "2"]),
        ({"When": [1], "Level": [2]}, ["When", "Level"]),
    ],
)
def test_headers_are_listed_as_columns_takes_them(saved, content, headers):
    assert headers_of(data := saved(content)) == headers
    assert read(data, columns={"t": headers[0], "c": headers[1]})["c"][0]


def test_a_series_keeps_its_order_and_its_repeated_times(saved):
    t, values = read_series(saved("Time,Current\n1,3\n1,0\n2,\n0.5,7\n"), "Current")
    assert (t.tolist(), values.tolist()) == ([1, 1, 0.5], [3, 0, 7])
    t, values = read_series(saved("0,0,5\n0.1,0,4\n0.2,0,3\n"), 2)
    assert (t.tolist(), values.tolist()) == ([0, 0.1, 0.2], [5, 4, 3])


def test_a_series_asks_in_terms_of_its_own_arguments():
    with pytest.raises(fd.ProblemError, match="Choose with t='t_y' or t='t'"):
        read_series(MISREAD / "two_clocks.csv", "y")
    assert read_series(MISREAD / "two_clocks.csv", "y", t="t_y")[0].tolist() == [1.5, 2.5]


def test_importing_the_readers_loads_no_pandas():
    program = "import sys, fdae_nb.readers; sys.exit('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0


LATE_ROWS = [
    *("99,1.5,a", "99,,a", "99,NA,a", "99,1.200,a", "99,−1,a", "99,<1,a", "99,inf,a", "99,1_0,a"),
    *("99,True,a", ",1.5,a", "99,1,5,7", "99,1.5", "# 99,1.5,a", '99,1.5,"a', "t,c,id", "", "End"),
]


@pytest.mark.parametrize("form", [",.", ";,", ";.", "\t.", " ."])
@pytest.mark.parametrize("whole", [False, True])
def test_a_long_file_reads_the_same_by_pandas_as_cell_by_cell(saved, monkeypatch, form, whole):
    values = np.random.default_rng(1).uniform(100, 999, 8)
    rows = [f"{i},{value:.0f},a" if whole else f"{i},{value},a" for i, value in enumerate(values)]
    read_clean, fast = delimited._read_clean, []

    def spy(*arguments):
        fast.append(read_clean(*arguments))
        return fast[-1]

    def outcome(path, sample):
        monkeypatch.setattr(delimited, "_SAMPLE", sample)
        try:
            return read(path)
        except fd.ProblemError as error:
            return str(error).partition(":")[0]

    monkeypatch.setattr(delimited, "_read_clean", spy)
    for late in LATE_ROWS:
        text = "\n".join(["t,c,id", "s,mg,-", *rows, late, "100,700,a"])
        path = saved(text.translate(str.maketrans(",.", form)))
        assert outcome(path, 5) == outcome(path, 1000), late
    assert any(fast)
