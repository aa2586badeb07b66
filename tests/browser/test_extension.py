import json

from tests.browser.lab import ROOT

NOTEBOOK = ".jp-NotebookPanel:not(.lm-mod-hidden) .jp-Cell"


def card(lab, label):
    return lab.page.locator(".jp-LauncherCard[data-category='Fractional DAEs']", has_text=label)


def opened(lab):
    lab.page.wait_for_selector(NOTEBOOK)
    return lab.page.evaluate("() => jupyterapp.shell.currentWidget.context.path")


def sources(path):
    return ["".join(cell["source"]) for cell in json.loads(path.read_bytes())["cells"]]


def test_new_model_card_opens_a_notebook_whose_equations_get_live_sliders(lab):
    card(lab, "New FDAE model").click()
    assert opened(lab) == "model.ipynb"
    lab.run_all()
    assert lab.errors() == []
    lab.page.wait_for_selector(".jp-OutputArea-output mjx-container")
    assert lab.page.locator("mjx-merror").count() == 0
    (explorer,) = lab.explorers()
    before = lab.drawing(explorer)
    assert before
    lab.drag(explorer, 0, 0.3)
    lab.wait_for_change(explorer, before)


def test_tutorial_card_copies_into_the_current_folder_and_overwrites_nothing(lab):
    folder = lab.folder / "my work"
    folder.mkdir()
    mine = {"07_your_own_model.ipynb": "mine", "Untitled.ipynb": "mine too"}
    for name, text in mine.items():
        (folder / name).write_text(text)
    lab.command("filebrowser:go-to-path", path="my work")
    card(lab, "Your own model").click()

    assert opened(lab) == "my work/07_your_own_model-Copy1.ipynb"
    assert {name: (folder / name).read_text() for name in mine} == mine
    assert len(list(folder.glob("*.ipynb"))) == 3
    original = ROOT / "notebooks" / "07_your_own_model.ipynb"
    assert sources(folder / "07_your_own_model-Copy1.ipynb") == sources(original)


def test_menu_opens_a_tutorial(lab):
    lab.command("filebrowser:go-to-path", path="/")
    lab.page.locator(".lm-MenuBar-item", has_text="FDAE").click()
    lab.page.locator("#fdae-nb-menu .lm-Menu-item", has_text="Your own model").click()
    assert opened(lab).startswith("07_your_own_model")


def test_palette_opens_a_tutorial(lab):
    lab.command("apputils:activate-command-palette")
    lab.page.keyboard.type("FDAE tutorial: Your own")
    lab.page.locator(".lm-CommandPalette-item", has_text="Your own model").click()
    assert opened(lab).split("/")[-1].startswith("07_your_own_model")
