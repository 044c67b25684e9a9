"""The plots get the room, and all text can be read."""

import pytest
from playwright.sync_api import expect

from semiconv.link.catalog import PROBLEMS
from semiconv.link.settings import VIEWS
from tests.browser.helpers import (
    PHONE,
    PROJECTOR,
    changing,
    flaws,
    follow,
    panel,
    panel_names,
    share_inside_axes,
)


@pytest.mark.parametrize(("width", "height", "share"), [(1280, 720, 0.40), (1366, 650, 0.38), (1024, 768, 0.35)])
def test_explore_has_four_large_plots_and_no_tab_has_a_flaw(visit, width, height, share):
    page = visit(viewport={"width": width, "height": height}, color_scheme="dark" if width == 1366 else "light")
    assert panel_names(page) == ["error", "solution", "sigma", "gamma"]
    for name in panel_names(page):
        expect(panel(page, name)).to_be_in_viewport(ratio=1)
    assert share_inside_axes(page) >= share
    for view in VIEWS:
        follow(page, f"view={view}&draws=3")
        assert flaws(page) == [], view


def test_the_search_for_flaws_finds_each_kind(visit):
    page = visit("n=32")
    page.add_style_tag(
        content="#headline {font-size: 9px} .label {translate: 50px 50px !important} .alternate {width: 9px}"
    )
    assert {flaw.split(":")[0] for flaw in flaws(page)} == {"small", "overlap", "cut off"}


def test_labels_find_room_on_every_problem_and_in_a_crowd(visit):
    page = visit(viewport=PROJECTOR)
    links = [f"problem={name}&n=32" for name in PROBLEMS if name != "upload"]
    crowd = "n=64&methods=minres,mr2,lsqr,cg,hybrid-minres,hybrid-mr2,landweber,kaczmarz,tsvd,tikhonov"
    links.append("problem=deriv2&smooth=1&panels=lcurve,error")  # with long ticks
    for keys in [*links, crowd, "n=64&noise=1e-12", "n=64&steps=1", "n=64&noise=1", "problem=shaw&n=64&steps=64&k=60"]:
        follow(page, keys)
        assert flaws(page) == [], keys


def test_every_curve_is_named_in_its_plot(visit):
    page = visit("problem=foxgood&n=64&methods=minres,mr2,lsqr,hybrid-mr2,tsvd", viewport=PROJECTOR)
    for name in "error", "solution":
        for label in "MINRES", "MR-II", "LSQR", "Hybrid MR-II", "TSVD":
            expect(panel(page, name).locator(".labels").get_by_text(label, exact=True)).to_be_visible()


def test_present_gives_two_panels_most_of_the_window_in_large_type(visit):
    page = visit("present=1&panels=split,sigma", viewport=PROJECTOR)
    assert share_inside_axes(page) >= 0.55
    for control in "#set-problem", "#set-noise", "#step", "#headline":
        expect(page.locator(control)).to_be_in_viewport(ratio=1)
    for keys in "panels=split,sigma", "", "view=stopping", "view=paper", "problem=blur&n=32":
        follow(page, keys)
        assert flaws(page, smallest=18) == [], keys


def test_a_phone_opens_on_a_plot_and_keeps_the_slider_in_reach(visit):
    page = visit("draws=2", viewport=PHONE)
    expect(panel(page, "error")).to_be_in_viewport(ratio=1)
    page.get_by_text("More settings").scroll_into_view_if_needed()
    expect(page.locator("#step")).to_be_in_viewport(ratio=1)
    for label in list(VIEWS.values())[::-1]:
        changing(page, page.get_by_role("link", name=label, exact=True).click)
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"], label
        assert flaws(page) == [], label
