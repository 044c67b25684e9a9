"""The export menu."""

from dash import html
from dash.development.base_component import Component

from layouts.elements import attributes, hint
from layouts.lesson_card import lessons_in_view
from problems.imaging.images import IMAGES
from semiconv.link import query
from semiconv.link.settings import Settings
from semiconv.runs.animation import can_animate
from semiconv.runs.experiment import Experiment
from semiconv.teaching.rates import why_no_rates

FILES = {
    "curves.csv": "Curves (.csv)",
    "solution.csv": "Solution (.csv)",
    "semiconv.npz": "Problem and results (.npz)",
    "semiconv.mat": "Problem and results (.mat)",
    "repeat.py": "Python script",
}


def shows_upload(settings: Settings) -> bool:
    """Whether the run, or the pinned one, is of the user's own data."""
    is_own = settings.problem == "upload" or (settings.problem == "blur" and settings.image not in IMAGES)
    return is_own or bool(settings.pin and shows_upload(query.read(query.split(settings.pin))[0]))


def page_shows_upload(experiment: Experiment) -> bool:
    """Whether a saved page would show the user's own data: in this run, or in a lesson that it holds."""
    parts = [part for lesson in lessons_in_view(experiment) for part in lesson.parts]
    links = [query.with_changes(part.given, **changes) for part in parts for changes in ({}, *part.tries)]
    return shows_upload(experiment.settings) or any(shows_upload(query.read(link)[0]) for link in links)


def interactive_page(experiment: Experiment) -> list[Component]:
    """Return the menu's entry for a saved page. Its address has the whole link, less any bad values."""
    link = query.join(query.with_changes(experiment.given, **{fault.key: None for fault in experiment.faults}))
    name = f"semiconv-{experiment.settings.problem}.html"
    warning = [hint("That file shows your data to whoever has it.")] if page_shows_upload(experiment) else []
    options = attributes(data_action="savePage")
    return [html.A("Interactive page (.html)", href=f"export/page.html?{link}", download=name, **options), *warning]


def exports(experiment: Experiment) -> list[Component]:
    files = dict(FILES)
    if experiment.info.image_shape:
        files["restored.png"] = "Restored image (.png)"
    if experiment.info.image_shape and can_animate(experiment):
        files["run.gif"] = "Animation of the run (.gif)"
    if not why_no_rates(experiment):
        files["rates.csv"] = "Error against the noise (.csv)"
    keys = f"{experiment.query}&show={experiment.pictured_method}"
    links = [
        html.A(label, href=f"export/{name}?{keys}", download=name, **attributes(data_action="download"))
        for name, label in files.items()
    ]
    return [*interactive_page(experiment), *links, hint("To save a plot as SVG or PNG, open its “?”.")]
