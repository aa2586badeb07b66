"""Every tutorial in a real JupyterLab, and a notebook that is saved and opened again."""

import nbformat
import pytest
from nbconvert import HTMLExporter
from playwright.sync_api import expect

from tests.browser.exploring import DECAY, enter, explorers_of
from tests.browser.lab import ROOT, TIMEOUT_MS

NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))
# Whether anything in the notebook is wider than the room that it has.
OVERFLOWS = """() => [...document.querySelectorAll(
    '.jp-WindowedPanel-outer, .jp-OutputArea-output, .fdae-explorer, .fdae-explorer .widget-box')]
    .filter(element => element.scrollWidth > element.clientWidth + 2)
    .map(element => element.innerText.slice(0, 60))"""


def assert_runs_fits_and_responds(lab):
    lab.page.set_viewport_size({"width": 1366, "height": 768})
    lab.run_all()
    assert lab.errors() == []
    assert lab.page.evaluate(OVERFLOWS) == []
    assert lab.explorers()
    room = lab.page.locator(".jp-WindowedPanel-outer").last.bounding_box()["height"]
    for explorer in lab.explorers():
        explorer.scroll_into_view_if_needed()
        assert explorer.bounding_box()["height"] <= room
        figures = explorer.locator(".bqplot.figure").all()
        assert figures
        for figure in figures:
            assert lab.drawing(figure) or lab.wait_for_change(figure, [])
        before = lab.wait_for_change(explorer, [])
        lab.drag(explorer, 0, 0.3)
        assert lab.wait_for_change(explorer, before)
    assert lab.errors() == []


@pytest.mark.parametrize("path", NOTEBOOKS[1:], ids=lambda path: path.stem)
def test_a_notebook_runs_draws_and_responds(lab, path):
    lab.open(path)
    assert_runs_fits_and_responds(lab)


def test_the_first_notebook_has_pictures_and_dragging_alpha_redraws_akzo_nobel(lab):
    lab.open(NOTEBOOKS[0])
    # The still pictures, before anything has run.
    expect(lab.page.locator(".jp-RenderedImage img")).to_have_count(4, timeout=TIMEOUT_MS)
    assert_runs_fits_and_responds(lab)
    akzo = lab.page.locator(".fdae-explorer", has_text="Akzo Nobel")
    akzo.scroll_into_view_if_needed()
    before = lab.wait_for_change(akzo, [])
    lab.drag(akzo, "α", 0.5)
    after = lab.wait_for_change(akzo, before)
    assert all(new != old for new, old in zip(after, before, strict=True))
    assert "akzo.replace(alpha=0.5" in akzo.inner_text()
    assert "Solved by the adaptive method" in akzo.inner_text()


def test_the_last_view_is_saved_exported_and_shown_with_no_kernel(lab, tmp_path):
    (explorer,) = explorers_of(lab, tmp_path, DECAY, name="kept.ipynb")

    def save():
        lab.command("docmanager:save")
        notebook = nbformat.read(lab.folder / "kept.ipynb", 4)
        return notebook, notebook.cells[0].outputs[0].data["image/png"]

    _, opening = save()
    expect(lab.page.locator(".fdae-stored")).to_be_hidden()
    explorer.evaluate("element => { element.dataset.seen = 'yes'; }")
    enter(explorer, "k", "-1")
    last = explorer.locator(".fdae-last-view img").get_attribute("src")
    # Autosave writes only a notebook that has changed.
    lab.page.wait_for_function("jupyterapp.shell.currentWidget.context.model.dirty")
    notebook, picture = save()
    assert picture != opening
    assert last.endswith(picture)
    expect(explorer).to_have_attribute("data-seen", "yes")  # it was not drawn anew
    assert picture in HTMLExporter().from_notebook_node(notebook)[0]

    lab.stop_kernels()
    lab.start()
    lab.command("docmanager:open", path="kept.ipynb")
    # The widget is given up on only after a while.
    expect(lab.page.get_by_text("Error displaying widget")).to_be_attached()
    expect(lab.page.get_by_text("Error displaying widget")).to_be_hidden()
    expect(lab.page.locator(".fdae-stored")).to_be_visible()
    expect(lab.page.locator(".fdae-stored")).to_have_attribute("src", last)
    lab.run_all()
    expect(lab.page.locator(".fdae-explorer")).to_be_visible()
    expect(lab.page.locator(".fdae-stored")).to_be_hidden()
