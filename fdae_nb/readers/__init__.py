"""Users' files: text in any common encoding, and tables of measurements.

pandas is slow to import, so the functions here load what needs it when they are called.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .._base import Array
    from .sheet import Data


def headers_of(data: "Data") -> list[str]:
    """The headers of any data that `fit` takes, as its `columns` accepts them.

    Where a header is repeated, or a file has none, the column's number from 0 stands for it.
    """
    from .files import all_headers

    return all_headers(data)


def read_series(
    data: "Data", header: str | int, t: str | int | None = None
) -> "tuple[Array, Array]":
    """The times and the values of one column, in the order of the rows and with repeated times.

    `header` and `t` are as the values of `fit`'s `columns`. Rows with no value are left out.
    """
    from .choices import SeriesChoices
    from .series import Table

    table = Table(data, SeriesChoices(header, t))
    (series,), _ = table.read()
    return table.samples(series)
