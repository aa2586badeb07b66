"""Reading a clean data file at the limit of size, against `pandas.read_csv`."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from fdae_nb._base.limits import DATA_BYTES

from .timing import show

# Each reader has a process of its own, since the peak memory of a process never falls.
_PROGRAM = """
import json, resource, sys, time
import pandas as pd
import fdae_nb as fd
from fdae_nb.studies.measurements import read_measurements

problem = fd.Problem(lambda t, y: -y, 1e5, [1, 1], 0.5, names=["x", "y"])
read = pd.read_csv if sys.argv[1] == "pandas" else lambda path: read_measurements(problem, path)
before, started = resource.getrusage(0).ru_maxrss, time.process_time()
read(sys.argv[2])
print(json.dumps([time.process_time() - started, resource.getrusage(0).ru_maxrss - before]))
"""


def _write(path):
    """A logger's file: a time and two noisy channels, with six decimals."""
    random, block = np.random.default_rng(0), 10_000
    with path.open("w") as file:
        start, size = 0, file.write("t,x,y\n")
        while size < 0.99 * DATA_BYTES:
            rows = zip(range(start, start + block), *random.normal(size=(2, block)), strict=True)
            size += file.write("".join(f"{i / 1000:.3f},{x:.6f},{y:.6f}\n" for i, x, y in rows))
            start += block


def _measure(reader, path):
    command = [sys.executable, "-c", _PROGRAM, reader, path]
    seconds, peak = json.loads(subprocess.run(command, check=True, capture_output=True).stdout)
    return seconds, peak / (1e6 if sys.platform == "darwin" else 1e3)


def clean_file(report):
    with tempfile.TemporaryDirectory() as folder:
        _write(path := Path(folder) / "log.csv")
        ours, theirs = (_measure(reader, path) for reader in ("fdae_nb", "pandas"))
    report(
        "A clean CSV file of 100 MB",
        *(f"{show(seconds)}, {megabytes:.0f} MB" for seconds, megabytes in (ours, theirs)),
        f"{ours[0] / theirs[0]:.1f} × time, {ours[1] / theirs[1]:.1f} × memory",
    )
