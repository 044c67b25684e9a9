"""The methods' results, and what each stopping rule loses."""

from dataclasses import dataclass

from dash import html
from dash.development.base_component import Component

from layouts.elements import hint, method_row, set_button, table
from layouts.panels.panel import HtmlBody, Panel
from layouts.text import rich_text
from semiconv.runs.experiment import Experiment
from semiconv.teaching import remarks, rule_remarks
from semiconv.teaching.formatting import number, percent
from semiconv.teaching.scoring import Verdict, verdict
from solvers.rules.choice import RULES, STOPPING_RULES

BADGES = {"full": "good", "partial": "bad", "fails": "bad"}


@dataclass(frozen=True)
class Results:
    verdicts: list[Verdict]
    footnotes: list[str]
    labels: dict[str, str]


def labels(experiment: Experiment) -> dict[str, str]:
    return {method: experiment.label(method) for method in experiment.settings.methods}


def results(experiment: Experiment) -> Results:
    verdicts = [verdict(experiment, key) for key in experiment.settings.methods]
    return Results(verdicts, remarks.footnotes(experiment), labels(experiment))


def cells(result: Verdict) -> dict[str, str | Component | None]:
    word = result.regularization
    step = f"{result.k:,}{'+' if result.is_best_so_far else ''}" if result.k else None
    return {
        "Best k" if result.error is not None else "Chosen k": step,
        "λ": html.Span(rich_text(number(result.lambda_))) if result.lambda_ else None,
        "Error": None if result.error is None else percent(result.error),
        "Over TSVD": result.ratio_text,
        "Products with A": f"{result.products:,}" if result.products else None,
        "Regularizes": word and html.Span(word, className=f"badge {BADGES.get(word, 'mixed')}"),
    }


def draw_results(numbers: Results) -> HtmlBody:
    rows = {result.method: cells(result) for result in numbers.verdicts}
    names = dict.fromkeys(name for row in rows.values() for name in row)
    columns = [name for name in names if any(row.get(name) for row in rows.values())]
    lines = [
        method_row(method, [html.Td(row.get(name) or "–") for name in columns], numbers.labels[method])
        for method, row in rows.items()
    ]
    return HtmlBody([table(["Method", *columns], lines), hint(" ".join(numbers.footnotes))], "")


@dataclass(frozen=True)
class Losses:
    stops: dict[str, list[rule_remarks.StopCell]]
    labels: dict[str, str]
    title: str
    hint: str


def losses(experiment: Experiment) -> Losses:
    methods = experiment.judged_methods
    stops = {key: [rule_remarks.stop_cell(experiment, key, rule) for rule in STOPPING_RULES] for key in methods}
    return Losses(stops, labels(experiment) | {"tikhonov": "Tikhonov’s λ"}, *rule_remarks.stops_caption(experiment))


def stop_cell(method: str | None, stop: rule_remarks.StopCell) -> Component:
    """Return the cell whose button shows a rule's choice, for this method if there are several."""
    if stop.lambda_:
        choice, changes = number(stop.lambda_), {"lambda": float(f"{stop.lambda_:.3g}")}
    elif stop.k:
        choice, changes = f"{stop.k:,}", {"k": stop.k}
    else:
        return html.Td(html.Small(stop.text))
    label = [html.B(rich_text(choice)), html.Span(stop.text)]
    return html.Td(set_button(label, {"show": method, **changes}, className="plain"))


def draw_losses(numbers: Losses) -> HtmlBody:
    columns = ["Method", *(RULES[rule].label for rule in STOPPING_RULES)]
    is_alone = len(numbers.stops) == 1
    rows = [
        method_row(key, [stop_cell(None if is_alone else key, stop) for stop in stops], numbers.labels[key])
        for key, stops in numbers.stops.items()
    ]
    return HtmlBody([table(columns, rows), hint(numbers.hint)], "", title=numbers.title)


RESULTS = Panel("results", "Results", results, draw_results)
LOSSES = Panel("losses", "Table of stopping rules", losses, draw_losses)
