"""Landweber's iteration (1951): gradient descent on ‖b − A x‖² with a fixed step,

    x_{k+1} = x_k + ω Aᵀ(b − A x_k),   ω = r / σ_1².

It converges for a relaxation r between 0 and 2. Its filter factors are f_i = 1 − (1 − ω σ_i²)^k, so where A has a
decomposition, any step is reached at once.
"""

from dataclasses import dataclass

import numpy as np

from solvers.core.method import NEEDS_ARRAY, Card
from solvers.core.options import Options
from solvers.iterative.iteration import Iteration, IterativeMethod, State
from solvers.iterative.long_run import LongRun
from solvers.linalg.basics import Array, Operator

RELAXATION = 1.9
"""The default of r."""


@dataclass(frozen=True)
class Landweber(Iteration):
    omega: float

    def step(self, state: State, b: Array) -> None:
        state.x += self.omega * (self.transpose @ state.residual)
        self.clip(state.x)
        state.residual = b - self.A @ state.x


def landweber(A: Operator, squared_norm: float, options: Options) -> Landweber:
    return Landweber(A, options.nonnegative, step_length(squared_norm, options))


def step_length(largest_eigenvalue: float, options: Options) -> float:
    """Return ω, which is 0 for a matrix of zeros."""
    return (options.relaxation or RELAXATION) / largest_eigenvalue if largest_eigenvalue else 0.0


@dataclass(frozen=True)
class LandweberFilter(LongRun):
    """The same iterates, from their filter factors."""

    options: Options

    def filter(self, parameter: Array, sigma: Array) -> Array:
        """Return 1 − (1 − t)^k for t = ω σ², by logarithms, which keep their digits for a tiny t and a huge k."""
        k, t = parameter, (self.options.relaxation or RELAXATION) * sigma**2
        overshoots = t > 1
        with np.errstate(divide="ignore"):
            log_magnitude = np.log1p(np.where(overshoots, t - 2, -t))  # of 1 − t
        f = -np.expm1(k * log_magnitude)
        f[:, overshoots] = np.where(k % 2, 2 - f[:, overshoots], f[:, overshoots])  # an odd power keeps its sign
        return f


LISTING = """\
import numpy as np

def landweber(A, b, steps):
    omega = 1.9 / np.linalg.norm(A, 2) ** 2
    x = np.zeros(A.shape[1])
    for _ in range(steps):
        x = x + omega * (A.T @ (b - A @ x))
        yield x
"""

METHOD = IterativeMethod(
    key="landweber",
    label="Landweber",
    family="Stationary",
    iteration=landweber,
    filter_run=LandweberFilter,
    linear=True,
    takes=("relaxation", "nonnegative", "smooth"),
    products=lambda k: 2 * k,
    overshoots=True,
    error_falls_steadily=True,
    card=Card(
        formula=r"x_{k+1} = x_k + \omega A^T (b - A x_k), \quad \omega = r / \sigma_1^2",
        about="Gradient descent on ‖b − Ax‖² with a fixed step. It takes about (σ₁/σᵢ)² steps to let in the term of "
        "σᵢ. The relaxation r is 1.9 unless you set it. Above 1 it overshoots: the largest terms are too large at odd "
        "steps and too small at even ones, until they settle.",
        cost="One product with A and one with Aᵀ for each step.",
        source="Landweber, 1951",
        listing=LISTING,
        listing_note=NEEDS_ARRAY,
    ),
)
