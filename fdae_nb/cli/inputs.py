"""Words of the command line, as problems, values and bounds."""

import math
from argparse import Namespace
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .. import examples
from .._base.greek import spelling
from ..errors import ProblemError, unknown_name
from ..methods import get_method
from ..problem import Problem
from ..problem.knobs import knobs

if TYPE_CHECKING:
    from ..studies.measurements import Data


def problem(arguments: Namespace) -> Problem:
    """MODEL, with the changes of `--set`."""
    name = arguments.model
    if not _is_example(name):
        from ..equations import load  # an example may need no parser

        found = load(name)
    elif name in examples.names():
        found = examples.get(name)
    else:
        raise unknown_name("file or example", name, examples.names())
    changes = {}
    for key, text in _pairs("--set", arguments.set, "alpha=0.5"):
        if key not in knobs(found) and key in get_method(arguments.method).defaults:
            raise ProblemError(f"{key!r} belongs to the method. Write --option {key}={text}.")
        changes[_knob(found, key)] = _number(f"--set {key}", text)
    return found.replace(**changes) if changes else found


def data(name: str, sheet: str | None) -> "Data":
    """DATA: a path, or the measurements of an example."""
    if sheet is not None:
        from ..readers.files import NamedSheet  # pandas is slow to import

        return NamedSheet(name, sheet)
    return examples.data(name) if _is_example(name) and name in examples.names() else name


def _is_example(name: str) -> bool:
    """A bare word that no file is called."""
    return name.isidentifier() and not Path(name).is_file()


def options(arguments: Namespace, model: Problem) -> dict[str, Any]:
    """The values of `--option`: numbers where they read as such, otherwise words."""
    method, values = get_method(arguments.method), dict[str, Any]()
    for key, text in _pairs("--option", arguments.option, "rtol=1e-8"):
        if key not in method.defaults:
            if key in knobs(model):
                raise ProblemError(f"{key!r} belongs to the model. Write --set {key}={text}.")
            raise unknown_name(f"{method.name} option", key, method.defaults)
        values[key] = text if text[:1].isalpha() else _number(f"--option {key}", text)
        with suppress(ValueError):
            values[key] = int(text)
    return values


def bounds(words: list[str], model: Problem) -> dict[str, tuple[float, float] | None]:
    """The values of `--vary`. An end that is left out is infinite."""
    found: dict[str, tuple[float, float] | None] = {}
    for word in words:
        key, has_bounds, text = word.partition("=")
        name, ends = _knob(model, key.strip()), text.split(":")
        if not has_bounds:
            found[name] = None
        elif len(ends) != 2:
            raise ProblemError(f"--vary got {word!r}. Write NAME=LOW:HIGH, as in alpha=0.1:1.")
        else:
            low = _number(f"--vary {key}", ends[0] or "-inf")
            found[name] = (low, _number(f"--vary {key}", ends[1] or "inf"))
    return found


def columns(words: list[str]) -> dict[str, Any] | None:
    """The values of `--column`. A name given twice has repeated measurements."""
    found: dict[str, list[str]] = {}
    for name, header in _pairs("--column", words, "t=Hours"):
        found.setdefault(name, []).append(header)
    return {name: many if len(many) > 1 else many[0] for name, many in found.items()} or None


def _pairs(flag: str, words: list[str], example: str) -> Iterator[tuple[str, str]]:
    for word in words:
        key, _, text = (part.strip() for part in word.partition("="))
        if not (key and text):
            raise ProblemError(f"{flag} got {word!r}. Write it as in {example}, with no spaces.")
        yield key, text


def _knob(model: Problem, name: str) -> str:
    known = knobs(model)
    if (found := spelling(name, known)) not in known:
        raise unknown_name("parameter", name, known)
    return found


def _number(what: str, text: str) -> float:
    with suppress(ValueError):
        if not math.isnan(value := float(text.replace("−", "-"))):
            return value
    cure = "Write a decimal point, not a comma" if "," in text else "Give a number"
    raise ProblemError(f"{what} got {text!r}. {cure}.")
