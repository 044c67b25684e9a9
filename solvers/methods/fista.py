"""FISTA (Beck and Teboulle, 2009) on ‖b − A x‖²: Landweber's step, taken from a point y ahead of the last iterate.

From y = 0 and t_1 = 1, its step k is

    x_k = y + Aᵀ(b − A y) / σ_1², clipped to x ≥ 0 if that is asked for,
    t_{k+1} = (1 + √(1 + 4 t_k²)) / 2,
    y = x_k + (t_k − 1) / t_{k+1} (x_k − x_{k−1}).
"""

import math
from dataclasses import dataclass

import numpy as np

from solvers.core.method import NEEDS_ARRAY, Card
from solvers.core.options import Options
from solvers.iterative.iteration import Iteration, IterativeMethod, State
from solvers.linalg.basics import Array, Operator
from solvers.linalg.in_place import add_multiple, move_towards


@dataclass
class FistaState(State):
    """The state with y, b − A y and t. That residual follows from those of the iterates, which saves a product."""

    y: Array
    y_residual: Array
    t: float = 1.0


@dataclass(frozen=True)
class Fista(Iteration):
    omega: float

    def start(self, b: Array) -> FistaState:
        n = self.A.shape[1]
        return FistaState(x=np.zeros(n), residual=b.copy(), y=np.zeros(n), y_residual=b.copy())

    def step(self, state: FistaState, b: Array) -> None:
        # The new x is written over the old y, and the new y over the old x. So are their residuals.
        x = add_multiple(state.y, self.omega, self.transpose @ state.y_residual)
        self.clip(x)
        residual = np.subtract(b, self.A @ x, out=state.y_residual)
        t = (1 + math.sqrt(1 + 4 * state.t**2)) / 2
        momentum = (state.t - 1) / t
        state.y = move_towards(state.x, x, 1 + momentum)
        state.y_residual = move_towards(state.residual, residual, 1 + momentum)
        state.x, state.residual, state.t = x, residual, t


def fista(A: Operator, squared_norm: float, options: Options) -> Fista:
    return Fista(A, options.nonnegative, omega=1 / squared_norm if squared_norm else 0.0)


LISTING = """\
import numpy as np

def fista(A, b, steps):
    omega = 1 / np.linalg.norm(A, 2) ** 2
    x = y = np.zeros(A.shape[1])
    t = 1
    for _ in range(steps):
        new_x = y + omega * (A.T @ (b - A @ y))
        # For x >= 0, add: new_x = np.maximum(new_x, 0)
        new_t = (1 + np.sqrt(1 + 4 * t**2)) / 2
        y = new_x + (t - 1) / new_t * (new_x - x)
        x, t = new_x, new_t
        yield x
"""

METHOD = IterativeMethod(
    key="fista",
    label="FISTA",
    family="With a prior",
    iteration=fista,
    linear=True,
    takes=("nonnegative",),
    products=lambda k: 2 * k,
    has_momentum=True,
    card=Card(
        formula=r"x_k = y + A^T (b - A y) / \sigma_1^2, "
        r"\quad y \leftarrow x_k + \frac{t_k - 1}{t_{k+1}} (x_k - x_{k-1})",
        about="Landweber with momentum: each step starts from a point ahead of the last iterate, and tₖ grows like "
        "k/2. With x ≥ 0 it sets negative entries to zero after each step, which LSQR cannot do. That pays where much "
        "of x is zero.",
        cost="One product with A and one with Aᵀ for each step.",
        source="Beck and Teboulle, 2009",
        listing=LISTING,
        listing_note=NEEDS_ARRAY,
    ),
)
