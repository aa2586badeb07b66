"""A .fdae file beside its explorer, used by typing, clicking and dragging."""

import json
import re

import pytest
from playwright.sync_api import expect

import fdae_nb as fd
from tests.browser.exploring import enter, unfold
from tests.browser.lab import ROOT, TIMEOUT_MS

# JavaScript counts the italic letter as two characters, and Python as one.
DECAY = "# 𝑥 = amount\nD^alpha x = -k*x\nx(0) = 1\nalpha = 0.5\nk = 1 in [0, 4]\nt in [0, 5]\n"


class Bench:
    """The editor of a model file, and its panel."""

    def __init__(self, lab):
        self.lab, self.keys = lab, lab.page.keyboard
        self.editor = lab.page.locator(".fdae-ModelEditor:visible")
        self.lines = self.editor.locator(".cm-line")
        self.panel = lab.page.locator(".fdae-ModelPanel:visible")
        self.explorer = self.panel.locator(".fdae-explorer")
        self.notice = self.panel.locator(".fdae-notice")
        self.page = self.panel.locator(".fdae-ModelView-page")
        self.moved = self.editor.locator(".fdae-moved")

    def drawn(self, before=()):
        self.explorer.wait_for()
        return self.lab.wait_for_change(self.explorer, list(before))

    def append(self, line, text):
        self.lines.nth(line).click()
        self.keys.press("End")
        self.keys.type(text)

    def text(self):
        return "\n".join(self.lines.all_text_contents())

    def button(self, label):
        return self.lab.page.locator(".fdae-button:visible jp-button", has_text=label)

    def close(self, label):
        page = self.lab.page
        tabs = page.locator(".lm-DockPanel-tabBar .lm-TabBar-tab")
        tabs.filter(has=page.get_by_text(label, exact=True)).locator(
            ".lm-TabBar-tabCloseIcon"
        ).click()


@pytest.fixture
def bench(lab):
    lab.page.set_viewport_size({"width": 1366, "height": 768})
    return Bench(lab)


def kernels(lab):
    return lab.page.evaluate(
        """async () => {
            await jupyterapp.serviceManager.kernels.refreshRunning();
            return [...jupyterapp.serviceManager.kernels.running()].map(kernel => kernel.id);
        }"""
    )


def wait_for_no_kernel(lab):
    for _ in range(TIMEOUT_MS // 200):
        if not kernels(lab):
            return
        lab.page.wait_for_timeout(200)
    raise AssertionError("A kernel is still running.")


def test_text_sliders_and_picture_follow_each_other(lab, bench):
    folder = lab.enter("decay")
    (folder / "decay.fdae").write_text(DECAY, "utf-8")
    lab.command("filebrowser:refresh")
    item = lab.page.locator(".jp-DirListing-item", has_text="decay.fdae")
    expect(item.locator("[data-icon='fdae-nb:file']")).to_be_visible()
    item.dblclick()
    colors = {"D^": "keyword", "in": "keyword", "0.5": "number", "# 𝑥 = amount": "comment"}
    lab.wait_for_colors(bench.editor, colors)
    bench.button("Explore").click()
    picture = bench.drawn()
    equations = bench.panel.locator(".fdae-ModelView-equations mjx-container")
    expect(equations).to_have_count(2)
    expect(bench.button("Write values")).to_have_attribute("aria-disabled", "true")

    # A moved slider shows in the text, and stays where it is while the text changes.
    lab.drag(bench.explorer, 1, 1.1)
    expect(bench.moved).to_have_attribute("data-value", "4")
    expect(bench.moved).to_have_text("1")
    picture = bench.drawn(picture)
    bench.append(1, " + sin(t)")
    picture = bench.drawn(picture)
    expect(bench.moved).to_have_attribute("data-value", "4")

    # A mistake is marked, and the last good picture fades.
    bench.keys.type(" + rate")
    expect(bench.editor.locator(".fdae-errorMark")).to_have_text("rate")
    expect(bench.notice).to_contain_text("rate is not defined")
    expect(bench.page).to_have_css("opacity", "0.3")
    picture = lab.drawing(bench.explorer)
    assert picture
    bench.notice.get_by_role("button", name="Line 2").click()
    bench.keys.type("1")
    expect(bench.notice).to_have_count(0)
    expect(bench.editor.locator(".fdae-errorMark")).to_have_count(0)
    expect(bench.page).to_have_css("opacity", "1")
    picture = bench.drawn(picture)

    # Writing the values is one step of the history, and undoing it moves the slider back.
    typed = DECAY.replace("-k*x", "-k*x + sin(t) + 1")
    expect(bench.moved).to_have_attribute("data-value", "4")
    bench.button("Write values").click()
    expect(bench.moved).to_have_count(0)
    assert bench.text() == typed.replace("k = 1", "k = 4")
    expect(bench.button("Write values")).to_have_attribute("aria-disabled", "true")
    bench.keys.press("Control+z")
    expect(bench.lines.nth(4)).to_have_text("k = 1 in [0, 4]")
    assert bench.text() == typed
    picture = bench.drawn(picture)
    expect(bench.moved).to_have_count(0)

    # The notebook has the sliders' values, and the file keeps its own.
    lab.drag(bench.explorer, 1, 1.1)
    expect(bench.moved).to_have_attribute("data-value", "4")
    with lab.page.expect_download() as download:
        bench.explorer.get_by_role("button", name="CSV").click()
    assert download.value.suggested_filename == "decay.csv"
    unfold(bench.explorer, "Method")
    bench.explorer.get_by_label("method", exact=True).select_option("hybrid")
    expect(bench.explorer).to_contain_text("Solved by the hybrid method")
    bench.append(1, "+")
    bench.button("Open as a notebook").click()
    expect(lab.page.locator(".jp-Dialog")).to_contain_text("moved sliders (k) cannot be written")
    lab.page.locator(".jp-Dialog-button").click()
    bench.append(1, "")
    bench.keys.press("Backspace")
    bench.button("Open as a notebook").click()
    lab.page.wait_for_selector(".jp-NotebookPanel .jp-Cell")
    cells = json.loads((folder / "decay.ipynb").read_bytes())["cells"]
    magic, _, model = "".join(cells[2]["source"]).partition("\n")
    assert magic == "%%fdae problem"
    assert fd.parse(model).params == {"alpha": 0.5, "k": 4}
    assert "".join(cells[3]["source"]) == "sol = fd.solve(problem, 'hybrid')\nsol"
    assert bench.text() == typed
    lab.wait_for_colors(lab.page.locator(".jp-NotebookPanel"), {"%%fdae": "keyword"})
    lab.run_all()
    assert lab.errors() == []
    expect(lab.page.locator(".jp-NotebookPanel .fdae-explorer")).to_have_count(1)


def test_new_file_is_explored_until_its_panel_closes(lab, bench):
    folder = lab.enter("new")
    (folder / "model.fdae").write_text("mine")
    lab.card("New model file").click()
    bench.drawn()
    assert (folder / "model.fdae").read_text() == "mine"
    assert bench.text() == (folder / "model-Copy1.fdae").read_text()
    expect(bench.explorer.locator(".fdae-status")).to_be_in_viewport(ratio=0.99)
    expect(bench.explorer.get_by_text("fd.solve")).to_be_hidden()

    bench.button("Syntax").click()
    expect(lab.page.locator(".fdae-SyntaxCard td", has_text="x(t - tau)")).to_be_visible()
    expect(bench.explorer).to_be_visible()

    # A reload of the page finds the panel and its kernel again, with the sliders in place.
    lab.drag(bench.explorer, 1, 1.1)
    expect(bench.moved).to_have_attribute("data-value", "5")
    (kernel,) = kernels(lab)
    lab.reload("fdae-nb-explorer:new/model-Copy1.fdae")
    bench.drawn()
    assert kernels(lab) == [kernel]
    expect(bench.moved).to_have_attribute("data-value", "5")

    lab.stop_kernels()
    expect(bench.notice).to_contain_text("The kernel has stopped")
    bench.notice.get_by_role("button", name="Restart").click()
    expect(bench.notice).to_have_count(0)
    lab.drag(bench.explorer, 0, 1.1)
    expect(bench.moved).to_have_attribute("data-value", "1")

    bench.close("Explorer: model-Copy1.fdae")
    wait_for_no_kernel(lab)
    expect(bench.moved).to_have_count(0)


def test_examples_share_two_columns_and_closing_a_text_ends_even_a_starting_kernel(lab, bench):
    folder = lab.enter("examples")
    tabs = lab.page.locator(".lm-DockPanel-tabBar .lm-TabBar-tab")
    front = tabs.and_(lab.page.locator(".lm-mod-current"))
    for name in ("Battery", "Epidemic", "Battery"):
        lab.menu("Examples", name)
        expect(front).to_have_text([f"{name.lower()}.fdae", f"Explorer: {name.lower()}.fdae"])
    tabs.get_by_text("epidemic.fdae", exact=True).click()
    expect(front).to_have_text(["epidemic.fdae", "Explorer: epidemic.fdae"])

    for name in ("epidemic.fdae", "battery.fdae"):
        bench.close(name)
    expect(tabs).to_have_text(["Launcher"])
    wait_for_no_kernel(lab)
    assert sorted(path.name for path in folder.glob("*.fdae")) == ["battery.fdae", "epidemic.fdae"]
    original = ROOT / "fdae_nb/examples/models/battery.fdae"
    assert (folder / original.name).read_bytes() == original.read_bytes()


def test_broken_file_is_mended_and_a_long_solve_gives_way(lab, bench):
    (lab.enter("slow") / "slow.fdae").write_text("x' = -x + <img src=a>\n")
    lab.command("docmanager:open", path="slow/slow.fdae")
    bench.lines.first.click()
    bench.keys.press("Shift+Enter")
    expect(bench.notice.get_by_role("button", name="Line 1")).to_be_visible()
    assert bench.text() == "x' = -x + <img src=a>\n"

    def write(rate):
        bench.lines.first.click()
        bench.keys.press("Control+a")
        bench.keys.insert_text(f"x' = -w*y; y' = w*x; x(0) = 1; y(0) = 0; t in [0, 9]; w = {rate}")

    write("3e4")
    bench.notice.get_by_role("button", name="Stop").click()
    expect(bench.panel).to_contain_text(re.compile("Interrupted|was stopped"))
    write("4e4")
    expect(bench.notice).to_contain_text("Solving")
    write("1")
    expect(bench.explorer).to_contain_text(re.compile(r"Solved by .* in \d{1,3} step"))
    expect(bench.notice).to_have_count(0)

    # The same for a solve that a slider began. The new text's own value then wins.
    enter(bench.explorer, "w", "5e4")
    expect(bench.notice).to_contain_text("Solving")
    write("2")
    expect(bench.explorer.locator(".fdae-slider input").nth(1)).to_have_value("2")
    expect(bench.explorer).to_contain_text(re.compile(r"Solved by .* in \d{1,3} step"))
    expect(bench.notice).to_have_count(0)

    # Huge values get short ticks, which leave room for the axis's label.
    enter(bench.explorer, "x(0)", "9e9")
    expect(bench.explorer.locator(".tick text", has_text="5e+9").first).to_be_visible()
    lab.page.wait_for_timeout(500)  # bqplot may yet redraw them
    expect(bench.explorer.locator(".tick text", has_text="000000")).to_have_count(0)
