"""What a problem or a method is, and the table of results. Each opens in a dialog."""

from typing import Any

from dash import html
from dash.development.base_component import Component

from layouts.board import Cell, tiles
from layouts.elements import hint
from layouts.markup import markup
from layouts.panels.tables import RESULTS
from layouts.text import for_page, typeset
from semiconv.link import relevance
from semiconv.runs.experiment import Experiment
from semiconv.teaching import headlines
from solvers.core.method import Method
from solvers.methods.registry import METHODS


def formula(latex: str) -> Component:
    return html.Div(typeset(latex), className="formula")


def of_problem(experiment: Experiment) -> list[Any]:
    entry, (rows, columns) = relevance.card(experiment.settings), experiment.info.shape
    symmetry = "symmetric" if experiment.info.symmetric else "not symmetric"
    return [
        html.H2(f"{experiment.settings.problem}: {entry.title}"),
        html.P(for_page(entry.models)),
        [formula(latex) for latex in (entry.equation, entry.kernel, entry.truth) if latex],
        hint(f"Here A is {rows:,} × {columns:,}, and {symmetry}. {entry.source}"),
    ]


def of_method(method: Method, label: str) -> list[Any]:
    facts = [html.Dt("Cost"), html.Dd(for_page(method.card.cost)), html.Dt("Source"), html.Dd(method.card.source)]
    return [html.H2(label), formula(method.card.formula), html.P(for_page(method.card.about)), html.Dl(facts)]


def of_results(experiment: Experiment) -> list[Any]:
    table: Any = RESULTS.draw(RESULTS.numbers(experiment))
    return [
        html.H2("Results"),
        html.P(for_page(headlines.explore(experiment))),
        html.Div(table.body, className="results"),
    ]


def card(experiment: Experiment, name: object) -> dict[str, Any] | None:
    """`name` is "problem", "results" or a method's key."""
    if name == "problem":
        names = ["psf", "true", "data"] if experiment.info.has_truth else ["psf", "data"]
        pictures = tiles([Cell(each, experiment) for each in names])
        return {"text": markup(of_problem(experiment)), "rows": [pictures]}
    if name == "results":
        return {"text": markup(of_results(experiment))}
    if isinstance(name, str) and name in METHODS:
        return {"text": markup(of_method(METHODS[name], experiment.label(name)))}
    return None
