"""Text for a console whose code page lacks some of the characters, such as cp1252 or ASCII."""

import codecs
import io
import sys
import unicodedata
from itertools import groupby

from .greek import GREEK

_HANDLER = "fdae_nb.spell"
_PLAIN = GREEK | {"≤": "<=", "≥": ">=", "≈": "~", "≠": "!=", "±": "+/-", "→": "->", "←": "<-"}
_PLAIN |= {"√": "sqrt", "∞": "inf", "∂": "d", "∫": "integral ", "∈": " in ", "≔": ":=", "°": "deg"}
_PLAIN |= {"⩽": "<=", "⩾": ">=", "ˆ": "^", "µ": "u", "ß": "ss"}
for _plain, _forms in {"-": "−–—‐‑", "*": "·⋅∙×∗", "/": "÷∕⁄", "'": "′‘’", '"': "“”"}.items():
    _PLAIN |= dict.fromkeys(_forms, _plain)


def printable(text: str) -> str:
    """`text`, with what standard output cannot encode spelled out: beta for β, ^2 for ²."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return text.encode(encoding, _HANDLER).decode(encoding)


def spell_out_on_standard_streams() -> None:
    """Treat all that the process prints as `printable` does."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_HANDLER)


def _spell(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    text, end = error.object, error.end
    while _is_raised(text[end - 1]) and end < len(text) and _is_raised(text[end]):
        end += 1  # cp1252 has the ¹ of ⁻¹, but not its sign
    runs = groupby(text[error.start : end], _is_raised)
    return "".join("^" * raised + "".join(map(_ascii, run)) for raised, run in runs), end


def _is_raised(char: str) -> bool:
    return unicodedata.decomposition(char).startswith("<super>")


def _ascii(char: str) -> str:
    parts = char if char in _PLAIN else unicodedata.normalize("NFKD", char)
    plain = "".join(_PLAIN.get(part, part) for part in parts if not unicodedata.combining(part))
    return plain if plain.isascii() else char.encode("ascii", "backslashreplace").decode()


codecs.register_error(_HANDLER, _spell)
