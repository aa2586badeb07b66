"""A real JupyterLab on loopback, with its own settings, seen through headless Chromium."""

import json
import os
import secrets
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import sync_playwright

from fdae_nb.jupyter.extension_files import extension_files

ROOT = Path(__file__).parents[2]
TIMEOUT_MS = 90_000

_SETTINGS = {
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    # Draw the cells that are off screen too.
    "notebook-extension/tracker": {"windowingMode": "none", "kernelShutdown": True},
    "docmanager-extension/plugin": {"autosave": False},
}
_OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]


def find_chromium():
    """The browser named by the CHROMIUM variable, or the first on the PATH; None without one."""
    names = [os.environ.get("CHROMIUM"), "chromium", "chromium-browser", "google-chrome"]
    return next(filter(None, (shutil.which(name) for name in names if name)), None)


class Lab:
    """`folder` is the server's root, and `page` the Playwright page."""

    def __init__(self, folder, url, page):
        self.folder, self._url, self.page = folder, url, page

    def start(self, dark=False):
        """Load an empty workspace, which shows the Launcher."""
        self.page.goto(f"{self._url}&reset")
        self.page.wait_for_selector(".jp-Launcher")
        self.page.evaluate("async () => { await jupyterapp.restored; }")
        if self.page.get_attribute("body", "data-jp-theme-light") != str(not dark).lower():
            self.command("apputils:change-theme", theme=f"JupyterLab {'Dark' if dark else 'Light'}")
        themed = f"body[data-jp-theme-light='{str(not dark).lower()}']"
        self.page.wait_for_selector(themed, state="attached")
        self.page.wait_for_selector("#jupyterlab-splash", state="detached")

    def command(self, name, **arguments):
        script = "async ([name, args]) => { await jupyterapp.commands.execute(name, args); }"
        self.page.evaluate(script, [name, arguments])

    def reload(self, entry):
        """Load the page again, once the server has stored a workspace with this entry."""
        stored = """async entry => {
            const { data } = await jupyterapp.serviceManager.workspaces.fetch('default');
            return JSON.stringify(data['layout-restorer:data'] ?? '').includes(entry);
        }"""
        deadline = time.monotonic() + TIMEOUT_MS / 1000
        while not self.page.evaluate(stored, entry):
            assert time.monotonic() < deadline, f"{entry} was not stored."
            self.page.wait_for_timeout(150)
        self.page.goto(self._url)

    def enter(self, name):
        """Take the file browser to a folder, which is made if need be, and return that."""
        (self.folder / name).mkdir(exist_ok=True)
        self.command("filebrowser:go-to-path", path=f"/{name}")
        return self.folder / name

    def card(self, label):
        cards = ".jp-LauncherCard[data-category='Fractional DAEs']:visible"
        return self.page.locator(cards, has_text=label)

    def menu(self, *labels):
        """Click through the FDAE menu."""
        self.page.locator(".lm-MenuBar-item", has_text="FDAE").click()
        for label in labels:
            self.page.locator(".lm-Menu").get_by_text(label, exact=True).click()

    def wait_for_colors(self, editor, kinds):
        """Wait until each of these texts in an editor has the theme's colour for its kind."""
        self.page.wait_for_function(
            """([editor, kinds]) => Object.entries(kinds).every(([text, kind]) => {
                const spans = [...editor.querySelectorAll('.cm-line span')];
                const token = spans.find(span => span.textContent == text);
                const probe = document.body.appendChild(document.createElement('i'));
                probe.style.color = `var(--jp-mirror-editor-${kind}-color)`;
                const { color } = getComputedStyle(probe);
                probe.remove();
                return token && getComputedStyle(token).color == color;
            })""",
            arg=[editor.element_handle(), kinds],
        )

    def open(self, notebook):
        """Open a copy of a notebook."""
        shutil.copy(notebook, self.folder)
        self.command("docmanager:open", path=Path(notebook).name)
        self.page.wait_for_selector(".jp-NotebookPanel:not(.lm-mod-hidden) .jp-Cell")

    def run_all(self):
        """Run the notebook in front, and wait until its explorers are drawn."""
        self.page.wait_for_function(
            "jupyterapp.shell.currentWidget?.sessionContext?.session?.kernel?.status == 'idle'"
        )
        self.command("notebook:run-all-cells")
        self.page.wait_for_function(
            """() => ![...document.querySelectorAll('.jp-OutputArea-output')].some(
                output => output.textContent.startsWith('Loading widget'))
            && [...document.querySelectorAll('.fdae-explorer')].every(
                explorer => explorer.querySelector('.bqplot .axis, .fdae-message'))"""
        )
        self.page.wait_for_timeout(500)

    def errors(self):
        """The text of every traceback, warning and failed widget on the page."""
        found = "[data-mime-type='application/vnd.jupyter.stderr'], .jupyter-widgets-error-widget"
        return self.page.locator(found).all_inner_texts()

    def explorers(self):
        return self.page.locator(".fdae-explorer").all()

    def drawing(self, element):
        """The paths of the curves and the pixels of the heat maps in an element."""
        return element.evaluate(
            """box => [...box.querySelectorAll('.curve path.line, image.heatmap, .heatmapcell')]
                .filter(mark => getComputedStyle(mark.closest('.mark') ?? mark).display != 'none')
                .map(mark => mark.getAttribute('d') ?? mark.getAttribute('href') ?? mark.style.fill)
                .filter(Boolean)"""
        )

    def drag(self, explorer, label, fraction):
        """Drag the slider with this label (or number) to a fraction of its length."""
        sliders = explorer.locator(".widget-slider:visible")
        slider = (
            sliders.nth(label) if isinstance(label, int) else sliders.filter(has_text=label).first
        )
        slider.scroll_into_view_if_needed()
        track = slider.locator(".noUi-base").bounding_box()
        slider.locator(".noUi-handle").hover()
        self.page.mouse.down()
        self.page.mouse.move(track["x"] + fraction * track["width"], track["y"], steps=4)
        self.page.mouse.up()

    def wait_for_change(self, element, before):
        """The drawing, once it differs from `before` and has settled."""
        deadline, last = time.monotonic() + TIMEOUT_MS / 4000, before
        while time.monotonic() < deadline:
            self.page.wait_for_timeout(150)
            now = self.drawing(element)
            if now != before and now == last:
                return now
            last = now
        raise AssertionError("The drawing did not change.")

    def stop_kernels(self):
        self.page.evaluate(
            "async () => { await jupyterapp.serviceManager.sessions.shutdownAll(); }"
        )


@contextmanager
def running_lab(height=900):
    """A `Lab` in a 1280-pixel window, with an empty temporary folder."""
    with running_server() as (folder, url), browsing(folder, url, height) as lab:
        yield lab


@contextmanager
def running_server():
    """The root and the address of a server with an empty temporary folder."""
    with tempfile.TemporaryDirectory() as name:
        home, token = Path(name), secrets.token_hex(16)
        (home / "files").mkdir()
        with _server(home, token) as url:
            yield home / "files", f"{url}lab?token={token}"


@contextmanager
def browsing(folder, url, height=900):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=_OFFLINE)
        page = browser.new_page(viewport={"width": 1280, "height": height})
        page.set_default_timeout(TIMEOUT_MS)
        try:
            yield Lab(folder, url, page)
        finally:
            browser.close()


@contextmanager
def _server(home, token):
    for plugin, settings in _SETTINGS.items():
        path = home / "settings" / "@jupyterlab" / f"{plugin}.jupyterlab-settings"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(settings))
    # The checkout's extension comes before the installed copy, which may be older.
    for file, place in extension_files(ROOT).items():
        (home / "data" / place).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(file, home / "data" / place)
    folders = {
        "JUPYTER_PATH": "data",
        "JUPYTERLAB_SETTINGS_DIR": "settings",
        "JUPYTERLAB_WORKSPACES_DIR": "workspaces",
        "JUPYTER_CONFIG_DIR": "config",
        "JUPYTER_DATA_DIR": "data",
        "JUPYTER_RUNTIME_DIR": "runtime",
        "IPYTHONDIR": "ipython",
    }
    environment = os.environ | {name: str(home / folder) for name, folder in folders.items()}
    environment.pop("MPLBACKEND", None)
    command = [
        *(sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1"),
        f"--port={20000 + secrets.randbelow(10000)}",
        f"--IdentityProvider.token={token}",
        f"--ServerApp.root_dir={home / 'files'}",
        "--LabApp.expose_app_in_browser=True",
        "--LabApp.news_url=",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    with (home / "server.log").open("w") as log:
        server = subprocess.Popen(command, env=environment, stdout=log, stderr=log)
        try:
            deadline = time.monotonic() + TIMEOUT_MS / 1000
            while "is running at" not in (said := (home / "server.log").read_text()):
                assert server.poll() is None, said
                assert time.monotonic() < deadline, said
                time.sleep(0.2)
            yield json.loads(next((home / "runtime").glob("jpserver-*.json")).read_text())["url"]
        finally:
            server.terminate()
            server.wait(30)
