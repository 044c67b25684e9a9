"""The Paper tab: the paper's figures, computed afresh."""

from dash import html
from dash.development.base_component import Component

from layouts.elements import attributes, hint, table, verdict_badge
from layouts.grid import Cell
from layouts.text import rich_text
from layouts.views.view import View, cells_for
from semiconv.link import query
from semiconv.runs.experiment import Experiment
from semiconv.teaching import headlines
from semiconv.teaching.figure_rows import CRITERIA
from semiconv.teaching.formatting import scientific
from semiconv.teaching.paper import FIGURES, PURE, SubPlot, changed_keys, settings_note


def cell(base: Experiment, letter: str, part: SubPlot) -> Cell:
    name, experiment = part.kind, part.experiment(base)
    if name == "lcurve":
        experiment = experiment.with_settings(methods=PURE)
    noise = f", ε = {scientific(experiment.settings.noise)}" if name == "gamma" else ""
    link = query.join(query.with_changes(experiment.given, view=None, figure=None, panels=name))
    return Cell(name, experiment, f"({letter}) {part.problem}{noise}: ", link)


def figure_links(current: int) -> Component:
    links = []
    for number, figure in FIGURES.items():
        state = "page" if number == current else None
        aria = attributes(aria_label=f"Figure {number}: {figure.title}", aria_current=state)
        links.append(html.A(number, href=f"?{figure.link(number)}", title=figure.title, className="button", **aria))
    return html.Nav([html.Span("Figure"), *links], className="chips", **attributes(aria_label="Figures"))


def finding_row(what: str, reported: str, found: str, verdict: str) -> Component:
    here = [html.Div(rich_text(found)), verdict_badge(verdict)]
    return html.Tr([html.Th(rich_text(what), scope="row"), html.Td(rich_text(reported)), html.Td(here)])


def caption(experiment: Experiment) -> list[Component]:
    number = experiment.settings.figure
    rows = [finding_row(*row) for row in FIGURES[number].findings(experiment)]
    back = html.A("Use the paper’s settings", href=f"?{FIGURES[number].link(number)}")
    note = html.P([settings_note(experiment), " ", back if changed_keys(experiment) else None], className="hint")
    return [figure_links(number), table(["What", "In the paper", "Computed here"], rows), note, hint(CRITERIA)]


def build(experiment: Experiment) -> View:
    parts = zip("abcd", FIGURES[experiment.settings.figure].parts, strict=False)
    cells = cells_for(experiment, []) or [cell(experiment, letter, part) for letter, part in parts]
    return View(headlines.paper(experiment), cells, {"caption": caption(experiment)})
