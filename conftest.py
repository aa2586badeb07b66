import multiprocessing
import os

import pytest
from hypothesis import settings

# The suite runs on several workers; threads inside BLAS would only compete with them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# On a slow machine a progress bar would be an output that nbval does not expect.
os.environ["FDAE_NB_PROGRESS"] = "0"
os.environ.setdefault("MPLBACKEND", "agg")


# Forking a test process that has threads can deadlock. Windows and macOS spawn anyway.
multiprocessing.set_start_method("spawn", force=True)

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture
def progress_bars(monkeypatch):
    """Let progress bars show."""
    monkeypatch.delenv("FDAE_NB_PROGRESS")
