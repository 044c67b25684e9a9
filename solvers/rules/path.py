"""A family of regularized solutions, as a parameter rule sees it."""

from dataclasses import KW_ONLY, dataclass, replace

import numpy as np

from solvers.linalg.basics import Array, Steps
from solvers.rules.turning import DECISIVE_RISE, USUAL_PATIENCE, Patience


@dataclass(frozen=True)
class SolutionPath:
    """The norms of a family of solutions, from the most regularized to the least.

    They are a method's steps, or the candidates among which a hybrid chooses. Each array has an entry for each.
    A run gives the first six attributes. The others are added only when a rule is asked.

    Attributes:
        residual_norm: ‖b − A x‖.
        solution_norm: ‖x‖.
        error: ‖x − x_true‖ / ‖x_true‖, or None without x_true.
        degrees_of_freedom: The sum of the filter factors, or None without a decomposition.
        rows: How many rows A has.
        noise_norm: ‖e‖, if known.
        k: The step of each solution, if they are those of a run that could go on. None if nothing comes after them.
        patience: How far such a run must go past a stop.
        pilot_distance, robust_gcv, noise_guess: What Auto goes by, which is one of these three: the distance to an
            estimate of x_true, the function of that name, or ‖e‖ as `guess_noise` reads it off the data.
    """

    residual_norm: Array
    solution_norm: Array
    error: Array | None
    degrees_of_freedom: Array | None
    rows: int
    noise_norm: float | None
    _: KW_ONLY
    k: Steps | None = None
    patience: Patience = USUAL_PATIENCE
    pilot_distance: Array | None = None
    robust_gcv: Array | None = None
    noise_guess: float | None = None

    def at(self, k: Steps) -> "SolutionPath":
        """Return the path of the solutions k alone, counted from 1."""
        arrays = {name: value[k - 1] for name, value in vars(self).items() if np.ndim(value)}
        return replace(self, **arrays)

    def if_passed(self, index: int, values: Array, decisive_rise: float = DECISIVE_RISE) -> int | None:
        """Return an index at or near the minimum of `values`, or None unless the path has gone clearly past it."""
        return index if self.k is None or self.patience.has_passed(self.k, values, index, decisive_rise) else None
