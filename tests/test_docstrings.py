"""Every public name has real types, valid numpydoc, and examples that give what they show."""

import doctest
import inspect
import re
from functools import cached_property
from typing import Any

import numpy as np
import pytest
from numpydoc.validate import validate

import fdae_nb as fd
from fdae_nb.studies.convergence import Convergence
from fdae_nb.studies.fit_result import Fit
from fdae_nb.studies.papers.comparison import Comparison
from fdae_nb.studies.sweep_result import Sweep
from fdae_nb.views.explorer import Explorer

RESULTS = (fd.Solution, Convergence, Comparison, Fit, Sweep)
WAIVED = {
    "ES01",  # an extended summary
    "SA01",  # See Also
    "EX01",  # Examples, which a method may leave to its class
    "GL01",  # a summary that starts below the quotes
    "SS05",  # a summary that starts with a verb; most of ours name the result
}


def exported(module):
    for name in module.__all__:
        found = getattr(module, name)
        yield from exported(found) if inspect.ismodule(found) else [found]


def members(cls):
    """The public methods and properties that this package gives `cls`, with their paths."""
    for owner in cls.__mro__:
        if owner.__module__.startswith("fdae_nb"):
            for name, member in vars(owner).items():
                public = name == "__call__" or not name.startswith("_")
                kinds = property | cached_property | classmethod | staticmethod
                coded = inspect.isfunction(member) or isinstance(member, kinds)
                if public and coded and inspect.getattr_static(cls, name) is member:
                    yield f"{path(owner)}.{name}", getattr(owner, name)


def path(named):
    return f"{named.__module__}.{named.__qualname__}"


NAMED = {path(named): named for named in (*exported(fd), *RESULTS, Explorer)}
PUBLIC = NAMED | {
    name: member for cls in NAMED.values() if inspect.isclass(cls) for name, member in members(cls)
}
CALLABLE = [name for name, named in PUBLIC.items() if callable(named)]


def parameters(named):
    """Those that a user passes; results are made by the package, and most errors by Python."""
    made = named.__init__ if inspect.isclass(named) else named
    if named in RESULTS or not inspect.isroutine(made) or not hasattr(made, "__code__"):
        return None
    return inspect.signature(named)


def test_the_walk_reaches_submodules_methods_and_properties():
    ends = ("method_race", "Hybrid", "examples.get", "Plottable.plot", "Problem.replace", "Fit.aic")
    assert [end for end in ends if not any(name.endswith(end) for name in PUBLIC)] == []


@pytest.mark.filterwarnings("ignore:Widget.*is deprecated")  # numpydoc reads every attribute
@pytest.mark.parametrize("name", PUBLIC)
def test_the_docstring_is_valid_numpydoc(name):
    named = PUBLIC[name]
    if name not in CALLABLE:  # a property reads as an attribute, and needs only its summary
        assert named.__doc__
        return
    signature = parameters(named)
    waived = WAIVED | ({"PR01"} if signature is None else set())
    assert [error for error in validate(name)["errors"] if error[0] not in waived] == []
    if not inspect.isclass(named) and signature.return_annotation not in (None, "None"):
        assert re.search(r"^(Returns|Yields)\n-+$", inspect.getdoc(named), re.MULTILINE)


@pytest.mark.parametrize("name", [name for name in CALLABLE if parameters(PUBLIC[name])])
def test_the_signature_has_real_types(name):
    signature = parameters(PUBLIC[name])
    types = {
        slot.name: slot.annotation
        for slot in signature.parameters.values()
        # **options and **params pass on whatever a method or a user's function takes.
        if slot.name != "self" and slot.kind is not slot.VAR_KEYWORD
    }
    if not inspect.isclass(PUBLIC[name]):
        types["return"] = signature.return_annotation
    vague = (Any, Any | None, "Any", "Any | None", signature.empty)
    assert [slot for slot, annotation in types.items() if annotation in vague] == []


@pytest.mark.parametrize(
    "name", [name for name in PUBLIC if name in NAMED or ">>>" in (PUBLIC[name].__doc__ or "")]
)
def test_the_examples_give_what_they_show(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = inspect.cleandoc(PUBLIC[name].__doc__ or "").partition("Examples\n--------\n")[2]
    examples = doctest.DocTestParser().get_doctest(text, {"fd": fd, "np": np}, name, None, 0)
    report = []
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    failed, attempted = runner.run(examples, out=report.append)
    assert attempted, "There are no examples."
    assert not failed, "".join(report)
