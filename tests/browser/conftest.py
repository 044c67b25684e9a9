from contextlib import ExitStack
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.harness import QUIET_CHROMIUM, find_chromium, serving, settle

LAPTOP = {"width": 1440, "height": 900}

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


@pytest.fixture(scope="session")
def warm_page(browser):
    """Tests reuse one tab where they can, as a new one takes seconds to compile plotly.js."""
    return browser.new_page()


@pytest.fixture
def visit(browser, server, warm_page):
    """Opens a link. A second one, or one with options, gets a browser profile of its own.

    The test fails on a script error, or on a request to another host.
    """
    complaints, unused = [], [warm_page]

    def visit(keys="", *, base=server.url, before=None, wait=True, viewport=LAPTOP, color_scheme="light", **options):
        if unused and not (before or options):
            page = unused.pop()
            stack.callback(page.goto, "about:blank")
            stack.callback(page.unroute_all, behavior="ignoreErrors")
        else:
            page = stack.enter_context(browser.new_context(**options)).new_page()
        page.set_viewport_size(viewport)
        page.emulate_media(color_scheme=color_scheme)

        def check_host(request):
            if request.url.startswith("http") and urlsplit(request.url).netloc != urlsplit(base).netloc:
                complaints.append(request.url)

        listeners = {
            "request": check_host,
            "pageerror": lambda error: complaints.append(error.stack),
            "console": lambda message: "Content Security Policy" in message.text and complaints.append(message.text),
        }
        for event, listener in listeners.items():
            page.on(event, listener)
            stack.callback(page.remove_listener, event, listener)
        if before:
            before(page)
        page.goto(f"{base}?{keys}" if keys else base)
        if wait:
            settle(page)
        return page

    with ExitStack() as stack:
        yield visit
    assert not complaints
