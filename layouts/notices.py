"""The messages above the plots."""

from dash import html
from dash.development.base_component import Component

from layouts.elements import set_button
from layouts.lesson_card import open_lesson
from layouts.panels import NAMES, unknown_panels
from layouts.photos import photo_notices
from layouts.setting_names import describe_fault
from layouts.svd_remedy import with_svd_remedy
from layouts.text import rich_text
from layouts.upload_dialog import order_button
from semiconv.link import query
from semiconv.link.query import BadSetting
from semiconv.link.settings import Settings
from semiconv.runs.experiment import Experiment
from semiconv.teaching import remarks, rule_remarks

DISPLAY_KEYS = ("view", "present", "panels", "pin", "k", "show", "lesson", "part", "upload_notes")
"""The keys that change no result."""


def fault_notice(message: str) -> Component:
    return html.P(message, className="notice fault", role="alert")


def notice(text: str, remedy: Component | None) -> Component:
    return html.P([html.Span(rich_text(text)), remedy], className="notice offers" if remedy else "notice")


def matches_lesson(experiment: Experiment) -> bool:
    """Whether a lesson is open, and the reader has changed nothing that alters its part's results."""
    try:
        lesson = open_lesson(experiment)
    except BadSetting:
        return False
    if lesson is None:
        return False
    links = lesson.parts[experiment.settings.part - 1].given, experiment.given
    taught, now = (query.read(query.with_changes(link, **dict.fromkeys(DISPLAY_KEYS)))[0] for link in links)
    return taught == now


def panel_faults(settings: Settings) -> list[str]:
    unknown = unknown_panels(settings)
    return [f"There is no panel “{name}”. panels must name some of {', '.join(NAMES)}." for name in unknown[:1]]


def notices(experiment: Experiment) -> list[Component]:
    found = [
        fault_notice(f"{describe_fault(fault)} A value that works is used in its place.") for fault in experiment.faults
    ]
    found += map(fault_notice, panel_faults(experiment.settings))
    if experiment.notes:
        found.append(notice(" ".join(experiment.notes), order_button(experiment)))
    if experiment.settings.view == "theory" and not (experiment.info.has_svd or experiment.settings.panels):
        text = experiment.info.why_no_svd.replace("This needs", "The rest of this tab needs")
        found.append(html.P(with_svd_remedy(text, experiment), className="notice offers"))
    if matches_lesson(experiment):  # it may fail on purpose, and the lesson has its own words for that
        return found
    for failure in remarks.failures(experiment):
        remedy = set_button(failure.remedy_label, failure.remedy) if failure.remedy else None
        found.append(notice(failure.text, remedy))
    if offer := rule_remarks.longer_run(experiment):
        found.append(notice(offer.text, set_button(f"Make {offer.steps:,} steps", {"steps": offer.steps, "k": None})))
    return found + photo_notices(experiment)
