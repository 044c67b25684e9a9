"""Reading and working the page."""

from playwright.sync_api import expect

from tests.harness import settle

CALLBACK = "**/_dash-update-component*"


def graph(page, title):
    return page.locator(".panel", has=page.locator("h2", has_text=title)).locator(".js-plotly-plot")


def curve(page, title, name):
    return graph(page, title).evaluate("(graph, name) => graph.data.find((trace) => trace.name === name).y", name)


def type_into(page, label, text):
    box = page.get_by_label(label, exact=True)
    box.fill(text)
    box.press("Enter")


def changing(page, act):
    """Do something that changes the link, and wait for the new plots."""
    with page.expect_response(CALLBACK):
        act()
    settle(page)


def choose(page, key, value):
    changing(page, lambda: page.locator(f"#set-{key}").select_option(value))


def expect_step(page, k):
    expect(page.locator("#step-label")).to_have_text(f"k = {k}")


def on_screen(page):
    """All that a link should decide."""
    return page.evaluate("""() => ({
        text: document.querySelector("main").innerText + document.querySelector("#results").innerText,
        boxes: [...document.querySelectorAll("#controls input")].map((input) => [input.value, input.checked]),
        images: [...document.querySelectorAll("main img")].map((image) => image.src),
    })""")


def hold_requests(page, pattern):
    """Requests wait in the returned list until the test lets them go."""
    held = []
    page.route(pattern, lambda route: held.append(route))
    return held


def until(page, condition):
    for _ in range(600):
        if condition():
            return
        page.wait_for_timeout(20)
    raise AssertionError("the condition never came true")
