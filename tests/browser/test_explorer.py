"""`fd.explore` under the mouse and the keyboard. The decay has the solution x(0) exp(−k t)."""

import re

import numpy as np
import pandas as pd
import pytest
from matplotlib.image import imread
from playwright.sync_api import expect

from tests.browser.exploring import (
    DECAY,
    box,
    enter,
    explorers_of,
    point,
    saved,
    unfold,
    values_at,
)
from tests.known import ml

MODEL = "D^alpha v = -k*v; v(0) = v0; alpha = 0.5; k = 0.02{}; v0 = 2; t in [0, 50]"
# It takes over a minute for k > 5.
SLOW = """import os, time
os.environ["FDAE_NB_PROGRESS"] = "1"
def rates(t, y, k):
    if k > 5 and t > 0.01:
        time.sleep(0.05)
    return -k * y
fd.explore(fd.Problem(rates, 1, 1, 0.5, params={"k": 1.0}), rtol=1e-12)"""
# v rises at the rate of the input, which is 1 until a column gives it as 2.
TANK = """import ipywidgets as w
tank = fd.parse("v' = I; v(0) = 0; I = 1; top = 9 in [2, 20]; t in [0, 8]\\nstop when v > top")
tank = fd.explore(tank, data={"t": [0, 2, 4, 6], "v": [0, 4, 8, 12], "Flow": [2, 2, 2, 2]})
twin = w.FloatText(9, description="twin")
w.jslink((twin, "value"), (tank.controls["top"], "value"))
display(twin, tank)"""
CELLS = {
    "typed": DECAY,
    "read": "fd.explore(model)",
    "slow": SLOW,
    "free": f"fd.explore(fd.parse({MODEL.format('')!r}))",
    "bounded": f"fd.explore(fd.parse({MODEL.format(' in [0, 0.06]')!r}))",
    "tank": TANK,
    "lesson": "fd.lessons.closing_in()",
}


@pytest.fixture(scope="module")
def lab(window):
    """One page and one kernel serve all these tests, each of which has its own explorer."""
    window.start()
    yield window
    window.stop_kernels()


@pytest.fixture(scope="module")
def explorers(lab, tmp_path_factory):
    found = explorers_of(lab, tmp_path_factory.mktemp("explored"), *CELLS.values())
    return dict(zip(CELLS, found, strict=True))


def test_typed_values_are_exact_or_refused(lab, explorers):
    explorer = explorers["typed"]
    code = explorer.locator(".fdae-code")
    for text, value in (
        ("0.993", 0.993),
        ("2/3", 2 / 3),
        ("0,5", 0.5),
        ("0.001", 0.001),
        ("7", 7.0),
    ):
        enter(explorer, "k", text)
        expect(code).to_contain_text(f"replace(k={value!r})")
    enter(explorer, "k", "fast")
    expect(explorer.locator(".fdae-failure")).to_contain_text("k stays 7. 'fast' is not a number")
    expect(box(explorer, "k")).to_have_value("7")
    lab.drag(explorer, "k", 0)
    expect(code).to_contain_text("replace(k=0.0)")
    lab.drag(explorer, "k", 1)  # the track has grown from 3 to 7
    expect(code).to_contain_text("replace(k=7.0)")

    enter(explorer, "t end", "10")
    enter(explorer, "x(0)", "-2")
    expect(code).to_contain_text("t_span=(0.0, 10.0), y0=[-2.0, 0.0]")
    expect(box(explorer, "rtol")).to_have_count(0)
    unfold(explorer, "Method")
    enter(explorer, "rtol", "3e-7")
    expect(code).to_contain_text("rtol=3e-07")
    explorer.get_by_label("method").select_option("legendre")
    enter(explorer, "N", "37")
    enter(explorer, "q", "7")
    expect(code).to_contain_text("'legendre', N=37, q=7")
    explorer.get_by_role("button", name="Reset").click()
    expect(code).to_contain_text("fd.solve(model)")
    assert lab.errors() == []


def test_a_plot_can_be_read_zoomed_picked_from_and_saved(lab, explorers):
    explorer = explorers["read"]
    panel = explorer.locator(".fdae-panel").first

    def time_at(across, k=1):
        read = values_at(panel, across, 0.5)
        assert read["x"] == pytest.approx(np.exp(-k * read["t"]), rel=2e-5)
        return read["t"]

    assert time_at(0.5) == 2
    whole = panel.get_by_role("button", name="Whole view")
    lab.page.mouse.wheel(0, -100)  # this is for the page, since the plot has not been clicked
    assert time_at(0.9) > 3.5
    expect(whole).to_be_hidden()

    point(panel, 0.25, 0.37)
    lab.page.mouse.down()
    lab.page.mouse.up()
    for _ in range(12):
        lab.page.mouse.wheel(0, -100)
    expect(whole).to_be_visible()
    start, end = time_at(0.1), time_at(0.9)
    assert 0.5 < start < end < 2
    point(panel, 0.7, 0.5)
    lab.page.mouse.down()
    point(panel, 0.3, 0.5)
    lab.page.mouse.up()
    panned = time_at(0.1)
    assert panned - start == pytest.approx((end - start) / 2, rel=0.1)
    enter(explorer, "k", "2")
    expect(explorer).to_contain_text("k=2.0")
    assert time_at(0.1, k=2) == panned
    lab.page.mouse.dblclick(*(panel.bounding_box()[axis] + 150 for axis in "xy"))
    expect(whole).to_be_hidden()
    assert time_at(0.5, k=2) == 2

    entry = panel.locator(".fdae-legend button", has_text="y")
    for pressed, names in (("false", ["t", "x"]), ("true", ["t", "x", "y"])):
        entry.click()
        expect(entry).to_have_attribute("aria-pressed", pressed)
        assert list(values_at(panel, 0.5, 0.5)) == names

    for _ in range(2):
        table = pd.read_csv(saved(explorer, "CSV"))
        np.testing.assert_allclose(table.x, np.exp(-2 * table.t), atol=1e-6)
    with saved(explorer, "PNG").open("rb") as picture:
        assert imread(picture).std() > 0.05

    explorer.get_by_label("own axes").click()
    explorer.get_by_label("phase plot").click()
    expect(explorer.locator(".fdae-panel")).to_have_count(3)
    enter(explorer, "skip first %", "25")
    expect(explorer).to_contain_text("start, t = 1")
    assert lab.errors() == []


def test_a_long_update_shows_progress_and_an_interrupt_is_reported(lab, explorers):
    explorer = explorers["slow"]
    enter(explorer, "k", "6")
    expect(explorer.locator(".fdae-progress .progress")).to_be_visible()
    lab.command("notebook:interrupt-kernel")
    expect(explorer.locator(".fdae-failure")).to_contain_text("Interrupted")
    expect(explorer.locator(".fdae-busy, .fdae-progress .progress")).to_have_count(0)
    expect(explorer).not_to_contain_text("Solved")
    enter(explorer, "k", "2")
    expect(explorer).to_contain_text("Solved")


def test_a_file_is_chosen_its_columns_named_and_its_fit_kept(lab, explorers, tmp_path):
    t = np.linspace(2, 100, 30)
    noise = 1e-3 * np.random.default_rng(0).normal(size=30)
    table = pd.DataFrame({"Cell A": 2.5 * ml(t, 0.7, 0.083) + noise, "Stamp": t, "Cell B": 1 / t})
    table.to_csv(tmp_path / "uploaded.csv", index=False)
    table.rename(columns={"Cell A": "v", "Stamp": "t"}).to_csv(lab.folder / "kept.csv", index=False)
    free, bounded = explorers["free"], explorers["bounded"]

    unfold(free, "Data and fit")
    with lab.page.expect_file_chooser() as chooser:
        free.locator(".widget-upload").click()
    chooser.value.set_files(tmp_path / "uploaded.csv")
    expect(free.locator(".fdae-failure")).to_contain_text("'uploaded.csv'")
    enter(free, "t is", "Stamp")
    enter(free, "v is", "Cell A")
    expect(free).to_contain_text("Columns used: t from 'Stamp', v from 'Cell A'")
    expect(box(free, "t end")).to_have_value("100")
    free.get_by_role("button", name="Fit", exact=True).click()
    expect(free).to_contain_text("Fitted, with standard errors")
    expect(free).to_contain_text("±")

    unfold(bounded, "Data and fit")
    enter(bounded, "file", "kept.csv")
    bounded.get_by_role("button", name="Fit", exact=True).click()
    expect(bounded).to_contain_text("k ended on its upper bound")

    # The kernel takes messages in order, so any slider's echo comes before these clicks.
    for explorer in (free, bounded):
        explorer.get_by_label("log values").click()
        expect(explorer).to_contain_text("logy=True")
    expect(bounded).to_contain_text("k ended on its upper bound")
    expect(free).to_contain_text("Fitted, with standard errors")
    fitted = [float(box(free, label).input_value()) for label in ("α", "k", "v0")]
    assert fitted == pytest.approx([0.7, 0.083, 2.5], rel=0.02)
    assert lab.errors() == []


def test_a_column_drives_a_model_and_its_threshold_is_dragged_and_linked(lab, explorers):
    explorer, twin = explorers["tank"], lab.page.get_by_label("twin")
    unfold(explorer, "Inputs")
    enter(explorer, "I is", "Flow")
    expect(explorer.locator(".fdae-title")).to_have_text(["Solution", "Input"])
    expect(box(explorer, "I")).to_have_count(0)
    expect(explorer).to_contain_text("stopped at t = 4.5")
    expect(explorer).to_contain_text("stopped short of 1 measurement,")
    lab.drag(explorer, "top", 0)
    expect(explorer).to_contain_text("stopped short of 3 measurements")
    expect(twin).to_have_value("2")
    twin.fill("7")
    twin.press("Enter")
    expect(explorer).to_contain_text("stopped at t = 3.5")
    assert lab.errors() == []


def test_the_play_button_steps_through_the_sweeps(lab, explorers):
    explorer = explorers["lesson"]
    before = lab.drawing(explorer)
    explorer.locator(".widget-play button").first.click()
    expect(explorer.locator(".fdae-title").first).to_have_text(re.compile(r"Sweep ([4-9]|\d\d)"))
    assert lab.drawing(explorer) != before
    assert not lab.errors()
