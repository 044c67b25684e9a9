"""Reading and working the page."""

from pathlib import Path
from urllib.parse import parse_qs, urlsplit

from playwright.sync_api import expect

from tests.harness import settle

CALLBACK = "**/_dash-update-component*"
PROJECTOR = {"width": 1280, "height": 720}
PHONE = {"width": 375, "height": 740}


def panel(page, name):
    return page.locator(f"#view [data-panel={name}]")


def panel_names(page):
    return page.locator("#view .panel").evaluate_all("(panels) => panels.map((each) => each.dataset.panel)")


def keys_of(page):
    page.evaluate("semiconv.link.flush()")
    return {key: value for key, [value] in parse_qs(urlsplit(page.url).query).items()}


def graph(page, name):
    return panel(page, name).locator(".js-plotly-plot")


def curve(page, name, trace):
    """The y values of a trace in the last panel of that name."""
    return graph(page, name).last.evaluate("(graph, name) => graph.data.find((each) => each.name === name).y", trace)


def share_inside_axes(page):
    """Of the window. Only what is in sight counts."""
    return page.evaluate("""() => [...document.querySelectorAll("#view .nsewdrag")].reduce((sum, axes) => {
        const { top, bottom, width } = axes.getBoundingClientRect();
        return sum + width * Math.max(0, Math.min(bottom, innerHeight) - top) / innerWidth / innerHeight;
    }, 0)""")


def flaws(page, smallest=12):
    page.evaluate(Path(__file__).with_name("flaws.js").read_text() + "null")
    return page.evaluate("(smallest) => flaws(smallest)", smallest)


def type_into(page, label, text):
    box = page.get_by_label(label, exact=True)
    box.fill(text)
    box.press("Enter")


def changing(page, act):
    """Do something that changes the link, and wait for the new plots."""
    page.evaluate("""() => {
        window.hasChanged = false;
        const watcher = new MutationObserver(() => (hasChanged = true));
        watcher.observe(document.getElementById("page"), { attributeFilter: ["data-state"] });
    }""")
    act()
    until(page, lambda: page.evaluate("window.hasChanged !== false"))
    settle(page)


def follow(page, keys):
    """Open another link without loading the page again."""
    changing(page, lambda: page.evaluate("(keys) => semiconv.actions.open(keys)", keys))


def click(page, name):
    changing(page, page.get_by_role("button", name=name, exact=True).click)


def choose(page, key, value):
    changing(page, lambda: page.locator(f"#set-{key}").select_option(value))


def expect_step(page, k):
    expect(page.locator("#step-label")).to_have_text(f"k = {k:,}")


def on_screen(page):
    """All that a link should decide."""
    return page.evaluate("""() => ({
        text: document.querySelector("main").innerText + document.querySelector("#set-methods").innerText,
        boxes: [...document.querySelectorAll("#controls input")].map((input) => [input.value, input.checked]),
        labels: [...document.querySelectorAll(".labels")].map((labels) => labels.innerHTML),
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
