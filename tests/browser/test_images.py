"""Pictures on the page: the scenes, the slider, the zoom and the animation."""

from urllib.parse import parse_qs, urlsplit

import pytest
from PIL import Image
from playwright.sync_api import expect

from tests.browser.helpers import (
    PHONE,
    PROJECTOR,
    changing,
    choose,
    click,
    expect_step,
    flaws,
    follow,
    hold_requests,
    panel,
    until,
)
from tests.harness import settle

SMALL = "problem=blur&n=32&steps=12&methods=minres,mr2"


def boxes(page, selector="#view .strip img"):
    return [each.bounding_box() for each in page.locator(selector).all()]


def step_on_screen(page):
    return parse_qs(urlsplit(page.locator("img[data-frames]").get_attribute("src")).query)["k"]


def test_picking_blur_opens_a_scene_and_the_menu_has_others(visit):
    page = visit("n=32", viewport=PROJECTOR)
    choose(page, "problem", "blur")
    expect(page.get_by_label("Scene").locator(":checked")).to_have_text("A photo out of focus")
    assert page.evaluate("[...document.querySelectorAll('#view img')].map((each) => each.naturalWidth)") == [256] * 4
    assert all(box["width"] > 300 for box in boxes(page))
    changing(page, lambda: page.get_by_label("Scene").select_option(label="The paper’s blur"))
    assert urlsplit(page.url).query == "problem=blur"


@pytest.mark.parametrize(("viewport", "present"), [(PROJECTOR, 0), ({"width": 1024, "height": 768}, 1), (PHONE, 0)])
def test_pictures_in_a_row_have_one_size_and_nothing_is_clipped(visit, viewport, present):
    page = visit(f"problem=tomo&n=16&present={present}", viewport=viewport)
    for keys in None, f"{SMALL},lsqr,tsvd&image=cat&panels=compare,error,difference&present={present}":
        if keys:
            follow(page, keys)
        assert len({(round(box["width"]), round(box["height"])) for box in boxes(page)}) == 1
        assert not flaws(page, 18 if present else 12)


def test_once_frames_are_fetched_ahead_the_slider_needs_no_request(visit):
    asked = []
    page = visit(f"{SMALL}&k=1", before=lambda page: page.on("requestfinished", lambda each: asked.append(each.url)))
    until(page, lambda: len({url for url in asked if "restored.png" in url}) == 12)
    page.context.set_offline(True)
    for k in 12, 3, 7:
        page.locator("#step").fill(str(k))
        expect_step(page, k)
        assert step_on_screen(page) == [str(k)]
        expect(page.locator("figcaption").last).to_contain_text(f"Now: step {k} ")
        assert page.locator("img[data-frames]").evaluate("(image) => image.naturalWidth") == 32


def test_play_waits_for_a_frame_and_a_new_run_cancels_it(visit):
    held, cancelled = [], []

    def hold_second_frame(page):
        page.route(lambda url: "noise=0.005" in url and url.endswith("&k=2"), lambda route: held.append(route))
        page.on("requestfailed", lambda request: cancelled.append(request.url))

    page = visit(f"{SMALL}&k=1", before=hold_second_frame)
    until(page, lambda: held)
    page.get_by_role("button", name="Play").click()
    page.wait_for_timeout(900)
    expect_step(page, 1)
    page.get_by_role("button", name="Pause").click()
    changing(page, lambda: page.evaluate("semiconv.actions.change({noise: 0.02})"))
    expect_step(page, 2)
    assert step_on_screen(page) == ["2"]
    until(page, lambda: held[0].request.url in cancelled)


def test_the_page_is_not_ready_before_its_pictures(visit):
    page = visit(SMALL)
    held = hold_requests(page, "**/data.png*")
    page.evaluate("semiconv.actions.change({seed: 5})")
    until(page, lambda: held)
    page.wait_for_timeout(500)
    expect(page.locator("#page")).to_have_attribute("data-state", "loading")
    held[0].continue_()
    settle(page)


def test_one_zoom_serves_all_pictures_and_ends_with_the_image(visit):
    def views():
        pairs = zip(boxes(page, "#view .frame"), boxes(page, "#view .frame img"), strict=True)
        return {(round(b["width"] / a["width"], 1), round((a["x"] - b["x"]) / a["width"], 1)) for a, b in pairs}

    page = visit(f"{SMALL}&k=3")
    frame = boxes(page, "#view .frame")[0]
    x, y = frame["x"] + frame["width"] / 4, frame["y"] + 50
    page.mouse.click(x, y)
    assert views() == {(3, 0.5)}
    page.mouse.down()
    page.mouse.move(x + frame["width"] / 5, y)
    page.mouse.up()
    assert views() == {(3, 0.3)}
    page.keyboard.press("Shift+ArrowLeft")
    page.keyboard.press("Shift+ArrowLeft")
    click(page, "Compare methods")
    assert views() == {(3, 0)}
    expect_step(page, 3)
    page.keyboard.press("Escape")
    assert views() == {(1, 0)}
    page.mouse.move(x, y)
    page.mouse.wheel(0, -250)
    until(page, lambda: views() == {(2, 0.2)} or views() == {(2, 0.3)})
    choose(page, "image", "chart")
    assert views() == {(1, 0)}


def test_the_method_shown_is_chosen_in_the_title_and_is_the_one_exported(visit):
    page = visit(SMALL)
    changing(page, lambda: panel(page, "solution").get_by_label("Method").select_option(label="MR-II"))
    assert "show=mr2" in page.locator("img[data-frames]").get_attribute("src")
    page.get_by_text("Export", exact=True).click()
    with page.expect_download() as started:
        page.get_by_role("link", name="Animation").click()
    assert Image.open(started.value.path()).n_frames == 12
    assert "show=mr2" in page.locator("a[download='run.gif']").get_attribute("href")
