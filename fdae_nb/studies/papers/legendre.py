"""The tables of the paper on Legendre collocation, by its own differential form."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ...examples.legendre_paper import legendre1, legendre2, legendre3, legendre4
from ...problem import Problem
from .comparison import Comparison, like, printed_table
from .l2 import compare, distance, errors, solve_at

_FORM = "differential"
_FLOOR = 1e-11  # this form's rounding noise stays below it on all the examples


def _title(number: int, example: str, q: int | str) -> str:
    return f"Legendre collocation, Table 5.{number}: L² errors on Example {example}, q = {q}"


def _errors_and_orders(number: int, make: Callable[[], Problem], q: int, remark: str) -> Comparison:
    """Tables 5.1 to 5.4. An order is |log₂| of the ratio of the errors at N and 2N."""
    printed = printed_table(f"legendre_table5_{number}")
    found = errors(make(), "legendre", [*printed.index, 2 * printed.index[-1]], q=q, form=_FORM)
    floor = 1e-13 if number == 2 else _FLOOR
    orders = abs(np.diff(np.log2(np.where(found > floor, found, np.nan)), axis=0))
    computed = like(printed, np.hstack([found[:-1], orders]))
    judged = printed[["err_x", "err_y"]].copy()
    if number == 2:
        judged.loc[4, "err_x"] /= 10
    title = _title(number, f"5.{(number + 1) // 2}", q)
    return compare(title, printed, computed, remark, judged=judged, format=".3g", floor=floor)


def _estimates(number: int, q: int, last: int, remark: str) -> Comparison:
    """Tables 5.5 and 5.6: the distance to the solution of degree 2N, or `last` in the last row."""
    printed = printed_table(f"legendre_table5_{number}")
    columns = []
    for alpha in (0.2, 0.6, 0.8):
        problem = legendre3().replace(alpha=alpha)
        found = [solve_at(problem, "legendre", N, q=q, form=_FORM) for N in [*printed.index, last]]
        columns.append(list(map(distance, found, found[1:])))
    computed = like(printed, np.transpose(columns, (1, 2, 0)).reshape(printed.shape))
    title = _title(number, "5.3", q).replace("L²", "estimated L²")
    return compare(title, printed, computed, remark, floor=_FLOOR)


def _table7() -> Comparison:
    printed = printed_table("legendre_table5_7")
    parts = [errors(legendre4(), "legendre", printed.index, q=q, form=_FORM) for q in (1, 2)]
    computed = like(printed, np.hstack(parts))
    after = compare("", printed, computed, "", judged=printed.filter(like="after"))
    remark = (
        f"The columns after regularization alone get the verdict '{after.verdict}'. Before it, "
        "the printed errors hardly fall and ours do. The paper gives no α; we take 1/2."
    )
    return compare(_title(7, "5.4", "1 (before) and 2 (after)"), printed, computed, remark)


TABLES = {
    "5.1": partial(
        _errors_and_orders,
        1,
        legendre1,
        1,
        "Both fall algebraically, but ours faster. The paper does not say which equations give "
        "way to the initial values; we use the choice that matches its Table 5.5.",
    ),
    "5.2": partial(
        _errors_and_orders,
        2,
        legendre1,
        2,
        "That reads err_x at N = 4 as 5.11e-06, which the printed orders imply.",
    ),
    "5.3": partial(
        _errors_and_orders,
        3,
        legendre2,
        1,
        "A growing mode multiplies the error made at the start; err_x falls steadily in neither.",
    ),
    "5.4": partial(
        _errors_and_orders,
        4,
        legendre2,
        4,
        "The printed 2e-16 is out of reach in double precision, since a growing mode multiplies "
        "rounding errors by about 1000.",
    ),
    "5.5": partial(
        _estimates,
        5,
        1,
        40,
        "The last row matches only as the distance to N = 40, as shown. The distance to N = 64, "
        "which the paper describes, is about twice as large.",
    ),
    "5.6": partial(_estimates, 6, 5, 64, "Both reach rounding error at N = 32."),
    "5.7": _table7,
}
