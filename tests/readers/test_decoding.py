import codecs

import pytest

from fdae_nb import ProblemError
from fdae_nb.readers.decoding import read_text

GREEK = "# model\nD^α x = -2·x(t - τ)\n"
WESTERN = "# Modèle à 25 °C\nt;µg/ml\n2 × 3\n"


def read(tmp_path, data, limit=1000):
    path = tmp_path / "file.txt"
    path.write_bytes(data)
    return read_text(path, limit, "data file")


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
def test_unicode_reads_the_same_however_it_was_saved(tmp_path, encoding, mark, end):
    assert read(tmp_path, (mark + GREEK.replace("\n", end)).encode(encoding)) == GREEK


@pytest.mark.parametrize(
    ("text", "encoding"),
    [(WESTERN, "cp1252"), (WESTERN, "latin-1"), (GREEK, "cp1253"), (GREEK, "utf-32")],
)
def test_other_encodings_are_recognized(tmp_path, text, encoding):
    assert read(tmp_path, text.encode(encoding)) == text


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (bytes(range(256)), "binary data"),
        (b"PK\x03\x04rest", "Office document"),
        (b"{\\rtf1\\ansi x = 1}", "rich text"),
        (codecs.BOM_UTF16_LE + b"x\x00y", "damaged or cut off"),
        (b"1" * 1001, "limit of 1,000 bytes"),
    ],
)
def test_a_file_that_is_not_usable_text_is_refused_with_the_cause(tmp_path, data, message):
    with pytest.raises(ProblemError, match=message):
        read(tmp_path, data)


def test_a_stray_byte_spoils_only_itself(tmp_path):
    assert read(tmp_path, b"\xe9" + GREEK.encode()) == "\ufffd" + GREEK


def test_a_file_at_the_limit_is_read(tmp_path):
    assert read(tmp_path, b"1" * 1000) == "1" * 1000


def test_a_wrong_path_is_refused_with_the_cause(tmp_path):
    for path, message in [(tmp_path / "no", "does not exist"), (tmp_path, "folder"), (3, "path")]:
        with pytest.raises(ProblemError, match=message):
            read_text(path, 1000, "data file")
