"""Save pictures from a real JupyterLab: of a notebook and each of its explorers, or of a model
file beside its explorer.
"""

import argparse
import shutil
from pathlib import Path

from tests.browser.lab import running_lab

PAGE = 1500  # pixels


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path, help="a notebook or a .fdae file")
    parser.add_argument("folder", type=Path, help="where the pictures go")
    parser.add_argument("--dark", action="store_true", help="use the dark theme")
    parser.add_argument("--unrun", action="store_true", help="show the stored outputs only")
    parser.add_argument(
        "--ends", action="store_true", help="also drag each first slider to its ends"
    )
    options = parser.parse_args()
    if options.file.suffix == ".fdae":
        save_model(options.file, options.folder, options.dark)
        return
    stem = options.folder / (options.file.stem[:2] + ("-dark" if options.dark else ""))
    with running_lab(PAGE) as lab:
        lab.start(options.dark)
        lab.open(options.file)
        if not options.unrun:
            lab.run_all()
        for error in lab.errors():
            print("error:", error[-600:])
        scroller = lab.page.locator(".jp-WindowedPanel-outer").last
        lab.page.wait_for_timeout(1000)
        height = scroller.locator(".jp-WindowedPanel-inner").bounding_box()["height"]
        for i, top in enumerate(range(0, int(height), PAGE - 160)):
            scroller.evaluate("(element, top) => { element.scrollTop = top; }", top)
            save(lab, scroller, f"{stem}-page{i}.png")
        for i, explorer in enumerate(lab.explorers()):
            save(lab, explorer, f"{stem}-explorer{i}.png")
            for end in (0, 1) if options.ends else ():
                lab.drag(explorer, 0, end)
                lab.page.wait_for_timeout(1500)
                save(lab, explorer, f"{stem}-explorer{i}-end{end}.png")


def save_model(file, folder, dark):
    """The text and the panel, with the first slider moved. The README's picture is made so."""
    with running_lab() as lab:
        lab.page.set_viewport_size({"width": 1280, "height": 768})
        lab.start(dark)
        shutil.copy(file, lab.folder)
        lab.command("application:toggle-left-area")
        lab.command("fdae-nb:explore-file", path=file.name)
        launcher = lab.page.locator(".lm-DockPanel-tabBar .lm-TabBar-tab", has_text="Launcher")
        launcher.locator(".lm-TabBar-tabCloseIcon").click()
        explorer = lab.page.locator(".fdae-explorer")
        before = lab.wait_for_change(explorer, [])
        lab.drag(explorer, 0, 0.8)
        lab.wait_for_change(explorer, before)
        lab.page.wait_for_selector(".fdae-moved")
        path = folder / f"{file.stem}{'-dark' if dark else ''}.png"
        save(lab, lab.page.locator("#jp-main-dock-panel"), path)


def save(lab, element, path):
    element.scroll_into_view_if_needed()
    lab.page.wait_for_timeout(400)
    element.screenshot(path=path)
    print(path)


if __name__ == "__main__":
    main()
