"""Work an explorer with the mouse and the keyboard."""

import nbformat
from playwright.sync_api import expect

DECAY = """model = fd.parse("x' = -k*x; y' = k*x; x(0) = 1; y(0) = 0; k = 1; t in [0, 4]")
fd.explore(model)"""


def explorers_of(lab, folder, *cells, name="explored.ipynb"):
    """Run a notebook of these cells in a laptop's window, and return its explorers."""
    sources = [f"import fdae_nb as fd\n{cell}" for cell in cells]
    notebook = nbformat.v4.new_notebook(cells=[*map(nbformat.v4.new_code_cell, sources)])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(notebook, folder / name)
    lab.page.set_viewport_size({"width": 1366, "height": 768})
    lab.open(folder / name)
    lab.run_all()
    expect(lab.page.locator(".fdae-explorer")).to_have_count(len(cells))
    return lab.explorers()


def box(explorer, label):
    """The text box of the slider, or the field, with this label."""
    named = explorer.page.get_by_text(label, exact=True)
    return explorer.locator(".fdae-slider:visible, .fdae-field:visible", has=named).locator("input")


def enter(explorer, label, text):
    box(explorer, label).click()
    explorer.page.keyboard.press("ControlOrMeta+a")
    explorer.page.keyboard.type(text)
    explorer.page.keyboard.press("Enter")


def unfold(explorer, title):
    explorer.locator(".jupyter-widget-Collapse-header", has_text=title).click()


def point(panel, across, up):
    """Move the mouse to these shares of a plot's width and height."""
    panel.scroll_into_view_if_needed()
    area = panel.locator(".fdae-readout").bounding_box()
    x, y = area["x"] + across * area["width"], area["y"] + (1 - up) * area["height"]
    panel.page.mouse.move(x, y, steps=2)


def values_at(panel, across, up):
    """The numbers that hovering shows, by name."""
    panel.page.mouse.move(0, 0)
    expect(panel.locator(".fdae-values")).to_have_count(0)
    panel.scroll_into_view_if_needed()
    area = panel.locator(".fdae-readout").bounding_box()
    panel.page.mouse.move(area["x"] + across * area["width"], area["y"] + (1 - up) * area["height"])
    rows = (row.rpartition(" = ") for row in panel.locator(".fdae-values").inner_text().split("\n"))
    return {name: float(number) for name, _, number in rows if name}


def saved(explorer, button):
    """The path of the file that a button downloads."""
    with explorer.page.expect_download() as download:
        explorer.get_by_role("button", name=button).click()
    return download.value.path()
