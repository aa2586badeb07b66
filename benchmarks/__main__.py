"""Print the benchmark tables as Markdown, and draw the work-precision plot."""

import argparse
from pathlib import Path

from fdae_nb.views import still
from fdae_nb.views.scene import GREY, Curve, Panel, styled

from . import reading, response, scaling, solvers

PICTURE = Path(__file__).parents[1] / "docs" / "images" / "work-precision.png"


def row(*cells):
    print(f"| {' | '.join(cells)} |", flush=True)


def table(*headings):
    print()
    row(*headings)
    print("|---" * len(headings) + "|")


def work_precision(curves):
    panels = []
    for name, (ours, lines) in curves.items():
        theirs = [[(r.seconds, r.error) for r in line if r.error < 1] for line in lines]
        drawn = [
            Curve(
                *zip(*points, strict=True),
                "" if i else "pycaputo, each stable setting",
                GREY,
                "dashed",
                "square",
                1,
            )
            for i, points in enumerate(filter(None, theirs))
        ]
        drawn.append(styled(0, *zip(*ours, strict=True), "fdae_nb, adaptive", markers=True))
        panels.append(Panel(name, "time (s)", "error at the end", drawn, xlog=True, ylog=True))
    PICTURE.parent.mkdir(exist_ok=True)
    still.figure(panels).savefig(PICTURE, dpi=100)


def peers():
    table("Measure", "fdae_nb", "Peer", "Ratio")
    work_precision(solvers.against_pycaputo(row))
    solvers.near_rounding(row)
    solvers.against_scipy(row)
    solvers.on_a_fine_grid(row)
    response.start_up(row)


def growth():
    table("Ten times the work", "Before", "After", "Ratio")
    scaling.tenfold(row)
    scaling.heat(row)


def files():
    table("Reading", "fdae_nb", "`pandas.read_csv`", "Ratio")
    reading.clean_file(row)


def notebooks():
    table("Notebook", "Run", "Peak memory", "Slowest slider of each explorer")
    response.notebooks(row)


if __name__ == "__main__":
    # Notebooks first: a kernel inherits the peak memory of the process that starts it.
    parts = {part.__name__: part for part in (notebooks, files, peers, growth)}
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--only", choices=parts, help="run one of the tables")
    only = parser.parse_args().only
    for part in [parts[only]] if only else parts.values():
        part()
