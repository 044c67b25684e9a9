from contextlib import ExitStack
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.harness import QUIET_CHROMIUM, find_chromium, serving, settle

expect.set_options(timeout=20_000)


@pytest.fixture(scope="session")
def browser():
    if not find_chromium():
        pytest.skip("needs Chromium on PATH: apt install chromium, or brew install --cask chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=find_chromium(), args=QUIET_CHROMIUM)


@pytest.fixture(scope="session")
def server(browser, tmp_path_factory):
    with serving(tmp_path_factory.mktemp("server")) as server:
        yield server


@pytest.fixture
def visit(browser, server):
    """Opens a link in a new browser profile. The test fails on a script error, or on a request to another host."""
    complaints = []

    def visit(keys="", *, base=server.url, before=lambda page: None, wait=True, **options):
        page = stack.enter_context(
            browser.new_context(**{"viewport": {"width": 1440, "height": 900}, **options})
        ).new_page()

        def check_host(request):
            if request.url.startswith("http") and urlsplit(request.url).netloc != urlsplit(base).netloc:
                complaints.append(request.url)

        page.on("request", check_host)
        page.on("pageerror", lambda error: complaints.append(error.stack))
        page.on(
            "console", lambda message: "Content Security Policy" in message.text and complaints.append(message.text)
        )
        before(page)
        page.goto(f"{base}?{keys}" if keys else base)
        if wait:
            settle(page)
        return page

    with ExitStack() as stack:
        yield visit
    assert not complaints
