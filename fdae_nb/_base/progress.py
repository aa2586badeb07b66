"""A progress bar that appears only when work turns out to be slow."""

import os
import sys
import time
from contextlib import suppress
from typing import Any, Self

PATIENCE = 2.0  # seconds
_TIMES = "{elapsed} spent, {remaining} left"


class Progress:
    """A context manager; call it with the fraction done, as often as is convenient.

    A file or a pipe cannot redraw, so it gets one line when the bar would appear and one at the
    end.
    """

    def __init__(self, label: str, enabled: bool = True) -> None:
        self._label, self._start = label, time.monotonic()
        self._due = self._start + PATIENCE if enabled else float("inf")
        self._bar: Any = None

    def __call__(self, fraction: float) -> None:
        if time.monotonic() < self._due:
            return
        self._due = float("inf")
        if self._bar is None:
            has_stream = sys.stderr is not None and not getattr(sys.stderr, "closed", False)
            if not has_stream or os.environ.get("FDAE_NB_PROGRESS") == "0":
                return
            from tqdm.auto import tqdm

            # With disable=None, tqdm draws only in a terminal or a notebook.
            layout = "{l_bar}{bar}| " + _TIMES
            self._bar = tqdm(desc=self._label, total=1, bar_format=layout, disable=None)
            if not self._bar.disable:
                self._bar.start_t -= time.monotonic() - self._start
        self._show(min(fraction, 1.0))

    def _show(self, fraction: float) -> None:
        if self._bar.disable:
            spent, layout = time.monotonic() - self._start, "{desc}: {percentage:.0f}%, " + _TIMES
            line = self._bar.format_meter(fraction, 1, spent, prefix=self._label, bar_format=layout)
            with suppress(OSError):  # a full disk or a closed pipe must not cost the result
                print(line, file=sys.stderr, flush=True)
        else:
            self._bar.n = fraction
            self._bar.refresh()
            self._due = time.monotonic() + 0.1

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: Any, *_: Any) -> None:
        if self._bar is not None:
            if failure is None:
                self._show(1)
            self._bar.close()
