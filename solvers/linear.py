"""What the methods that are linear in b have in common. They have no Krylov basis, and can go to any step."""

from abc import ABC, abstractmethod
from dataclasses import replace

import numpy as np

from solvers.diagnostics.parts import ErrorParts
from solvers.history import History
from solvers.operators import Array, Progress, Steps, no_progress
from solvers.rules.path import Path


class LinearRun(ABC):
    """One such method on one system. Steps k come in rising order."""

    @abstractmethod
    def history(self, steps: int) -> History:
        """Steps 1 to `steps`, or as many as there are."""

    @abstractmethod
    def path(self, k: Steps) -> Path:
        """The figures of these steps."""

    @abstractmethod
    def parts(self, k: Steps, progress: Progress = no_progress) -> ErrorParts:
        """The two parts of their errors."""

    @abstractmethod
    def iterates(self, k: Steps, progress: Progress = no_progress) -> Array:
        """Their iterates, in rows."""


def first_steps(count: int) -> Steps:
    return np.arange(1, count + 1)


def path_at(whole: Path, k: Steps) -> Path:
    """Some steps of a path that has them all."""
    return replace(whole, **{name: value[k - 1] for name, value in vars(whole).items() if np.ndim(value)})
