"""The menu of scenes, and the notice on settings that spoil a blurred photo."""

from dash import html
from dash.development.base_component import Component

from layouts.elements import hint, set_button, set_menu
from layouts.views.explore import has_own_panels
from problems.imaging.images import IMAGES
from semiconv.runs.experiment import Experiment
from semiconv.teaching.photos import advice, shrinking_note
from semiconv.teaching.scenes import SCENES, SNAPSHOT


def scene_menu(experiment: Experiment) -> list[Component]:
    settings = experiment.settings
    if settings.problem != "blur":
        return []
    # A scene with no x_true has other panels than one with it.
    reset = {"panels": None} if has_own_panels(settings) else {}
    options = [
        (scene.title, scene.changes | (reset if settings.blurred or scene is SNAPSHOT else {}), scene.is_open(settings))
        for scene in SCENES
    ]
    if not any(is_open for *_, is_open in options):
        options.insert(0, ("Choose a scene…", {}, True))
    shrunk = settings.image not in IMAGES and not settings.blurred and shrinking_note(experiment)
    return [set_menu(options, "Scene"), *([hint(f"Your image is {shrunk}.")] if shrunk else [])]


def photo_notices(experiment: Experiment) -> list[Component]:
    found = advice(experiment)
    if found is None:
        return []
    buttons = [set_button(label, changes) for label, changes in found.remedies.items()]
    return [html.P([found.text, *buttons], className="notice", id="remedy")]
