"""The Lessons tab: the list of lessons."""

from dash import html
from dash.development.base_component import Component

from layouts.text import rich_text
from layouts.views.view import View
from semiconv.runs.experiment import Experiment
from semiconv.teaching import headlines
from semiconv.teaching.lessons import Lesson, all_lessons


def contents(lesson: Lesson) -> Component:
    parts = enumerate(lesson.parts, 1)
    links = [html.Li(html.A(rich_text(part.title), href=f"?{lesson.link(number)}")) for number, part in parts]
    return html.Section([html.H2(lesson.title), html.P(rich_text(lesson.about)), html.Ol(links)])


def build(experiment: Experiment) -> View:
    lessons = all_lessons(experiment.scheduler.config.lessons_dir).values()
    return View(headlines.LESSONS, [], {"contents": [contents(lesson) for lesson in lessons]}, has_steps=False)
