"""Every figure and every lesson step opens."""

import pytest
from playwright.sync_api import expect

from semiconv.teaching.lessons import all_lessons
from semiconv.teaching.paper import FIGURES
from tests.browser.helpers import (
    PROJECTOR,
    changing,
    curve,
    expect_step,
    flaws,
    panel_names,
    share_inside_axes,
    type_into,
)
from tests.harness import serving


def assert_drawn(page):
    expect(page.get_by_role("alert")).to_have_count(0)
    expect(page.locator(".panel.reason")).to_have_count(0)
    assert page.evaluate(
        """() => [...document.querySelectorAll(".js-plotly-plot")].every((g) => g.querySelector(".trace path"))"""
    )
    assert page.evaluate("() => [...document.images].every((image) => image.naturalWidth)")


def test_every_figure_is_one_click(visit):
    page = visit("view=paper&noise=0.1", viewport=PROJECTOR)
    for number, figure in FIGURES.items():
        changing(page, page.get_by_role("link", name=f"Figure {number}:").click)
        expect(page.locator("#headline")).to_contain_text(f"Figure {number}.")
        expect(page.locator(".panel")).to_have_count(len(figure.parts))
        expect(page.locator("#caption")).to_contain_text("These are the paper’s settings")
        assert_drawn(page)
        assert flaws(page) == [], number


def test_a_figure_follows_its_controls(visit, server):
    page = visit(FIGURES[1].link(1))
    changing(page, lambda: type_into(page, "Noise level", "0.02"))
    assert curve(page, "error", "MR-II") == server.json("api/run?problem=foxgood&noise=0.02")["methods"]["mr2"]["error"]
    expect(page.locator("#caption")).to_contain_text("You have changed Noise level")


@pytest.mark.parametrize("name", all_lessons(None))
def test_a_lesson_can_be_given_on_a_projector(visit, name):
    lesson, page = all_lessons(None)[name], visit("view=lessons", viewport=PROJECTOR)
    link = page.get_by_role("link", name=lesson.parts[0].title, exact=True)
    for part in lesson.parts:
        changing(page, link.click)
        expect(page.locator("#lesson")).to_contain_text("Try:")
        assert panel_names(page) == part.given["panels"].split(",")
        for shown in page.locator("#lesson, .panel").all():
            expect(shown).to_be_in_viewport(ratio=0.99)
        if page.locator(".graph").count():
            under_pictures = "compare-best" in part.given["panels"]  # which then make the point
            assert share_inside_axes(page) >= (0.1 if under_pictures else 0.3), part.title
        assert_drawn(page)
        assert flaws(page) == [], part.title
        link = page.locator("#lesson .primary")
    changing(page, link.click)
    expect(page.locator("#contents")).to_contain_text(lesson.title)


def test_the_clicker_goes_through_a_lesson_in_present(visit):
    lesson = all_lessons(None)["2-semi-convergence"]
    page = visit(f"{lesson.link(1)}&present=1&k=200", viewport=PROJECTOR)
    changing(page, lambda: page.keyboard.press("PageDown"))
    expect(page.locator("#lesson")).to_contain_text(lesson.parts[1].title)
    assert "present=1" in page.url
    assert flaws(page, smallest=18) == []


def test_a_lecturers_text_stays_text(visit, tmp_path):
    markup = "<img src=nothing.png> ![x](nothing.png)"
    (tmp_path / "mine.txt").write_text(f"# Mine\n## {markup}\nLink: n=32\n{markup}\nTry: {markup}")
    with serving(tmp_path, LESSONS_DIR=tmp_path) as server:
        page = visit("n=32&lesson=mine", base=server.url)
        assert page.locator("#lesson").inner_text().count(markup) == 3


def test_a_stop_in_the_table_goes_to_its_step(visit, server):
    page = visit("n=128&view=stopping")
    changing(page, page.locator("[data-panel=losses] tr", has_text="MR-II").get_by_role("button").first.click)
    expect_step(page, server.json("api/run?n=128")["methods"]["mr2"]["stops"]["discrepancy"])
    expect(page.locator("[data-panel=stops] option:checked")).to_have_text("MR-II")
