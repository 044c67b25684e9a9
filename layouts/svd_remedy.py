"""The button that gives A a singular value decomposition, where a change of one setting does."""

from typing import Any

from dash import html

from layouts.elements import set_button
from layouts.text import rich_text
from semiconv.runs.experiment import Experiment
from semiconv.runs.problem_info import tomo_size_with_svd


def with_svd_remedy(text: str, experiment: Experiment) -> list[Any]:
    """Return a text on the missing decomposition as components, followed by the button if there is one."""
    settings, button = experiment.settings, None
    if settings.problem == "tomo":
        n = tomo_size_with_svd(settings.angles)
        label = f"Lower n to {n}"
        text = text.replace(f" {label}.", "")  # which the button now says
        button = set_button(label, {"n": n, "k": None})
    elif settings.problem == "blur" and not settings.blurred:  # a real photo's edges would ring
        button = set_button("Take the periodic boundary", {"boundary": "periodic", "k": None})
    return [html.Span(rich_text(text)), button]
