"""The description of a panel: a function that gets its numbers from a run, and one that draws them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from layouts.plotting.plot import Plot
from semiconv.runs.experiment import Experiment
from semiconv.runs.problem_info import ProblemInfo
from solvers.engine.capabilities import Quantity

Numbers = TypeVar("Numbers")
Menu = tuple[Sequence[str], str]


class Unavailable(Exception):
    """The error of a panel that has nothing to show for this run. The message says why."""


def raise_if_unavailable(reason: str | None) -> None:
    if reason:
        raise Unavailable(reason)


@dataclass(frozen=True)
class HtmlBody:
    """What a panel holds in place of a plot: a table, pictures or a sentence.

    Attributes:
        kind: Its classes in the style sheet. A "wide" one gets a row to itself.
        title: A heading in place of the panel's own.
    """

    children: Any
    hint: str
    kind: str = "table"
    title: str | None = None


@dataclass(frozen=True)
class Panel(Generic[Numbers]):
    """One plot, table or row of pictures on the page.

    Attributes:
        name: What the key `panels` calls it.
        title: Its heading, in which {k} is the step on screen, and {method} a menu of the method that it follows.
        numbers: The function that gets what it needs from a run, or raises `Unavailable`.
        draw: The pure function that draws those numbers.
        needs: The quantity that it draws of each method. The panel says why a method that lacks it is left out.
        suits: Whether it is for a problem. Two panels may share a name, such as one for curves and one for images.
        alternate: The label of a button, and the name of the panel that it puts in this one's place.
        note: The function that gives a line under its heading, for some runs.
        has_alternate: Whether the alternate has anything to show for a run.
        menu: The function that gives the methods in its {method} menu, and the present one.
    """

    name: str
    title: str
    numbers: Callable[[Experiment], Numbers]
    draw: Callable[[Numbers], Plot | HtmlBody]
    needs: Quantity | None = None
    suits: Callable[[ProblemInfo], bool] = lambda info: True
    alternate: tuple[str, str] | None = None
    note: Callable[[Experiment], str] = lambda experiment: ""
    has_alternate: Callable[[Experiment], bool] = lambda experiment: True
    menu: Callable[[Experiment], Menu] = lambda experiment: (experiment.plotted_methods, experiment.shown_method)

    @property
    def label(self) -> str:
        """Its title in a list."""
        return self.title.format(k="k", method="one method")
