"""The step slider."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from playwright.sync_api import expect

import problems
from solvers import solve
from tests.browser.helpers import choose, curve, expect_step, graph, panel, until


def test_a_move_changes_the_plots_and_the_sentence_with_no_request_and_no_redraw(visit):
    page, requests = visit("n=64"), []
    page.on("request", lambda request: requests.append(request.url))
    page.evaluate("""() => {
        window.redrawn = 0;
        for (const graph of document.querySelectorAll(".js-plotly-plot")) graph.on("plotly_afterplot", () => redrawn++);
    }""")
    page.locator("#step").fill("2")
    page.locator("#step").blur()
    page.keyboard.press("ArrowRight")
    expect_step(page, 3)
    expect(page.locator("#headline")).to_contain_text("At step 3 ")
    problem = problems.gravity(64)
    result = solve(problem.A, problems.add_noise(problem.b, 1e-3))
    assert_allclose(curve(page, "solution", "MR-II"), result.solution(3), atol=1e-4)
    assert_allclose(curve(page, "sigma", "MR-II")[:3], result.projected_sigma[2], rtol=1e-6)
    assert (page.evaluate("redrawn"), requests) == (0, [])


@pytest.mark.parametrize("name", ["solution", "filters", "sigma"])
def test_what_is_drawn_quickly_is_where_plotly_puts_it(visit, name):
    page = visit(f"n=64&panels={name}")
    places = """(graph) => [...graph.querySelectorAll(".js-line[d^=M], .point")].flatMap((part) => {
        const moved = part.getAttribute("transform")?.match(/[(][^)]+/g);
        const starts = moved ?? part.getAttribute("d").match(/M[^A-Z]+/g);
        return starts.map((text) => text.slice(1).split(",").map(Number));
    })"""
    before = graph(page, name).evaluate(places)
    page.locator("#step").fill("7")
    expect_step(page, 7)
    quick = graph(page, name).evaluate(places)
    graph(page, name).evaluate("(graph) => Plotly.redraw(graph).then(() => null)")
    assert_allclose(quick, graph(page, name).evaluate(places), atol=0.02)
    assert quick != before


def test_the_axes_widen_when_the_slider_passes_their_end(visit):
    page = visit("n=64&panels=split,sigma")
    page.locator("#step").fill("28")
    expect(panel(page, "split").locator(".cursor")).to_be_visible()
    assert graph(page, "sigma").evaluate("(graph) => graph._fullLayout.xaxis.range[1]") > 28


def test_the_cursor_follows_zoom_and_resize(visit):
    page = visit("n=64&k=10")
    plot = graph(page, "error")

    def is_on_its_tick():
        boxes = [
            panel(page, "error").locator(part).bounding_box()
            for part in (".cursor", ".xtick text[data-unformatted='10']")
        ]
        return abs(np.diff([box["x"] + box["width"] / 2 for box in boxes])[0]) < 2

    assert is_on_its_tick()
    plot.evaluate("(graph) => Plotly.relayout(graph, {'xaxis.range': [8, 16]})")
    until(page, is_on_its_tick)
    page.set_viewport_size({"width": 1700, "height": 800})
    until(page, lambda: plot.locator(".main-svg").first.bounding_box()["width"] > 580 and is_on_its_tick())
    plot.evaluate("(graph) => Plotly.relayout(graph, {'xaxis.range': [12, 16]})")
    expect(panel(page, "error").locator(".cursor")).to_be_hidden()


def test_play_runs_to_the_end_and_best_step_comes_back(visit, server):
    page = visit("n=64&steps=8&k=6")
    page.get_by_role("button", name="Play").click()
    page.wait_for_url("**k=8")
    expect(page.get_by_role("button", name="Play")).to_be_visible()
    page.get_by_role("button", name="Best step").click()
    expect_step(page, server.json("api/run?n=64&steps=8")["methods"]["minres"]["best_k"])
    page.wait_for_url("**steps=8")


def test_a_click_chooses_a_step_and_a_double_click_returns_to_this_experiments_axes(visit):
    page = visit("n=64&steps=10")
    choose(page, "problem", "deriv2")
    plot = graph(page, "error")
    limits = "(graph) => [...graph._fullLayout.xaxis.range, ...graph._fullLayout.yaxis.range]"
    unzoomed, box = plot.evaluate(limits), plot.locator(".nsewdrag").bounding_box()
    plot.evaluate("(graph) => Plotly.relayout(graph, {'xaxis.range': [2, 5], 'yaxis.range': [-2, 0]})")
    page.mouse.dblclick(box["x"] + box["width"] / 2, box["y"] + 5, delay=50)
    until(page, lambda: np.allclose(plot.evaluate(limits), unzoomed))
    page.wait_for_timeout(500)  # or the next click would count as a third
    # Where the point is now, by the axes as they are drawn with whatever fonts there are.
    x, y = plot.evaluate("""(graph) => {
        const { xaxis, yaxis } = graph._fullLayout;
        const { left, top } = graph.querySelector(".nsewdrag").getBoundingClientRect();
        return [left + xaxis.c2p(2), top + yaxis.c2p(graph.data.find((trace) => trace.name === "MR-II").y[1])];
    }""")
    page.mouse.move(x, y)
    expect(page.locator(".hovertext")).to_be_visible()
    page.mouse.click(x, y)
    expect_step(page, 2)
