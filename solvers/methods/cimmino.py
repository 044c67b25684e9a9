"""Cimmino's method (1938): a step along the sum of the moves to all the hyperplanes a_iᵀx = b_i,

    x_{k+1} = x_k + ω AᵀW (b − A x_k),   ω = r / λ_max(AᵀWA).

W is diagonal, with w_i = 1 / (‖a_i‖² + δ max ‖a_j‖²). So this is Landweber's iteration on √W A x ≈ √W b, and has its
filter factors on the singular vectors of √W A. The card writes the sum as a mean, so its ω is m times this one.
"""

from dataclasses import dataclass, replace

import numpy as np

from solvers.core.filters import blocks
from solvers.core.method import NEEDS_ARRAY, Card
from solvers.core.options import Options
from solvers.core.system import System
from solvers.iterative.iteration import Iteration, IterativeMethod, State
from solvers.iterative.rows import WeightedDecomposition, as_matrix, row_scales_of, status_of
from solvers.linalg.basics import Array, Operator, Progress, Steps, no_progress
from solvers.linalg.tridiagonal import largest_eigenvalue
from solvers.methods.landweber import LandweberFilter, step_length
from solvers.rules.path import SolutionPath


@dataclass(frozen=True)
class Cimmino(Iteration):
    omega: float

    def step(self, state: State, b: Array) -> None:
        weighted_residual = self.row_scales * (self.row_scales * state.residual)  # w_i alone could overflow
        state.x += self.omega * (self.transpose @ weighted_residual)
        self.clip(state.x)
        state.residual = b - self.A @ state.x


def cimmino(A: Operator, options: Options, progress: Progress = no_progress) -> Cimmino:
    row_scales = row_scales_of(as_matrix(A), options.damping)
    omega = step_length(largest_eigenvalue(A, row_scales, progress), options)
    return Cimmino(A, options.nonnegative, omega, row_scales=row_scales)


@dataclass(frozen=True)
class CimminoFilter(LandweberFilter):
    """Landweber's filter on the weighted system. Its residuals are those of A and b as they were given."""

    A: Operator
    b: Array
    row_scales: Array

    def path(self, k: Steps) -> SolutionPath:
        residual_norm = np.empty(len(k))
        for block in blocks(len(k), len(self.b)):
            residuals = self.b[:, None] - self.A @ self.iterates(k[block]).T
            residual_norm[block] = np.linalg.norm(residuals, axis=0)
        return replace(super().path(k), residual_norm=residual_norm)

    def status(self, path: SolutionPath) -> str:
        return status_of(path, self.b, self.row_scales)


def cimmino_filter(A: Operator, system: System, weighted: WeightedDecomposition, options: Options) -> CimminoFilter:
    """Return the run by filter factors, for a system in the coordinates that A works in."""
    svd = weighted.svd
    x_true = None if system.x_true is None else svd.expand_solution(system.x_true)
    b = svd.expand_data(weighted.row_scales * system.b)
    expanded = replace(system, b=b, x_true=x_true, values=svd.values)
    return CimminoFilter(expanded, svd, options, A, system.b, weighted.row_scales)


LISTING = """\
import numpy as np

def cimmino(A, b, steps):
    squares = (A**2).sum(axis=1)  # of the rows' norms
    w = (squares > 0) / np.where(squares > 0, squares, 1)
    omega = 1.9 / np.linalg.norm(A.T * np.sqrt(w), 2) ** 2
    x = np.zeros(A.shape[1])
    for _ in range(steps):
        x = x + omega * (A.T @ (w * (b - A @ x)))
        yield x
"""

METHOD = IterativeMethod(
    key="cimmino",
    label="Cimmino",
    family="Stationary",
    iteration=cimmino,
    filter_run=cimmino_filter,
    linear=True,
    needs=("rows",),
    takes=("damping", "relaxation", "nonnegative"),
    products=lambda k: 2 * k,
    overshoots=True,
    error_falls_steadily=True,
    card=Card(
        formula=r"x_{k+1} = x_k + \frac{\omega}{m} \sum_{i=1}^m "
        r"\frac{b_i - a_i^T x_k}{\| a_i \|^2 + \delta \max_j \| a_j \|^2} a_i, \quad \omega = r / \rho",
        about="Averages the moves to each row's hyperplane, and goes ω times as far. ρ is the largest eigenvalue of "
        "that averaging, so ω is in the hundreds where most rows are nearly orthogonal, as in tomography. The "
        "relaxation r is 1.9 unless you set it. A short row amplifies its noise, unless the damping δ holds it back.",
        cost="One product with A and one with Aᵀ for each step.",
        source="Cimmino, 1938",
        listing=LISTING,
        listing_note=f"{NEEDS_ARRAY} It has δ = 0, and its omega includes the 1/m.",
    ),
)
