"""The sidebar's text: what the problem is, and each method's result."""

from functools import lru_cache
from typing import Any

from dash import html
from dash.development.base_component import Component

from layouts.elements import card_button, set_menu
from layouts.markup import markup
from layouts.photos import scene_menu
from layouts.text import rich_text, typeset
from semiconv.link import relevance
from semiconv.link.settings import Settings
from semiconv.runs.adapt_settings import why_inapplicable
from semiconv.runs.experiment import Experiment
from semiconv.teaching.error_sources import wrong_model_note
from semiconv.teaching.formatting import number, percent, scientific
from semiconv.teaching.kernels import PRESETS
from semiconv.teaching.scoring import verdict
from solvers.methods.registry import METHODS

SMOOTH_NOTE = "All assume that x is smooth."
SO_FAR: dict[str, Any] = {"className": "so-far", "title": "The best step so far. More steps may do better."}
TRUTH_NOTE = "Hybrids pick their parameter by looking at x_true."


@lru_cache(maxsize=64)
def about(equation: str, sentence: str) -> str:
    more = card_button("More", "problem", title="What this problem models")
    return markup([typeset(equation), html.P([*rich_text(sentence), " ", more], className="hint")])


def preset_menu(settings: Settings) -> Component | None:
    if settings.problem != "kernel":
        return None
    options = [(each.title, each.changes(settings), each.kernel == settings.kernel) for each in PRESETS]
    if not any(is_open for *_, is_open in options):
        options.insert(0, ("Your own kernel", {}, True))
    return set_menu(options, "Preset")


def formulas_as_read(settings: Settings) -> dict[str, Any]:
    """Return the typeset formulas that stand under their boxes."""
    keys = relevance.problem_keys(settings)
    return {
        "read-kernel": typeset(relevance.kernel_latex(settings.kernel)) if "kernel" in keys else None,
        "read-truth": typeset(relevance.truth_latex(settings.truth)) if "truth" in keys else None,
    }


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
    lam = html.Small(rich_text(f"λ = {number(found.lambda_)}")) if found.lambda_ else None
    return [html.Span(rich_text(step), **so_far), html.Span(rich_text(error)), lam]


def regions(experiment: Experiment) -> dict[str, Any]:
    settings = experiment.settings
    entry = relevance.problem_entry(settings)
    notes = [SMOOTH_NOTE] if settings.smooth else []
    if settings.rule == "best" and "rule" in relevance.taken_options(settings):
        notes.append(TRUTH_NOTE)
    if settings.mismatch:
        notes.append(wrong_model_note(experiment))
    description = [scene_menu(experiment), preset_menu(settings), about(entry.equation, entry.about)]
    return {
        "about": None if settings.view == "paper" else description,
        **formulas_as_read(settings),
        "results-title": "best k, error" if experiment.info.has_truth else "k by Auto",
        "footnotes": rich_text(" ".join(notes)) if notes else None,
        **{f"result-{method}": result(experiment, method) for method in METHODS},
    }
