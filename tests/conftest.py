import gc
import os
import shutil
import socket
import subprocess
import sys
import time
from functools import cache
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from cascade_nb.views.cli import RARE_COLLECTIONS

gc.set_threshold(RARE_COLLECTIONS)

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow],  # No test may depend on how fast the machine is.
)
settings.load_profile("seeded")

SERVER_PATIENCE = 120  # seconds
QUIET_BROWSER = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--js-flags=--no-opt --no-maglev --single-threaded-gc",  # A page is gone before optimising its scripts would pay.
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",  # It can reach only the tests' own servers.
]


# The test files that take longest, in order. The many short ones then fill the cores to the end.
LONGEST = "joint streams delay state_policies causes benchmark diagnostics report reference cli periods cluster"


def pytest_collection_modifyitems(items):
    places = {f"test_{name}": place for place, name in enumerate(LONGEST.split())}
    items.sort(key=lambda item: places.get(item.path.stem, len(places)))


def pytest_collection_finish():
    gc.freeze()  # The libraries and the tests stay to the end, so no collection need look through them.


@pytest.fixture(scope="session")
def shared():
    """The folder of public data beside the checkout, which is not part of the project."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("needs the public data sets, which are not part of the repository")
    return folder


@pytest.fixture(scope="session")
def fitted():
    """`fitted(case)` is a small result and its data, made once: see `methods.fit`."""
    from methods import fit

    return cache(fit)


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    names = [os.environ.get("CHROMIUM", "chromium-headless-shell"), "chromium", "chromium-browser", "google-chrome"]
    program = next(filter(None, map(shutil.which, names)), None)
    if program is None:
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("needs Chromium on the PATH, or its path in CHROMIUM")
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=program, args=QUIET_BROWSER)
        yield chromium
        chromium.close()


@pytest.fixture
def page(browser):
    context = browser.new_context(viewport={"width": 1280, "height": 900})
    yield context.new_page()
    context.close()


@pytest.fixture
def open_live(page, tmp_path):
    """`open_live(code)` serves one cell behind a kernel, with voila, and opens it in `page`."""
    import nbformat

    from tools.notebooks import KERNEL

    servers, log = [], tmp_path / "voila.log"

    def serve(code):
        notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)], metadata={"kernelspec": KERNEL})
        nbformat.write(notebook, tmp_path / "live.ipynb")
        with socket.create_server(("127.0.0.1", 0)) as free:
            port = free.getsockname()[1]
        options = ["--no-browser", "--Voila.ip=127.0.0.1", f"--port={port}", "--Voila.port_retries=0"]
        options.append("--KernelManager.transport=ipc")  # Another test could take a kernel's TCP port before it does.
        with log.open("w") as stream:
            command = [sys.executable, "-m", "voila", "live.ipynb", *options]
            servers.append(subprocess.Popen(command, cwd=tmp_path, stdout=stream, stderr=stream))
        deadline, address = time.monotonic() + SERVER_PATIENCE, f"http://127.0.0.1:{port}/"
        while "is running at" not in log.read_text():
            assert servers[-1].poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.2)
        page.route(lambda url: not url.startswith(address), lambda route: route.abort())
        page.goto(address, timeout=1000 * SERVER_PATIENCE)

    yield serve
    for server in servers:
        server.terminate()
        server.wait()
