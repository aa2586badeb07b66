"""Run a notebook in a real JupyterLab, and save pictures of it and of each explorer."""

import argparse
from pathlib import Path

from tests.browser.lab import running_lab

PAGE = 1500  # pixels


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("notebook", type=Path)
    parser.add_argument("folder", type=Path, help="where the pictures go")
    parser.add_argument("--dark", action="store_true", help="use the dark theme")
    parser.add_argument("--unrun", action="store_true", help="show the stored outputs only")
    parser.add_argument(
        "--ends", action="store_true", help="also drag each first slider to its ends"
    )
    options = parser.parse_args()
    stem = options.folder / (options.notebook.stem[:2] + ("-dark" if options.dark else ""))
    with running_lab(PAGE) as lab:
        lab.start(options.dark)
        lab.open(options.notebook)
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


def save(lab, element, path):
    element.scroll_into_view_if_needed()
    lab.page.wait_for_timeout(400)
    element.screenshot(path=path)
    print(path)


if __name__ == "__main__":
    main()
