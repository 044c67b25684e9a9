"""Measuring iterates one by one, as they are made."""

from collections.abc import Callable

import numpy as np

from solvers.core.system import System
from solvers.linalg.basics import Array, norm
from solvers.rules.path import SolutionPath

SPACING = 1.08
"""The ratio between the steps that a `SpeedRecorder` measures."""


class NormRecorder:
    """Collects the norms of a path, for a system in the coordinates that A works in."""

    def __init__(self, system: System) -> None:
        in_x = system.back_transform or system
        self.system, self.pilot = system, in_x.pilot
        self.x_true = in_x.x_true if in_x.x_true is not None and in_x.x_true.any() else None
        self.norms: list[tuple[float, ...]] = []

    def record(self, iterate: Array, residual: Array) -> None:
        x = self.system.to_x(iterate)
        distances = (0.0 if z is None else norm(x - z) for z in (self.x_true, self.pilot))
        self.norms.append((norm(residual), norm(iterate), *distances))

    def path(self) -> SolutionPath:
        residual_norm, solution_norm, to_truth, to_pilot = np.reshape(self.norms, (-1, 4)).T.copy()
        return SolutionPath(
            residual_norm=residual_norm,
            solution_norm=solution_norm,
            error=None if self.x_true is None else to_truth / norm(self.x_true),
            pilot_distance=None if self.pilot is None else to_pilot,
            degrees_of_freedom=None,
            rows=self.system.rows,
            noise_norm=self.system.noise_norm,
            complete=False,
            noise_guess=self.system.noise_guess,
        )


class SpeedRecorder:
    """Collects a path's `speed` and `variation`. It measures ever fewer steps, and so adds next to no cost."""

    def __init__(self, steps: int, penalty: Callable[[Array], float] | None) -> None:
        self.speed, self.penalty = np.full(steps, np.nan), penalty
        self.variation = None if penalty is None else self.speed.copy()
        self.last_k = 0
        self.last_x: Array = np.zeros(1)

    def record(self, k: int, x: Array) -> None:
        if k < SPACING * self.last_k:
            return
        self.speed[k - 1] = norm(x - self.last_x) / (k - self.last_k)
        if self.variation is not None and self.penalty:
            self.variation[k - 1] = self.penalty(x)
        self.last_k, self.last_x = k, x.copy()
