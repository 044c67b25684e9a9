"""What every kind of method gives: the one interface that the pipeline and the page see."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np

from solvers.core.error_split import ErrorParts
from solvers.core.history import History
from solvers.linalg.basics import Array, Progress, Steps, no_progress
from solvers.rules.path import SolutionPath
from solvers.rules.robust_gcv import Samples

NUMBERS_AT_ONCE = 2**21
"""How many numbers a batch of iterates may hold."""


class Run(ABC):
    """One method on one system. Steps k come in rising order.

    Every run has a history and iterates. `unavailable_reason` in `solvers.engine` says which of the rest it has.
    """

    @abstractmethod
    def history(self, steps: int) -> History:
        """Return the history of steps 1 to `steps`, or of as many as there are."""

    @abstractmethod
    def path(self, k: Steps) -> SolutionPath:
        """Return the norms at the steps k."""

    @abstractmethod
    def iterates(self, k: Steps, progress: Progress = no_progress) -> Array:
        """Return the iterates x_k, in rows."""

    def recomputes(self, k: int) -> bool:
        """Whether it must multiply by A again to give x_k."""
        return False

    def error_parts(self, k: Steps, progress: Progress = no_progress) -> ErrorParts:
        """Return the two parts of the error at the steps k."""
        raise NotImplementedError

    def filter_factors(self, k: Steps, indices: Steps) -> Array:
        """Return the filter factors f_i at these indices, with a row for each step."""
        raise NotImplementedError

    def samples(self) -> Samples:
        """Return what robust GCV compares with a second run."""
        raise NotImplementedError

    def projected_sigma(self, steps: int) -> list[Array]:
        """Return the singular values of T_1, T_2, …, or none if the method projects nothing."""
        return []

    def lambdas(self, k: Steps) -> Array | None:
        """Return Tikhonov's λ at the steps k, or None if the method has no such parameter."""
        return None


def iterates_in_batches(run: Run, k: Steps, length: int, progress: Progress = no_progress) -> Iterator[Array]:
    """Yield the iterates at the steps k, a few rows at a time. Each has `length` entries."""
    size = max(1, NUMBERS_AT_ONCE // length)
    done = 0.0
    for first in range(0, len(k), size):
        yield run.iterates(k[first : first + size], lambda _: progress(done))
        progress(done := first / len(k))


def first_steps(count: int) -> Steps:
    return np.arange(1, count + 1)
