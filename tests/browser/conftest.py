import os

import pytest
from playwright.sync_api import expect

from tests.browser.lab import TIMEOUT_MS, browsing, find_chromium, running_server

expect.set_options(timeout=TIMEOUT_MS)


@pytest.fixture(scope="session")
def server():
    if not find_chromium():
        reason = "no Chromium on the PATH; install it, or set CHROMIUM to a browser's path"
        if os.environ.get("CI"):
            pytest.fail(reason)
        pytest.skip(reason)
    with running_server() as place:
        yield place


# Not for the session: Playwright holds the thread's event loop, which other tests need.
@pytest.fixture(scope="module")
def window(server):
    with browsing(*server) as lab:
        yield lab


@pytest.fixture
def lab(window):
    """A JupyterLab that shows the Launcher."""
    window.start()
    yield window
    window.stop_kernels()
