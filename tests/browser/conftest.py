import os

import pytest
from playwright.sync_api import expect

from tests.browser.lab import TIMEOUT_MS, find_chromium, running_lab

expect.set_options(timeout=TIMEOUT_MS)


@pytest.fixture(scope="module")
def server():
    if not find_chromium():
        reason = "no Chromium on the PATH; install it, or set CHROMIUM to a browser's path"
        if os.environ.get("CI"):
            pytest.fail(reason)
        pytest.skip(reason)
    with running_lab() as lab:
        yield lab


@pytest.fixture
def lab(server):
    """A JupyterLab that shows the Launcher."""
    server.start()
    yield server
    server.stop_kernels()
