"""Kaczmarz's method (1937), which tomography calls ART. One step is a sweep over the rows a_i of A, in order:

    x ← x + r w_i (b_i − a_iᵀx) a_i,   w_i = 1 / (‖a_i‖² + δ max ‖a_j‖²).

With r = 1 and δ = 0, each update projects x on the hyperplane a_iᵀx = b_i.

A loop over rows is slow in Python. For a block B of rows scaled by √(r w_i), with data c scaled alike, the updates add
up to exactly x += Bᵀ G⁻¹ (c − B x), where G is the identity plus the strictly lower triangle of BBᵀ. So the sweep goes
block by block, and x ≥ 0 is enforced at its end.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg.blas import dtpsv

from solvers.core.method import NEEDS_ARRAY, Card
from solvers.core.options import Options
from solvers.iterative.iteration import Iteration, IterativeMethod, State
from solvers.iterative.rows import as_matrix, row_scales_of, scale_rows
from solvers.linalg.basics import Array, Operator, Progress, Steps, no_progress

ROWS_IN_A_BLOCK = 128


@dataclass(frozen=True)
class Block:
    """Consecutive rows B, scaled and cut to the columns that they touch. G is packed, and its diagonal is not read."""

    rows: Any
    columns: Steps | slice
    B: Any
    transpose: Any
    G: Array


@dataclass(frozen=True)
class Kaczmarz(Iteration):
    blocks: list[Block]

    def step(self, state: State, b: Array) -> None:
        x, c = state.x, self.row_scales * b
        for block in self.blocks:
            residual = c[block.rows] - block.B @ x[block.columns]
            multipliers = dtpsv(len(residual), block.G, residual, trans=1, diag=1)  # G⁻¹ (c − B x)
            x[block.columns] += block.transpose @ multipliers
        self.clip(x)
        state.residual = b - self.A @ x


def kaczmarz(A: Operator, options: Options, progress: Progress = no_progress) -> Kaczmarz:
    matrix = as_matrix(A)
    scales = row_scales_of(matrix, options.damping) * np.sqrt(options.relaxation or 1.0)
    used, blocks = np.flatnonzero(scales), []
    for rows in np.split(used, block_starts(scales[used])) if len(used) else ():
        B, columns = without_empty_columns(scale_rows(matrix[rows], scales[rows]))
        gram = (B @ B.T).toarray() if sparse.issparse(B) else B @ B.T
        blocks.append(Block(rows, columns, B, B.T, gram[np.tri(len(rows), dtype=bool)]))
        progress(rows[-1] / len(scales))
    return Kaczmarz(A, options.nonnegative, blocks, row_scales=scales)


def without_empty_columns(B: Any) -> tuple[Any, Steps | slice]:
    """Return B cut to the columns that it touches, and those columns. It then costs as much as its entries."""
    if not sparse.issparse(B):
        return B, slice(None)
    first, end = B.indices.min(), B.indices.max() + 1
    if end - first <= 2 * B.nnz:  # a range of x is quicker to reach than a list of places
        return B[:, first:end], slice(first, end)
    columns, indices = np.unique(B.indices, return_inverse=True)
    return sparse.csr_array((B.data, indices.astype(B.indptr.dtype), B.indptr), (B.shape[0], len(columns))), columns


def block_starts(scales: Array) -> Steps:
    """Return the rows at which the second and later blocks begin."""
    # G has half a block's length in entries for each row, which is too much for the largest systems.
    size = ROWS_IN_A_BLOCK if len(scales) <= 2**17 else ROWS_IN_A_BLOCK // 4
    # A tiny row makes a huge step, which the next mostly undoes. In one block with them, other rows would lose digits.
    tiny = np.flatnonzero(scales > 1e6 * scales.min())[:ROWS_IN_A_BLOCK]
    starts = np.unique(np.r_[size : len(scales) : size, tiny + 1, tiny + 2])
    return starts[starts < len(scales)]


LISTING = """\
import numpy as np

def kaczmarz(A, b, steps):
    x = np.zeros(A.shape[1])
    for _ in range(steps):
        for a, datum in zip(A, b):  # each row in turn
            if a @ a > 0:
                x = x + (datum - a @ x) / (a @ a) * a
        yield x
"""

METHOD = IterativeMethod(
    key="kaczmarz",
    label="Kaczmarz",
    family="Stationary",
    iteration=kaczmarz,
    linear=True,
    needs=("rows",),
    takes=("damping", "relaxation", "nonnegative"),
    products=lambda k: 2 * k,
    turns_twice=True,
    error_falls_steadily=True,
    card=Card(
        formula=r"x \leftarrow x + r \frac{b_i - a_i^T x}{\| a_i \|^2 + \delta \max_j \| a_j \|^2} a_i, "
        r"\quad i = 1, \ldots, m",
        about="Projects on each row's hyperplane in turn, and one step sweeps them all. Tomography calls it ART. "
        "The relaxation r is 1 unless you set it. A short row amplifies its noise, unless the damping δ holds it back.",
        cost="A sweep is the work of one product with A and one with Aᵀ.",
        source="Kaczmarz, 1937",
        listing=LISTING,
        listing_note=f"{NEEDS_ARRAY} It has r = 1 and δ = 0.",
    ),
)
