"""Present, the choice of panels, pinning, cards and drawing."""

from urllib.parse import urlsplit

import numpy as np
import pytest
from numpy.testing import assert_allclose
from playwright.sync_api import expect

from solvers.methods.registry import METHODS
from tests.browser.helpers import (
    changing,
    click,
    curve,
    expect_step,
    flaws,
    graph,
    keys_of,
    on_screen,
    panel,
    panel_names,
    type_into,
    until,
)
from tests.harness import settle


def test_p_presents_the_clicker_steps_and_escape_leaves(visit):
    page = visit("n=64&k=3")
    changing(page, lambda: page.keyboard.press("p"))
    expect(page.locator(".masthead")).to_be_hidden()
    page.get_by_role("slider", name="Noise level").focus()  # where a lecturer's last click leaves the focus
    for key in "PageDown", "PageDown", "PageUp":
        page.keyboard.press(key)
    expect_step(page, 4)
    assert keys_of(page) == {"n": "64", "k": "4", "present": "1"}
    changing(page, lambda: page.keyboard.press("Escape"))
    expect(page.locator(".masthead")).to_be_visible()


def test_the_split_is_one_click_from_the_error_and_matches_the_api(visit, server):
    page = visit("n=64")
    click(page, "Why it turns")
    assert panel_names(page) == ["split", "solution", "sigma", "gamma"]
    changing(page, lambda: panel(page, "split").get_by_label("Method").select_option(label="MR-II"))
    parts = server.json("api/theory?n=64")["methods"]["mr2"]
    assert_allclose(curve(page, "split", "noise let in"), parts["noise_error"])
    assert_allclose(curve(page, "split", "regularization error"), parts["regularization_error"])


def test_picked_and_enlarged_panels_are_in_the_link(visit):
    page = visit("n=64")
    page.locator("summary", has_text="Panels").click()
    for name in "Low-rank error", "Relative error", "Picard plot":
        click(page, name)
    assert keys_of(page)["panels"].split(",") == panel_names(page) == ["solution", "sigma", "picard"]
    page.keyboard.press("Escape")
    changing(page, panel(page, "sigma").get_by_role("button", name="Enlarge").click)
    assert keys_of(page)["panels"] == "sigma"
    changing(page, lambda: page.keyboard.press("Escape"))
    assert panel_names(page) == ["solution", "sigma", "picard"]


def test_a_pinned_run_stays_as_ghosts_also_for_a_collaborator(visit, server):
    page = visit("n=64")
    click(page, "Pin this run")
    changing(page, lambda: type_into(page, "Noise level", "0.05"))
    first = server.json("api/run?n=64")["methods"]["mr2"]["error"]
    assert curve(page, "error", "MR-II, pinned: Noise level 0.001") == first != curve(page, "error", "MR-II")
    assert on_screen(visit(urlsplit(page.url).query)) == on_screen(page)
    click(page, "Unpin")
    expect(panel(page, "error")).not_to_contain_text("pinned")


def test_the_plots_follow_the_noise_slider_before_it_is_let_go(visit):
    page = visit("n=64")
    box = page.get_by_role("slider", name="Noise level").bounding_box()
    page.mouse.move(box["x"] + 0.66 * box["width"], box["y"] + box["height"] / 2)
    page.mouse.down()
    for share in 0.8, 0.3:
        before = {name: curve(page, name, "MR-II") for name in panel_names(page)}
        page.mouse.move(box["x"] + share * box["width"], box["y"] + box["height"] / 2, steps=5)
        until(page, lambda before=before: all(curve(page, name, "MR-II") != old for name, old in before.items()))
    page.mouse.up()


def test_cards_say_what_a_problem_and_a_method_are(visit):
    page = visit("problem=shaw&n=64")
    card = page.locator("#card")
    click(page, "More")
    expect(card).to_contain_text("slit")
    expect(card.locator("img, .js-plotly-plot")).to_have_count(3)
    expect(card.locator("math mfrac").first).to_be_visible()
    assert flaws(page) == []
    page.keyboard.press("Escape")
    click(page, "About MR-II")
    expect(card).to_contain_text(METHODS["mr2"].card.source)
    expect(card.locator("math")).to_be_visible()
    card.get_by_role("button", name="Close").click()
    click(page, "best k, error")
    expect(card.locator("tr", has_text="MR-II")).to_contain_text("full")


@pytest.mark.parametrize("has_clipboard", [True, False])
def test_a_listing_is_copied_whole_and_leads_to_the_one_that_differs_in_its_start(visit, has_clipboard):
    # A server in a lab is reached over plain http, where a page has no navigator.clipboard.
    hide = "window.board = navigator.clipboard;" + ("" if has_clipboard else "delete Navigator.prototype.clipboard")
    page = visit("n=64", before=lambda page: page.add_init_script(hide), permissions=["clipboard-read"])
    card = page.locator("#card")
    click(page, "About Hybrid MINRES")
    expect(card.locator("pre")).to_have_count(0)
    click(page, "See MINRES")
    expect(card.locator("pre mark")).to_have_text("start = b")
    click(page, "See MR-II")
    expect(card.locator("pre mark")).to_have_text("start = A @ b")
    expect(card.get_by_role("button", name="See MINRES")).to_be_focused()
    card.get_by_role("button", name="Copy").click()
    expect(card.get_by_role("button", name="Copied")).to_be_focused()
    assert page.evaluate("board.readText()") == METHODS["mr2"].card.listing
    assert flaws(page) == []


@pytest.mark.parametrize("size", [(1280, 720), (375, 740)])
def test_the_starting_vector_is_in_sight_as_the_card_opens(visit, size):
    page = visit("n=64", viewport=dict(zip(("width", "height"), size, strict=True)))
    click(page, "About MR-II")
    expect(page.locator("#card mark")).to_be_in_viewport(ratio=1)


def test_methods_are_added_from_a_list_that_says_why_some_are_off(visit):
    page = visit("problem=heat&n=64&methods=lsqr")
    expect(page.locator(".method:visible")).to_have_count(1)
    page.get_by_role("button", name="Add a method").click()
    expect(page.get_by_role("heading", name="Stationary")).to_be_visible()
    expect(page.get_by_role("checkbox", name="MR-II", exact=True)).to_be_disabled()
    expect(page.locator("#result-mr2")).to_have_text("A is not symmetric")
    changing(page, page.get_by_role("checkbox", name="Tikhonov").check)
    assert keys_of(page)["methods"] == "lsqr,tikhonov"


def test_the_slider_travels_to_landwebers_turn_on_a_log_axis(visit):
    page = visit("methods=mr2,landweber&show=landweber")
    expect_step(page, 31821)
    assert graph(page, "error").evaluate("(graph) => graph._fullLayout.xaxis.type") == "log"
    page.locator("#step").fill("9")
    expect(page.locator("#headline")).to_contain_text("MR-II is at its best")


def test_a_solution_drawn_with_the_mouse_is_kept_in_the_link(visit):
    page = visit("n=64&solution=drawn")
    box = graph(page, "solution").locator(".nsewdrag").bounding_box()
    page.mouse.move(box["x"] + 1, box["y"] + 0.75 * box["height"])
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] - 1, box["y"] + 0.25 * box["height"], steps=4)
    page.mouse.up()
    settle(page)
    drawn = curve(page, "solution", "true x")
    assert_allclose(drawn, np.linspace(-1.09, 1.09, 64), atol=0.06)
    assert curve(visit(f"n=64&solution=drawn&drawing={keys_of(page)['drawing']}"), "solution", "true x") == drawn


def test_a_plot_is_saved_with_its_titles_and_names(visit):
    page = visit("n=64&k=7")
    panel(page, "sigma").get_by_label("How to read this").click()
    with page.expect_download() as download:
        page.get_by_role("button", name="Save as SVG").click()
    saved = download.value.path().read_text()
    assert download.value.suggested_filename == "sigma.svg"
    assert all(text in saved for text in ("at step 7", "index i", "singular value", "MR-II"))
