import io
import sys
from types import SimpleNamespace

import pytest

import fdae_nb as fd
from fdae_nb._base import progress

pytestmark = pytest.mark.usefixtures("progress_bars")


class Terminal(io.StringIO):
    def isatty(self):
        return True


class BrokenPipe(io.StringIO):
    def write(self, text):
        raise BrokenPipeError


def shown_on(stream, monkeypatch):
    """What four steps of 10 seconds each write to `stream`."""
    clock = SimpleNamespace(now=0, monotonic=lambda: clock.now)
    monkeypatch.setattr(progress, "time", clock)
    monkeypatch.setattr("tqdm.std.time", lambda: 1000 + clock.now)
    monkeypatch.setattr(sys, "stderr", stream)
    with progress.Progress("fit") as report:
        for step in range(1, 5):
            clock.now = 10 * step
            report(step / 4)
    return stream.getvalue()


def test_a_terminal_gets_a_bar_whose_times_count_from_the_start_of_the_work(monkeypatch):
    frames = shown_on(Terminal(), monkeypatch).split("\r")
    (half,) = (frame for frame in frames if "50%" in frame)
    assert half.rstrip().endswith("| 00:20 spent, 00:20 left")
    assert frames[-1].startswith("fit: 100%")


def test_a_redirected_stream_gets_two_plain_lines(monkeypatch):
    assert shown_on(io.StringIO(), monkeypatch) == (
        "fit: 25%, 00:10 spent, 00:30 left\nfit: 100%, 00:40 spent, 00:00 left\n"
    )


@pytest.mark.parametrize("kind", ["missing", "closed", "broken"])
def test_a_solve_needs_no_stderr(kind, monkeypatch):
    streams = {"missing": None, "closed": io.StringIO(), "broken": BrokenPipe()}
    streams["closed"].close()
    monkeypatch.setattr(progress, "PATIENCE", 0)
    monkeypatch.setattr(sys, "stderr", streams[kind])
    assert fd.solve(fd.Problem(lambda t, y: 1 + 0 * y, 2, 0, 1))(2) == pytest.approx([2])
