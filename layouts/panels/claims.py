"""The paper's statements, tested over many noise draws."""

from dataclasses import replace

import numpy as np
from dash import html
from dash.development.base_component import Component

from layouts import style
from layouts.elements import method_row, table, verdict_badge
from layouts.panels.errors import FORMULA
from layouts.panels.panel import HtmlBody, Panel, Unavailable
from layouts.plotting.axes import step_axis, valley_axis
from layouts.plotting.plot import Plot
from layouts.plotting.traces import band, level_line, method_line
from layouts.setting_names import describe_fault
from layouts.text import rich_text
from semiconv.link import query
from semiconv.link.query import BadSetting
from semiconv.runs.experiment import Experiment
from semiconv.teaching.formatting import count_of, factor
from semiconv.teaching.noise_draws import ClaimResults, score_claims
from semiconv.teaching.outcomes import Outcome


def claim_results(experiment: Experiment) -> ClaimResults:
    try:
        return score_claims(experiment)
    except BadSetting as reason:
        raise Unavailable(describe_fault(reason)) from None


def claim_row(outcome: Outcome) -> Component:
    claim, example = outcome.claim, outcome.counterexample
    small_print = html.Small(rich_text(f"{claim.criterion} {outcome.remark}".strip()))
    found = [outcome.found_text, html.Small(f"median {outcome.median_text}") if outcome.scored else None]
    verdict = [
        verdict_badge(outcome.agreement),
        html.Small(html.A(f"see seed {query.split(example)['seed']}", href=f"?{example}")) if example else None,
    ]
    statement = html.Th([*rich_text(claim.statement), small_print], scope="row")
    return html.Tr([statement, html.Td(outcome.expected_text), html.Td(found), html.Td(verdict)])


def draw_claims(result: ClaimResults) -> HtmlBody:
    rows = [claim_row(outcome) for outcome in result.outcomes.values()]
    hint = (
        f"Each statement is tested on {count_of(result.draws, 'noise draw')}, from the link’s seed on. The median is "
        "that of the ratio in its criterion. A seed’s link opens a draw that goes against what was expected."
    )
    return HtmlBody(table(["Statement and criterion", "The paper expects", "Found here", "Verdict"], rows), hint)


def draw_medians(result: ClaimResults) -> HtmlBody:
    medians = [(key, spread.median_best_k, spread.median_ratio) for key, spread in result.summaries.items()]
    medians.append(("tsvd", result.tsvd_k, 1.0))
    rows = [method_row(key, [html.Td(f"{k:g}"), html.Td(factor(ratio))]) for key, k, ratio in medians]
    return HtmlBody(table(["Method", "Best k", "Best error over TSVD’s"], rows), "")


def chosen_results(experiment: Experiment) -> ClaimResults:
    result = claim_results(experiment)
    chosen = {key: spread for key, spread in result.summaries.items() if key in experiment.settings.methods}
    return replace(result, summaries=chosen or result.summaries)


def draw_spread(result: ClaimResults) -> Plot:
    spreads = result.summaries.items()
    curves = [curve for _, spread in spreads for curve in (spread.low, spread.high)]
    x, y = step_axis(max(map(len, curves))), valley_axis(curves, result.tsvd_error)
    traces = [
        band(np.arange(1, len(each.low) + 1), each.low, each.high, key, style.translucent(style.colour(key), 0.2))
        for key, each in spreads
    ]
    traces += [method_line(each.median, key) for key, each in spreads]
    traces.append(level_line(result.tsvd_error, "TSVD’s median best", x, style.colour("tsvd")))
    hint = f"Lines are medians of {count_of(result.draws, 'draw')}. A band runs from the 10th to the 90th percentile."
    return Plot(traces, x, y, hint, FORMULA)


CLAIMS = Panel("claims", "The paper’s claims", claim_results, draw_claims)
MEDIANS = Panel("medians", "Medians over the draws", claim_results, draw_medians)
SPREAD = Panel("spread", "Error over the draws", chosen_results, draw_spread)
