"""What a tab gives the page."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from layouts.grid import Cell
from layouts.panels import NAMES
from semiconv.runs.experiment import Experiment


@dataclass(frozen=True)
class View:
    """A tab's sentence and panels.

    Attributes:
        headline: If empty, the sentence follows the step slider.
        regions: Further parts of the page that it fills, by their ids.
    """

    headline: str
    cells: list[Cell]
    regions: dict[str, Any] = field(default_factory=dict)
    has_steps: bool = True


def cells_for(experiment: Experiment, defaults: Iterable[str]) -> list[Cell]:
    """Return a cell for each panel that the link names, or else for each of the tab's defaults."""
    chosen = [name for name in experiment.settings.panels or () if name in NAMES]
    return [Cell(name, experiment) for name in chosen or defaults]
