"""A student's phone."""

import pytest
from playwright.sync_api import expect

from tests.browser.helpers import PHONE, changing, choose, click, curve, expect_step, flaws, panel


def is_uncovered(locator):
    """Whether the top and the bottom of an element are both what a finger would hit."""
    return locator.evaluate("""(element) => {
        const { left, top, width, height } = element.getBoundingClientRect();
        const isHit = (y) => element.contains(document.elementFromPoint(left + width / 2, y));
        return isHit(top + 3) && isHit(top + height - 3);
    }""")


def test_the_settings_come_up_under_the_error_plot(visit):
    page = visit("n=32", viewport=PHONE)
    assert is_uncovered(page.locator("#welcome")) and is_uncovered(panel(page, "error"))
    page.get_by_role("button", name="Settings").click()
    slider, before = page.get_by_role("slider", name="Noise level"), curve(page, "error", "MINRES")
    assert all(map(is_uncovered, [slider, page.locator("#set-problem"), page.locator(".method.ticked").last]))
    changing(page, lambda: slider.press("End"))
    assert curve(page, "error", "MINRES") != before
    assert is_uncovered(panel(page, "error"))
    choose(page, "problem", "tomo")  # whose pictures come first
    assert is_uncovered(panel(page, "error"))
    page.keyboard.press("Escape")
    expect(page.get_by_role("button", name="Settings")).to_be_focused()
    expect(page.get_by_role("button", name="Settings")).to_have_attribute("aria-expanded", "false")


def test_the_settings_can_be_put_away_on_a_tab_that_has_no_bar(visit):
    page = visit("n=16", viewport=PHONE)
    page.get_by_role("button", name="Settings").click()
    changing(page, page.get_by_role("link", name="Lessons").click)
    page.get_by_role("button", name="Settings").click()
    expect(page.locator("#controls")).not_to_be_in_viewport()


@pytest.mark.parametrize("width", [320, 375])
def test_there_are_buttons_for_one_step(visit, width):
    page = visit("n=32&k=5", viewport=PHONE | {"width": width})
    for name, k in ("One step on", 6), ("One step back", 5):
        assert is_uncovered(page.get_by_role("button", name=name))
        page.get_by_role("button", name=name).click()
        expect_step(page, k)
    assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_a_lesson_opens_at_its_text(visit):
    page = visit("view=lessons", viewport=PHONE)
    changing(page, page.locator("#contents section", has_text="6. ").get_by_role("link").first.click)
    assert is_uncovered(page.locator("#lesson"))
    page.get_by_role("link", name="Next").evaluate("(link) => scrollBy(0, link.getBoundingClientRect().top - 20)")
    changing(page, page.get_by_role("link", name="Next").click)
    assert is_uncovered(page.locator("#lesson"))
    click(page, "Close")
    expect(page.locator("#welcome")).to_be_visible()


def test_a_claim_has_the_whole_width_and_its_verdict_in_sight(visit):
    page = visit("n=32&view=claims&draws=2", viewport=PHONE)
    assert panel(page, "claims").locator("tbody th").first.bounding_box()["width"] > 300
    assert panel(page, "claims").locator(".body").evaluate("(body) => body.scrollWidth <= body.clientWidth")
    assert flaws(page) == []


def test_the_whole_of_an_uploads_error_is_in_sight(visit):
    page = visit("n=16", viewport=PHONE)
    page.get_by_role("button", name="Upload", exact=True).click()
    page.locator("input[name=A]").set_input_files(
        {"name": "A.csv", "mimeType": "text/csv", "buffer": b"1,2\n3,4,5\n6,NaN,7\n8"}
    )
    page.get_by_role("button", name="Upload the system").click()
    expect(page.locator("#upload-status.fault")).to_be_visible()
    assert is_uncovered(page.locator("#upload-status"))
