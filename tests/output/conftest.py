import os
import shutil

import pytest
from output.browsing import PAINTED


@pytest.fixture(scope="module")
def browser():
    stop = pytest.fail if os.environ.get("CI") else pytest.skip
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None:
        stop("Chromium is not installed")
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        stop("playwright is not installed")
    with sync_playwright() as playwright:
        # No name resolves, so the browser's own services stay off the network too.
        arguments = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
        browser = playwright.chromium.launch(executable_path=program, args=arguments)
        yield browser
        browser.close()


@pytest.fixture
def show(browser, tmp_path):
    """Opens a plan's report. Any error, or request that is not to the `server`, fails the test."""
    path = tmp_path / "report.html"
    faults, contexts = [], []

    def opened(plan, market, width=1200, *, background=None, server=None, **options):
        plan.write_report(path, market, **background or {})
        allowed = (path.as_uri(), server.address + "/") if server else path.as_uri()
        size = {"width": width, "height": 1200}
        contexts.append(browser.new_context(offline=not server, viewport=size, **options))
        page = contexts[-1].new_page()
        page.on("pageerror", faults.append)
        page.on("console", lambda message: faults.append(message.text))
        page.on("request", lambda sent: sent.url.startswith(allowed) or faults.append(sent.url))
        page.goto(path.as_uri())
        if page.locator("#map").count():
            page.wait_for_selector("#map[data-zoom]")
        page.evaluate(PAINTED)
        return page

    yield opened
    for context in contexts:
        context.close()
    assert faults == []
