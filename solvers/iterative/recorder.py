"""Measuring iterates one by one, as they are made."""

import numpy as np

from solvers.core.system import System
from solvers.linalg.basics import Array, norm
from solvers.rules.path import SolutionPath


class NormRecorder:
    """Collects the norms of a path, for a system in the coordinates that A works in."""

    def __init__(self, system: System) -> None:
        x_true = (system.back_transform or system).x_true
        self.system = system
        self.x_true = x_true if x_true is not None and x_true.any() else None
        self.norms: list[tuple[float, float, float]] = []

    def record(self, iterate: Array, residual: Array) -> None:
        distance = 0.0 if self.x_true is None else norm(self.system.to_x(iterate) - self.x_true)
        self.norms.append((norm(residual), norm(iterate), distance))

    def path(self) -> SolutionPath:
        residual_norm, solution_norm, distance = np.reshape(self.norms, (-1, 3)).T.copy()
        return SolutionPath(
            residual_norm=residual_norm,
            solution_norm=solution_norm,
            error=None if self.x_true is None else distance / norm(self.x_true),
            degrees_of_freedom=None,
            rows=self.system.rows,
            noise_norm=self.system.noise_norm,
        )
