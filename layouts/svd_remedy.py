"""The button that gives A a singular value decomposition, where a change of one setting does."""

from typing import Any

from dash import html

from layouts.elements import set_button
from layouts.text import rich_text
from semiconv.runs.experiment import Experiment
from semiconv.runs.problem_info import tomo_size_with_svd


def with_svd_remedy(text: str, experiment: Experiment) -> list[Any]:
    """Return a text as components. If it says that A has no decomposition, the button follows it."""
    settings, button = experiment.settings, None
    if experiment.info.why_no_svd.removeprefix("This ") not in text:
        return [html.Span(rich_text(text))]
    if settings.problem == "tomo":
        n = tomo_size_with_svd(settings.angles)
        text = text.replace(f" Lower n to {n}.", "")
        button = set_button(f"Lower n to {n}", {"n": n, "k": None})
    elif settings.problem == "blur" and not settings.blurred:  # a real photo's edges would ring
        button = set_button("Take the periodic boundary", {"boundary": "periodic", "k": None})
    return [html.Span(rich_text(text)), button]
