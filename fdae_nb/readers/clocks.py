"""Clock times, durations and dates, as numbers in the model's unit of time."""

import datetime
import re
from collections.abc import Callable

import pandas as pd

from .._base import Array
from ..errors import ProblemError
from .cells import MONTHS, WORDED_DATE, is_missing, is_moment
from .headers import words_of
from .sheet import Sheet

SECONDS = {"ms": 1e-3, "s": 1, "min": 60, "h": 3600, "d": 86400} | {
    "seconds": 1,
    "minutes": 60,
    "hours": 3600,
    "days": 86400,
}
_CLOCK = r"(?i)^(\d+):([0-5]\d)(?::([0-5]\d))?([.,]\d+)? ?([AP]M)?$"
_DATE = r"^(\d{1,4})([-/.])(\d\d?)[-/.](\d{1,4})(?![\d:])[T, ]*"
_ISO = r"\d{4}-\d\d-\d\d"
_ZONE = r":\d\d([.,]\d+)? ?(Z|UTC|[+-]\d\d:?\d\d)$"
_ORDERS = {"d/m/y": r"\4-\3-\1 ", "m/d/y": r"\4-\1-\3 ", "y/m/d": r"\1-\3-\4 "}

Amend = Callable[[str], str]  # advice that adds a clause to the time's header


def holds_moments(sheet: Sheet, column: int) -> bool:
    """Whether a column opens with a date, a clock time or a duration."""
    cells = sheet.cells.iloc[:, column]
    if cells.dtype.kind in "iufmM":
        return cells.dtype.kind in "mM" and bool(cells.notna().any())
    return is_moment(next((cell for cell in cells if not is_missing(cell)), ""))


def elapsed(sheet: Sheet, column: int, unit: str, since: str, form: str, amend: Amend) -> Array:
    """The time from `since` to each cell, in `unit`; NaN for an empty cell."""
    cells = sheet.cells.iloc[:, column]
    what = f"Column {sheet.labels[column]!r} of {sheet.origin}"
    texts = _texts(cells)
    texts = _with_dates(sheet, column, texts)
    if since:
        texts[-1] = "0:00:00" if since == "0" else since  # read in the same way as the cells
    if re.match(WORDED_DATE, texts.iloc[0]):
        texts = texts.str.replace(f"^{WORDED_DATE}", _in_numbers, regex=True).str.strip()
    dated = re.match(_DATE, texts.iloc[0])
    if dated:
        seconds = _of_dates(texts, form, what, amend)
    else:
        seconds = _of_clocks(texts, form or _form_in(sheet, column), what, amend)
    for row in seconds.index[seconds.isna()]:
        place = f"{sheet.place(row)}, column {sheet.labels[column]!r}" if row >= 0 else what
        raise ProblemError(
            f"{place}: {texts[row][:60]!r} is not a time in the form of {texts.iloc[0]!r}. "
            "Write all times in one form."
        )
    first = seconds.idxmin()
    durations = cells.dtype.kind == "m" or isinstance(cells.iloc[first], datetime.timedelta)
    lacks_start = not (since or durations or (seconds[first] == 0 and not dated))
    if lacks_start or not unit:
        start = texts[first] if dated or seconds[first] >= 3600 else "0"
        clauses = ["in h"] * (not unit) + [f"since {start}"] * lacks_start
        needs = ["the model's unit of time (ms, s, min, h or d)"] * (not unit)
        needs += ["when t is 0"] * lacks_start
        raise ProblemError(
            f"{what} holds a date or a clock time, {texts.iloc[0]!r}. Say {' and '.join(needs)}, "
            "as in " + amend(" ".join(clauses)) + "."
        )
    origin = seconds.pop(-1) if since else 0.0
    if origin and not dated:
        for row in seconds.index[seconds.diff() < -43200]:
            raise ProblemError(
                f"{sheet.place(row)} is at {texts[row]}, which may be on the next day. Add the "
                "dates to the times, or a column called Date."
            )
    return ((seconds - origin) / SECONDS[unit]).reindex(range(len(cells))).to_numpy()


def _texts(cells: pd.Series) -> pd.Series:
    """The cells that are not empty, indexed by position."""
    texts = pd.Series([_text(cell) for cell in cells.tolist()], dtype=object)
    return texts[[len(text) > 4 or not (is_missing(text) or text == "NaT") for text in texts]]


def _in_numbers(date: re.Match[str]) -> str:
    month = MONTHS.index((date[2] or date[3])[:3].lower()) + 1
    return f"{('20' + date[5])[-4:]}-{month:02}-{date[1] or date[4]:0>2} "


def _text(cell: object) -> str:
    if not isinstance(cell, datetime.timedelta):
        return str(cell).strip()
    minutes, seconds = divmod(cell.total_seconds(), 60)
    return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:012.9f}".rstrip("0").rstrip(".")


def _with_dates(sheet: Sheet, column: int, texts: pd.Series) -> pd.Series:
    """Loggers often write the date and the time of day in two columns."""
    for i, label in enumerate(sheet.labels):
        beside = i != column and words_of(label) in ("date", "datum") and holds_moments(sheet, i)
        if beside and not re.match(_DATE, texts.iloc[0]):
            days = _texts(sheet.cells.iloc[:, i]).str.replace(r"[T ]\d+:.*", "", regex=True)
            return days.reindex(texts.index).ffill().fillna("") + " " + texts
    return texts


def _form_in(sheet: Sheet, column: int) -> str:
    words = f"{sheet.labels[column]} {sheet.unit(column)}".casefold()
    return "h:m" if "h:m" in words else "m:s" if re.search("m(in)?:s", words) else ""


def _of_clocks(texts: pd.Series, form: str, what: str, amend: Amend) -> pd.Series:
    parts = texts.str.extract(_CLOCK)
    first, second, third = (parts[i].astype(float) for i in range(3))
    fraction = parts[3].fillna("0").str.replace(",", ".").astype(float)
    half = parts[4].fillna("").str.upper()
    short = first.notna() & third.isna() & half.eq("")
    if short.drop(-1, errors="ignore").any() and not form:
        if parts[3][short].isna().all():
            raise ProblemError(
                f"{what} holds a clock time, {texts[short].iloc[0]!r}, that may be hours and "
                "minutes or minutes and seconds. Pass "
                + amend("as h:m")
                + ", or the same with m:s."
            )
        form = "m:s"  # only seconds have decimals
    hours = first.where(half.eq(""), first % 12 + 12 * half.eq("PM"))
    seconds = 3600 * hours + 60 * second + third.fillna(0) + fraction
    return seconds.mask(short & (form == "m:s"), 60 * first + second + fraction)


def _of_dates(texts: pd.Series, form: str, what: str, amend: Amend) -> pd.Series:
    """Seconds from the first moment; NaN where a text is none."""
    zoned = [bool(re.search(_ZONE, text)) for text in texts.iloc[[0, -1]]]
    if zoned[0] != zoned[1]:
        raise ProblemError(
            f"{what}: only one of {texts.iloc[0]!r} and {texts.iloc[-1]!r} has a time zone. "
            "Write both in one form."
        )
    if re.match(_ISO, texts.iloc[0]):
        moments = _moments(texts, "ISO8601")
        if moments.notna().all():
            return (moments - moments.iloc[0]).dt.total_seconds()
    parts = texts.str.extract(_DATE)
    lead, mark, _, tail = parts.iloc[0]
    orders = ["y/m/d"] * (len(lead) == 4 or (len(tail) == 2 and mark == "-"))
    if len(lead) < 4:
        orders += ["d/m/y", "m/d/y"][: 1 if mark == "." else 2]
    readings, iso = {}, texts.str.match(_ISO)
    for order in [form] if form in _ORDERS else orders:
        year_first = texts.str.replace(_DATE, _ORDERS[order], regex=True).mask(iso, texts)
        year_first = year_first.str.replace(r"^(?=\d\d-)", "20", regex=True)
        # pandas would swap a month over 12 with the day, and take a bare time for one of today.
        valid = parts[0 if order == "m/d/y" else 2].mask(iso, parts[2]).astype(float) <= 12
        moments = _moments(year_first.where(valid), "mixed")
        readings[order] = (moments - moments.min()).dt.total_seconds()
    possible = [order for order, seconds in readings.items() if seconds.notna().all()]
    if any(not readings[order].equals(readings[possible[0]]) for order in possible):
        raise ProblemError(
            f"{what} holds a date, {texts.iloc[0]!r}, that may be {' or '.join(possible)}. Pass "
            + amend(f"as {possible[0]}")
            + f", or the same with {possible[-1]}."
        )
    return max(readings.values(), key=pd.Series.count)


def _moments(texts: pd.Series, form: str) -> pd.Series:
    return pd.to_datetime(texts, format=form, utc=True, errors="coerce")
