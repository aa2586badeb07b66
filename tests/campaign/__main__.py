"""Run the campaign and print its table. The exit status is 1 if a result is wrong in silence."""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from . import ALLOWED, FAMILIES, run

if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m tests.campaign", description=__doc__)
    parser.add_argument("count", type=int, nargs="?", default=3000, help="how many problems")
    parser.add_argument("--first", type=int, default=0, help="the first problem's seed")
    parser.add_argument("--workers", type=int, help="processes; by default one a core")
    args = parser.parse_args()
    with ProcessPoolExecutor(args.workers) as pool:
        outcomes = list(pool.map(run, range(args.first, args.first + args.count), chunksize=10))

    wrong = [o for o in outcomes if o.error > ALLOWED and not o.message]
    print("| Family | Problems | Warned or failed | Wrong in silence | Largest silent error |")
    print("|---" * 5 + "|")
    for family in FAMILIES:
        own = [o for o in outcomes if o.family == family.__name__]
        silent = np.array([o.error for o in own if not o.message])
        counts = f"{len(own)} | {len(own) - len(silent)} | {(silent > ALLOWED).sum()}"
        print(f"| {family.__name__} | {counts} | {silent.max(initial=0):.2g} |")
    for o in [*wrong, *(o for o in outcomes if o.message)]:
        print(f"Seed {o.seed}, {o.family}: {o.error:.3g} tolerances. {o.message}")
    sys.exit(bool(wrong))
