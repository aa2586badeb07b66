import nbformat
from playwright.sync_api import expect

CELL = """import fdae_nb as fd
fd.explore(fd.examples.get("indomethacin"), data=fd.examples.data("indomethacin"))"""


def test_the_fit_button_moves_the_sliders_and_the_curve(lab, tmp_path):
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(CELL)])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(notebook, tmp_path / "fit_button.ipynb")
    lab.open(tmp_path / "fit_button.ipynb")
    lab.run_all()
    (explorer,) = lab.explorers()
    before = lab.drawing(explorer)
    explorer.get_by_role("button", name="Fit").click()
    lab.wait_for_change(explorer, before)
    expect(explorer).to_contain_text("residual sum of squares 0.006967")
    expect(explorer).to_contain_text("α = 0.800")
    assert lab.errors() == []
