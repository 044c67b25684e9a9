"""All that the page shows for one link, in the form that assets/scripts/loader.js takes."""

from typing import Any

from dash import html

from layouts import cards, grid, notices, sidebar
from layouts.control_states import shown_keys
from layouts.controls import KEYS
from layouts.exports import exports
from layouts.lesson_card import lesson_card, open_lesson, with_lesson_panels
from layouts.markup import markup
from layouts.picker import picker
from layouts.pinning import pin_controls, pin_of
from layouts.setting_names import describe_fault, describe_setting
from layouts.text import rich_html, rich_text
from layouts.views import build_view
from layouts.views.view import View
from semiconv.link import query
from semiconv.link.query import BadSetting
from semiconv.link.settings import VIEWS, Settings
from semiconv.runs.experiment import Experiment
from semiconv.teaching.lessons import Lesson
from semiconv.teaching.narration import step_sentences
from semiconv.uploads.store import MissingUpload
from solvers.methods.registry import METHODS

Screen = dict[str, Any]

REGIONS = (
    *("notices", "lesson", "headline", "contents", "picker", "exports"),
    *("about", "caption", "welcome", "pin", "results-title", "footnotes", "read-kernel", "read-truth"),
    *(f"result-{method}" for method in METHODS),
)
"""The ids of the page's parts that are filled with markup."""


def as_regions(parts: dict[str, Any]) -> dict[str, str]:
    return {name: str(markup(parts.get(name))) for name in REGIONS}


def steps(experiment: Experiment, view: View) -> dict[str, Any]:
    """Return the slider's steps and where it starts. On a tab with no headline, each step has a sentence too."""
    return {
        "slider_steps": experiment.slider_steps(),
        "best": experiment.best_step(experiment.shown_method),
        "asked": experiment.given.get("k"),
        "k": experiment.step(),
        "sentences": None if view.headline else list(map(rich_html, step_sentences(experiment))),
    }


def window_title(settings: Settings, lesson: Lesson | None) -> str:
    """Return the window's title, which names the lesson's part, or else the problem and the tab."""
    if lesson:
        names = [lesson.parts[settings.part - 1].title, lesson.title]
    else:
        subject = {"paper": f"Figure {settings.figure}", "lessons": ""}.get(settings.view, settings.problem)
        names = [subject, VIEWS[settings.view]]
    return " · ".join(filter(None, [*names, "semiconv"]))


def all_settings(experiment: Experiment) -> str:
    """Return the run's settings in words, for a printed page, which has no controls."""
    shown = shown_keys(experiment.settings, experiment.info).intersection(KEYS)
    keys = [key for key in query.split(experiment.query) if key in shown]
    return f"Settings: {'; '.join(describe_setting(key, experiment.settings) for key in keys)}."


def screen(experiment: Experiment, card: object = None) -> Screen:
    faults, lesson, pin = [], None, None
    try:
        lesson = open_lesson(experiment)
    except BadSetting as fault:
        faults.append(str(fault))
    try:
        pin = pin_of(experiment)
    except (BadSetting, MissingUpload) as fault:
        faults.append(f"The pinned run cannot be shown. {describe_fault(fault)}")
    experiment = with_lesson_panels(experiment, lesson) if lesson else experiment
    view = build_view(experiment)
    parts = {
        "notices": [*map(notices.fault_notice, faults), *notices.notices(experiment)],
        "lesson": lesson and lesson_card(lesson, experiment.settings.part),
        "headline": rich_text(view.headline),
        "picker": picker(experiment.info, tuple(cell.name for cell in view.cells if not cell.link)),
        "exports": exports(experiment),
        "pin": pin_controls(experiment, pin),
    }
    regions = as_regions(parts | sidebar.regions(experiment) | view.regions)
    if not view.headline:
        del regions["headline"]  # the step slider writes it
    return {
        "title": window_title(experiment.settings, lesson),
        "settings": all_settings(experiment) if view.cells else "",
        "regions": regions,
        "rows": grid.in_rows(grid.tiles(view.cells, pin)),
        "steps": steps(experiment, view) if view.has_steps else None,
        "card": cards.card(experiment, card),
    }


def error_screen(message: str) -> Screen:
    way_out = html.A("Start again with a built-in problem", href="?", className="button primary")
    regions = as_regions({"notices": notices.fault_notice(message), "contents": html.P(way_out)})
    title = "This link cannot be shown · semiconv"
    return {"title": title, "settings": "", "regions": regions, "rows": [], "steps": None, "card": None}
