"""The last answer is always drawn, and one that the browser has seen is not asked for again."""

from playwright.sync_api import expect

from tests.browser.helpers import CALLBACK, changing, curve, expect_step, follow, hold_requests, on_screen, until
from tests.harness import settle


def questions(page):
    """What the page asks of its callback from now on."""
    asked = []
    page.route(CALLBACK, lambda route: asked.append(route.request.post_data) or route.continue_())
    return asked


def test_on_a_slow_line_the_last_of_three_answers_is_waited_for(visit, server):
    page = visit("n=32")
    held = hold_requests(page, CALLBACK)
    for presses in 1, 2, 3:
        page.get_by_role("button", name="New noise").click()
        until(page, lambda presses=presses: len(held) == presses)
    held[0].continue_()
    page.wait_for_timeout(2500)
    assert len(held) == 3
    expect(page.get_by_role("status")).not_to_contain_text("does not answer")
    page.unroute(CALLBACK)
    settle(page)
    assert curve(page, "error", "MR-II") == server.json("api/run?n=32&seed=3")["methods"]["mr2"]["error"]


def test_a_download_that_breaks_off_is_asked_for_again(visit):
    page = visit("n=32")
    page.route(CALLBACK, lambda route: route.fulfill(body='{"multi":'), times=1)
    page.get_by_role("button", name="New noise").click()
    page.wait_for_selector("#page[data-state=ready]", timeout=30_000)


def test_a_stop_that_was_seen_paints_with_no_request(visit):
    page = visit("n=32")
    slider, first = page.get_by_role("slider", name="Noise level"), on_screen(page)
    changing(page, lambda: slider.press("ArrowLeft"))
    second, errors, asked = on_screen(page), curve(page, "error", "MR-II"), questions(page)
    changing(page, lambda: slider.press("ArrowRight"))
    assert on_screen(page) == first != second

    page.locator("#step").fill("7")
    box = page.get_by_label("Noise level", exact=True)
    changing(page, lambda: box.fill("0.00080"))
    assert curve(page, "error", "MR-II") == errors
    expect_step(page, 7)
    expect(box).to_have_value("0.00080")
    assert not asked


def test_a_long_run_is_asked_for_at_another_step_and_a_fault_every_time(visit):
    page = visit("n=16&methods=landweber&k=777")
    asked = questions(page)
    follow(page, "n=16&methods=landweber&k=778")
    expect_step(page, 778)
    for _ in range(2):
        asked.clear()
        follow(page, "n=16&noise=loud")
        assert asked


def test_the_browser_keeps_a_bounded_amount_and_only_the_latest_edition(visit):
    kept = visit("n=16").evaluate("""() => {
        const { keep, recall } = semiconv.answerCache;
        const controls = Object.fromEntries([...document.querySelectorAll("#controls [type=range]")].map(
            ({ name }) => [name, { hidden: true }]));
        const answer = { controls, edition: "old", rows: "x".repeat(1e6) };
        const questions = Array.from({ length: 40 }, (_, seed) => ({ query: `seed=${seed}`, card: null }));
        const kept = () => questions.flatMap((each, seed) => (recall(each) ? [seed] : []));
        for (const each of questions) keep(each, answer);
        const before = kept();
        keep(questions[0], { ...answer, edition: "new" });
        return [before, kept()];
    }""")
    assert kept == [list(range(25, 40)), [0]]


def test_a_lesson_is_asked_for_whenever_its_part_is_opened_as_it_may_have_been_edited(visit):
    page = visit("n=16&lesson=1-naive&part=1")
    follow(page, "n=16&lesson=1-naive&part=2")
    asked = questions(page)
    changing(page, page.go_back)
    assert asked
