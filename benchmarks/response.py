"""What a user waits for: the first solve in a new process, and an explorer's update."""

import json
import subprocess
import sys
import time
from pathlib import Path

import nbformat
from jupyter_client.manager import start_new_kernel

from .timing import show

NOTEBOOKS = Path(__file__).parents[1] / "notebooks"

# Run in the notebook's kernel, so that the time includes sending the marks.
_MOVE_SLIDERS = """
import gc, json, statistics, time
from fdae_nb.views.explorer import Explorer
from fdae_nb.views.sliders import Range, Slider

def median_update(explorer, shift):
    explorer.reset()
    worst = 0.0
    for name, control in explorer.controls.items():
        if name in explorer.scene.hidden or not isinstance(control, Slider):
            continue
        is_range = isinstance(control, Range)
        slider, trait = (control, "value") if is_range else (control.track, "index")
        start = getattr(slider, trait)
        step, top = (1, len(slider.options) - 1) if trait == "index" else (slider.step, slider.max)
        if start + 5 * step > top and start - step >= getattr(slider, "min", 0):
            step = -step
        # A number slider visits new values, so that nothing computed before can serve.
        moves = [1, 0, 1, 0, 1] if isinstance(step, int) else [k - shift for k in range(1, 6)]
        times = []
        for move in moves:
            began = time.perf_counter()
            setattr(slider, trait, start + move * step)
            times.append(time.perf_counter() - began)
        worst = max(worst, statistics.median(times))
        setattr(slider, trait, start)
    return worst

explorers = [item for item in gc.get_objects() if isinstance(item, Explorer)]
rounds = [[median_update(e, shift) for e in explorers] for shift in (0.1, 0.25, 0.4)]
print(json.dumps([min(times) for times in zip(*rounds)]))
"""


def start_up(report):
    programs = (
        "import fdae_nb as fd; fd.solve(fd.Problem(lambda t, y: -y, 10, 1, 0.5))",
        "import scipy.integrate",
    )
    times = [[], []]
    for _ in range(9):
        for program, seconds in zip(programs, times, strict=True):
            started = time.perf_counter()
            subprocess.run([sys.executable, "-c", program], check=True)
            seconds.append(time.perf_counter() - started)
    ours, theirs = map(min, times)
    label = "`import fdae_nb` and a first solve"
    report(
        label,
        show(ours),
        f"{show(theirs)} (`import scipy.integrate`)",
        f"{ours / theirs:.2f} × the time",
    )


def notebooks(report):
    """Each notebook in a real kernel: its run, its peak memory, and its explorers' updates."""
    for path in sorted(NOTEBOOKS.glob("*.ipynb")):
        cells = [c.source for c in nbformat.read(path, 4).cells if c.cell_type == "code"]
        manager, client = start_new_kernel(stderr=subprocess.DEVNULL)
        try:
            started = time.perf_counter()
            for cell in cells:
                _execute(client, cell)
            seconds = time.perf_counter() - started
            peak = _execute(client, "import resource; print(resource.getrusage(0).ru_maxrss)")
            updates = json.loads(_execute(client, _MOVE_SLIDERS))
        finally:
            client.stop_channels()
            manager.shutdown_kernel(now=True)
        megabytes = int(peak) / (1e6 if sys.platform == "darwin" else 1e3)
        slowest = ", ".join(f"{1e3 * update:.0f}" for update in updates)
        report(path.stem, show(seconds), f"{megabytes:.0f} MB", f"{slowest} ms")


def _execute(client, code):
    """What the code prints."""
    printed = []
    reply = client.execute_interactive(
        code, output_hook=lambda message: printed.append(message["content"].get("text", ""))
    )
    if reply["content"]["status"] != "ok":
        raise RuntimeError(reply["content"])
    return "".join(printed)
