"""Python calls written out, for showing a user how to get the same result."""

import keyword
import unicodedata
from typing import Any

_GREEK = {
    name: unicodedata.lookup(f"GREEK SMALL LETTER {name.upper().replace('MBDA', 'MDA')}")
    for name in ("alpha", "beta", "gamma", "delta", "lambda", "mu", "sigma", "tau", "omega")
}


def call(function: str, /, *arguments: str, **keywords: Any) -> str:
    """`function(arguments, name=value, ...)`. The arguments are code already."""
    plain = {name: value for name, value in keywords.items() if _is_keyword_argument(name)}
    other = {name: value for name, value in keywords.items() if name not in plain}
    parts = [*arguments, *(f"{name}={value!r}" for name, value in plain.items())]
    return f"{function}({', '.join([*parts, f'**{other!r}'] if other else parts)})"


def _is_keyword_argument(name: str) -> bool:
    unchanged = unicodedata.normalize("NFKC", name) == name  # Python normalizes identifiers
    return name.isidentifier() and unchanged and not keyword.iskeyword(name)


def symbol(name: str) -> str:
    """A parameter's name for a label: alpha1 as α₁, and alpha_x as α(x)."""
    stem = name.rstrip("0123456789")
    if name.startswith("alpha_"):
        return f"α({name[6:]})"
    if stem not in _GREEK:
        return name
    return _GREEK[stem] + name[len(stem) :].translate(str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉"))
