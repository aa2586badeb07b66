"""What the commands print and save. No file is overwritten unasked."""

import csv
import io
import os
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from .._base import Array
from .._base.console import printable
from ..errors import ProblemError
from ..solution import Plottable, Solution
from .sampling import Samples

_FORMATS = (".png", ".pdf", ".svg")
_TEXT_FORMATS = (".csv", ".txt", ".dat")
_SHOWN = 7  # unknowns in the printed table, which then fits 110 columns


def table(solution: Solution, samples: Samples) -> str:
    """The first unknowns at 11 evenly spaced times, and their extremes over the whole span."""
    times = np.linspace(solution.t[0], solution.t[-1], 11)
    columns = [["t", *(f"{t:.10g}" for t in times), "min", "max"]]
    for i, values in enumerate(solution(times)[:_SHOWN]):
        cells = (f"{value + 0.0:.6g}" for value in (*values, *samples.extremes(i)))
        columns.append([printable(solution.names[i]), *cells])
    padded = [[cell.rjust(max(map(len, column))) for cell in column] for column in columns]
    lines = ["  ".join(row) for row in zip(*padded, strict=True)]
    if len(solution.names) > _SHOWN:
        lines.append(f"These are {_SHOWN} of {len(solution.names)} unknowns; --csv saves them all.")
    return "\n".join(lines)


def check_targets(files: dict[str, str | None], inputs: Iterable[str], force: bool) -> None:
    """Raise now, and not after a long solve, if a file given to a flag may not be written."""
    paths = {flag: Path(name).expanduser() for flag, name in files.items() if name is not None}
    if len(set(map(os.path.realpath, paths.values()))) < len(paths):
        raise ProblemError(f"{' and '.join(paths)} name the same file. Give each its own.")
    sources = [source for name in inputs if (source := Path(name).expanduser()).exists()]
    for flag, path in paths.items():
        label = f"{flag} {str(path)!r}"
        if path.is_dir():
            raise ProblemError(f"{label} is a folder. Give the name of a file.")
        if not path.parent.is_dir():
            raise ProblemError(f"{label} is in a folder that does not exist. Create it first.")
        if flag == "--plot" and path.suffix.lower() not in _FORMATS:
            raise ProblemError(f"{label} must end in one of {', '.join(_FORMATS)}.")
        if path.exists() and any(path.samefile(source) for source in sources):
            raise ProblemError(f"{label} is an input of this command. Choose another name.")
        names_a_format = any(map(str.isalpha, path.suffix))  # the .5 of run_0.5 does not
        if flag == "--csv" and names_a_format and path.suffix.lower() not in _TEXT_FORMATS:
            raise ProblemError(
                f"{label} would hold CSV text, which is not what {path.suffix} stands for. Call it "
                f"{path.with_suffix('.csv').name!r}; spreadsheets open that too."
            )
        if os.path.lexists(path) and not force:
            raise ProblemError(f"{label} exists. Choose another name, or add --force.")


def save_csv(solution: Solution, times: Array, name: str, force: bool) -> None:
    """The solution at `times`, with all digits."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    # A name begins with a letter or an underscore, so no spreadsheet takes it for a formula.
    writer.writerow(["t", *solution.names])
    writer.writerows(np.vstack([times, solution(times)]).T.tolist())
    content = text.getvalue()
    # Without the mark, Excel shows a Greek name in the local code page.
    _write(name, content.encode("utf-8" if content.isascii() else "utf-8-sig"), force)


def save_plot(result: Plottable, name: str, force: bool, **options: str) -> None:
    picture = io.BytesIO()
    result.plot(**options).savefig(picture, format=Path(name).suffix[1:].lower(), dpi=200)
    _write(name, picture.getvalue(), force)


def _write(name: str, data: bytes, force: bool) -> None:
    with Path(name).expanduser().open("wb" if force else "xb") as file:
        file.write(data)
