"""The paper's statements, tested over many noise draws."""

import numpy as np
from dash import html
from dash.development.base_component import Component

from layouts import panels
from layouts.figures.errors import error_spread
from layouts.tables import method_row, table
from layouts.text import for_page
from layouts.views.view import View
from semiconv.link import query
from semiconv.link.query import BadSetting
from semiconv.runs.experiment import Experiment
from semiconv.teaching.formatting import factor, listing
from semiconv.teaching.trials import Outcome, Trial, trial


def claim_row(outcome: Outcome, draws: int) -> Component:
    verdict = "good" if outcome.held == draws else "mixed" if outcome.held else "bad"
    statement = [html.B(for_page(outcome.claim.statement)), html.Small(for_page(outcome.claim.criterion))]
    failure = outcome.failure and html.A(f"seed {query.split(outcome.failure)['seed']}", href=f"?{outcome.failure}")
    return html.Tr(
        [
            html.Th(statement, scope="row"),
            html.Td(factor(float(np.median(outcome.figures)))),
            html.Td(html.Span(f"{outcome.held} of {draws}", className=f"badge {verdict}")),
            html.Td(failure or "none", className=None if failure else "muted"),
        ]
    )


def medians(result: Trial) -> Component:
    figures = [(key, spread.median_best_k, spread.median_ratio) for key, spread in result.spreads.items()]
    figures.append(("tsvd", result.tsvd_k, 1.0))
    rows = [method_row(key, [html.Td(f"{k:g}"), html.Td(factor(ratio))]) for key, k, ratio in figures]
    return panels.panel("Medians", table(["Method", "Best k", "Best error over TSVD’s"], rows))


def build(experiment: Experiment) -> View:
    try:
        result = trial(experiment)
    except BadSetting as obstacle:
        return View(str(obstacle), [], has_steps=False)
    outcomes = result.outcomes.values()
    always, never = (sum(outcome.held == count for outcome in outcomes) for count in (result.draws, 0))
    counts = {"every noise draw": always, "some draws": len(outcomes) - always - never, "no draw": never}
    tally = listing([f"{count} held in {where}" for where, count in counts.items() if count])
    headline = f"Of the paper’s {len(outcomes)} statements, {tally} on this problem."
    rows = [claim_row(outcome, result.draws) for outcome in outcomes]
    verdicts = table(["Statement and criterion", "Median", "Held in", "A failure"], rows)
    hint = f"The seeds run from {experiment.settings.seed} on. The median is that of the ratio in the criterion."
    parts = [
        panels.panel("The claims", verdicts, hint, kind="claims"),
        panels.plot_panel(error_spread(result, experiment.settings.methods)),
        medians(result),
    ]
    return View(headline, [panels.grid(parts, "trial")])
