"""Every figure and every lesson step opens."""

from playwright.sync_api import expect

from semiconv.teaching.lessons import all_lessons
from semiconv.teaching.paper import FIGURES
from tests.browser.helpers import changing, curve, expect_step, type_into
from tests.harness import serving


def assert_drawn(page):
    expect(page.get_by_role("alert")).to_have_count(0)
    assert page.locator(".js-plotly-plot").count()
    assert page.evaluate(
        """() => [...document.querySelectorAll(".js-plotly-plot")].every((g) => g.querySelector(".trace path"))"""
    )
    assert page.evaluate("() => [...document.images].every((image) => image.naturalWidth)")


def test_every_figure_is_one_click(visit):
    page = visit("view=paper&noise=0.1")
    for number, figure in FIGURES.items():
        changing(page, page.get_by_role("link", name=f"Figure {number}:").click)
        expect(page.locator("#headline")).to_contain_text(f"Figure {number}.")
        expect(page.locator(".panel :is(.js-plotly-plot, img)")).to_have_count(len(figure.parts))
        expect(page.locator(".caption")).to_contain_text("These are the paper’s settings")
        assert_drawn(page)


def test_a_figure_follows_its_controls(visit, server):
    page = visit(FIGURES[1].link(1))
    changing(page, lambda: type_into(page, "Noise level", "0.02"))
    assert (
        curve(page, "(b) foxgood", "MR-II")
        == server.json("api/run?problem=foxgood&noise=0.02")["methods"]["mr2"]["error"]
    )
    expect(page.locator(".caption")).to_contain_text("You have changed noise")


def test_every_lesson_can_be_walked_through(visit):
    page = visit("view=lessons")
    for lesson in all_lessons(None).values():
        link = page.get_by_role("link", name=lesson.parts[0].title)
        for part in lesson.parts:
            changing(page, link.click)
            expect(page.locator(".lesson-card")).to_contain_text(part.title)
            expect(page.locator(".lesson-card")).to_contain_text("Try:")
            assert_drawn(page)
            link = page.locator(".lesson-card .primary")
        changing(page, link.click)


def test_a_lecturers_text_stays_text(visit, tmp_path):
    markup = "<img src=nothing.png> ![x](nothing.png)"
    (tmp_path / "mine.txt").write_text(f"# Mine\n## {markup}\nLink: n=32\n{markup}\nTry: {markup}")
    with serving(tmp_path, LESSONS_DIR=tmp_path) as server:
        page = visit("n=32&lesson=mine", base=server.url)
        assert page.locator(".lesson-card").inner_text().count(markup) == 3


def test_a_stop_in_the_table_goes_to_its_step(visit, server):
    page = visit("n=128&view=stopping")
    changing(page, page.locator(".stops tr", has_text="MR-II").get_by_role("button").first.click)
    expect_step(page, server.json("api/run?n=128")["methods"]["mr2"]["stops"]["discrepancy"])
    expect(page.get_by_role("heading", name="Where the rules stop MR-II")).to_be_visible()
