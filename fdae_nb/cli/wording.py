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
    return part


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
