"""What a newcomer sees."""

from playwright.sync_api import expect

from tests.browser.helpers import changing, curve, type_into
from tests.harness import settle


def test_it_opens_on_the_curve_that_the_api_gives(visit, server):
    page, minres = visit(), server.json("api/run")["methods"]["minres"]
    assert curve(page, "error", "MINRES") == minres["error"]
    expect(page.locator("#headline")).to_contain_text(f"At step {minres['best_k']} MINRES is at its best")
    expect(page.locator("#result-minres > *")).to_have_text([str(minres["best_k"]), f"{minres['best_error']:.2%}"])


def test_the_theme_switch_is_remembered(visit):
    page = visit("n=32", storage_state=None)
    light = page.evaluate("getComputedStyle(document.body).backgroundColor")
    page.get_by_role("button", name="light and dark").click()
    page.reload()
    settle(page)
    assert page.evaluate("getComputedStyle(document.body).backgroundColor") != light
    expect(page.locator(".xtick text").first).to_have_css("fill", "rgb(232, 236, 242)")


def test_the_controls_work_by_keyboard(visit):
    page = visit("n=32")
    changing(page, lambda: page.get_by_label("Problem", exact=True).press("ArrowDown"))
    changing(page, lambda: page.get_by_role("slider", name="Noise level").press("ArrowRight"))
    page.get_by_role("button", name="Add a method").press("Enter")
    changing(page, lambda: page.locator("#set-methods input[value=lsqr]").press("Space"))
    assert page.url.endswith("?n=32&problem=phillips&noise=0.0012&methods=minres,mr2,lsqr,hybrid-minres,tsvd")


def test_typing_needs_no_enter_and_is_not_disturbed_by_an_answer(visit):
    page = visit("n=32")
    box = page.get_by_label("Noise level", exact=True)
    changing(page, lambda: box.fill("0.02"))
    assert page.url.endswith("noise=0.02")
    box.fill("")
    changing(page, lambda: page.evaluate("semiconv.loader.load()"))
    expect(box).to_have_value("")


def test_a_bad_value_names_its_control_and_can_be_mended(visit, server):
    page = visit("n=32&noise=<b>loud</b>")
    expect(page.get_by_role("alert")).to_contain_text("“Noise level” must be a number from 0 to 1, not “<b>loud</b>”.")
    expect(page.locator(".js-plotly-plot")).to_have_count(4)
    changing(page, lambda: type_into(page, "Noise level", "1%"))
    expect(page.get_by_role("alert")).to_have_count(0)
    assert curve(page, "error", "MR-II") == server.json("api/run?n=32&noise=0.01")["methods"]["mr2"]["error"]


def test_the_last_method_cannot_be_unticked(visit):
    page = visit("n=32&methods=mr2")
    box = page.locator("#set-methods input[value=mr2]")
    box.click()
    expect(page.get_by_role("status")).to_contain_text("At least one")
    expect(box).to_be_checked()
