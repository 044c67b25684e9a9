"""The step slider."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from playwright.sync_api import expect

import problems
from solvers import solve
from tests.browser.helpers import choose, curve, expect_step, graph, hold_requests, until
from tests.harness import settle


def test_a_move_changes_the_solution_with_no_request_and_no_other_redraw(visit):
    page, requests = visit("n=64"), []
    page.wait_for_timeout(1000)  # a new graph is drawn once more, at its final size
    page.on("request", lambda request: requests.append(request.url))
    page.evaluate("""() => {
        window.redrawn = new Set();
        const graphs = document.querySelectorAll(".js-plotly-plot");
        graphs.forEach((graph, i) => graph.on("plotly_afterplot", () => redrawn.add(i)));
    }""")
    page.locator("#step").fill("2")
    page.locator("h1").click(position={"x": 300, "y": 5})
    page.keyboard.press("ArrowRight")
    expect_step(page, 3)
    problem = problems.gravity(64)
    assert_allclose(
        curve(page, "Solution", "MR-II"), solve(problem.A, problems.add_noise(problem.b, 1e-3)).solution(3), atol=1e-6
    )
    page.wait_for_function("() => redrawn.size")
    assert page.evaluate("[...redrawn]") == [3]
    assert requests == []


@pytest.mark.parametrize(("keys", "title"), [("n=64", "Solution"), ("n=64&view=theory", "Filter factors")])
def test_the_quickly_drawn_lines_are_where_plotly_puts_them(visit, keys, title):
    page = visit(keys)
    quick, proper, before = graph(page, title).evaluate("""async (graph) => {
        const lines = () => [...graph.querySelectorAll(".js-line[d^=M]")];
        const starts = () => lines().flatMap((line) => line.getAttribute("d").match(/M[^A-Z]+/g));
        const points = () => starts().map((text) => text.slice(1).split(",").map(Number));
        const before = points();
        semiconv.plots.moveTo(2);
        const quick = points();
        await Plotly.redraw(graph);
        return [quick, points(), before];
    }""")
    assert_allclose(quick, proper, atol=0.02)
    assert quick != before


def test_the_cursor_follows_zoom_and_resize(visit):
    page = visit("n=64&k=10")
    plot = graph(page, "Relative error")

    def is_on_its_tick():
        boxes = [plot.locator(part).bounding_box() for part in (".cursor", ".xtick text[data-unformatted='10']")]
        return abs(np.diff([box["x"] + box["width"] / 2 for box in boxes])[0]) < 2

    assert is_on_its_tick()
    plot.evaluate("(graph) => Plotly.relayout(graph, {'xaxis.range': [8, 16]})")
    until(page, is_on_its_tick)
    page.set_viewport_size({"width": 1700, "height": 800})
    until(page, lambda: plot.locator(".main-svg").first.bounding_box()["width"] > 580 and is_on_its_tick())
    plot.evaluate("(graph) => Plotly.relayout(graph, {'xaxis.range': [12, 16]})")
    expect(plot.locator(".cursor")).to_be_hidden()


def test_play_runs_to_the_end_and_best_step_comes_back(visit, server):
    page = visit("n=64&steps=8&k=6")
    page.get_by_role("button", name="Play").click()
    page.wait_for_url("**k=8")
    expect(page.get_by_role("button", name="Play")).to_be_visible()
    page.get_by_role("button", name="Best step").click()
    expect_step(page, server.json("api/run?n=64&steps=8")["methods"]["minres"]["best_k"])
    page.wait_for_url("**steps=8")


def test_play_waits_for_each_image(visit):
    page = visit("problem=blur&n=32&k=1")
    held = hold_requests(page, "**/restored.png*")
    page.get_by_role("button", name="Play").click()
    page.wait_for_timeout(1500)
    expect_step(page, 1)
    assert [route.request.url.split("&")[-1] for route in held] == ["k=2"]
    page.get_by_role("button", name="Pause").click()
    held[0].continue_()
    page.unroute("**/restored.png*")
    expect_step(page, 2)
    settle(page)
    assert page.get_by_alt_text("Restored").get_attribute("src").endswith("k=2")


def test_a_click_chooses_a_step_and_a_double_click_returns_to_this_experiments_axes(visit):
    page = visit("n=64&steps=10")
    choose(page, "problem", "deriv2")
    plot = graph(page, "Relative error")
    limits = "(graph) => [...graph._fullLayout.xaxis.range, ...graph._fullLayout.yaxis.range]"
    unzoomed, box = plot.evaluate(limits), plot.locator(".nsewdrag").bounding_box()
    plot.evaluate("(graph) => Plotly.relayout(graph, {'xaxis.range': [2, 5], 'yaxis.range': [-2, 0]})")
    page.mouse.dblclick(box["x"] + 300, box["y"] + 5, delay=50)
    until(page, lambda: np.allclose(plot.evaluate(limits), unzoomed))
    page.wait_for_timeout(500)  # or the next click would count as a third
    mark = graph(page, "against σ").locator(".point").nth(1).bounding_box()
    page.mouse.move(mark["x"] + 2, mark["y"] + 2)
    expect(page.locator(".hovertext")).to_be_visible()
    page.mouse.click(mark["x"] + 2, mark["y"] + 2)
    expect_step(page, 2)
