"""The sidebar's text: what the problem is, and each method's result."""

from functools import lru_cache
from typing import Any

from dash import html

from layouts.elements import card_button
from layouts.markup import markup
from layouts.photos import scene_menu
from layouts.text import rich_text, typeset
from semiconv.link import relevance
from semiconv.runs.adapt_settings import why_inapplicable
from semiconv.runs.experiment import Experiment
from semiconv.teaching.formatting import percent, scientific
from semiconv.teaching.scoring import verdict
from solvers.methods.registry import METHODS

SMOOTH_NOTE = "All assume that x is smooth."
SO_FAR: dict[str, Any] = {"className": "so-far", "title": "The best step so far. More steps may do better."}
TRUTH_NOTE = "Hybrids pick their parameter by looking at x_true."


@lru_cache(maxsize=64)
def about(equation: str, sentence: str) -> str:
    more = card_button("More", "problem", title="What this problem models")
    return markup([typeset(equation), html.P([*rich_text(sentence), " ", more], className="hint")])


def result(experiment: Experiment, method: str) -> Any:
    if method not in experiment.settings.methods:
        reason = why_inapplicable(experiment.info, method)
        return reason and html.Small(rich_text(reason))
    found = verdict(experiment, method)
    step = "–"
    if found.k:
        step = f"{found.k:,}" if found.k < 10**5 else scientific(found.k)
    error = "" if found.error is None else percent(found.error)
    so_far = SO_FAR if found.is_best_so_far else {}
    return [html.Span(rich_text(step), **so_far), html.Span(rich_text(error))]


def regions(experiment: Experiment) -> dict[str, Any]:
    settings = experiment.settings
    entry = relevance.problem_entry(settings)
    notes = [SMOOTH_NOTE] if settings.smooth else []
    if settings.rule == "best" and "rule" in relevance.taken_options(settings):
        notes.append(TRUTH_NOTE)
    return {
        "about": None if settings.view == "paper" else [scene_menu(experiment), about(entry.equation, entry.about)],
        "results-title": "best k, error" if experiment.info.has_truth else "k by Auto",
        "footnotes": rich_text(" ".join(notes)) if notes else None,
        **{f"result-{method}": result(experiment, method) for method in METHODS},
    }
