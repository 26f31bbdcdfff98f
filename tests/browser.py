"""Headless Chromium for the tests. Its pages can reach files and the loopback address, and nothing else."""

import os
import re
import shutil
import socket
import subprocess
import sys
from contextlib import contextmanager
from time import monotonic, sleep
from urllib.parse import urlsplit

from playwright.sync_api import expect, sync_playwright

FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--enable-unsafe-swiftshader",  # WebGL without a graphics card, for the 3-D plots
]
PATIENCE_MS = 240_000


@contextmanager
def open_page(width=1100, height=900):
    """A page, on which `outside` lists the addresses that were refused and `errors` its scripts' errors."""
    program = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    assert program, "these tests need chromium on PATH"
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=FLAGS)
        page = browser.new_page(viewport={"width": width, "height": height})
        page.set_default_timeout(PATIENCE_MS)
        page.outside, page.errors = [], []

        def refuse(route):
            page.outside.append(route.request.url)
            route.abort()

        page.route(lambda url: urlsplit(url).hostname not in (None, "127.0.0.1"), refuse)
        page.on("pageerror", lambda error: page.errors.append(str(error)))
        try:
            yield page
        finally:
            browser.close()


@contextmanager
def jupyter_lab(folder, home):
    """The address and token of `cmlnd lab` serving `folder` on the loopback address, with its settings under `home`."""
    names = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    environment = {**os.environ, **{name: str(home / name.lower()) for name in names}}
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [sys.executable, "-m", "cmlnd", "lab", "--folder", str(folder), "--no-browser", "--port", str(port)]
    with (home / "lab.log").open("w") as log:
        server = subprocess.Popen(command, env=environment, stdout=log, stderr=log)
    try:
        deadline = monotonic() + PATIENCE_MS / 1000
        while not (found := re.search(r"(http://127.0.0.1:\d+)/\S*token=(\w+)", (home / "lab.log").read_text())):
            assert server.poll() is None and monotonic() < deadline, (home / "lab.log").read_text()
            sleep(0.1)
        yield found.groups()
    finally:
        server.terminate()
        server.wait(60)


def choose_from_run_menu(page, label):
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.locator(".lm-Menu-itemLabel").get_by_text(label, exact=True).click()
