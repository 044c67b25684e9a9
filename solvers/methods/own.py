"""A user's own method, known only by its iterates."""

from dataclasses import dataclass
from typing import NamedTuple

from solvers.core.history import COMPLETE, History, SampledHistory, history_from
from solvers.core.method import Card, Method
from solvers.core.run import Run
from solvers.core.system import System
from solvers.iterative.recorder import NormRecorder
from solvers.linalg.basics import Array, Operator, Progress, Steps, no_progress
from solvers.rules.path import SolutionPath


class SavedIterates(NamedTuple):
    """The iterates in the rows of X, and the step k of each. A toolbox may save only some of its steps."""

    X: Array
    k: Steps


def measure_iterates(saved: SavedIterates, A: Operator, system: System, progress: Progress) -> SolutionPath:
    """Return the norms of the iterates, for a system in the coordinates that A works in."""
    norms = NormRecorder(system)
    for count, x in enumerate(saved.X, 1):
        norms.record(x, system.b - A @ x)
        progress(count / len(saved.X))
    return norms.path()


@dataclass(frozen=True)
class OwnRun(Run):
    """Saved iterates and their norms. Only the steps that were saved may be asked for."""

    saved: SavedIterates
    norms: SolutionPath

    def history(self, steps: int) -> History:
        by_row = history_from(self.norms, COMPLETE)  # its "steps" count the rows
        best_step = by_row.best_k and int(self.saved.k[by_row.best_k - 1])
        return SampledHistory(**vars(by_row), sampled_steps=self.saved.k, best_step=best_step)

    def path(self, k: Steps) -> SolutionPath:
        return self.norms.at(self.saved.k.searchsorted(k) + 1)

    def iterates(self, k: Steps, progress: Progress = no_progress) -> Array:
        return self.saved.X[self.saved.k.searchsorted(k)]


OWN = Method(
    key="own",
    label="Your method",
    family="Your own",
    needs=("iterates",),
    has_step_limit=False,
    can_rerun=False,
    card=Card(
        formula=r"X = [x_1, x_2, \ldots, x_K]",
        about="The iterates that you gave with A and b. Their errors, residuals and stops are computed here. They "
        "belong to that b, so they are left out once you add noise or change x_true.",
        cost="Not known here.",
        source="Your own code",
    ),
)
