"""The Lessons tab: the list of lessons."""

from dash import html
from dash.development.base_component import Component

from layouts.text import rich_text
from layouts.views.view import View
from semiconv.runs.experiment import Experiment
from semiconv.teaching import headlines
from semiconv.teaching.lessons import Lesson, all_lessons


def contents(place: int, lesson: Lesson) -> Component:
    parts = enumerate(lesson.parts, 1)
    links = [html.Li(html.A(rich_text(part.title), href=f"?{lesson.link(number)}")) for number, part in parts]
    return html.Section([html.H2(f"{place}. {lesson.title}"), html.P(rich_text(lesson.about)), html.Ol(links)])


def build(experiment: Experiment) -> View:
    lessons = all_lessons(experiment.scheduler.config.lessons_dir).values()
    sections = [contents(place, lesson) for place, lesson in enumerate(lessons, 1)]
    return View(headlines.LESSONS, [], {"contents": sections}, has_steps=False)
