"""The open part of a lesson."""

from dash import html
from dash.development.base_component import Component

from layouts.elements import set_button
from layouts.setting_names import describe_setting
from layouts.text import rich_text
from semiconv.link import query
from semiconv.link.query import BadSetting
from semiconv.runs.experiment import Experiment
from semiconv.teaching.lessons import Changes, Lesson, all_lessons


def open_lesson(experiment: Experiment) -> Lesson | None:
    """Return the lesson that the link has open, if any. Raise `BadSetting` if it or its part does not exist."""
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


def lessons_in_view(experiment: Experiment) -> list[Lesson]:
    """Return the open lesson, or on the Lessons tab all of them. A saved page holds these."""
    settings = experiment.settings
    if settings.view != "lessons" and not settings.lesson:
        return []
    lessons = all_lessons(experiment.scheduler.config.lessons_dir).values()
    return [lesson for lesson in lessons if settings.view == "lessons" or lesson.name == settings.lesson]


def with_lesson_panels(experiment: Experiment, lesson: Lesson) -> Experiment:
    """Return the experiment with the panels of the lesson's part, unless the link names its own."""
    given = lesson.parts[experiment.settings.part - 1].given
    if experiment.settings.panels or "panels" not in given or query.read(given)[0].view != experiment.settings.view:
        return experiment
    return experiment.with_settings(panels=given["panels"])


def describe_try(link: str, changes: Changes) -> str:
    """Return the values that a Try link sets, in words. Its step is left out, unless that is all that it sets."""
    settings = query.read(query.split(link))[0]
    keys = [key for key in changes if key != "k"] or ["k"]
    return ", ".join(describe_setting(key, settings) for key in keys)


def show_me_links(lesson: Lesson, number: int) -> list[Component | str]:
    tries = lesson.parts[number - 1].tries
    links: list[Component | str] = [" Show me:"] if len(tries) > 1 else []
    for changes in tries:
        link = lesson.link(number, changes)
        words = describe_try(link, changes)
        label = rich_text(words) if len(tries) > 1 else "Show me"
        links += [" ", html.A(label, href=f"?{link}", title=words, className="show-me")]
    return links


def lesson_card(lesson: Lesson, number: int) -> list[Component]:
    part, count = lesson.parts[number - 1], len(lesson.parts)
    label, target = ("Next", lesson.link(number + 1)) if number < count else ("All lessons", "view=lessons")
    links = [
        html.A(label, href=f"?{target}", rel="next", className="button primary"),
        html.A("Back", href=f"?{lesson.link(number - 1)}", rel="prev", className="button") if number > 1 else None,
        set_button("Close", {"lesson": None, "part": None}),
    ]
    text = [
        html.H2([*rich_text(part.title), html.Small(f"{lesson.title} · {number} of {count}")], tabIndex=-1),
        html.P(rich_text(part.text)),
    ]
    if part.task or part.tries:
        text.append(html.P([html.B("Try: "), *rich_text(part.task), *show_me_links(lesson, number)]))
    return [html.Div(text), html.Nav(links, title="Lesson")]
