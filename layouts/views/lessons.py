"""The list of lessons, and the card of the open one."""

from dash import html
from dash.development.base_component import Component

from layouts import panels
from layouts.text import for_page
from layouts.views.view import View
from semiconv.runs.experiment import Experiment
from semiconv.teaching.lessons import Lesson, all_lessons


def contents(lesson: Lesson) -> Component:
    links = [html.Li(html.A(part.title, href=f"?{lesson.link(number)}")) for number, part in enumerate(lesson.parts, 1)]
    return panels.panel(lesson.title, html.Div([html.P(for_page(lesson.about)), html.Ol(links)]), kind="lesson")


def build(experiment: Experiment) -> View:
    lessons = all_lessons(experiment.lab.config.lessons_dir).values()
    headline = "Each step of a lesson sets up the dashboard, says what to look at, and gives you one thing to try."
    return View(headline, [panels.grid([contents(lesson) for lesson in lessons], "cards")], has_steps=False)


def card(lesson: Lesson, number: int) -> Component:
    part, count = lesson.parts[number - 1], len(lesson.parts)
    links: list[Component] = []
    if number > 1:
        links.append(html.A("Back", href=f"?{lesson.link(number - 1)}", className="button"))
    if number < count:
        links.append(html.A("Next", href=f"?{lesson.link(number + 1)}", className="button primary"))
    else:
        links.append(html.A("All lessons", href="?view=lessons", className="button primary"))
    links.append(panels.setter("Close", {"lesson": None, "part": None}))
    text = [
        html.H2([part.title, html.Small(f"{lesson.title} · {number} of {count}")]),
        html.P(for_page(part.text)),
        html.P([html.B("Try: "), *for_page(part.task)]) if part.task else None,
    ]
    return html.Section([html.Div(text), html.Div(links, className="links")], className="lesson-card")
