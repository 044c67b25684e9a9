"""Controls keep their word when the answers lag behind the user."""

from contextlib import ExitStack

import pytest
from playwright.sync_api import expect

from tests.browser.helpers import CALLBACK, changing, choose, click, graph, hold_requests, keys_of, panel, panel_names
from tests.harness import settle

LATENCY = 600


@pytest.fixture
def slowly(visit):
    """Opens a link, and then delays every request."""

    def slowly(keys):
        page = visit(keys)
        network = page.context.new_cdp_session(page)
        network.send("Network.enable")
        conditions = {"offline": False, "downloadThroughput": -1, "uploadThroughput": -1}
        network.send("Network.emulateNetworkConditions", conditions | {"latency": LATENCY})
        stack.callback(network.detach)
        stack.callback(network.send, "Network.emulateNetworkConditions", conditions | {"latency": 0})
        return page

    with ExitStack() as stack:
        yield slowly


def toggle(page, *methods):
    for method in methods:
        page.locator(f"#set-methods input[value={method}]").click()


def test_a_method_gets_its_steps_right_after_another_is_unticked(slowly):
    page = slowly("problem=tomo&n=16")
    page.get_by_role("button", name="Add a method").click()
    toggle(page, "kaczmarz", "tv", "hybrid-lsqr")
    settle(page)
    assert keys_of(page) == {"problem": "tomo", "n": "16", "methods": "lsqr,tv", "steps": "300"}
    assert page.locator("#set-methods :checked").evaluate_all("(all) => all.map((box) => box.value)") == ["lsqr", "tv"]


def test_the_steps_leave_with_the_last_of_two_slow_methods(slowly):
    page = slowly("problem=tomo&n=16&methods=lsqr,fista,tv&steps=300")
    toggle(page, "tv", "fista")
    settle(page)
    assert keys_of(page) == {"problem": "tomo", "n": "16", "methods": "lsqr"}
    expect(page.get_by_role("alert")).to_have_count(0)


def test_the_last_method_stays_however_quickly_all_are_unticked(slowly):
    page = slowly("n=16&methods=minres,mr2")
    toggle(page, "minres", "mr2")
    settle(page)
    assert keys_of(page)["methods"] == "mr2"
    expect(page.locator("#set-methods input[value=mr2]")).to_be_checked()


def test_a_level_that_was_just_typed_is_the_one_that_is_pinned(slowly):
    page = slowly("n=16")
    page.get_by_label("Noise level", exact=True).fill("0.02")
    page.get_by_role("button", name="Pin this run").click()
    page.get_by_label("Noise level", exact=True).fill("0.05")
    page.keyboard.press("Enter")
    settle(page)
    keys = keys_of(page)
    assert "noise=0.02" in keys["pin"] and keys["noise"] == "0.05"
    expect(page.locator("#pin")).to_contain_text("Noise level 0.02")


def test_two_quick_choices_of_panels_both_count(slowly):
    page = slowly("n=16&panels=error")
    page.get_by_text("Panels", exact=True).click()
    for name in "picard", "filters":
        page.locator(f"#picker [data-name={name}]").click()
    settle(page)
    assert panel_names(page) == ["error", "picard", "filters"]


def test_two_quick_changes_of_problem_leave_nothing_of_the_first(slowly):
    page = slowly("n=16")
    for problem in "blur", "shaw":
        page.locator("#set-problem").select_option(problem)
    settle(page)
    assert keys_of(page) == {"problem": "shaw"}


def test_a_button_of_results_that_are_gone_does_nothing(slowly):
    page = slowly("n=16")
    page.get_by_label("Noise level", exact=True).fill("0.02")
    page.get_by_role("button", name="Pin this run").dblclick()
    page.get_by_role("link", name="Theory").click()
    page.get_by_role("button", name="Why it turns").click()
    settle(page)
    keys = keys_of(page)
    assert "noise=0.02" in keys["pin"] and "panels" not in keys


def test_escape_undoes_what_still_waits(slowly):
    page = slowly("n=16")
    for name in "New noise", "Why it turns":
        page.get_by_role("button", name=name).click()
    panel(page, "solution").get_by_role("button", name="Enlarge").click()
    for key in "Escape", "p", "Escape":
        page.keyboard.press(key)
    settle(page)
    assert keys_of(page) == {"n": "16", "seed": "1", "panels": "split,solution,sigma,gamma"}


def test_back_drops_an_edit_that_still_waits(visit):
    page = visit("n=16")
    held = hold_requests(page, CALLBACK)
    toggle(page, "minres", "mr2")
    page.go_back()
    page.unroute(CALLBACK)
    settle(page)
    assert held and keys_of(page) == {"n": "16"}
    expect(page.locator("#set-methods :checked")).to_have_count(4)


def test_when_to_stop_draws_one_pinned_method_behind_the_one_that_it_follows(visit):
    page = visit("n=32&view=stopping&show=mr2&noise=0.01&pin=n%3D32")
    for name in "solution", "lcurve", "residual", "gcv":
        names = graph(page, name).evaluate("(plot) => plot.data.map((trace) => trace.name)")
        assert {each.split(",")[0].split(":")[0] for each in names if "pinned" in each} - {"true x"} == {"MR-II"}


def test_tomography_opens_on_plots_after_why_it_turns_and_in_theory(visit):
    page = visit("n=64")
    click(page, "Why it turns")
    choose(page, "problem", "tomo")
    assert panel_names(page) == ["solution", "error", "true"]
    changing(page, page.get_by_role("link", name="Theory").click)
    assert panel_names(page)
    expect(page.locator("#view .reason")).to_have_count(0)
    expect(page.locator("#notices").get_by_role("button", name="Lower n to 32")).to_be_visible()


@pytest.mark.parametrize(
    ("keys", "remedy"),
    [
        ("problem=tomo&angles=30", "Lower n to 32"),
        ("problem=blur&n=64&psf=motion&methods=lsqr", "Take the periodic boundary"),
    ],
)
def test_a_panel_that_needs_an_svd_has_a_button_that_gets_one(visit, keys, remedy):
    page = visit(f"{keys}&panels=picard")
    click(page, remedy)
    expect(panel(page, "picard").get_by_role("img")).to_be_visible()
