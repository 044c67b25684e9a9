"""A saved page and a static site, with no semiconv running."""

import html
import re
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from playwright.sync_api import expect

from layouts.saved.page import saved_page
from layouts.saved.site import write_site
from semiconv import __version__
from solvers.methods.registry import METHODS
from tests.browser.helpers import PROJECTOR, curve, expect_step, flaws, panel, panel_names, type_into
from tests.harness import serving, settle
from tests.samples import photo, upload
from tests.saved_pages import HOSTILE, SMALL, small_course

LINK = f"{SMALL}&noise=0.02&k=6&pin=problem%3Dshaw%26n%3D32%26steps%3D8%26methods%3Dminres"
BACK_TO = """(query) => {
    document.getElementById("card").close();
    semiconv.player.pause();
    semiconv.link.open(query, {});
    semiconv.loader.load();
}"""
LEVELS = [1e-7, 3e-7, 1e-6, 3e-6, 1e-5, 3e-5, 1e-4, 3e-4, 1e-3, 3e-3, 0.01, 0.02, 0.03, 0.1]


@pytest.fixture(scope="module")
def exported(warm_page, tmp_path_factory):
    """Through the menu of a server that is then stopped."""
    folder = tmp_path_factory.mktemp("exported")
    with serving(folder) as server:
        warm_page.goto(f"{server.url}?{LINK}")
        settle(warm_page)
        warm_page.get_by_text("Export", exact=True).click()
        with warm_page.expect_download(timeout=300_000) as download:
            warm_page.get_by_role("link", name="Interactive page").click()
        download.value.save_as(folder / "page.html")
        warm_page.goto("about:blank")
    return folder / "page.html"


@pytest.fixture
def open_file(warm_page):
    """The test fails on a script error, a dialog, or a request for anything but the file."""
    complaints = []
    listeners = {
        "request": lambda request: (
            request.is_navigation_request() or request.url.startswith(("blob:", "data:")) or complaints.append(request)
        ),
        "pageerror": complaints.append,
        "dialog": complaints.append,
    }

    def open_file(path, *, wait=True):
        warm_page.set_viewport_size(PROJECTOR)
        warm_page.goto(path.as_uri())
        if wait:
            settle(warm_page)
        return warm_page

    for event, listener in listeners.items():
        warm_page.on(event, listener)
    yield open_file
    warm_page.goto("about:blank")
    for event, listener in listeners.items():
        warm_page.remove_listener(event, listener)
    assert not complaints


def press(page, name, role="button"):
    page.get_by_role(role, name=name, exact=True).first.click()
    settle(page)


def test_a_saved_page_opens_on_its_link_and_each_level_has_its_own_numbers(exported, open_file, client):
    page = open_file(exported)
    expect_step(page, 6)
    assert exported.stat().st_size < 8e6
    assert f"semiconv {__version__}" in page.inner_text("#saved-note")
    assert not flaws(page)
    assert curve(page, "error", "MINRES, pinned: Noise level 0.001")
    slider = page.locator("[type=range][name=noise]")
    assert slider.get_attribute("max") == str(len(LEVELS) - 1)
    for place, level in enumerate(LEVELS):
        slider.fill(str(place))
        settle(page)
        drawn = page.evaluate("""() => semiconv.grid.graphOf(document.querySelector("[data-panel=error]"))
            .figure.data.find(({ name }) => name === "MINRES").y""")
        assert drawn == pytest.approx(client.get(f"/api/run?{SMALL}&noise={level}").json["methods"]["minres"]["error"])
    assert page.inner_text("#saved-command").startswith('semiconv open "?problem=shaw&n=32&noise=0.1&')

    type_into(page, "Noise level", "1.0E-2")
    settle(page)
    headline = page.inner_text("#headline")
    type_into(page, "Noise level", "0.5")
    settle(page)
    expect(page.locator("#status")).to_contain_text("Not saved")
    assert (page.input_value("#set-noise"), page.inner_text("#headline")) == ("0.01", headline)


def test_a_saved_page_has_the_listings(exported, open_file):
    page = open_file(exported)
    press(page, "About MINRES")
    press(page, "See MR-II")
    expect(page.locator("#card mark")).to_have_text("start = A @ b")
    assert page.locator("#card pre").text_content() == METHODS["mr2"].card.listing
    press(page, "Copy")
    expect(page.get_by_role("button", name="Copied")).to_be_visible()


def test_a_saved_page_has_the_tabs_cards_present_and_pictures_of_plots(exported, open_file):
    page = open_file(exported)
    press(page, "One step on")
    expect_step(page, 7)
    expect(page.locator("#saved-command")).to_contain_text("k=7")
    press(page, "Why it turns")
    assert panel_names(page)[0] == "split"
    panel(page, "split").get_by_label("How to read this").click()
    with page.expect_download() as download:
        panel(page, "split").get_by_role("button", name="Save as SVG").click()
    assert "<svg" in download.value.path().read_text()
    press(page, "When to stop", "link")
    assert "losses" in panel_names(page)
    press(page, "Theory", "link")
    press(page, "More")
    expect(page.locator("#card .js-plotly-plot").first).to_be_visible()
    press(page, "Close")
    press(page, "Present")
    assert panel_names(page) == ["picard", "filters", "angle", "bounds"]
    page.go_back()
    settle(page)
    expect(page.locator(".masthead")).to_be_visible()


def test_each_control_of_a_saved_page_is_off_or_leads_to_a_saved_link(exported, open_file):
    page = open_file(exported)
    controls = page.locator("#page :is([data-action], a[href], [type=checkbox]):not(#skip):visible")
    states = controls.evaluate_all("(all) => all.map((each) => each.matches(':disabled, [aria-disabled=true]'))")
    assert 0 < sum(states) < len(states) - 10
    expect(page.locator("#set-problem")).to_be_disabled()
    expect(page.locator("#exports")).to_be_hidden()
    start = page.evaluate("semiconv.link.query()")
    for index in (index for index, is_off in enumerate(states) if not is_off):
        page.evaluate("() => { window.prompt = () => null; semiconv.status.say('') }")
        controls.nth(index).click()
        page.wait_for_selector("#page[data-state=ready]")
        assert "Not saved" not in page.inner_text("#status"), controls.nth(index)
        page.evaluate(BACK_TO, start)
        page.wait_for_selector("#page[data-state=ready]")


def test_an_uploaded_photo_steps_and_zooms_in_a_sandboxed_frame(open_file, scheduler, client, tmp_path):
    link = f"{upload(client, image=photo(48, 32))}&steps=6&methods=lsqr&k=3"
    framed = html.escape(saved_page(scheduler, link, one_run=True))
    (tmp_path / "slides.html").write_text(f'<iframe sandbox="allow-scripts" width=1200 height=680 srcdoc="{framed}">')
    frame = open_file(tmp_path / "slides.html", wait=False).frames[1]
    settle(frame)
    assert "shows its author’s data" in frame.inner_text("#saved-note")
    picture = frame.locator("img[data-frames]")
    before = picture.get_attribute("src")
    press(frame, "One step on")
    expect(picture).to_have_attribute("alt", re.compile("step 4"))
    assert picture.get_attribute("src") != before
    assert picture.evaluate("(image) => image.naturalWidth") == 48
    picture.click()
    expect(frame.locator("#view")).to_have_attribute("data-zoomed", "")
    press(frame, "Switch between light and dark")
    press(frame, "Why it turns")
    press(frame, "All methods")
    assert "error" in panel_names(frame)


@pytest.fixture
def site(tmp_path, monkeypatch):
    """A small course's address, deep in a host that forbids inline scripts, and the paths that were asked for."""
    write_site(small_course(tmp_path, monkeypatch), tmp_path / "www" / "~me" / "course")
    asked = []

    class Handler(SimpleHTTPRequestHandler):
        def end_headers(self):
            self.send_header("Content-Security-Policy", "script-src 'self'")
            super().end_headers()

        def log_request(self, code="-", size="-"):
            asked.append((self.path, int(code)))

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=tmp_path / "www")) as host:
        threading.Thread(target=host.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{host.server_port}/~me/course/", asked
        host.shutdown()


def test_every_part_and_try_of_a_site_can_be_reached(site, visit):
    base, asked = site
    page = visit(base=base)
    assert HOSTILE in page.inner_text("#contents h2")
    assert len(asked) == 5  # the page, its two scripts, its index and one archive
    page.locator("#contents a").first.click()
    settle(page)
    assert page.inner_text("#lesson").count(HOSTILE) == 3
    assert page.locator("[type=range][name=noise]").get_attribute("max") == "12"
    page.select_option("#set-problem", "phillips")
    settle(page)
    page.get_by_text("More settings").click()
    type_into(page, "Steps", "12")  # the other Try, on top of the first
    settle(page)
    assert "phillips" in page.url and "steps=12" in page.url
    press(page, "Steps 12", "link")
    expect_step(page, 11)
    press(page, "Next", "link")
    before = page.locator("#view img").get_attribute("alt")
    press(page, "Show me", "link")
    assert page.input_value("#set-angles") == "6"
    assert page.locator("#view img").get_attribute("alt") != before
    press(page, "Lessons", "link")
    expect(page.locator("#contents h2")).to_be_visible()

    page.goto(f"{base}?lesson=small&part=2")
    settle(page)
    expect_step(page, 4)
    type_into(page, "Angles", "6")
    settle(page)
    assert "angles=6" in page.url
    assert {code for _, code in asked} <= {200, 304}


@pytest.mark.parametrize("link", ["lesson=small", "view=lessons"])
def test_a_page_saved_from_a_lesson_or_their_list_holds_every_part(open_file, tmp_path, monkeypatch, link):
    (tmp_path / "page.html").write_text(saved_page(small_course(tmp_path, monkeypatch), link, one_run=True))
    page = open_file(tmp_path / "page.html")
    expect(page.get_by_role("link", name="Theory")).to_be_enabled()
    for first in page.locator("#contents a").all()[:1]:
        first.click()
    for name, role in ("Next", "link"), ("Show me", "link"), ("Close", "button"):
        expect(page.locator("#lesson h2")).to_be_visible()
        expect(page.locator("#lesson [data-unsaved]:visible")).to_have_count(0)
        press(page, name, role)
    expect(page.locator("#lesson")).to_be_empty()
    assert page.input_value("#set-angles") == "6"


@pytest.mark.parametrize("how", ["no scripts", "no inline scripts"])
def test_where_no_script_runs_a_page_shows_its_plot_and_sentence(browser, exported, open_file, how):
    sentence = open_file(exported).inner_text("#headline")
    with browser.new_context(java_script_enabled=how != "no scripts") as context:
        page = context.new_page()
        headers = {"Content-Type": "text/html", "Content-Security-Policy": "script-src 'self'"}
        page.route("**/*", lambda route: route.fulfill(path=exported, headers=headers))
        page.goto("http://localhost/page.html")
        expect(page.get_by_role("img", name="Relative error")).to_be_visible()
        text = page.inner_text("body")
    assert sentence in text and "open it in a web browser" in text and "Loading" not in text


def test_a_page_that_was_cut_short_says_so_beside_its_picture(browser, exported, tmp_path):
    (tmp_path / "half.html").write_bytes(exported.read_bytes()[:1_000_000])
    with browser.new_context() as context:
        page = context.new_page()
        page.goto((tmp_path / "half.html").as_uri())
        expect(page.get_by_text("A part of this page is missing")).to_be_visible()
        expect(page.get_by_role("img", name="Relative error")).to_be_visible()


def test_a_link_that_only_names_a_part_brings_its_settings_and_keeps_them(visit):
    page = visit("lesson=1-naive&part=2")
    assert (page.input_value("#set-problem"), page.input_value("#set-n")) == ("deriv2", "64")
    press(page, "New noise")
    assert (page.input_value("#set-problem"), page.input_value("#set-seed")) == ("deriv2", "1")
    expect_step(page, 64)
