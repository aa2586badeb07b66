"""Words with blanks in them, in a file whose cells are separated by blanks."""

import pytest

import fdae_nb as fd
from fdae_nb.readers import read_series


def read(tmp_path, text):
    (path := tmp_path / "data.txt").write_text(text)
    return read_series(path, "c")[1].tolist()


@pytest.mark.parametrize("before", [0, 1, 1500])
@pytest.mark.parametrize(
    ("header", "usual", "shifted"),
    [
        ("t name c flag", "0 Al 2.5 ok", "1 Bob 1 2.3 ok"),
        ("t name c flag by", "0 Al 2.5 ok me", "1 Bob 1 2.3 ok me"),
        ("t name c", "0 Al 2.5", "1 Bob 1 NA"),
        ("t name c", "0 Al 2.5", "1 Bob 1 <0.05"),
    ],
)
def test_a_cell_that_shifts_the_numbers_is_refused(tmp_path, header, usual, shifted, before):
    with pytest.raises(fd.ProblemError, match=f"Row {before + 2} .* more than the header's"):
        read(tmp_path, "\n".join([header, *[usual] * before, shifted, shifted, ""]))


@pytest.mark.parametrize(
    "text",
    [
        't name c flag\n0 Al 2.5 ok\n1 "Bob 1" 2.3 ok\n',
        "t name c note\n0 Al 2.5 quite good\n1 Bob 2.3 looks odd\n",
        "t c\n0 2.5\n1 2.3 outlier\n",
        "t name c\n0 Al 2.5\n1 Bob 2.3 # again\n",
    ],
)
def test_quoted_cells_and_closing_remarks_are_read(tmp_path, text):
    assert read(tmp_path, text) == [2.5, 2.3]
