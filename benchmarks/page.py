"""The page in Chromium: the step slider, a change of noise, and the first load."""

from pathlib import Path
from statistics import median
from typing import Any

from playwright.sync_api import Browser, Page, sync_playwright

from benchmarks.measuring import duration, new_server, table
from tests.harness import QUIET_CHROMIUM, Server, find_chromium, settle


def open_page(browser: Browser, address: str) -> Page:
    page = browser.new_page(viewport={"width": 1440, "height": 900})
    page.add_init_script(path=Path(__file__).with_suffix(".js"))
    page.goto(address)
    settle(page)
    page.wait_for_timeout(1500)
    return page


def interaction(browser: Browser, server: Server, name: str, keys: str) -> list[Any]:
    page, requests = open_page(browser, f"{server.url}?{keys}"), []
    page.on("request", lambda request: requests.append(request.url))
    move, asked = median(page.evaluate("timing.sliderMoves()")) / 1000, len(requests)
    page.wait_for_timeout(1000)
    redraw, noise = (median(page.evaluate(f"timing.{part}()")) / 1000 for part in ("redraws", "noiseChanges"))
    page.close()
    return [name, duration(move), duration(redraw), f"{redraw / move:.1f}", asked, duration(noise)]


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
    with sync_playwright() as playwright, new_server() as server:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=QUIET_CHROMIUM)
        cases = {"Explore, gravity": "", "Explore, blur": "problem=blur", "Theory, gravity": "view=theory"}
        head = ["page", "slider move", "redrawing every graph", "times faster", "requests in 29 moves", "noise change"]
        table("Interaction", head, (interaction(browser, server, *case) for case in cases.items()))
        table("Loading", ["visit", "transferred", "scripts have run", "first plot"], loads(browser, server))
