"""Text to tokens. The many ways to write a sign or a letter end here."""

import re
import unicodedata
from dataclasses import dataclass

from .._base import limits
from .._base.greek import spelled
from .advice import BOTH, EITHER
from .source import Source

MINUS, TIMES = "−–‐‑", "·⋅∙×∗"  # as they are typeset
_SIGNS = {"**": "^", "≔": ":=", "∈": "in", "ˆ": "^"}
for _plain, _forms in {"-": MINUS, "*": TIMES, "/": "÷∕⁄", "<=": "≤⩽", ">=": "≥⩾"}.items():
    _SIGNS |= dict.fromkeys(_forms, _plain)
_PRIMES = {"'": 1, "′": 1, "’": 1, "″": 2, "‴": 3}
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_CLOSERS = {"(": ")", "[": "]", "{": "}"}

_TOKEN = re.compile(
    rf"""(?P<end>[\n;])
    | (?P<skip>[^\S\n]+ | [\u200b\u2061\u2062\ufeff] | \#.*)
    | (?P<number>(?:[0-9]+\.?[0-9]* | \.[0-9]+) (?:[eE][-+−]?[0-9]+)?)
    | (?P<raised>⁻?[{_RAISED}]+)
    | (?P<primes>[{"".join(_PRIMES)}]+)
    | (?P<sign>\*\* | := | <= | >= | [-+*/^=<>,:()\[\]{{}}{"".join(_SIGNS.keys() - {"**"})}])
    | (?P<name>[^\W\d{_RAISED}] [^\Wˆ{_RAISED}]*)
    | (?P<other>.)""",
    re.VERBOSE,
)
_HINTS = {
    "|": f"Write abs(x) for an absolute value. {EITHER}",
    "&": BOTH,
    "√": "Write sqrt(x) for a root.",
    "%": "A comment starts with #, and a remainder is mod(a, b).",
    '"': "Write a second derivative with two apostrophes, as x''.",
    "\\": "Write names without LaTeX's backslash, as in alpha.",
    "!": "Write Gamma(n + 1) for a factorial.",
    "\ufffd": "The text was damaged by a wrong encoding; type the character again.",
}


@dataclass
class Token:
    """`kind` is number, name, primes, raised (as in x²), end, or the sign itself."""

    kind: str
    text: str
    start: int
    end: int
    closer: int = 0  # for an opening bracket, the index of its partner


def tokenize(source: Source) -> list[Token]:
    """The tokens, with brackets paired and an `end` after each statement."""
    if magic := re.search(r"(?m)^[^\S\n]*(%%fdae|%load_ext)\b", source.text):
        raise source.error(
            Token("other", magic[1], *magic.span(1)),
            "This line is a command to Jupyter, and no part of the model. Remove it.",
        )
    tokens: list[Token] = []
    unclosed: list[Token] = []
    for match in _TOKEN.finditer(source.text):
        token = Token(match.lastgroup or "", match.group(), *match.span())
        continued = unclosed or (tokens and tokens[-1].kind in ("+", "-", "*", "/", ","))
        if token.kind == "skip" or (token.text == "\n" and continued):
            continue
        _normalize(source, token)
        if token.kind in _CLOSERS:
            unclosed.append(token)
            require_shallow(source, token, len(unclosed))
        elif token.kind in _CLOSERS.values():
            if not unclosed or _CLOSERS[unclosed[-1].kind] != token.kind:
                raise source.error(token, f"This `{token.kind}` has no matching opening bracket.")
            unclosed.pop().closer = len(tokens)
        elif unclosed and token.kind in ("=", ":=", "in", "end"):
            break
        tokens.append(token)
    if unclosed:
        closer = _CLOSERS[unclosed[-1].kind]
        message = f"This bracket is not closed. Add the `{closer}`"
        if token.kind == "=" and "\n" not in source.text[unclosed[-1].end : token.start]:
            message += " before the `=`; comparisons are <, <=, > and >="
        raise source.error(unclosed[-1], f"{message}.")

    names = {token.text for token in tokens if token.kind == "name"} | {"alpha", "pi", "Gamma"}
    for token in tokens:
        if token.kind == "name" and spelled(token.text) in names:
            token.text = spelled(token.text)
    last = tokens[-1].end if tokens else 0
    return [*tokens, Token("end", "", last, last)]


def require_shallow(source: Source, token: Token, depth: int) -> None:
    """Raise if brackets or powers are nested past the limit."""
    if depth > limits.TEXT_NESTING:
        raise source.error(
            token,
            f"The nesting is past the limit of {limits.TEXT_NESTING}. Give parts of the "
            "expression a name, as in `r := k*x`.",
        )


def _normalize(source: Source, token: Token) -> None:
    typed = token.text
    if token.kind == "sign":
        token.kind = token.text = _SIGNS.get(typed, typed)
    elif token.kind == "primes":
        token.text = "'" * sum(_PRIMES[prime] for prime in typed)
    elif token.kind != "end":
        # This turns a PDF's italic letters, and raised or lowered digits, into plain ones.
        token.text = unicodedata.normalize("NFKC", typed).replace("−", "-")
    if token.kind == "other" or (token.kind == "name" and not token.text.isidentifier()):
        shown = f"`{typed}`" if typed.isprintable() else f"The character U+{ord(typed[0]):04X}"
        hint = "Remove it, or put a # before a comment."
        if source.file and not typed.isascii():
            hint += " If you typed something else, save the file as UTF-8."
        hint = _HINTS.get(typed, hint)
        raise source.error(token, f"{shown} has no meaning in a model. {hint}")
    if token.text == "in":
        token.kind = "in"
