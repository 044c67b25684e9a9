"""The page in Chromium: the step slider, a change of noise, and the first load."""

from collections.abc import Iterator
from pathlib import Path
from statistics import median

from playwright.sync_api import Browser, Page, sync_playwright

from benchmarks.measuring import RELEASE, duration, new_server, released_server, table
from tests.harness import QUIET_CHROMIUM, Server, find_chromium, settle

SCENE = "problem=blur&image=cat&n=256&boundary=reflective&psf=defocus&radius=5&methods=lsqr"
CASES = {
    "gravity": ("", ""),
    "blur, 256²": ("problem=blur", "problem=blur"),
    "a colour scene, 256²; released: blur": (f"{SCENE}&colour=1", "problem=blur"),
}
"""Each case's link, and the one that it is compared with in the release."""
LEVELS = {
    "noise, to the slider's next stop": [
        f"{digits}e{power}" for power in (-3, -2) for digits in (1.2, 1.5, 2, 2.5, 3, 4, 6, 8)
    ],
    "noise, by a factor of 10 or more": [
        f"{digits}e{power}" for digits in (1.1, 3.1, 7.1) for power in (-5, -2, -4, -3)
    ],
}


def open_page(browser: Browser, address: str) -> Page:
    page = browser.new_page(viewport={"width": 1280, "height": 720})
    page.add_init_script(path=Path(__file__).with_suffix(".js"))
    page.goto(address)
    settle(page)
    page.wait_for_timeout(3000)
    return page


def interaction(browser: Browser, server: Server, keys: str) -> dict[str, float]:
    """Median milliseconds from an input to the frame that shows it. No noise level is asked for twice."""
    page = open_page(browser, f"{server.url}?{keys}")
    taken = {"a move of the step slider": page.evaluate("timing.sliderMoves()")}
    page.evaluate("document.querySelector('[data-action=bestStep]').click()")
    for name, levels in LEVELS.items():
        taken[name] = page.evaluate("(levels) => timing.noiseChanges(levels)", levels)
    page.close()
    return {name: median(times) for name, times in taken.items()}


def compared(browser: Browser, ours: Server, released: Server) -> Iterator[list[str]]:
    before = {keys: interaction(browser, released, keys) for keys in {keys for _, keys in CASES.values()}}
    for case, (keys, released_keys) in CASES.items():
        for work, now in interaction(browser, ours, keys).items():
            then = before[released_keys][work]
            yield [case, work, f"{now:.0f} ms", f"{then:.0f} ms", f"{then / now:.1f}"]


def loads(browser: Browser, server: Server) -> list[list[str]]:
    def figures(name: str) -> list[str]:
        measured = page.evaluate("timing.load()")
        return [
            name,
            f"{measured['bytes'] / 1000:.0f} kB",
            duration(measured["scripts"] / 1000),
            duration(measured["firstPlot"] / 1000),
        ]

    page = open_page(browser, server.url)
    first = figures("first visit")
    page.goto(f"{server.url}?seed=1")
    settle(page)
    return [first, figures("another link")]


if __name__ == "__main__":
    with sync_playwright() as playwright, new_server() as server, released_server() as released:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=QUIET_CHROMIUM)
        table("Interaction", ["page", "work", "now", RELEASE, "times faster"], compared(browser, server, released))
        table("Loading", ["visit", "transferred", "scripts have run", "first plot"], loads(browser, server))
