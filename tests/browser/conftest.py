import os

import pytest

from tests.browser.lab import find_chromium, running_lab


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
