"""Words of the command line, as problems, values and bounds."""

import math
import os
import re
from argparse import Namespace
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .. import examples
from .._base.greek import spelling
from ..errors import ProblemError, unknown_name
from ..examples.datasets import DATA_SETS
from ..methods import get_method
from ..problem import Problem, Signal
from ..problem.knobs import knobs

if TYPE_CHECKING:
    from ..studies.measurements import Data


def problem(arguments: Namespace) -> Problem:
    """MODEL, with the changes of `--set` and `--input`."""
    name = arguments.model
    if not _is_example(name):
        from ..equations import load  # an example may need no parser

        found = load(name)
    elif name in examples.names():
        found = examples.get(name)
    else:
        raise unknown_name("file or example", name, examples.names())
    changes: dict[str, float | Signal] = {}
    for key, text in _pairs("--set", arguments.set, "alpha=0.5"):
        if key not in knobs(found) and key in get_method(arguments.method).defaults:
            raise ProblemError(f"{key!r} belongs to the method. Write --option {key}={text}.")
        changes[_knob(found, key)] = _number(f"--set {key}", text)
    if arguments.sheet is not None and not _tables(arguments):
        raise ProblemError("--sheet has no workbook to choose from. Name one with --input.")
    for key, (file, header, time) in _inputs(arguments.input).items():
        from .signals import read_signal  # pandas is slow to import

        if (name := spelling(key, found.params)) not in found.params:
            raise unknown_name("parameter for --input,", key, found.params)
        if name in changes:
            raise ProblemError(f"{key!r} has both --set and --input. Leave one out.")
        changes[name] = read_signal(key, file, data(file, arguments), header, time)
    return found.replace(**changes) if changes else found


def _inputs(words: list[str]) -> dict[str, tuple[str, str, str | None]]:
    """For each name of `--input`: the file, the header, and any header of the time, t_NAME."""
    example = "I=log.csv:Current"
    given = dict(_pairs("--input", words, example))
    if len(given) < len(words):
        raise ProblemError("--input has a name twice. Give each parameter one column.")
    found = {}
    for name, text in given.items():
        if name.startswith("t_") and name[2:] in given:
            continue
        # A path may hold a colon, as in C:\logs, and so may a header.
        colons = [i for i, char in enumerate(text) if char == ":"]
        cuts = [i for i in colons if os.path.isfile(os.path.expanduser(text[:i]))]
        cuts = cuts or colons[bool(re.match(r"[A-Za-z]:[\\/]", text)) :]
        if not (cuts and text[: cuts[0]] and text[cuts[0] + 1 :]):
            word = f"{name}={text}"
            raise ProblemError(f"--input got {word!r}. Write NAME=FILE:HEADER, as in {example}.")
        found[name] = text[: cuts[0]], text[cuts[0] + 1 :], given.get(f"t_{name}")
    return found


def _tables(arguments: Namespace) -> list[str]:
    logs = [file for file, *_ in _inputs(arguments.input).values()]
    return [*logs, arguments.data] if "data" in arguments else logs


def files(arguments: Namespace) -> list[str]:
    """All that the command reads."""
    return [arguments.model, *_tables(arguments)]


def data(name: str, arguments: Namespace) -> "Data":
    """A path, or the measurements of an example. `--sheet` holds for every workbook."""
    from ..readers.files import NamedSheet, is_workbook  # pandas is slow to import

    if arguments.sheet is not None and (
        is_workbook(name) or not any(map(is_workbook, _tables(arguments)))
    ):
        return NamedSheet(name, arguments.sheet)
    known = (*examples.names(), *DATA_SETS)
    return examples.data(name) if _is_example(name) and name in known else name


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
