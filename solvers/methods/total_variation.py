"""Chambolle and Pock's primal-dual iteration (2011) for min TV(x) subject to A x = b, stopped early.

D takes forward differences along each of p axes, with 0 at the far edge. TV(x) sums the length of each pixel's p
differences, in each colour apart. With the dual variables u and q, and x̄ = 2 x_k − x_(k−1), a step is

    u += (A x̄ − b) / (2σ_1²),   q += D x̄ / (8p), projected on |q| ≤ μ at each pixel,   x −= Aᵀu + Dᵀq.

The error of x oscillates, so the iterate shown is the running mean z += 4 (x − z) / (k + 3).
"""

from dataclasses import dataclass

import numpy as np

from solvers.core.method import NEEDS_ARRAY, Card
from solvers.core.options import Options
from solvers.iterative.iteration import Iteration, IterativeMethod, State
from solvers.linalg.basics import Array, Operator
from solvers.linalg.in_place import add_multiple, move_towards
from solvers.methods.landweber import landweber

RELATIVE_MU = {1: 0.3, 2: 0.03}
"""μ over the largest entry of x, for p = 1 and 2. It sets the speed, and leaves the limit alone."""
STEPS_FOR_SCALE = 20
"""How many steps of Landweber estimate that entry."""


@dataclass
class PrimalDualState(State):
    """The state, in which `x` is the mean z and `primal` is x. u and q are ready for the next step."""

    primal: Array
    primal_residual: Array
    u: Array
    q: Array
    mu: float
    k: int = 0


@dataclass(frozen=True)
class TotalVariation(Iteration):
    """Chambolle and Pock's step. `axes` has, for each axis, the distance between neighbours in x and its length."""

    squared_norm: float
    axes: tuple[tuple[int, int], ...]

    def start(self, b: Array) -> PrimalDualState:
        n, p = self.A.shape[1], len(self.axes)
        mu = RELATIVE_MU[p] * self.estimate_largest_entry(b)
        return PrimalDualState(np.zeros(n), b.copy(), np.zeros(n), b.copy(), -self.dual_step * b, np.zeros((p, n)), mu)

    def estimate_largest_entry(self, b: Array) -> float:
        iteration = landweber(self.A, self.squared_norm, Options())
        state = iteration.start(b)
        for _ in range(STEPS_FOR_SCALE):
            iteration.step(state, b)
        return float(np.abs(state.x).max())

    @property
    def dual_step(self) -> float:
        return 0.5 / (self.squared_norm or 1.0)

    def step(self, state: PrimalDualState, b: Array) -> None:
        if not state.mu:  # Aᵀb is zero
            return
        # x −= Aᵀu + Dᵀq
        x = self.transpose @ state.u
        np.subtract(state.primal, x, out=x)
        for (stride, _), q in zip(self.axes, state.q, strict=True):
            x += q
            x[stride:] -= q[:-stride]
        self.clip(x)
        residual = self.A @ x
        np.subtract(b, residual, out=residual)

        # The dual steps. A x̄ − b is the old residual less twice the new one.
        add_multiple(state.u, -2 * self.dual_step, residual)
        add_multiple(state.u, self.dual_step, state.primal_residual)
        minus_x_bar = add_multiple(state.primal, -2, x)
        self.update_q(state.q, minus_x_bar, state.mu)
        state.primal, state.primal_residual = x, residual

        state.k += 1
        move_towards(state.x, x, 4 / (state.k + 3))
        move_towards(state.residual, residual, 4 / (state.k + 3))

    def update_q(self, q: Array, minus_x_bar: Array, mu: float) -> None:
        """Do q += D x̄ / (8p), and project on |q| ≤ μ at each pixel. `minus_x_bar` is written over."""
        rate = 1 / (8 * len(self.axes))
        for (stride, length), along_axis in zip(self.axes, q, strict=True):
            if length > 1:
                add_multiple(along_axis[:-stride], -rate, minus_x_bar[stride:])
                add_multiple(along_axis, rate, minus_x_bar)
                along_axis.reshape(-1, length, stride)[:, -1] = 0
        lengths = np.einsum("ij,ij->j", q, q, out=minus_x_bar)
        np.sqrt(lengths, out=lengths)
        np.maximum(lengths, mu, out=lengths)
        q *= np.divide(mu, lengths, out=lengths)


def total_variation(A: Operator, squared_norm: float, options: Options) -> TotalVariation:
    axes = ((1, A.shape[1]),) if options.shape is None else ((1, options.shape[0]), options.shape)
    return TotalVariation(A, options.nonnegative, squared_norm, axes)


LISTING = """\
import numpy as np

def total_variation(A, b, steps):
    omega = 1 / np.linalg.norm(A, 2) ** 2
    x = x_bar = mean = rough = np.zeros(A.shape[1])
    for _ in range(20):  # Landweber, to estimate max |x|
        rough = rough + 1.9 * omega * (A.T @ (b - A @ rough))
    mu = 0.3 * np.abs(rough).max()
    u, q = np.zeros(len(b)), np.zeros(len(x) - 1)  # dual variables
    for k in range(1, steps + 1):
        u = u + omega / 2 * (A @ x_bar - b)
        q = np.clip(q + np.diff(x_bar) / 8, -mu, mu)
        new_x = x - A.T @ u + np.diff(q, prepend=0, append=0)
        x, x_bar = new_x, 2 * new_x - x
        mean = mean + 4 * (x - mean) / (k + 3)
        yield mean
"""

METHOD = IterativeMethod(
    key="tv",
    label="Total variation",
    family="With a prior",
    iteration=total_variation,
    linear=False,
    takes=("nonnegative", "shape"),
    products=lambda k: 2 * k,
    has_lcurve=False,
    mixes_singular_vectors=True,
    has_momentum=True,
    card=Card(
        formula=r"\min_x \sum_i | (\nabla x)_i | \quad \text{subject to} \quad A x = b",
        about="Fits the data step by step while it holds down the total of x’s jumps, by a primal-dual iteration. With "
        "noise, the limit in the formula is useless or does not exist. But flat patches and sharp edges come first and "
        "the noise later, so the step regularizes. A smooth x comes out in stairs. The iterate shown is a running "
        "mean.",
        cost="One product with A and one with Aᵀ for each step, and 20 steps of Landweber to set the pace.",
        source="Chambolle and Pock, 2011, as stated in PyProximal's documentation",
        listing=LISTING,
        listing_note=f"{NEEDS_ARRAY} It takes x as a curve.",
    ),
)
