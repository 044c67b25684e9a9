"""A user's own method, known only by its iterates."""

from dataclasses import dataclass

from solvers.core.history import COMPLETE, History, history_from
from solvers.core.method import Card, Method
from solvers.core.run import Run
from solvers.core.system import System
from solvers.iterative.recorder import NormRecorder
from solvers.linalg.basics import Array, Operator, Progress, Steps, no_progress
from solvers.rules.path import SolutionPath


def measure_iterates(X: Array, A: Operator, system: System, progress: Progress) -> SolutionPath:
    """Return the norms of the iterates in the rows of X, for a system in the coordinates that A works in."""
    norms = NormRecorder(system)
    for k, x in enumerate(X, 1):
        norms.record(x, system.b - A @ x)
        progress(k / len(X))
    return norms.path()


@dataclass(frozen=True)
class OwnRun(Run):
    """Iterates in the rows of X, and their norms."""

    X: Array
    norms: SolutionPath

    def history(self, steps: int) -> History:
        return history_from(self.norms, COMPLETE)

    def path(self, k: Steps) -> SolutionPath:
        return self.norms.at(k)

    def iterates(self, k: Steps, progress: Progress = no_progress) -> Array:
        return self.X[k - 1]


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
