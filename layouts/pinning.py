"""The pinned run, whose curves stay behind the present ones as faded "ghosts"."""

from dataclasses import dataclass

from dash import html
from dash.development.base_component import Component

from layouts.elements import set_button
from semiconv.link import query
from semiconv.link.kinds import write
from semiconv.link.settings import TABLE
from semiconv.runs.experiment import Experiment

LONGEST_VALUE = 12


@dataclass(frozen=True)
class Pin:
    """The pinned run. `differences` are its settings that the run on screen does not share, in words."""

    experiment: Experiment
    differences: list[str]

    @property
    def name(self) -> str:
        return f"pinned: {self.differences[0]}" if len(self.differences) == 1 else "pinned"


def describe_setting(key: str, pinned: Experiment) -> str:
    value = pinned.settings.value(key)
    text = "none" if value is None else write(value)
    if key == "problem":
        return text
    return f"{key} {text}" if len(text) <= LONGEST_VALUE else f"other {key}"


def pin_of(experiment: Experiment) -> Pin | None:
    """Return the pinned run, or None while nothing differs. Raise `BadSetting` or `MissingUpload` if it cannot run."""
    if experiment.settings.pin is None:
        return None
    given = query.with_changes(query.split(experiment.settings.pin), show=experiment.shown_method)
    pinned = Experiment(experiment.scheduler, given, experiment.give_up)
    theirs, ours = query.split(pinned.query), query.split(experiment.query)
    keys = [key for key in TABLE if theirs.get(key) != ours.get(key)]
    if not keys or not pinned.last_step():
        return None
    if "problem" in keys:
        keys = [key for key in keys if key in theirs and key in ours]
    return Pin(pinned, [describe_setting(key, pinned) for key in keys])


def pin_controls(experiment: Experiment, pin: Pin | None) -> list[Component]:
    if experiment.settings.pin is None:
        title = "Keep its curves while the settings change"
        return [set_button("Pin this run", {"pin": experiment.query}, title=title)]
    text = f"The faded curves have {', '.join(pin.differences)}." if pin else "Pinned. Now change a setting."
    return [set_button("Unpin", {"pin": None}), html.P(text, className="hint")]
