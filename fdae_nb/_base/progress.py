"""A progress bar that appears only when work turns out to be slow."""

import os
import time
from typing import Any, Self

PATIENCE = 2.0  # seconds


class Progress:
    """A context manager; call it with the fraction done, as often as is convenient."""

    def __init__(self, label: str, enabled: bool = True) -> None:
        self._label = label
        self._due = time.monotonic() + PATIENCE if enabled else float("inf")
        self._bar: Any = None

    def __call__(self, fraction: float) -> None:
        if time.monotonic() < self._due:
            return
        if self._bar is None:
            if os.environ.get("FDAE_NB_PROGRESS") == "0":
                self._due = float("inf")
                return
            from tqdm.auto import tqdm

            layout = "{l_bar}{bar}|"
            self._bar = tqdm(desc=self._label, total=1, initial=fraction, bar_format=layout)
        self._bar.n = min(fraction, 1.0)
        self._bar.refresh()
        self._due = time.monotonic() + 0.1

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: Any, *_: Any) -> None:
        if self._bar is not None:
            if failure is None:
                self._bar.n = 1
            self._bar.close()
