"""The library's messages in the terms of the command line."""

import re
from collections.abc import Sequence

from ..errors import Advice, Message, Option
from ..methods import NAMES, get_method

# The arguments that have flags of their own; any other is an option of the method.
_FLAGS = {"columns": "--column", "starts": "--starts", "vary": "--vary", "weights": "--weights"}


def for_shell(message: str) -> str:
    """`message` with flags in place of arguments."""
    return "".join(map(_worded, Message(message).parts))


def _worded(part: str) -> str:
    match part:
        case Option(name=name, value=value) if name in _FLAGS:
            return _FLAGS[name] if value is None else f"{_FLAGS[name]} {value}"
        case Option(name=name, value=value):
            return f"`--option {name}`" if value is None else f"--option {name}={value}"
        case Advice():
            return for_shell(part.shell)
    return _reworded(part)


_REWORDINGS = {
    r"columns=\{'t': 'Hours', (['\"])(.+?)\1: 'Reading'\}": r"--column t=Hours \2=Reading",
    r"columns=\{(['\"])(.+?)\1: HEADER\}": r"--column \2=HEADER",
    r"`columns`": "--column",
    r"`(vary|weights|starts)`": r"--\1",
    r"\bstarts=(\d+)": r"--starts \1",
    r"\bmethod=(['\"])(\w+)\1": r"--method \2",
    r"Pass one, as in pandas\.read_excel\(.*, sheet_name=(.*)\)": r"Choose one, as in --sheet \1",
    r", or read the file with pandas\.read_csv.*? the result": "",
    r"problem\.replace\(t_span=\((.+?)\)\)": r"`t in [\1]` in the model's file",
    r" \(None in `y0`\)": "",
    r"Pass it as `dy0`; use": "Write the model as text, with a line such as `x'(0) = 0`; use",
    r" \(if they switch form, give that in `breakpoints`\)": "",
    r"\ba shorter `t_span`": "a shorter span",
    r"`t_span`": "the span",
    r"domain of `fun`": "domain of the equations",
    r"\ba `fun` with": "equations with",
}


def _options() -> set[str]:
    return {option for name in NAMES for option in get_method(name).defaults}


def _reworded(message: str) -> str:
    """`message` with flags in place of arguments."""
    options = "|".join(sorted(_options()))
    rewordings = _REWORDINGS | {
        rf"\b([Pp]ass|[Tt]ry) ({options})=": r"\1 --option \2=",
        rf"`({options})(=\w+)?`": r"`--option \1\2`",
    }
    if message.endswith("^"):  # it is about a model's text, where any word may be a name
        return message
    for pattern, words in rewordings.items():
        message = re.sub(pattern, words, message)
    return message


def stray_option(words: Sequence[str], strays: Sequence[str]) -> str:
    """The message for `strays`, those of the command's `words` that no option took."""
    message = f"unrecognized arguments: {' '.join(strays)}"
    flag = next((word for word in strays if re.match(r"--?[^\W\d]", word)), None)
    if flag is None or words[0] not in ("solve", "fit"):
        return message
    name, _, value = flag.lstrip("-").partition("=")
    after = words[words.index(flag) + 1 :][:1]
    value = value or (after[0] if after and not after[0].startswith("--") else "VALUE")
    option = name.replace("-", "_")
    if any(option in get_method(method).defaults for method in NAMES):
        return f"{message}\nFor an option of the method, write --option {option}={value}."
    return (
        f"{message}\nFor a parameter of the model, write --set {name}={value}. "
        f"`fdae-nb {words[0]} --help` lists the options."
    )
