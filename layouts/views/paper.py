"""The paper's figures, computed afresh."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from dash import html
from dash.development.base_component import Component

from layouts import panels
from layouts.figures import errors, spectra, stopping, theorems
from layouts.plotting import Plot
from layouts.text import for_page
from layouts.views.view import View
from semiconv.runs.experiment import Experiment
from semiconv.teaching.formatting import listing, scientific
from semiconv.teaching.paper import FIGURES, SubPlot, departures

PLOTS: dict[str, Callable[[Experiment], Plot]] = {
    "error": errors.relative_error,
    "projected": spectra.projected_sigma,
    "l-curve": lambda experiment: stopping.l_curve(experiment.but(methods="minres,mr2")),
    "gamma": theorems.gamma,
    "noise": errors.error_by_noise,
    "entries": theorems.entries,
}
IMAGES = {"true": panels.true_image, "data": panels.data_image, "restored": panels.restored_image}


def sub_plot(base: Experiment, letter: str, part: SubPlot) -> Component:
    if part.kind in IMAGES:
        return IMAGES[part.kind](base, f"({letter}) ")
    experiment = part.experiment(base)
    plot = PLOTS[part.kind](experiment)
    noise = f", ε = {scientific(experiment.settings.noise)}" if part.kind == "gamma" else ""
    title = f"({letter}) {part.problem}{noise}: {plot.title}"
    return panels.plot_panel(replace(plot, title=title, hint="" if plot.figure else plot.hint))


def chooser(current: int) -> Component:
    links = [
        html.A(
            number,
            href=f"?{figure.link(number)}",
            title=figure.title,
            className="button",
            **panels.attributes(
                aria_label=f"Figure {number}: {figure.title}", aria_current="page" if number == current else None
            ),
        )
        for number, figure in FIGURES.items()
    ]
    return html.Nav([html.Span("Figure"), *links], className="chips", **panels.attributes(aria_label="Figures"))


def caption(experiment: Experiment) -> list[Component]:
    number = experiment.settings.figure
    figure, changed = FIGURES[number], departures(experiment)
    note: list[Any] = ["These are the paper’s settings. The figure fixes the problems and methods; change the rest."]
    if changed:
        note = [
            f"You have changed {listing(changed)}. ",
            html.A("Use the paper’s settings", href=f"?{figure.link(number)}"),
        ]
    parts = [
        html.H2("In the paper"),
        html.P(for_page(figure.reported)),
        html.H2("Computed here"),
        *(html.P(for_page(finding)) for finding in figure.findings(experiment)),
        html.P(note, className="hint"),
    ]
    return [html.Div(parts, className="caption")]


def build(experiment: Experiment) -> View:
    number = experiment.settings.figure
    figure = FIGURES[number]
    parts = [sub_plot(experiment, letter, part) for letter, part in zip("abcd", figure.parts, strict=False)]
    headline = f"Figure {number}. {figure.title}."
    return View(headline, [panels.grid(parts, "two fitted")], chooser(number), caption(experiment))
