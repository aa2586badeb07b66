"""The tables of Damarla and Kundu (2018), on hybrid functions. Table 7 holds only CPU times."""

from functools import partial

from ... import examples
from ...methods import solve
from .comparison import Comparison, like
from .damarla_kundu import judged, largest_errors, results


def _title(table: int, what: str, example: int, alpha: float) -> str:
    return f"Damarla and Kundu (2018), Table {table}: {what}, Example {example}, α = {alpha:g}"


def _errors(
    table: int, example: int, alpha: float, tolerance: float, remark: str = ""
) -> Comparison:
    printed = results(f"hybrid_table{table}")
    problem = examples.get(f"hybrid{example}", alpha=alpha)
    computed = like(printed, largest_errors(problem, "hybrid", printed.index))
    title = _title(table, "largest error at the nodes", example, alpha)
    return judged(title, printed, computed, tolerance, relative=True, remark=remark, format=".4e")


def _errors_in_time(table: int, example: int, tolerance: float, remark: str) -> Comparison:
    printed = results(f"hybrid_table{table}")
    problem, t = examples.get(f"hybrid{example}", alpha=1), printed.index
    assert problem.exact is not None
    computed = like(printed, abs(solve(problem, "hybrid", m=300)(t) - problem.exact(t)).T)
    title = _title(table, "error with m = 300", example, 1)
    return judged(title, printed, computed, tolerance, remark=remark, format=".1e", floor=1e-14)


def _values(table: int, example: int, alpha: float) -> Comparison:
    printed = results(f"hybrid_table{table}")
    solution = solve(examples.get(f"hybrid{example}", alpha=alpha), "hybrid", m=300)
    computed = like(printed, solution(printed.index).T)
    title = _title(table, "solution with m = 300", example, alpha)
    remark = "The paper cuts its values off after six or seven decimals."
    return judged(title, printed, computed, 1e-6, remark=remark, format=".7f")


_CORRECTED = "This needs −t sin t as the last term of eq. 61, where the paper has −sin t."
_NOISY = "That is a weak check: the printed errors carry noise of this size, even at t = 0."
_STOPPED = "The gap is a few times 1e-9 at most, as if the authors' solver had stopped there."
_EMPTY = "The entry for y at t = 1 is garbled in print, and probably means 1.75e-05."

TABLES = {
    "1": partial(_errors, 1, 1, 0.5, 5e-5),
    "2": partial(_errors, 2, 2, 0.5, 1e-6, _CORRECTED),
    "3": partial(_errors, 3, 3, 1, 5e-5),
    "4": partial(_errors_in_time, 4, 3, 1.1e-6, _NOISY),
    "5": partial(_values, 5, 3, 0.5),
    "6": partial(_values, 6, 3, 0.75),
    "8": partial(_errors, 8, 4, 1, 3e-4, _STOPPED),
    "9": partial(_errors_in_time, 9, 4, 1.5e-7, _EMPTY),
    "10": partial(_values, 10, 4, 0.5),
    "11": partial(_values, 11, 4, 0.75),
}
