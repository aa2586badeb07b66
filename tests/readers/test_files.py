import datetime

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fdae_nb as fd
from fdae_nb._base import limits
from fdae_nb.studies.measurements import read_measurements

PROBLEM = fd.Problem(lambda t, y: -y, 5000, [1, 1], 0.5, names=["c", "x"])
CLEAN = "t,c\n0.25,2.31\n1,1.445\n2,-0.5\n"
T, C = [0.25, 1, 2], [2.31, 1.445, -0.5]
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
UNITS = CLEAN.replace("t,c", "Time (h),C (µg/ml)")


@pytest.fixture
def read(tmp_path):
    def run(content, name="data.csv", **options):
        path = tmp_path / name
        if isinstance(content, dict):
            book = openpyxl.Workbook()
            book.remove(book.active)
            for title, rows in content.items():
                page = book.create_sheet(title)
                for row in rows:
                    page.append(row)
            book.save(path := path.with_suffix(".xlsx"))
        else:
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_measurements(PROBLEM, path, **options)

    return run


ROWS = [["t", "c"], *map(list, zip(T, C, strict=True))]
SAVED = {
    "clean": CLEAN,
    "semicolons and decimal commas": GERMAN,
    "semicolons and decimal points": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "tabs and decimal commas": GERMAN.replace(";", "\t"),
    "quoted decimal commas": 't,c\n"0,25","2,31"\n1,"1,445"\n2,"-0,5"\n',
    "aligned with blanks": "  Time (h)   c (mg/l)\n  0.25  2.31\n     1  1.445 \n     2  -0.5\n",
    "savetxt": "# t c\n2.5e-01 2.31e+00\n1.0e+00 1.445e+00\n2.0e+00 -5.0e-01\n",
    "row names from R": '"","Time","c"\n"1",0.25,2.31\n"2",1,1.445\n"3",2,-0.5\n',
    "byte-order mark": UNITS.encode("utf-8-sig"),
    "UTF-16": UNITS.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "Windows-1252": UNITS.encode("cp1252"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "a line that names the separator": "sep=;\n" + GERMAN,
    "a title": "Subject 6, run 2; 1.5 mg\n\n" + CLEAN,
    "a title that names the columns": "c against time\n" + GERMAN,
    "a block of settings": "Time,12:30\nDose,25\n\n" + CLEAN,
    "blank rows": "\n\nt,c\n\n0.25,2.31\n,\n1,1.445\n \n2,-0.5\n\n\n",
    "case and spaces": CLEAN.replace("t,c", " TIME , C\xa0").replace("1,", " 1 , "),
    "units in brackets": CLEAN.replace("t,c", "t [s],c[V]"),
    "units after a slash": CLEAN.replace("t,c", "time/s,c / mV"),
    "units with a comma": GERMAN.replace("t;c", "Zeit, h;c (mg/l, dry)"),
    "units on a second line of the cell": CLEAN.replace("t,c", '"Time\n(h)",c'),
    "units in a row": CLEAN.replace("t,c", "t,c\nh,mol m^-3"),
    "a trailing separator": CLEAN.replace("\n", ",\n"),
    "comments": CLEAN.replace("\n1,", "\n# refilled, 3 ml\n1,"),
    "a typeset minus": CLEAN.replace("-", "−"),
    "unsorted, with other columns": 'note,c,t\nok,-0.5,2\n,2.31,0.25\n"a, b",1.445,1\n',
    "missing values": CLEAN + "3,\n4,NA\n5,#N/A\n6,-\n7\n8,NaN\n",
    "a workbook": {"Data": ROWS},
    "a workbook with a title and a margin": {
        "Notes": [["Subject", 6]],
        "Data": [["Plasma level"], [], *([None, *row] for row in ROWS), [None, 3, "#N/A"]],
    },
    "a workbook with numbers as text": {"Data": [line.split(";") for line in GERMAN.split()]},
}


@pytest.mark.parametrize("form", SAVED)
def test_files_as_people_save_them_read_like_a_clean_one(read, form):
    measured = read(SAVED[form])
    assert (measured.t.tolist(), measured.values.tolist()) == (T, C)
    assert measured.names == {"c": 0}


@pytest.mark.parametrize(
    ("content", "values"),
    [
        ("t;c\n0,5;1.234,5\n1;2.000\n", [1234.5, 2000]),
        ("t;c\n0,5;1,234\n1;2,000\n", [1.234, 2]),
        ("t;c\n0,5;950\n1;1.200\n", [950, 1200]),
        ("t;c\n0,5;1\u202f234,5\n1;2'000\n", [1234.5, 2000]),
        ('t,c\n0.5,950.5\n1,"1,200"\n', [950.5, 1200]),
        ("t,c\n1,1.234\n2,2.000\n", [1.234, 2]),
    ],
)
def test_other_cells_settle_whether_a_mark_is_for_thousands(read, content, values):
    assert read(content).values.tolist() == values


REFUSED = [
    ("t;c\n1;1,234\n2;2,000\n", r"Row 2 .*'1,234' may mean 1\.234 or 1234"),
    ("t;c\n1;1.234\n2;2.000\n", r"Row 2 .*'1\.234' may mean 1\.234 or 1234"),
    ("t;c\n1;2,31\n2;1.030\n", r"Row 3 .*'1\.030' may mean"),
    ("t,c\n1,2\n0,25,2,31\n", "Row 3 .*column 3, which has no header. A decimal comma"),
    ("t\t\tc\n1\t2\n", "Row 2 .*column 2, which has no header"),
    ("t c x\n1 2 3\n2 4\n", "Row 3 .*do not show which is empty"),
    ("Title\n\nt,c\n1,2\n\n2,<0.05\n", "Row 6 .*column 'c': '<0.05' is not a number"),
    ("t,c\n1 h,2 mg\n2,3\n", "Row 2 .*'1 h' is not a number"),
    ("t,c\n1,1_000\n", "Row 2 .*is not a number"),
    ("t,c\n1,5%\n", "Row 2 .*is not a number"),
    ("t,c\n1,1e999\n", "Row 2 .*is infinite"),
    ("t,c\n1,2\n#REF!,3\n", "Row 3 .*'#REF!' is not a number"),
    (CLEAN + "Mean,1.1\n", "Row 5 .*'Mean' is not a number"),
    ("t,c\n12:30,1\n", "'12:30', that may be hours and minutes or minutes and seconds"),
    ("t,c\n1,2\n12:30,1\n", "Row 3 .*a date or a clock time"),
    ("t,c\n1,2\n,3\n", "Row 3 .*a value but no time"),
    ("t,c\n1,2\n6000,3\n", r"Row 3 .*outside the problem's span .*t_span=\(0, 6000\)"),
    ('t,c,note\n1,2,ok\n2,3,"odd\n3,4,ok\n', "Row 3 .*quotation mark"),
    ('t,c,note\n1,2,"odd\n2,3,ok\n3,4,"fine"\n', "Row 2 .*quotation mark"),
    ("t,c,c\n1,2,3\n", r"Columns 2 \('c'\) and 3 \('c'\) .*could each be c"),
    ("Time (h),Time (min),c\n1,60,3\n", "could each be t"),
    ("Title\nwhen;c\n1;2,5\n", "Found no time .*'when', 'c'"),
    ("t,level\n1,2\n", "No header .*names an unknown .*'level'"),
    ("1,2\n3,4\n", "Found no header"),
    ("t,1,2,3\nc,4,5,6\n", "Found no header"),
    ("", "Found no header"),
    ("t,c\n", "no measurements of c"),
    ({"A": ROWS, "B": ROWS}, "The sheets 'A', 'B' .*each hold measurements"),
    ({"A": [["Title"], [], *ROWS, [3, "#DIV/0!"]]}, "Row 7 .*'#DIV/0!' is not a number"),
    ({"A": [*ROWS, ["=A4+1", "=B4/2"]]}, "Row 5 .*a formula with no saved result"),
    ({"A": [*ROWS, [3, datetime.date(2024, 5, 1)]]}, "Row 5 .*a date"),
    ({"A": [*ROWS, [3, True]]}, "Row 5 .*'True' is not a number"),
]


@pytest.mark.parametrize(("content", "message"), REFUSED)
def test_a_doubtful_file_is_refused_with_the_row_and_the_cause(read, content, message):
    with pytest.raises(fd.ProblemError, match=message):
        read(content)


def test_all_that_is_passed_over_is_noted(read):
    measured = read("t,c,x,id\nh,mg,mg,\n1,2,,a\n# 2,3,4,b\n3,4,5,c\n")
    assert measured.notes == (
        "Row 2 was taken for units.",
        "Skipped as comments: row 4.",
        "Columns not used: 'id'.",
        "No value for 'x' in row 3.",
    )


def test_units_are_kept_for_the_axes(read):
    assert read("t (h),c (µg/m²)\n1,2".encode("cp1252")).units == {"t": "h", "c": "µg/m²"}
    assert read("t,c(t)\n1,2\n").units == {"t": "", "c": ""}


def test_mapped_headers_are_found_under_a_title(read):
    content = "Run 7\nStunde;Spiegel (mg)\n" + GERMAN.partition("\n")[2]
    assert read(content, columns={"t": "stunde", "c": "Spiegel"}).values.tolist() == C
    with pytest.raises(fd.ProblemError, match="Did you mean 'Stunde'"):
        read(content, columns={"t": "Stunden", "c": "Spiegel"})


def test_what_is_no_workbook_is_refused(read):
    with pytest.raises(fd.ProblemError, match="not a readable xlsx workbook"):
        read(CLEAN, "data.xlsx")
    with pytest.raises(fd.ProblemError, match="Save it as xlsx or CSV"):
        read(CLEAN, "data.ods")


@pytest.mark.parametrize(
    "content",
    [CLEAN * 1000, "t,c\n" + "1,2\n" * 200 + "," * 200, {"A": [["t", "c"], *[[1, 2]] * 500]}],
    ids=["bytes", "cells", "unpacked"],
)
def test_a_file_past_the_limit_is_refused(read, monkeypatch, content):
    monkeypatch.setattr(limits, "DATA_BYTES", 20_000)
    with pytest.raises(fd.ProblemError, match="past the limit"):
        read(content)


@given(
    values=st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1, max_size=8),
    form=st.sampled_from([",.", ";,", ";.", "\t,", "\t.", " .", " ,", "|."]),
)
def test_any_numbers_come_back_exactly(tmp_path_factory, values, form):
    separator, mark = form
    rows = [f"{i + 0.5}{separator}{v!r}".replace(".", mark) for i, v in enumerate(values)]
    path = tmp_path_factory.getbasetemp() / "numbers.txt"
    path.write_text("\n".join([f"t{separator}c", *rows]))
    np.testing.assert_array_equal(read_measurements(PROBLEM, path).values, values)


@given(st.text('tc,;\t "\n\n#.-1209e(', max_size=40), st.sampled_from(["", "t,c\n", "t c\n"]))
def test_any_text_is_read_or_refused_in_our_own_words(tmp_path_factory, text, header):
    path = tmp_path_factory.getbasetemp() / "scribble.csv"
    path.write_text(header + text)
    try:
        measured = read_measurements(PROBLEM, path)
    except fd.ProblemError as error:
        said = str(error)
    else:
        assert np.isfinite([measured.t, measured.values]).all()
        return
    assert "scribble.csv" in said
