"""What a panel is."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from layouts.plotting.plot import Plot
from semiconv.runs.experiment import Experiment
from semiconv.runs.problem_info import ProblemInfo
from solvers.engine.capabilities import Quantity

Numbers = TypeVar("Numbers")


class Unavailable(Exception):
    """A panel has nothing to show for this run. The message says why."""


def unless(reason: str | None) -> None:
    if reason:
        raise Unavailable(reason)


@dataclass(frozen=True)
class Sheet:
    """What a panel holds in place of a plot: a table, or pictures.

    Attributes:
        kind: Its classes in the style sheet. A "wide" one gets a row to itself.
        title: A heading in place of the panel's own.
        choice: The methods in its {method} menu, and the present one, if they are not the plotted ones.
    """

    body: Any
    hint: str
    kind: str = "table"
    title: str | None = None
    choice: tuple[tuple[str, ...], str] | None = None


@dataclass(frozen=True)
class Panel(Generic[Numbers]):
    """One thing to look at.

    Attributes:
        name: What the key `panels` calls it.
        title: Its heading, in which {k} is the step on screen, and {method} a menu of the method that it follows.
        numbers: Gets what it needs from a run, or raises `Unavailable`.
        draw: A pure function of those numbers.
        needs: What it draws of each method. The panel says why a method that lacks it is left out.
        suits: The problems that it is for. Two panels may share a name, such as one for curves and one for images.
        twin: The label of a button, and the name of the panel that it puts in this one's place.
        note: A line under its heading, for some runs.
        has_twin: Whether the twin has anything to show for a run.
    """

    name: str
    title: str
    numbers: Callable[[Experiment], Numbers]
    draw: Callable[[Numbers], Plot | Sheet]
    needs: Quantity | None = None
    suits: Callable[[ProblemInfo], bool] = lambda info: True
    twin: tuple[str, str] | None = None
    note: Callable[[Experiment], str] = lambda experiment: ""
    has_twin: Callable[[Experiment], bool] = lambda experiment: True

    @property
    def label(self) -> str:
        """Its title in a list."""
        return self.title.format(k="k", method="one method")
