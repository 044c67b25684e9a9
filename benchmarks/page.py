"""The page in Chromium, beside a floor: Plotly's own time for the same four plots, with their numbers at hand."""

from collections.abc import Iterator
from pathlib import Path
from statistics import median

from playwright.sync_api import Browser, Page, sync_playwright

from benchmarks.measuring import duration, new_server, table
from tests.harness import QUIET_CHROMIUM, Server, find_chromium, settle

PICTURES = {
    "blur, 256²": "problem=blur",
    "colour, 256²": "problem=blur&image=cat&n=256&boundary=reflective&psf=defocus&radius=5&methods=lsqr&colour=1",
    "tomo, total variation": "problem=tomo&methods=tv&steps=300",
}
NEXT_STOPS = [f"{digits}e{power}" for power in (-3, -2) for digits in (1.2, 1.5, 2, 2.5, 3, 4, 6, 8)]
FAR_APART = [f"{digits}e{power}" for digits in (1.1, 3.1, 7.1) for power in (-5, -2, -4, -3)]
WORK = {
    "a move of the step slider": "timing.sliderMoves()",
    "noise, to the slider's next stop": f"timing.changes('noise', {NEXT_STOPS})",
    "noise, back to a stop already seen": f"timing.changes('noise', {NEXT_STOPS[-2::-1]})",
    "noise, by a factor of 10 or more": f"timing.changes('noise', {FAR_APART})",
}
TYPED = {
    "a new noise level": ("noise", NEXT_STOPS),
    "a new p": ("p", [f"0.0{digits}" for digits in range(31, 62, 2)]),
    "a new symmetric kernel": ("kernel", [f"1/(1+abs((s-t)/p)^{power / 4})" for power in range(5, 21)]),
    "a new kernel that is not symmetric": ("kernel", [f"(t<s)*exp({rate}*(t-s))" for rate in range(1, 17)]),
}


def new_page(browser: Browser, address: str) -> Page:
    page = browser.new_page(viewport={"width": 1280, "height": 720})
    page.add_init_script(path=Path(__file__).with_suffix(".js"))
    page.goto(address)
    return page


def open_page(browser: Browser, address: str) -> Page:
    page = new_page(browser, address)
    settle(page)
    page.wait_for_timeout(3000)
    return page


def interaction(browser: Browser, server: Server) -> Iterator[list[str]]:
    """Yield the median times from an input to the frame that shows it."""
    for case, keys in {"gravity": "", **PICTURES}.items():
        page = open_page(browser, f"{server.url}?{keys}")
        for work, script in WORK.items():
            ours = median(page.evaluate(script))
            floor = None if keys else median(page.evaluate("timing.againByPlotly()"))
            yield [case, work, f"{ours:.0f} ms", *([f"{floor:.0f} ms", f"{ours / floor:.2f}"] if floor else ["", ""])]
            page.evaluate("document.querySelector('[data-action=bestStep]').click()")
        page.close()


def typed_kernel(browser: Browser, server: Server) -> Iterator[list[str]]:
    """Yield the median times to draw a change of the problem kernel, and their ratios to the first."""
    medians = []
    for work, (key, texts) in TYPED.items():
        page = open_page(browser, f"{server.url}?problem=kernel")
        medians.append(median(page.evaluate("([key, texts]) => timing.changes(key, texts)", [key, texts])))
        page.close()
        yield [work, f"{medians[-1]:.0f} ms", f"{medians[-1] / medians[0]:.2f}"]


def rates(browser: Browser, server: Server) -> Iterator[list[str]]:
    """Yield the median time to draw the panel rates on the default page, for seeds that the server has not seen."""
    page = open_page(browser, f"{server.url}?panels=rates")
    seeds = [str(100 * draw) for draw in range(1, 6)]
    yield ["54 runs of four methods", duration(median(page.evaluate(f"timing.changes('seed', {seeds})")) / 1000)]
    page.close()


def loads(browser: Browser, server: Server) -> Iterator[list[str]]:
    def row(name: str, measured: dict[str, float]) -> list[str]:
        return [name, f"{measured['bytes'] / 1000:.0f} kB", duration(measured["firstPlot"] / 1000)]

    page = open_page(browser, server.url)
    yield row("first visit", page.evaluate("timing.load()"))
    script, figures = page.evaluate("[document.querySelector('script[src*=plotly]').src, timing.figures()]")
    page.goto(f"{server.url}?seed=1")
    settle(page)
    yield row("another link", page.evaluate("timing.load()"))
    page.close()
    page = new_page(browser, f"{server.url}healthz")
    page.evaluate("([script, figures]) => timing.plotlyAlone(script, figures)", [script, figures])
    yield row("first visit, plotly.js and the four plots alone", page.evaluate("timing.load()"))


if __name__ == "__main__":
    with sync_playwright() as playwright, new_server() as server:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=QUIET_CHROMIUM)
        table("Interaction", ["page", "work", "semiconv", "Plotly alone", "ratio"], interaction(browser, server))
        table("A typed kernel", ["work", "time", "over a change of noise"], typed_kernel(browser, server))
        table("The error against the noise", ["work", "time"], rates(browser, server))
        table("Loading", ["visit", "transferred", "first plot"], loads(browser, server))
