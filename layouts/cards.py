"""The cards, which open in a dialog: what a problem or a method is, and the table of results."""

import re
from functools import lru_cache
from typing import Any

from dash import html
from dash.development.base_component import Component

from layouts.elements import action, attributes, card_button, hint
from layouts.grid import Cell, tiles
from layouts.markup import markup
from layouts.panels.tables import RESULTS
from layouts.text import rich_text, typeset
from semiconv.link import relevance
from semiconv.runs.experiment import Experiment
from semiconv.teaching import headlines
from solvers.core.method import Card
from solvers.methods.registry import METHODS


def formula(latex: str) -> Component:
    return html.Div(typeset(latex), className="formula")


def problem_card(experiment: Experiment) -> list[Any]:
    entry, (rows, columns) = relevance.problem_entry(experiment.settings), experiment.info.shape
    symmetry = "symmetric" if experiment.info.symmetric else "not symmetric"
    return [
        html.H2(f"{experiment.settings.problem}: {entry.title}"),
        html.P(rich_text(entry.models)),
        [formula(latex) for latex in (entry.equation, entry.kernel, entry.truth) if latex],
        hint(f"Here A is {rows:,} × {columns:,}, and {symmetry}. {entry.source}"),
    ]


@lru_cache(maxsize=256)
def method_card(method: str, label: str) -> str:
    card = METHODS[method].card
    facts = [html.Dt("Cost"), html.Dd(rich_text(card.cost)), html.Dt("Source"), html.Dd(card.source)]
    text = [html.H2(label), formula(card.formula), html.P(rich_text(card.about))]
    return markup([*text, listing_note(card), listing(card, label), html.Dl(facts)])


def listing_note(card: Card) -> Component | None:
    """Return the sentence above a listing, with a button to the card that it speaks of."""
    if card.see_also is None:
        return html.P(rich_text(card.listing_note)) if card.listing_note else None
    button = card_button(f"See {METHODS[card.see_also].label}", card.see_also)
    return html.P([*rich_text(card.listing_note), " ", button])


def listing(card: Card, label: str) -> Component | None:
    """Return a method's NumPy code, with a button that copies it and a line on how to use it."""
    if not card.listing:
        return None
    code: Any = card.listing
    if card.marked:
        before, marked, after = card.listing.rpartition(card.marked)
        code = [before, html.Mark(marked), after]
    # It takes the focus so that the keys can scroll it.
    box = html.Pre(html.Code(code), tabIndex=0, role="group", **attributes(aria_label=f"{label} in NumPy"))
    function = re.findall(r"^def (\w+)", card.listing, re.MULTILINE)[-1]
    call = html.Code(f'semiconv.show(A, b, iterates={{"Mine": {function}(A, b, 30)}})')
    usage = html.P(["Change it in a notebook, and see it with ", call], className="hint")
    return html.Div([action("Copy", "copyListing", **attributes(aria_live="polite")), box, usage], className="listing")


def results_card(experiment: Experiment) -> list[Any]:
    table: Any = RESULTS.draw(RESULTS.numbers(experiment))
    return [
        html.H2("Results"),
        html.P(rich_text(headlines.explore(experiment))),
        html.Div(table.children, className="results"),
    ]


def card(experiment: Experiment, name: object) -> dict[str, Any] | None:
    """Return the card of "problem", "results" or a method's key, and None for any other name."""
    if name == "problem":
        names = ["psf", "true", "data"] if experiment.info.has_truth else ["psf", "data"]
        pictures = tiles([Cell(each, experiment) for each in names])
        return {"text": markup(problem_card(experiment)), "rows": [pictures]}
    if name == "results":
        return {"text": markup(results_card(experiment))}
    if isinstance(name, str) and name in METHODS:
        return {"text": method_card(name, experiment.label(name))}
    return None
