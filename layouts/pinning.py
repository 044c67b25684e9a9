"""The pinned run, whose curves stay behind the present ones as faded "ghosts"."""

from dataclasses import dataclass, replace

from dash import html
from dash.development.base_component import Component

from layouts.elements import action, set_button
from layouts.panels.stopping import only_followed_method
from layouts.setting_names import describe_setting
from layouts.text import rich_text
from semiconv.link import query
from semiconv.link.settings import TABLE
from semiconv.runs.experiment import Experiment

LONGEST_NAME = 28
"""The most characters of a setting that the legend has room for."""


@dataclass(frozen=True)
class Pin:
    """The pinned run. `differences` are its settings that the run on screen does not share, in words."""

    experiment: Experiment
    differences: list[str]

    @property
    def name(self) -> str:
        is_short = len(self.differences) == 1 and len(self.differences[0]) <= LONGEST_NAME
        return f"pinned: {self.differences[0]}" if is_short else "pinned"

    def with_one_method(self) -> "Pin":
        """Return it with only the method that the stopping rules follow."""
        return replace(self, experiment=only_followed_method(self.experiment))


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
    return Pin(pinned, [describe_setting(key, pinned.settings) for key in keys])


def pin_controls(experiment: Experiment, pin: Pin | None) -> list[Component]:
    if experiment.settings.pin is None:
        return [action("Pin this run", "pin", title="Keep its curves while the settings change")]
    text = f"Faded curves: {'; '.join(pin.differences)}." if pin else "Pinned. Now change a setting."
    return [set_button("Unpin", {"pin": None}), html.P(rich_text(text), className="hint")]
