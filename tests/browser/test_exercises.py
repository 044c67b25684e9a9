"""Typing a kernel, and choosing λ with the mouse."""

import pytest
from playwright.sync_api import expect

from layouts.saved.page import saved_page
from tests.browser.helpers import PROJECTOR, changing, choose, curve, flaws, graph, keys_of, panel, type_into
from tests.harness import settle

KERNEL = "problem=kernel&n=64&methods=lsqr"


def errors(page):
    return curve(page, "error", "LSQR")


def click_at_lambda(page, name, lam):
    """Click high above the curve, at the place of this λ on the axis."""
    place = """(plot, lam) => {
        const { xaxis, yaxis } = plot._fullLayout;
        return { x: xaxis._offset + xaxis.c2p(lam), y: yaxis._offset + yaxis._length / 2 };
    }"""
    position = graph(page, name).evaluate(place, lam)
    graph(page, name).hover(position=position, force=True)
    page.wait_for_timeout(150)
    changing(page, lambda: graph(page, name).click(position=position, force=True))


def test_a_typed_kernel_is_drawn_typeset_and_put_into_the_link(visit, server):
    page = visit(KERNEL)
    changing(page, lambda: type_into(page, "Kernel K(s, t)", "1/(1+abs(s-t))"))
    assert keys_of(page)["kernel"] == "1/(1+abs(s-t))"
    assert errors(page) == server.json(f"api/run?{page.url.partition('?')[2]}")["methods"]["lsqr"]["error"]
    expect(page.locator("#read-kernel mfrac")).to_have_count(1)
    expect(page.locator("#set-p")).to_be_hidden()
    changing(page, lambda: page.get_by_label("Preset").select_option(label="Abel’s equation"))
    expect(page.locator("#set-kernel")).to_have_value("(t<s)/(s-t)^p")
    expect(page.locator("#set-p")).to_have_value("0.5")
    changing(page, page.go_back)
    expect(page.locator("#set-kernel")).to_have_value("1/(1+abs(s-t))")


@pytest.mark.parametrize(
    ("key", "text", "words"),
    [("kernel", "<img src=x>", "unknown name “img”"), ("kernel", "0*s", "0 everywhere"), ("p", "0", "0 everywhere")],
)
def test_a_mistake_is_explained_beside_its_box_and_changes_nothing_else(visit, key, text, words):
    page = visit(f"{KERNEL}&p=0.1")
    before, link, box = errors(page), keys_of(page), page.locator(f"#set-{key}")
    box.fill(text)
    changing(page, lambda: box.press("Enter"))
    expect(page.locator(f"#mistake-{key}")).to_contain_text(words)
    assert (errors(page), keys_of(page)) == (before, link)
    expect(page.locator("#notices")).to_be_empty()
    changing(page, lambda: type_into(page, "Noise level", "0.1"))  # which goes on with the last good formula
    assert errors(page) != before
    expect(box).to_have_value(text)
    changing(page, lambda: page.get_by_label("Preset").select_option(label="Moving average"))
    expect(page.locator(f"#mistake-{key}")).to_be_empty()
    expect(box).to_have_attribute("aria-invalid", "false")


def test_half_a_formula_shows_no_error_until_it_is_left_so(visit):
    page = visit(KERNEL)
    box, message = page.locator("#set-kernel"), page.locator("#mistake-kernel")
    changing(page, lambda: box.fill("exp(-s*"))
    assert not message.inner_text() and box.get_attribute("aria-invalid") == "false"
    expect(message).to_contain_text("never closed")
    changing(page, lambda: box.press_sequentially("t)"))
    expect(message).to_be_empty()
    assert keys_of(page)["kernel"] == "exp(-s*t)"


def test_a_kernel_that_the_methods_cannot_take_waits_for_enter_and_then_gets_others(visit):
    page = visit("problem=kernel&n=32&methods=mr2")
    changing(page, lambda: page.locator("#set-kernel").fill("t<s"))
    assert "kernel" not in keys_of(page)
    changing(page, lambda: page.locator("#set-kernel").press("Enter"))
    assert keys_of(page) == {"problem": "kernel", "n": "32", "kernel": "t<s"}
    expect(page.locator("#notices .fault")).to_have_count(0)


def test_a_link_with_a_bad_kernel_says_so_beside_it_and_lets_p_change(visit):
    page = visit(f"{KERNEL}&kernel=s+t")
    expect(page.locator("#mistake-kernel")).to_contain_text("%2B")
    changing(page, lambda: type_into(page, "Parameter p", "0.1"))
    assert keys_of(page)["p"] == "0.1"
    expect(page.locator("#set-solution")).to_be_visible()


def test_a_typed_solution_replaces_a_problems_own(visit):
    page = visit("problem=shaw&n=16&methods=lsqr")
    page.get_by_text("More settings").click()
    choose(page, "solution", "formula")
    changing(page, lambda: type_into(page, "Solution x(t)", "2t"))
    assert curve(page, "solution", "true x") == [(2 * i + 1) / 16 for i in range(16)]


def test_lambdas_control_appears_with_its_methods_but_not_on_the_first_screen(visit):
    page = visit("n=64")
    expect(page.locator("#set-lambda")).to_be_hidden()
    page.get_by_text("More settings").click()
    changing(page, lambda: type_into(page, "Tikhonov’s λ", "0.01"))
    expect(page.locator("#set-methods")).to_contain_text("Hybrid MINRES, λ = 0.01")
    changing(page, page.get_by_role("checkbox", name="Hybrid MINRES").click)
    assert "lambda" not in keys_of(page)
    expect(page.locator("#set-lambda")).to_be_hidden()
    expect(visit("n=64&methods=tikhonov").locator("#set-lambda")).to_be_visible()


def test_a_click_sets_lambda_and_so_does_a_rule(visit, server):
    page = visit("problem=shaw&n=64&methods=lsqr&panels=lambda,error")
    click_at_lambda(page, "lambda", 0.3)
    assert float(keys_of(page)["lambda"]) == pytest.approx(0.3, rel=0.15)
    assert len(set(curve(page, "error", f"Tikhonov, λ = {keys_of(page)['lambda']}"))) == 1
    changing(page, page.get_by_role("link", name="When to stop").click)
    changing(page, panel(page, "losses").get_by_role("row", name="Tikhonov’s λ").get_by_role("button").first.click)
    lambdas = server.json("api/run?problem=shaw&n=64&methods=tikhonov")["tikhonov"]["lambdas"]
    assert float(keys_of(page)["lambda"]) == pytest.approx(lambdas["discrepancy"], rel=0.005)


def test_a_click_in_a_saved_page_takes_the_nearest_saved_lambda(visit, scheduler, tmp_path):
    file = tmp_path / "page.html"
    link = "problem=kernel&n=32&steps=3&methods=tikhonov&panels=lambda,fit"
    file.write_text(saved_page(scheduler, link, one_run=True), encoding="utf-8")
    page = visit(base=file.as_uri())
    click_at_lambda(page, "lambda", 0.3)
    assert 0.1 < float(page.locator("#set-lambda").input_value()) < 1
    expect(page.locator("#set-kernel")).to_be_disabled()


@pytest.mark.parametrize("viewport", [PROJECTOR, {"width": 375, "height": 740}])
@pytest.mark.parametrize(
    "link", ["problem=kernel&n=64&panels=rates,fit,lambda,error", "problem=shaw&n=64&methods=tikhonov&view=stopping"]
)
def test_the_new_panels_are_legible(visit, link, viewport):
    page = visit(link, viewport=viewport)
    settle(page)
    assert flaws(page) == []
