"""The open part of a lesson."""

from dash import html
from dash.development.base_component import Component

from layouts.elements import setter
from layouts.text import for_page
from semiconv.link import query
from semiconv.link.query import BadSetting
from semiconv.runs.experiment import Experiment
from semiconv.teaching.lessons import Changes, Lesson, all_lessons

LONGEST_VALUE = 24


def open_lesson(experiment: Experiment) -> Lesson | None:
    """Raises `BadSetting` if the link names a lesson or a part that is not there."""
    settings = experiment.settings
    if settings.lesson is None or settings.view == "lessons":
        return None
    lesson = all_lessons(experiment.scheduler.config.lessons_dir).get(settings.lesson)
    if lesson is None:
        raise BadSetting("lesson", f"This server has no lesson “{settings.lesson}”.")
    if not lesson.parts:
        raise BadSetting("lesson", lesson.about)
    if settings.part > len(lesson.parts):
        raise BadSetting("part", f"part must be from 1 to {len(lesson.parts)} in this lesson.")
    return lesson


def with_its_panels(experiment: Experiment, lesson: Lesson) -> Experiment:
    """A link to a part that names no panels shows the part's own."""
    given = lesson.parts[experiment.settings.part - 1].given
    if experiment.settings.panels or "panels" not in given or query.read(given)[0].view != experiment.settings.view:
        return experiment
    return experiment.with_settings(panels=given["panels"])


def in_words(changes: Changes) -> str:
    """The values that a try sets. Its step goes unsaid, unless that is all."""
    said = {key: text for key, text in changes.items() if text and key != "k"} or changes
    return ", ".join(
        f"{key} {text or 'reset'}" if len(text or "") <= LONGEST_VALUE else key for key, text in said.items()
    )


def show_me(lesson: Lesson, number: int) -> list[Component | str]:
    tries = lesson.parts[number - 1].tries
    links: list[Component | str] = [" Show me:"] if len(tries) > 1 else []
    for changes in tries:
        words = in_words(changes)
        label = words if len(tries) > 1 else "Show me"
        links += [" ", html.A(label, href=f"?{lesson.link(number, changes)}", title=words, className="show-me")]
    return links


def lesson_card(lesson: Lesson, number: int) -> list[Component]:
    part, count = lesson.parts[number - 1], len(lesson.parts)
    onward = ("Next", lesson.link(number + 1)) if number < count else ("All lessons", "view=lessons")
    links = [
        html.A(onward[0], href=f"?{onward[1]}", rel="next", className="button primary"),
        html.A("Back", href=f"?{lesson.link(number - 1)}", rel="prev", className="button") if number > 1 else None,
        setter("Close", {"lesson": None, "part": None}),
    ]
    text = [
        html.H2([*for_page(part.title), html.Small(f"{lesson.title} · {number} of {count}")]),
        html.P(for_page(part.text)),
        html.P([html.B("Try: "), *for_page(part.task), *show_me(lesson, number)]) if part.task or part.tries else None,
    ]
    return [html.Div(text), html.Nav(links, title="Lesson")]
