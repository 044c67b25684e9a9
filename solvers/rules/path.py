"""A family of regularized solutions, as a parameter rule sees it."""

from dataclasses import dataclass, replace

import numpy as np

from solvers.linalg.basics import Array, Steps


@dataclass(frozen=True)
class SolutionPath:
    """The norms of a family of solutions, from the most regularized to the least.

    They are a method's steps, or the candidates among which a hybrid chooses. Each array has an entry for each.

    Attributes:
        residual_norm: ‖b − A x‖.
        solution_norm: ‖x‖.
        error: ‖x − x_true‖ / ‖x_true‖, or None without x_true.
        pilot_distance: The distance to the pilot solution, an estimate of x_true, if there is one.
        degrees_of_freedom: The sum of the filter factors, or None without a decomposition.
        rows: How many rows A has.
        noise_norm: ‖e‖, if known.
        complete: Whether nothing comes after the last solution.
        noise_guess: ‖e‖ as `guess_noise` reads it off the data, if it can.
        speed: ‖dx/dk‖, for a method that is not linear in b. It is NaN at the steps where it was not measured.
        variation: TV(x) at the same steps, for the method that minimizes it.
    """

    residual_norm: Array
    solution_norm: Array
    error: Array | None
    pilot_distance: Array | None
    degrees_of_freedom: Array | None
    rows: int
    noise_norm: float | None
    complete: bool
    noise_guess: float | None = None
    speed: Array | None = None
    variation: Array | None = None

    def at(self, k: Steps) -> "SolutionPath":
        """Return the path of the solutions k alone, counted from 1."""
        arrays = {name: value[k - 1] for name, value in vars(self).items() if np.ndim(value)}
        return replace(self, **arrays)
