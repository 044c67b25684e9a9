"""What TSVD and Tikhonov share: both are computed from the SVD, and their step k belongs to σ_k."""

from abc import abstractmethod
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from solvers.core.filters import FilterRun
from solvers.core.history import COMPLETE, History, history_from, withhold_doubtful_residuals
from solvers.core.method import Method, Need
from solvers.core.options import Options
from solvers.core.run import first_steps
from solvers.core.system import System
from solvers.linalg.basics import EPS, Array

ALL_USED = "Every singular value that is not zero to working precision was used."


def rounding_level(system: System) -> float:
    """Return the rounding error of a decomposition's values, over σ_1."""
    assert system.values is not None
    # A problem of more unknowns than this is decomposed by a fast transform, whose error does not grow with its size.
    return min(max(system.rows, len(system.values)), 4096) * EPS


def numerical_rank(system: System) -> int:
    """Return how many singular values stand above the rounding error of their decomposition."""
    assert system.values is not None
    return int(np.count_nonzero(np.abs(system.values) > rounding_level(system) * abs(system.values[0])))


@dataclass(frozen=True)
class DirectRun(FilterRun):
    """The run of a direct method. It ends at A's numerical rank, unless a given λ takes the place of σ_k."""

    options: Options = field(default_factory=Options)

    def history(self, steps: int) -> History:
        last = np.inf if self.options.lambda_ else numerical_rank(self.system)
        history = history_from(self.path(first_steps(int(min(steps, last)))), ALL_USED if steps >= last else COMPLETE)
        return withhold_doubtful_residuals(history, self.norm, float(np.linalg.norm(self.system.b)))

    @abstractmethod
    def optimum(self) -> Any:
        """Return the best value of the method's parameter, among all that it can take, and the error there.

        Without x_true both are None, and `auto_optimum` is to be asked instead.
        """

    @abstractmethod
    def auto_optimum(self) -> Any:
        """Return the value that Auto picks, in the form of `optimum`. The run must have the pilot as its x_true."""

    @abstractmethod
    def solution_at(self, optimum: Any) -> Array:
        """Return the solution for what `optimum` or `auto_optimum` gave."""


@dataclass(frozen=True, kw_only=True, repr=False)
class DirectMethod(Method):
    """A method that filters the SVD expansion. `filter_run` is the class of its run."""

    filter_run: type[DirectRun]
    family: str = "Direct"
    needs: tuple[Need, ...] = ("svd",)
    is_reference: bool = True
    adds_one_term_per_step: bool = True
