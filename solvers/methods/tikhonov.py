"""Tikhonov regularization (1963), the second reference:

    x_λ = argmin ‖b − A x‖² + λ² ‖x‖² = Σ f_i (u_iᵀb / σ_i) v_i,   f_i = σ_i² / (σ_i² + λ²).

Step k takes λ = σ_k, so that it shares TSVD's axis.
"""

from dataclasses import dataclass

import numpy as np

from solvers.core.direct import DirectMethod, DirectRun, numerical_rank
from solvers.core.filters import SmoothFilterRun
from solvers.core.history import round_error
from solvers.core.method import NEEDS_ARRAY, Card
from solvers.linalg.basics import Array, Steps
from solvers.rules.choice import nearest_to_pilot

LAMBDAS_PER_DECADE = 12
REFINEMENTS = 4
"""How often the grid of λ is made eight times finer around its best point."""


@dataclass(frozen=True)
class TikhonovOptimum:
    """Tikhonov's best λ.

    Attributes:
        best_lambda, best_error: Over all λ. None without x_true.
        lambda0: `best_lambda`, or without x_true the λ that `auto` picks.
    """

    best_lambda: float | None
    best_error: float | None
    lambda0: float


def tikhonov_filter(sigma: Array, lam: Array | float) -> Array:
    """Return σ² / (σ² + λ²), for λ > 0."""
    return sigma**2 / (sigma**2 + lam**2)


class Tikhonov(SmoothFilterRun, DirectRun):
    """Tikhonov's solutions for λ = σ_1, σ_2, … The filter's parameter is λ / σ_1."""

    def filter(self, parameter: Array, sigma: Array) -> Array:
        return tikhonov_filter(sigma, parameter)

    def parameters(self, k: Steps) -> Array:
        return self.relative_sigma[k - 1]

    def optimum(self) -> TikhonovOptimum:
        grid = self.grid()
        path = self.path_for(grid)
        if path.error is None:
            return TikhonovOptimum(None, None, self.norm)
        error = round_error(path.error)
        for _ in range(REFINEMENTS):
            best = int(np.argmin(error))
            grid = np.geomspace(grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)], 17)
            error = round_error(self.path_for(grid).error)  # type: ignore[arg-type]
        best_lambda = self.norm * float(grid[np.argmin(error)])
        return TikhonovOptimum(best_lambda, float(error.min()), best_lambda)

    def auto_optimum(self) -> TikhonovOptimum:
        grid = self.grid()
        path = self.path_for(grid)
        choice = None if path.error is None else nearest_to_pilot(path, path.error)
        return TikhonovOptimum(None, None, self.norm * float(grid[choice or 0]))

    def grid(self) -> Array:
        """Return falling values of λ / σ_1 that cover all that are useful."""
        smallest = self.relative_sigma[max(numerical_rank(self.system), 1) - 1] or 1.0
        # Far enough below the smallest σ for a well-posed problem to be solved to rounding, unless that lets in a σ
        # that is itself rounding.
        has_full_rank = smallest == self.relative_sigma[min(self.svd.shape) - 1]
        lowest = smallest * 1e-8 if has_full_rank else smallest
        return 10 ** np.arange(2, np.log10(lowest), -1 / LAMBDAS_PER_DECADE)

    def solution_at(self, optimum: TikhonovOptimum) -> Array:
        parameter = np.array([[optimum.lambda0 / self.norm]])
        return self.solutions(self.filter(parameter, self.relative_sigma))[0]


LISTING = """\
import numpy as np

def tikhonov(A, b, steps):
    U, sigma, Vt = np.linalg.svd(A, full_matrices=False)
    for k in range(min(steps, np.linalg.matrix_rank(A))):
        lam = sigma[k]
        yield Vt.T @ (sigma / (sigma**2 + lam**2) * (U.T @ b))
"""

METHOD = DirectMethod(
    key="tikhonov",
    label="Tikhonov",
    filter_run=Tikhonov,
    takes=("smooth",),
    error_falls_steadily=True,
    card=Card(
        formula=r"x_k = \operatorname{argmin}_x \| b - A x \|^2 + \lambda^2 \| x \|^2, \quad \lambda = \sigma_k",
        about="Filters each term of the SVD expansion by σ² / (σ² + λ²). Step k takes λ = σₖ, to share the axis of "
        "TSVD.",
        cost="The SVD of A.",
        source="Tikhonov, 1963",
        listing=LISTING,
        listing_note=NEEDS_ARRAY,
    ),
)
