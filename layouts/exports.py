"""The export menu."""

from dash import html
from dash.development.base_component import Component

from layouts.elements import attributes, hint
from semiconv.runs.experiment import Experiment
from semiconv.runs.images import pictured

FILES = {
    "curves.csv": "Curves (.csv)",
    "semiconv.npz": "Problem and results (.npz)",
    "semiconv.mat": "Problem and results (.mat)",
    "repeat.py": "Python script",
}
OF_IMAGES = {"restored.png": "Restored image (.png)", "run.gif": "Animation of the run (.gif)"}


def exports(experiment: Experiment) -> list[Component]:
    files = FILES | OF_IMAGES if experiment.traits.image_shape else FILES
    keys = f"{experiment.query}&show={pictured(experiment)}"
    links = [
        html.A(label, href=f"export/{name}?{keys}", download=name, **attributes(data_action="download"))
        for name, label in files.items()
    ]
    return [*links, hint("To save a plot as SVG or PNG, open its “?”.")]
