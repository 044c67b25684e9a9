"""With a plotly.js in which the private fields that the scripts read have other names."""

from pathlib import Path

import plotly
from numpy.testing import assert_allclose
from playwright.sync_api import expect

import problems
from solvers import solve
from tests.browser.helpers import curve, expect_step, graph, panel, until

SOURCE = Path(plotly.__file__).with_name("package_data") / "plotly.min.js"


def test_plotly_then_draws_the_steps_the_cursor_and_the_names(visit):
    renamed = SOURCE.read_text("utf-8").replace("_fullLayout", "_renamed")

    def serve(page):
        page.route("**/plotly*.js*", lambda route: route.fulfill(body=renamed, content_type="text/javascript"))

    page = visit("n=64&panels=error,solution,lcurve", before=serve)
    page.locator("#step").fill("3")
    expect_step(page, 3)
    until(page, lambda: graph(page, "error").evaluate("(graph) => graph.layout.shapes[0].x0") == 3)
    problem = problems.gravity(64)
    result = solve(problem.A, problems.add_noise(problem.b, 1e-3))
    assert_allclose(curve(page, "solution", "MR-II"), result.solution(3), atol=1e-4)
    assert graph(page, "lcurve").evaluate("({ data }) => data.at(-1).marker.symbol") == "circle-open"
    expect(panel(page, "error").locator(".legend")).to_contain_text("MR-II")


def test_the_installed_plotly_has_every_field_and_each_one_is_missed(visit):
    plot = graph(visit("n=64&panels=error"), "error")
    needed = plot.evaluate("""({ _fullLayout, _fullData }) => [
        { _fullLayout, _fullData },
        { _fullLayout },
        { _fullLayout, _fullData: [{}] },
        ...["c2p", "_offset", "_length"].map((field) => (
            { _fullData, _fullLayout: { ..._fullLayout, yaxis: { ..._fullLayout.yaxis, [field]: undefined } } }
        )),
    ].map(semiconv.fallback.isNeeded)""")
    assert needed == [False, *[True] * 5]
