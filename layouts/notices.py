"""The messages above the plots, and the export menu."""

from collections.abc import Iterable

from dash import html
from dash.development.base_component import Component

from layouts import panels
from layouts.views.lessons import card
from semiconv.runs.experiment import Experiment
from semiconv.teaching.lessons import all_lessons


def problem_notice(message: str) -> Component:
    return html.P(message, className="notice fault", role="alert")


def fault_notices(faults: Iterable[Exception]) -> list[Component]:
    return [problem_notice(f"{fault} A value that works is used in its place.") for fault in faults]


def lesson_notice(experiment: Experiment) -> list[Component]:
    settings = experiment.settings
    if settings.lesson is None or settings.view == "lessons":
        return []
    lesson = all_lessons(experiment.lab.config.lessons_dir).get(settings.lesson)
    if lesson is None:
        return [problem_notice(f"This server has no lesson “{settings.lesson}”.")]
    if settings.part > len(lesson.parts):
        return [
            problem_notice(
                f"part must be from 1 to {len(lesson.parts)} in this lesson." if lesson.parts else lesson.about
            )
        ]
    return [card(lesson, settings.part)]


def notices(experiment: Experiment) -> list[Component]:
    notes = [html.P(" ".join(experiment.notes), className="notice")] if experiment.notes else []
    return [*fault_notices(experiment.faults), *lesson_notice(experiment), *notes]


def exports(experiment: Experiment) -> list[Component]:
    files = {
        "curves.csv": "Curves (.csv)",
        "semiconv.npz": "Problem and results (.npz)",
        "semiconv.mat": "Problem and results (.mat)",
        "repeat.py": "Python script",
    }
    if experiment.traits.image_shape:
        files["restored.png"] = "Restored image (.png)"
    keys = f"{experiment.query}&show={experiment.settings.show}"
    links = [
        html.A(label, href=f"export/{name}?{keys}", download=name, **panels.attributes(data_action="download"))
        for name, label in files.items()
    ]
    return [*links, html.P("Each plot has its own SVG and PNG buttons.", className="hint")]
