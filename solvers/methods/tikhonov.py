"""Tikhonov regularization (1963), the second reference:

    x_λ = argmin ‖b − A x‖² + λ² ‖x‖² = Σ f_i (u_iᵀb / σ_i) v_i,   f_i = σ_i² / (σ_i² + λ²).

Step k takes λ = σ_k, so that it shares TSVD's axis, unless a λ is given for all steps. Its best λ, and each rule's, are
sought among all λ.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from solvers.core.direct import DirectMethod, DirectRun, numerical_rank, rounding_level
from solvers.core.filters import SmoothFilterRun
from solvers.core.history import round_error
from solvers.core.method import NEEDS_ARRAY, Card
from solvers.linalg.basics import Array, Steps
from solvers.rules.choice import discrepancy, gcv, nearest_to_pilot
from solvers.rules.lcurve import lcurve
from solvers.rules.path import SolutionPath

LAMBDAS_PER_DECADE = 12
REFINEMENTS = 4
"""How often the grid of λ is made eight times finer around a chosen point."""
GCV_EXCESS = 0.02
"""How far above its minimum GCV's function may be at its λ. Near λ = 0 its standard error would allow any excess."""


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


@dataclass(frozen=True)
class LambdaPath:
    """Tikhonov's solutions for falling `lambdas`, and the λ of each rule that finds one. Those are among them."""

    lambdas: Array
    path: SolutionPath
    choices: dict[str, float]
    sigma_1: float

    def index(self, lam: float) -> int:
        """Return the place of the λ nearest to this one."""
        return int(np.argmin(np.abs(np.log(self.lambdas / lam))))


def tikhonov_filter(sigma: Array, lam: Array | float) -> Array:
    """Return σ² / (σ² + λ²), for λ > 0. Both are relative to σ_1, and λ is kept to where its square is a number."""
    return sigma**2 / (sigma**2 + np.clip(lam, 1e-70, 1e70) ** 2)


def least_error(path: SolutionPath) -> int | None:
    return None if path.error is None else int(np.argmin(round_error(path.error)))


@dataclass(frozen=True)
class Tikhonov(SmoothFilterRun, DirectRun):
    """Tikhonov's solutions for λ = σ_1, σ_2, …, or for the λ that is given. The filter's parameter is λ / σ_1."""

    def filter(self, parameter: Array, sigma: Array) -> Array:
        return tikhonov_filter(sigma, parameter)

    def parameters(self, k: Steps) -> Array:
        return self.lambdas(k) / self.norm

    def lambdas(self, k: Steps) -> Array:
        given = self.options.lambda_
        return np.full(len(k), given) if given else self.svd.sigma[k - 1]

    def grid(self) -> Array:
        """Return falling values of λ / σ_1 that cover all that are useful."""
        smallest = self.smallest_sigma()
        # Far enough below the smallest σ for its term to be taken whole, but above any σ that is itself rounding.
        has_full_rank = smallest == self.relative_sigma[min(self.svd.shape) - 1]
        lowest = max(smallest * 1e-8, 0 if has_full_rank else rounding_level(self.system))
        return 10 ** np.arange(2, np.log10(lowest), -1 / LAMBDAS_PER_DECADE)

    def smallest_sigma(self) -> float:
        """Return the smallest σ / σ_1 that is not rounding."""
        return float(self.relative_sigma[max(numerical_rank(self.system), 1) - 1]) or 1.0

    def refined_choice(self, choose: Callable[[SolutionPath], int | None]) -> float | None:
        """Return the λ / σ_1 that a rule chooses on the grid, and then on ever finer grids around that."""
        grid = self.grid()
        for _ in range(REFINEMENTS + 1):
            index = choose(self.path_for(grid))
            if index is None:
                return None
            chosen = float(grid[index])
            grid = np.geomspace(grid[max(index - 1, 0)], grid[min(index + 1, len(grid) - 1)], 17)
        return chosen

    def optimum(self) -> TikhonovOptimum:
        best = self.refined_choice(least_error)
        error = None if best is None else self.path_for(np.array([best])).error
        if best is None or error is None:
            return TikhonovOptimum(None, None, self.norm)
        return TikhonovOptimum(self.norm * best, float(round_error(error)[0]), self.norm * best)

    def auto_optimum(self) -> TikhonovOptimum:
        grid = self.grid()
        path = self.path_for(grid)
        choice = None if path.error is None else nearest_to_pilot(path, path.error)
        return TikhonovOptimum(None, None, self.norm * float(grid[choice or 0]))

    def over_all_lambdas(self, auto: TikhonovOptimum) -> LambdaPath:
        """Return the solutions over all λ, with the λ of each rule. `auto` is what `auto_optimum` gave."""
        grid = self.grid()
        root = self.refined_choice(discrepancy)
        found = {"discrepancy": None if root == grid[0] else root}  # there is no root if x = 0 fits as well
        # Beyond A's singular values the L-curve has two more legs, which say nothing about the noise.
        among_sigma = grid[(grid <= 1) & (grid >= self.smallest_sigma() / 10)]
        for rule, choose, among in ("gcv", partial(gcv, most_excess=GCV_EXCESS), grid), ("lcurve", lcurve, among_sigma):
            index = choose(self.path_for(among))
            found[rule] = None if index is None else float(among[index])
        choices = {rule: self.norm * parameter for rule, parameter in found.items() if parameter}
        choices["auto"] = auto.lambda0
        lambdas = np.union1d(self.norm * grid, list(choices.values()))[::-1]
        return LambdaPath(lambdas, self.path_for(lambdas / self.norm), choices, self.norm)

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
    takes=("smooth", "lambda_"),
    error_falls_steadily=True,
    card=Card(
        formula=r"x_\lambda = \operatorname{argmin}_x \| b - A x \|^2 + \lambda^2 \| x \|^2",
        about="Filters each term of the SVD expansion by σ² / (σ² + λ²). Unless you set λ, step k takes λ = σₖ, to "
        "share the axis of TSVD. The panel “Tikhonov against λ” shows all λ.",
        cost="The SVD of A.",
        source="Tikhonov, 1963",
        listing=LISTING,
        listing_note=NEEDS_ARRAY,
    ),
)
