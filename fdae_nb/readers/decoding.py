"""A user's file as text: the one place where files are size-checked and decoded."""

import codecs
import locale
import os
import re
from contextlib import suppress
from pathlib import Path

from ..errors import ProblemError

# UTF-32 first, because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_FORMATS = {
    b"PK\x03\x04": "a zip archive or an Office document",
    b"\xd0\xcf\x11\xe0": "an old Office document",
    b"%PDF-": "a PDF",
    b"{\\rtf": "rich text (RTF)",
    b"\x1f\x8b": "compressed with gzip",
}
_CONTROL = [chr(code) for code in (*range(0x09), *range(0x0E, 0x1A))]
# The bytes that are accented letters in Windows-1252 and Greek ones in Windows-1253. Left out
# are ×, ÷ and à, which do stand alone in Western text.
_LETTER = rb"[\xc1-\xd6\xd8-\xdf\xe1-\xf6\xf8-\xfe]"


def read_text(path: str | os.PathLike[str], limit: int, what: str) -> str:
    """The text of the file at `path`, with "\\n" for every line end and no byte-order mark.

    `limit` is the most bytes allowed, and `what` names the file in messages, as in "data file".
    """
    data = read_bytes(path, limit, what)
    label = f"The {what} {os.fsdecode(path)!r}"
    for start, kind in _FORMATS.items():
        if data.startswith(start):
            raise ProblemError(f"{label} is {kind}. Save it as plain text.")
    try:
        text = _decode(data)
    except UnicodeDecodeError as error:
        raise ProblemError(
            f"{label} starts as {error.encoding.upper()}, but is damaged or cut off near byte "
            f"{error.start:,}. Save it again as UTF-8."
        ) from None
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")  # padding, and the end-of-file mark of DOS
    if any(sign in text for sign in _CONTROL):  # far faster than a pattern
        raise ProblemError(f"{label} holds binary data. Save it as plain text.")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def read_bytes(path: str | os.PathLike[str], limit: int, what: str) -> bytes:
    """The bytes of the file at `path`, if there are at most `limit` of them."""
    if not isinstance(path, str | os.PathLike):
        raise ProblemError(f"Expected the path of the {what}, not {type(path).__name__}.")
    name = os.fsdecode(path)
    label, file = f"The {what} {name!r}", Path(os.path.expanduser(name))
    try:
        if file.is_dir():
            raise ProblemError(f"{label} is a folder. Give the path of a file.")
        with file.open("rb") as stream:
            # A pipe has no size, so the reading is bounded as well.
            data = stream.read(limit + 1) if file.stat().st_size <= limit else None
    except FileNotFoundError:
        where = "" if file.is_absolute() else f" in {str(Path.cwd())!r}"
        raise ProblemError(f"{label} does not exist{where}. Check the name.") from None
    except ProblemError:
        raise
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise ProblemError(f"{label} cannot be read: {reason}.") from None
    if data is None or len(data) > limit:
        raise ProblemError(
            f"{label} is past the limit of {limit:,} bytes. Check that it is the right file, "
            "or shorten it."
        )
    return data


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data[len(mark) :].decode(encoding)
    # Digits, spaces and line ends have a zero byte in UTF-16, always on the same side.
    head = data[:4096].rstrip(b"\x00")
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > max(len(head) // 20, 4 * min(even, odd)):
        with suppress(UnicodeDecodeError):
            return data.decode("utf-16-le" if odd > even else "utf-16-be")
    for encoding in ("utf-8", locale.getencoding()):  # on Windows, the user's own code page
        with suppress(UnicodeDecodeError):
            return data.decode(encoding)
    # UTF-8 hardly ever arises by chance, so a few stray bytes in it do not make it a code page.
    text = data.decode("utf-8", errors="replace")
    if 2 * text.count("\ufffd") <= len(text) - len(text.encode("ascii", errors="ignore")):
        return text
    # Accented letters sit inside Latin words; α and τ stand apart.
    inside_word = re.search(rb"[A-Za-z]%s|%s[A-Za-z]" % (_LETTER, _LETTER), data)
    greek = not inside_word and re.search(_LETTER, data)
    return data.decode("cp1253" if greek else "cp1252", errors="replace")
