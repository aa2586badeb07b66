"""Python calls written out, for showing a user how to get the same result."""

import keyword
import sys
import unicodedata

from .._base.greek import GREEK

_GREEK = {name: letter for letter, name in GREEK.items()}


def call(function: str, /, *arguments: str, **keywords: object) -> str:
    """`function(arguments, name=value, ...)`. The arguments are code already."""
    plain = {name: value for name, value in keywords.items() if _is_keyword_argument(name)}
    other = {name: value for name, value in keywords.items() if name not in plain}
    parts = [*arguments, *(f"{name}={value!r}" for name, value in plain.items())]
    return f"{function}({', '.join([*parts, f'**{other!r}'] if other else parts)})"


def _is_keyword_argument(name: str) -> bool:
    unchanged = unicodedata.normalize("NFKC", name) == name  # Python normalizes identifiers
    return name.isidentifier() and unchanged and not keyword.iskeyword(name)


def variable_name(value: object) -> str | None:
    """What the user's notebook or script calls `value`, if anything."""
    variables = list(vars(sys.modules["__main__"]).items())
    return next((name for name, held in variables if held is value and name[0] != "_"), None)


def symbol(name: str) -> str:
    """A parameter's name for a label: alpha1 as α₁, and alpha_x as α(x)."""
    stem = name.rstrip("0123456789")
    if name.startswith("alpha_"):
        return f"α({name[6:]})"
    if stem not in _GREEK:
        return name
    return _GREEK[stem] + name[len(stem) :].translate(str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉"))
