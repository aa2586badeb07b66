"""The Launcher, the menu and the palette; tutorials; and the %%fdae cell."""

import json

from playwright.sync_api import expect

from tests.browser.lab import ROOT

NOTEBOOK = ".jp-Notebook:visible"


def wait_for_notebook(lab, path):
    lab.page.wait_for_function(
        "path => jupyterapp.shell.currentWidget?.context?.path == path", arg=path
    )
    lab.page.wait_for_selector(f"{NOTEBOOK} .jp-Cell")


def sources(path):
    return ["".join(cell["source"]) for cell in json.loads(path.read_bytes())["cells"]]


def test_new_notebook_has_highlighted_equations_with_live_sliders(lab):
    lab.enter("notebook")
    lab.card("New model notebook").click()
    wait_for_notebook(lab, "notebook/model.ipynb")
    lab.run_all()
    assert lab.errors() == []
    lab.page.wait_for_selector(".jp-OutputArea-output mjx-container")
    assert lab.page.locator("mjx-merror").count() == 0
    (explorer,) = lab.explorers()
    before = lab.wait_for_change(explorer, [])
    lab.drag(explorer, 0, 0.3)
    lab.wait_for_change(explorer, before)

    first, model, _ = lab.page.locator(f"{NOTEBOOK} .jp-CodeCell .cm-content").all()
    expect(model).to_have_attribute("data-language", "fdae")
    # A cell changes its language as the magic is typed, and as it is removed.
    first.click()
    lab.page.keyboard.press("Control+a")
    lab.page.keyboard.type("%%fdae\nat 1: x' = 2 # rate")
    expect(first.locator(".cm-line")).to_have_text(["%%fdae", "at 1: x' = 2 # rate"])
    colors = {"at": "keyword", "'": "keyword", "2": "number", "# rate": "comment"}
    lab.wait_for_colors(first, colors)
    lab.page.keyboard.press("Control+Home")
    lab.page.keyboard.type("#")
    expect(first).to_have_attribute("data-language", "python")

    lab.page.keyboard.press("Control+a")
    lab.page.keyboard.insert_text("fd.solve(problem, 'hybrid', m=0)")
    lab.page.keyboard.press("Control+Enter")
    sentence = "ProblemError: `m` is 0. It must be a whole number, at least 1."
    expect(lab.page.locator("[data-mime-type='application/vnd.jupyter.stderr']")).to_have_text(
        f"{sentence} From line 1: fd.solve(problem, 'hybrid', m=0)"
    )


def test_tutorial_is_copied_once_and_its_links_lead_to_the_others(lab):
    folder = lab.enter("my work")
    (folder / "Untitled.ipynb").write_text("mine")
    lab.card("Your own model").click()
    wait_for_notebook(lab, "my work/07_your_own_model.ipynb")
    copy = folder / "07_your_own_model.ipynb"
    assert sources(copy) == sources(ROOT / "notebooks" / copy.name)

    # The link leads beside the notebook, wherever the file browser is by then.
    lab.command("filebrowser:go-to-path", path="/")
    lab.page.locator(f"{NOTEBOOK} a[href*='08_fitting_data']").first.click()
    wait_for_notebook(lab, "my work/08_fitting_data.ipynb")

    mine = json.loads(copy.read_bytes())
    mine["cells"] = [{"cell_type": "markdown", "id": "a", "metadata": {}, "source": "My notes"}]
    (lab.enter("later") / copy.name).write_text(json.dumps(mine))
    lab.command("launcher:create", cwd="later")
    lab.card("Your own model").click()
    wait_for_notebook(lab, f"later/{copy.name}")
    expect(lab.page.locator(NOTEBOOK)).to_contain_text("My notes")

    lab.enter("my work")
    lab.menu("Your own model")
    wait_for_notebook(lab, f"my work/{copy.name}")
    lab.command("apputils:activate-command-palette")
    lab.page.keyboard.type("FDAE tutorial: Fitting")
    lab.page.locator(".lm-CommandPalette-item", has_text="Fitting data").click()
    wait_for_notebook(lab, "my work/08_fitting_data.ipynb")

    names = sorted(path.name for path in folder.glob("*.ipynb"))
    assert names == [copy.name, "08_fitting_data.ipynb", "Untitled.ipynb"]
    assert (folder / "Untitled.ipynb").read_text() == "mine"
    assert [path.name for path in (lab.folder / "later").glob("*.ipynb")] == [copy.name]
