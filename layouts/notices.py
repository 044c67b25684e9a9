"""The messages above the plots."""

from dash import html
from dash.development.base_component import Component

from layouts.elements import setter
from layouts.panels import NAMES
from layouts.photos import photo_notices
from layouts.text import for_page
from semiconv.runs.experiment import Experiment
from semiconv.teaching import remarks


def fault_notice(message: str) -> Component:
    return html.P(message, className="notice fault", role="alert")


def notices(experiment: Experiment) -> list[Component]:
    found = [fault_notice(f"{fault} A value that works is used in its place.") for fault in experiment.faults]
    if unknown := [name for name in experiment.settings.panels or () if name not in NAMES]:
        found.append(fault_notice(f"There is no panel “{unknown[0]}”. panels must name some of {', '.join(NAMES)}."))
    if experiment.notes:
        found.append(html.P(for_page(" ".join(experiment.notes)), className="notice"))
    if experiment.settings.lesson:  # it may fail on purpose, and has its own words for that
        return found
    for failure in remarks.failures(experiment):
        remedy = setter(failure.remedy_label, failure.remedy) if failure.remedy else None
        found.append(html.P([html.Span(for_page(failure.text)), remedy], className="notice"))
    return found + photo_notices(experiment)
