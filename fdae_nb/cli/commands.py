"""One function for each command."""

import os
from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from .. import examples as catalogue
from .. import methods
from .._base import checks, limits
from ..errors import ProblemError, collected_warnings, warn
from ..jupyter import tutorials
from ..problem.knobs import knobs
from ..problem.signal import signals_in
from ..studies.happenings import event_lines
from . import inputs, outputs
from .sampling import MOST_VALUES, Samples
from .wording import for_shell


def solve(arguments: Namespace) -> None:
    files = {"--csv": arguments.csv, "--plot": arguments.plot}
    outputs.check_targets(files, inputs.files(arguments), arguments.force)
    problem = inputs.problem(arguments)
    if (points := arguments.points) is not None:
        size = checks.count(points, "--points", least=2) * problem.n
        limits.require_within("--points × unknowns", size, MOST_VALUES, "Ask for fewer.")
    solution = methods.solve(problem, arguments.method, **inputs.options(arguments, problem))
    samples = Samples(solution)
    if arguments.csv:
        outputs.save_csv(solution, samples.rows(points), arguments.csv, arguments.force)
    if arguments.plot:
        outputs.save_plot(solution, arguments.plot, arguments.force, title=problem.title)
    settings = [f"{knob.name} = {knob.value:g}" for knob in knobs(problem).values()]
    print(problem.title or arguments.model)
    print(", ".join([f"{solution.method} method", *settings[:12]]) + ", …" * (len(settings) > 12))
    for name, signal in signals_in(problem.params).items():
        print(f"{name} = {signal!r}")
    print(f"\n{outputs.table(solution, samples)}")
    if problem.events:
        print("", *event_lines(problem, solution), sep="\n")


def fit(arguments: Namespace) -> None:
    from ..studies.fit import fit as fit_model  # pandas is slow to import

    outputs.check_targets({"--plot": arguments.plot}, inputs.files(arguments), arguments.force)
    problem = inputs.problem(arguments)
    with collected_warnings() as warnings:
        result = fit_model(
            problem,
            inputs.data(arguments.data, arguments),
            inputs.bounds(arguments.vary, problem),
            columns=inputs.columns(arguments.column),
            weights=arguments.weights,
            trim=arguments.trim,
            starts=arguments.starts,
            method=arguments.method,
            **inputs.options(arguments, problem),
        )
    if arguments.plot:
        outputs.save_plot(result, arguments.plot, arguments.force)
    print(replace(result, notes=tuple(map(for_shell, result.notes))))
    for warning in warnings:
        if warning not in result.notes:  # those are in the summary
            warn(warning)


def examples(_: Namespace) -> None:
    names = catalogue.names()
    for name in names:
        print(f"{name:{max(map(len, names))}}  {catalogue.get(name).title}")


def lab(folder: str, options: list[str]) -> None:
    from jupyterlab.labapp import LabApp

    path = Path(folder).expanduser().absolute()
    if os.path.lexists(path) and not path.is_dir():
        raise ProblemError(f"{folder!r} is a file. Name a folder for the tutorials.")
    kept = tutorials.copy_to(path)
    print(f"The tutorials are in {path}", flush=True)
    if kept:
        print(f"Kept as you left them: {', '.join(kept)}", flush=True)

    first = tutorials.originals()[0].name
    # Jupyter refuses an option that is given twice, so each of ours yields to the user's.
    defaults = {
        ("--ip", "--ServerApp.ip"): "127.0.0.1",
        ("--LabApp.default_url", "--ServerApp.default_url"): f"/lab/tree/{first}",
        ("--ServerApp.root_dir", "--notebook-dir"): str(path),
    }
    given = {option.partition("=")[0] for option in options}
    ours = [f"{flags[0]}={value}" for flags, value in defaults.items() if given.isdisjoint(flags)]
    LabApp.launch_instance(argv=[*ours, *options])
