"""A keyboard, a screen reader and a printer."""

import itertools
import math
import re

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from layouts import style
from layouts.panels import NAMES
from semiconv.link.settings import VIEWS
from tests.browser.helpers import PHONE, PROJECTOR, changing, choose, click, expect_step, follow, panel, until

WCAG = {"runOnly": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"]}
PAINTED = """([colours, asText]) => colours.map((colour) => {
    const label = document.querySelector(".graph").appendChild(document.createElement("span"));
    label.style.setProperty("--curve", colour);
    const pen = document.createElement("canvas").getContext("2d");
    pen.filter = asText ? "none" : getComputedStyle(label).getPropertyValue("--lift");
    pen.fillStyle = asText ? getComputedStyle(label).color : colour;
    pen.fillRect(0, 0, 1, 1);
    return [...pen.getImageData(0, 0, 1, 1).data.slice(0, 3)];
})"""


def name_of(page, name):
    return panel(page, name).get_by_role("img").get_attribute("aria-label")


@pytest.mark.parametrize(("scheme", "viewport"), [("light", PROJECTOR), ("dark", PHONE)])
def test_axe_finds_no_breach_of_wcag(visit, scheme, viewport):
    page = visit("draws=2&n=x&lesson=1-naive", color_scheme=scheme, viewport=viewport)

    def scan():
        found = Axe().run(page, options=WCAG).response["violations"]
        assert [(each["id"], each["nodes"][0]["html"]) for each in found] == []

    scan()
    for label in list(VIEWS.values())[::-1]:
        changing(page, page.get_by_role("link", name=label, exact=True).click)
        scan()
    choose(page, "problem", "blur")
    scan()
    page.get_by_role("button", name="Upload", exact=True).click()
    scan()


def test_the_error_plot_says_each_methods_best_step_and_error(visit, server):
    page, methods = visit("problem=shaw&n=64&seed=3"), server.json("api/run?problem=shaw&n=64&seed=3")["methods"]
    assert name_of(page, "error").startswith("Relative error.")
    for key, label in ("minres", "MINRES"), ("mr2", "MR-II"), ("tsvd", "TSVD"):
        best = f"{label}: best at step {methods[key]['best_k']}, with {100 * methods[key]['best_error']:#.3g}%."
        assert best in name_of(page, "error")


def test_a_plots_sentence_follows_the_step(visit):
    page = visit("n=64&methods=mr2&panels=solution,basis&k=3")
    assert "v k has 2 changes of sign" in name_of(page, "basis")  # as the third singular vector does
    page.locator("#step").fill("25")
    expect_step(page, 25)
    assert re.match(r"Solution at step 25\..*MR-II .*the scale", name_of(page, "solution"))


def test_a_curve_is_described_from_left_to_right(visit):
    page = visit("n=32&methods=mr2&panels=rates,filters")
    assert re.search(r"against noise level\. MR-II, slope [\d.]+ rises from", name_of(page, "rates"))
    assert "against σ i, which falls to the right" in name_of(page, "filters")


def test_every_plot_has_a_name_and_a_sentence(visit):
    page, named = visit("n=16"), 0
    for start in range(0, len(NAMES), 4):
        follow(page, f"n=32&draws=2&reorth=0&panels={','.join(NAMES[start : start + 4])}")
        for name in page.locator(".graph").evaluate_all("(all) => all.map((each) => each.getAttribute('aria-label'))"):
            assert re.fullmatch(r".+\. A plot of .+\. .*\d.*\.", name) and not re.search("NaN|undefined|<su", name)
            named += 1
    assert named > 20


def test_the_focus_goes_to_what_undoes_a_change_and_back(visit):
    page = visit("n=32")
    enlarge = panel(page, "sigma").get_by_role("button", name="Enlarge")
    for start, undo in (enlarge, "Back to the other panels"), (page.get_by_role("button", name="Present"), "Exit"):
        changing(page, lambda start=start: start.press("Enter"))
        expect(page.get_by_role("button", name=undo)).to_be_focused()
        changing(page, lambda: page.keyboard.press("Enter"))
        expect(start).to_be_focused()


def test_a_lesson_takes_the_focus_and_names_the_window(visit):
    page = visit("n=32")
    assert page.title() == "gravity · Explore · semiconv"
    expect(page.locator("#welcome")).to_contain_text(re.compile("Ax = b.*semi-convergence"))
    changing(page, lambda: page.get_by_role("link", name="Start the lesson").press("Enter"))
    expect(page.locator("#lesson h2")).to_be_focused()
    assert page.title() == "The broad shape first · Semi-convergence · semiconv"
    page.keyboard.press("Tab")
    expect(page.get_by_role("link", name="Show me")).to_be_focused()
    changing(page, lambda: page.get_by_role("button", name="Close").press("Enter"))
    expect(page.locator("#headline")).to_be_focused()
    changing(page, page.get_by_role("link", name="Paper").click)
    assert page.title() == "Figure 1 · Paper · semiconv"


def test_the_first_tab_stop_skips_to_an_open_lesson(visit):
    page = visit("lesson=2-semi-convergence")
    page.keyboard.press("Tab")
    expect(page.locator("#skip")).to_be_in_viewport()
    page.keyboard.press("Enter")
    expect(page.locator("#lesson h2")).to_be_focused()


def test_the_single_key_shortcuts_can_be_turned_off_for_good(visit):
    page = visit("problem=blur&n=16&k=2", storage_state=None)
    page.get_by_text("More settings").click()
    page.get_by_label("Shortcuts").uncheck()
    page.reload()
    expect_step(page, 2)
    for key in "p", "+", "ArrowRight":
        page.keyboard.press(key)
    expect_step(page, 3)
    assert "present" not in page.url and page.locator("[data-zoomed]").count() == 0


def test_in_present_the_keys_step_and_play_whatever_was_used_last(visit):
    page = visit("n=32&k=5")
    click(page, "Present")
    page.locator("#set-problem").press("ArrowLeft")
    expect_step(page, 4)
    assert page.input_value("#set-problem") == "gravity"
    for button in "Best step", "One step on":
        page.get_by_role("button", name=button).click()
        page.keyboard.press("Space")
        page.get_by_role("button", name="Pause").click()


def test_space_plays_after_a_click_has_moved_the_focus(visit):
    page = visit("n=32&k=5")
    changing(page, panel(page, "error").get_by_role("button", name="Enlarge").click)
    page.keyboard.press("Space")
    expect(page.get_by_role("button", name="Pause")).to_be_visible()


def test_play_near_the_end_starts_again(visit):
    page = visit("n=32&k=28")
    page.get_by_role("button", name="Play").click()
    until(page, lambda: int(page.input_value("#step")) < 20)


@pytest.mark.parametrize("keys", ["problem=tomo&n=32", "problem=blur&n=32&panels=solution,compare,error"])
@pytest.mark.parametrize("viewport", [PROJECTOR, {"width": 1024, "height": 768}])
def test_in_present_all_panels_fit_and_the_error_has_two_ticks(visit, keys, viewport):
    page = visit(f"{keys}&present=1", viewport=viewport)
    assert page.locator("#view").evaluate("(view) => view.scrollHeight - view.clientHeight") <= 1
    assert panel(page, "error").locator(".ytick").count() >= 2


def contrast(one, other):
    """As WCAG defines it."""

    def luminance(colour):
        linear = [c / 255 / 12.92 if c <= 10 else ((c / 255 + 0.055) / 1.055) ** 2.4 for c in colour]
        return 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2] + 0.05

    return max(luminance(one) / luminance(other), luminance(other) / luminance(one))


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_every_curve_and_label_stands_out_from_the_card(visit, scheme):
    page = visit("n=16", color_scheme=scheme)
    card = page.locator(".panel").first.evaluate("(panel) => getComputedStyle(panel).backgroundColor")
    card = [int(value) for value in re.findall(r"\d+", card)]
    colours = {key: style.colour(key) for key in style.STYLES} | {"a": style.AMBER, "t": style.TEAL, "g": style.GREY}
    curves, labels = (
        dict(zip(colours, page.evaluate(PAINTED, [list(colours.values()), as_text]), strict=True))
        for as_text in (False, True)
    )
    assert [key for key in colours if contrast(curves[key], card) < 3 or contrast(labels[key], card) < 4.5] == []
    for one, other in itertools.combinations(["minres", "mr2", "lsqr", "tsvd", "tv"], 2):
        assert math.dist(labels[one], labels[other]) > 50, (one, other)


def test_a_printed_page_is_one_sheet_with_the_plots_the_sentence_and_the_settings(visit):
    page = visit("n=32&seed=7", color_scheme="dark", storage_state=None)
    on_screen = panel(page, "error").locator(".main-svg").first.bounding_box()
    page.evaluate("""addEventListener("beforeprint", () => {
        window.printed = [".graph", ".main-svg"].map((each) => document.querySelector(each).clientWidth);
    })""")
    assert len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) == 1
    room, plot = page.evaluate("printed")
    assert room == plot < on_screen["width"]
    assert panel(page, "error").locator(".main-svg").first.bounding_box() == on_screen

    page.emulate_media(media="print")
    settings = page.evaluate("getComputedStyle(document.querySelector('main'), '::after').content")
    assert "gravity; Size n 32; Noise level 0.001; Seed 7" in settings
    expect(page.locator("#headline")).to_be_visible()
    expect(page.locator(".graph:visible")).to_have_count(4)
    expect(page.locator(":is(button, input, .button):visible")).to_have_text(["best k, error"])
