"""The table of results in the sidebar."""

from typing import Any

from dash import html
from dash.development.base_component import Component

from layouts.tables import method_row, table
from layouts.text import for_page
from semiconv.runs.experiment import Experiment
from semiconv.teaching.formatting import factor, percent
from semiconv.teaching.scoring import FULL, Verdict, verdict
from solvers.methods import METHODS
from solvers.rules.choice import RULES

BADGES = {"full": "good", "partial": "bad", "not yet": "mixed"}


def row(result: Verdict, judged: bool) -> Component:
    cells: list[Any] = [result.k, result.products]
    if judged:
        badge = result.regularization and html.Span(
            result.regularization, className=f"badge {BADGES[result.regularization]}"
        )
        error = None if result.error is None else percent(result.error)
        cells = [result.k, error, result.ratio and factor(result.ratio), result.products, badge]
    return method_row(result.method, [html.Td("–" if cell is None else cell) for cell in cells])


def footnotes(experiment: Experiment, rows: list[Verdict]) -> list[str]:
    settings, notes = experiment.settings, []
    if any(result.regularization for result in rows):
        notes.append(f"Regularization is full if the best error is at most {FULL} times TSVD’s, and else partial.")
    if any(result.regularization == "not yet" for result in rows):
        notes.append("“Not yet”: the error still falls at the last step.")
    if not experiment.traits.has_truth:
        notes.append("With no x_true, the rule Auto picks each step.")
    if any(METHODS[key].hybrid for key in settings.methods):
        if settings.rule == "best":
            notes.append("Hybrids pick their parameter by looking at x_true, which nobody can in practice.")
        else:
            notes.append(f"Hybrids pick their parameter by {RULES[settings.rule].label}.")
    histories = {
        key: experiment.history(key)
        for key in settings.methods
        if not METHODS[key].hybrid or METHODS[key].space not in settings.methods
    }
    notes += [
        f"{METHODS[key].label} ended at step {run.steps}. {run.status}"
        for key, run in histories.items()
        if run.steps < settings.steps
    ]
    return notes


def results(experiment: Experiment) -> list[Component]:
    rows, judged = [verdict(experiment, method) for method in experiment.settings.methods], experiment.traits.has_truth
    labels = (
        ["Best k", "Best error", "Over TSVD", "Products with A", "Regularizes"]
        if judged
        else ["Chosen k", "Products with A"]
    )
    return [
        table(["Method", *labels], [row(result, judged) for result in rows]),
        html.P(for_page(" ".join(footnotes(experiment, rows))), className="hint"),
    ]
