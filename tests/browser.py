"""A real server and a real Chromium, for tests and for benchmarks/dashboard.py."""

import os
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any

import pytest
from playwright.sync_api import Browser, Page, expect, sync_playwright

PATIENCE_MS = 180_000
STREAMLIT_RUN = ("streamlit", "run", "--server.headless=true", "--server.port")
_WITNESS_APP = ("witness_engine", "app", "--no-browser", "--port")
_OFFLINE = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
_NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome")


def find_chromium() -> str | None:
    return next(filter(None, map(shutil.which, _NAMES)), None)


@contextmanager
def chromium() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        expect.set_options(timeout=PATIENCE_MS)
        launched = playwright.chromium.launch(executable_path=find_chromium(), args=[_OFFLINE])
        try:
            yield launched
        finally:
            launched.close()


def new_tab(browser: Browser, *, dark: bool = False) -> Page:
    """A new visitor, on a 1280×720 projector."""
    tab = browser.new_page(
        viewport={"width": 1280, "height": 720}, color_scheme="dark" if dark else "light"
    )
    tab.set_default_timeout(PATIENCE_MS)
    return tab


def settle(tab: Page) -> None:
    """Wait until the page's script has ended and its elements are drawn."""
    app = tab.get_by_test_id("stApp")
    for _ in range(2):  # a rerun may follow the first end
        tab.wait_for_timeout(300)
        expect(app).to_have_attribute("data-test-script-state", "notRunning")
        expect(tab.get_by_test_id("stSkeleton")).to_have_count(0)


@contextmanager
def server(*flags: str, command: Sequence[str] = _WITNESS_APP, **popen: Any) -> Iterator[str]:
    """Run `witness app` on a free port of this machine, and give its address."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    words = [sys.executable, "-m", *command, str(port), *flags]
    with subprocess.Popen(words, stdin=subprocess.DEVNULL, **popen) as process:
        try:
            _wait_until_listening(port, process)
            yield f"http://127.0.0.1:{port}"
        finally:
            process.kill()


def _wait_until_listening(port: int, process: subprocess.Popen) -> None:
    deadline = time.monotonic() + PATIENCE_MS / 1000
    while process.poll() is None and time.monotonic() < deadline:
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.02)
    raise RuntimeError("The dashboard did not start.")


@pytest.fixture
def browser() -> Iterator[Browser]:
    if find_chromium() is None:
        give_up = pytest.fail if os.environ.get("CI", "").lower() == "true" else pytest.skip
        give_up(f"no browser: none of {', '.join(_NAMES)} is on PATH")
    with chromium() as launched:
        yield launched


@pytest.fixture
def serve() -> Iterator[Callable[..., str]]:
    """`serve(*flags)` starts a dashboard on the test's store, and returns its address."""
    with ExitStack() as servers:
        yield lambda *flags, **options: servers.enter_context(server(*flags, **options))
