"""Solve a problem at every point of a grid of orders, parameters and delays."""

import itertools
import math
import pickle
from collections.abc import Generator, Mapping, Sequence
from concurrent.futures import Executor, Future, ProcessPoolExecutor, as_completed
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks, limits
from .._base.progress import Progress
from ..errors import ProblemError, brief, collected_warnings, warn
from ..methods import solve
from ..problem import Problem, Signal
from .sweep_result import NOT_RUN, Outcome, Point, Sweep, Value, labelled_points
from .varying import chosen_names, counted, require_solvable, settings_text

Grid = Mapping[str, ArrayLike | Signal | Sequence[float | Signal]]
_PICKLING_CURE = (
    "Define its functions at the top level of an importable module, with no lambdas, or write "
    "it as text for fd.parse. Without `executor`, any problem can be swept."
)


def sweep(
    problem: Problem,
    grid: Grid,
    executor: Executor | None = None,
    *,
    method: str = "adaptive",
    progress: bool = True,
    **options: Any,
) -> Sweep:
    """Solve `problem` for every combination of the values in `grid`.

    A point that fails is recorded with its reason, and the rest go on. One that an event ends
    early has the status "stopped". After an interrupt the result holds the points that were done.

    Parameters
    ----------
    problem : Problem
        What to solve.
    grid : mapping of array_like
        Values for orders, parameters and delays by name. A parameter's values may be signals.
    executor : concurrent.futures.Executor or Dask client, optional
        Where to solve the points. It is left running.
    method : str, default "adaptive"
        As for `solve`.
    progress : bool, default True
        Whether a sweep that takes over two seconds shows a progress bar.
    **options
        The method's options.

    Returns
    -------
    Sweep
        The `points` and their `solutions`.

    Examples
    --------
    >>> decay = fd.Problem(lambda t, y, k: -k * y, 1, 1, 0.5, params={"k": 1.0})
    >>> result = fd.sweep(decay, {"alpha": [0.5, 1], "k": [1, 2]})
    >>> result.to_frame()["y"].round(3).tolist()
    [0.428, 0.255, 0.368, 0.135]
    """
    require_solvable(problem, method, options)
    axes = _axes(problem, grid)
    points = [dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values())]
    outcomes = [NOT_RUN] * len(points)
    job = _Job(problem, method, options)
    work = (
        _in_turn(job, points, outcomes)
        if executor is None
        else (_on_executor(job, points, outcomes, _as_executor(executor)))
    )
    try:
        with Progress("sweep", progress) as report:
            for done, _ in enumerate(work, 1):
                report(done / len(points))
    except KeyboardInterrupt:
        work.close()
        left = sum(outcome is NOT_RUN for outcome in outcomes)
        warn(f"The sweep was interrupted with {left:,} of {counted(len(points), 'point')} not run.")
    if all(outcome.status == "failed" for outcome in outcomes):
        warn(f"Every point of the sweep failed. The first: {outcomes[0].reason}")
    # Equations from text gain and lose unknowns as an order changes.
    found = (name for o in outcomes if o.solution is not None for name in o.solution.names)
    result = Sweep(axes, points, tuple(dict.fromkeys(found)) or problem.names, outcomes)
    if warned := [i for i, o in enumerate(outcomes) if o.solution is not None and o.reason]:
        warn(
            f"{counted(len(warned), 'point')} of the sweep gave a warning. At "
            f"{settings_text(labelled_points(result)[warned[0]])}: {outcomes[warned[0]].reason}"
        )
    return result


def _axes(problem: Problem, grid: Grid) -> dict[str, list[Value]]:
    if not isinstance(grid, Mapping) or not grid:
        raise ProblemError(
            f"The grid is {grid!r}. Give values by name, as in {{'alpha': [0.5, 0.75, 1]}}."
        )
    names = chosen_names(problem, grid)
    sizes = (
        len(values) if isinstance(values, range) else np.size(np.array(values, dtype=object))
        for values in grid.values()
    )
    limits.require_within(
        "The number of points", math.prod(sizes), limits.SWEEP_POINTS, "Use a coarser grid."
    )
    pairs = zip(names, grid.values(), strict=True)
    return {name: _axis(problem, name, given) for name, given in pairs}


def _axis(problem: Problem, name: str, given: Any) -> list[Value]:
    what, items = f"The grid's {name!r}", np.array(given, dtype=object).ravel().tolist()
    if any(isinstance(item, Signal) for item in items):
        if name not in problem.params:
            raise ProblemError(f"{what} holds a signal, but only a parameter can follow one.")
        values = [v if isinstance(v, Signal) else checks.number(v, what) for v in items]
    else:
        values = checks.vector(given, what).tolist()
    if not values:
        raise ProblemError(f"The grid has no values for {name!r}. Give at least one.")
    # Only a count, such as a number of cells, gets integers: NumPy refuses their negative powers.
    if all(isinstance(item, int | np.integer) for item in [problem.params.get(name), *items]):
        return list(map(int, items))
    return values


def _as_executor(executor: object) -> Executor:
    if hasattr(executor, "get_executor"):  # a Dask client
        executor = executor.get_executor()
    if not isinstance(executor, Executor):
        raise ProblemError(
            f"`executor` is {executor!r}. Give a concurrent.futures.Executor, such as "
            "ProcessPoolExecutor(), or a Dask client. A method goes by keyword: method='hybrid'."
        )
    return executor


class _Job:
    """Solves one point, and turns whatever goes wrong into its outcome."""

    def __init__(self, problem: Problem, method: str, options: Mapping[str, Any]) -> None:
        self.problem, self.method, self.options = problem, method, options

    def __call__(self, point: Point) -> Outcome:
        try:
            with collected_warnings() as messages:
                problem = self.problem.replace(**point)
                solution = solve(problem, self.method, progress=False, **self.options)
        except Exception as error:  # a user's function may raise anything, at some points only
            return _failure(error)
        return Outcome("stopped" if solution.stopped else "solved", " ".join(messages), solution)


def _failure(error: BaseException) -> Outcome:
    return Outcome("failed", brief(error) if isinstance(error, Exception) else repr(error))


def _in_turn(
    job: _Job, points: list[Point], outcomes: list[Outcome]
) -> Generator[None, None, None]:
    for i, point in enumerate(points):
        outcomes[i] = job(point)
        yield


def _pickled(job: _Job) -> bytes:
    try:
        return pickle.dumps(job)
    except Exception as error:  # its type depends on the object, and on the Python version
        raise ProblemError(
            f"The problem cannot be pickled, so it cannot go to other processes ({error}). "
            f"{_PICKLING_CURE}"
        ) from None


class _PackedJob:
    """A job that is unpickled inside the task, where a failure does not break a process pool."""

    def __init__(self, job: _Job) -> None:
        self._bytes = _pickled(job)

    def __call__(self, point: Point) -> Outcome:
        try:
            job = pickle.loads(self._bytes)
        except (AttributeError, ImportError) as error:
            raise ProblemError(
                f"The worker processes cannot load the problem ({error}). {_PICKLING_CURE}"
            ) from None
        return job(point)


def _on_executor(
    job: _Job, points: list[Point], outcomes: list[Outcome], executor: Executor
) -> Generator[None, None, None]:
    task = _PackedJob(job) if isinstance(executor, ProcessPoolExecutor) else job
    futures: dict[Future[Outcome], int] = {}
    try:
        for i, point in enumerate(points):
            try:
                futures[executor.submit(task, point)] = i
            except Exception as error:
                if not futures:
                    raise _unusable(job, error) from error
                outcomes[i] = _failure(error)
        for future in as_completed(futures):
            outcomes[futures[future]] = _outcome(future, job)
            yield
    finally:
        for future, i in futures.items():
            if not future.done():
                future.cancel()
            elif not future.cancelled() and future.exception() is None:
                outcomes[i] = future.result()


def _unusable(job: _Job, error: Exception) -> ProblemError:
    if not isinstance(error, RuntimeError):  # which is what a closed or broken executor raises
        _pickled(job)
    return ProblemError(f"The executor takes no work ({error}). Start a new one.")


def _outcome(future: Future[Outcome], job: _Job) -> Outcome:
    if future.cancelled():
        return Outcome("not run", "The executor cancelled this point.")
    error = future.exception()
    if error is None:
        return future.result()
    # A job catches its own errors, so this one is of the transport or of the worker.
    if isinstance(error, ProblemError | KeyboardInterrupt):
        raise error
    if isinstance(error, pickle.PickleError | AttributeError | TypeError):
        _pickled(job)
    return _failure(error)
